"""Branch on a Hall set: agents who outnumber their seats, so that one needs a further block."""

from hdg_exact.engine.compiling import inlined, inner
from hdg_exact.engine.lanes import LANES, at_least, first_one, load, only, plus, store
from hdg_exact.engine.node import (
    BEFORE,
    BRANCHES,
    CANDIDATES,
    REVISIT,
    SLOTS,
    TAKE_ENTRY,
    TAKEN,
    Node,
    add_branch,
    decided,
)
from hdg_exact.engine.table import Table
from hdg_exact.engine.workspace import Seats

_HALL_SETS = 3  # tried in each class; more find no smaller branching
_NEW_SLOT, _CHOSEN_SLOT = 1000, 700  # an entry of a chosen slot leaves less to decide
_COUNTS = 1.5  # deciding a count helps nobody in particular, so it has to be this much lighter
_MEMORY, _LEAST_RATING = 0.8, 0.02
_ENDLESS = 2**31 - 1  # weights add up in 32 bits, which the limit on cells leaves room for


@inlined
def _weight(node: Node, seats: Seats, slot: int, e: int) -> int:
    """A guess at the size of the subtree in which an entry of the slot is taken."""
    unit = _NEW_SLOT if slot < node.head[CANDIDATES] else _CHOSEN_SLOT
    return 1 + int(seats.rating[node.entry[e]] * unit)


@inlined
def rate(node: Node, seats: Seats, is_alive: bool) -> None:
    """Learn from a new node how much the block that made it rules out."""
    if node.head[TAKEN] >= 0:
        left = is_alive * node.start[node.head[SLOTS] * node.k] / max(1, node.head[BEFORE])
        seats.rating[node.head[TAKEN]] *= _MEMORY
        seats.rating[node.head[TAKEN]] += (1 - _MEMORY) * (_LEAST_RATING + min(1.0, left) ** 3)
        node.head[TAKEN] = -1


@inner
def branch_on_hall_set(table: Table, node: Node, seats: Seats) -> int:
    """List the lightest branching that is found, and return its weight. That is 0 if nothing is
    left to choose, and −1 if the node has no completion."""
    k, crowd = node.k, len(seats.members) - 1
    lightest, lost, unfilled = _ENDLESS, 0, 0
    for cls in range(k):
        own, tries, room = table.totals[cls], _HALL_SETS, seats.scratch[0]
        _count_options(table, node, seats, cls)
        unfilled += own - seats.left[cls]
        vacant = own - seats.left[cls]
        for bench in range(seats.first[cls], seats.last[cls]):
            room[bench] = seats.need[bench]
            for word in range(seats.members.shape[1]):
                seats.members[bench, word] = 0
        # Agents with the fewest options are seated first, so the first Hall sets have few too.
        for _ in range(own):
            if not tries and not vacant:
                break
            agent = 0
            for other in range(own):
                agent = other if seats.options[cls, other] < seats.options[cls, agent] else agent
            least, seats.options[cls, agent] = seats.options[cls, agent], _ENDLESS
            if _seat(seats, cls, agent, (own + LANES - 1) // LANES):
                vacant, unfilled = vacant - 1, unfilled - 1
            elif least == 0:
                lost += 1
                if lost > table.tolerated:
                    return -1
            elif least >= lightest:
                tries = 0
            elif tries:
                tries -= 1
                weight = _helpful(table, node, seats, cls, crowd, False)
                if weight < lightest:
                    lightest = _helpful(table, node, seats, cls, crowd, True)
        if unfilled > table.tolerated:
            return -1
    node.head[REVISIT] = lost < table.tolerated
    if lightest < _ENDLESS:
        return _branch_on_count(node, seats, lightest)
    # Everyone is seated or lost, so only blocks that nobody needs are left to choose.
    for slot in range(node.head[SLOTS] - 1, -1, -1):
        for cls in range(k):
            if slot < node.head[CANDIDATES] or decided(node, slot, cls) < 0:
                for e in range(node.start[slot * k + cls], node.start[slot * k + cls + 1]):
                    add_branch(node, TAKE_ENTRY, slot, e)
                node.head[REVISIT] = slot < node.head[CANDIDATES]
                return _ENDLESS
    return 0


@inner
def _branch_on_count(node: Node, seats: Seats, lightest: int) -> int:
    """List instead the entries that a chosen slot has for one class, if they are lighter."""
    k = node.k
    for slot in range(node.head[CANDIDATES], node.head[SLOTS]):
        for cls in range(k):
            first, last, weight = node.start[slot * k + cls], node.start[slot * k + cls + 1], 0
            for e in range(first, last):
                weight += int(_COUNTS * _weight(node, seats, slot, e))
            if last - first > 1 and weight < lightest:
                lightest, node.head[BRANCHES], node.head[REVISIT] = weight, 0, False
                for e in range(first, last):
                    add_branch(node, TAKE_ENTRY, slot, e)
    return lightest


@inner
def _count_options(table: Table, node: Node, seats: Seats, cls: int) -> None:
    """Weigh, for each agent, the entries in which she would reach her floor."""
    k = node.k
    for at in range(0, table.totals[cls], LANES):
        floor, options = load(seats.floor, cls, at), only(load(seats.options, cls, at), 0, 0)
        for slot in range(node.head[SLOTS]):
            if slot < node.head[CANDIDATES] or decided(node, slot, cls) < 0:
                for e in range(node.start[slot * k + cls], node.start[slot * k + cls + 1]):
                    content = at_least(load(table.level, table.value[node.entry[e]], at), floor)
                    options = only(plus(options, _weight(node, seats, slot, e)), content, options)
        store(seats.options, cls, at, options)


@inner
def _helpful(table: Table, node: Node, seats: Seats, cls: int, crowd: int, is_kept: bool) -> int:
    """The weight of the entries that one of the crowd would take. They may become the branches."""
    k, weight = node.k, 0
    node.head[BRANCHES] *= not is_kept
    for slot in range(node.head[SLOTS]):
        if slot < node.head[CANDIDATES] or decided(node, slot, cls) < 0:
            for e in range(node.start[slot * k + cls], node.start[slot * k + cls + 1]):
                takers = 0
                for at in range(0, table.totals[cls], LANES):
                    level = load(table.level, table.value[node.entry[e]], at)
                    content = at_least(level, load(seats.floor, cls, at))
                    takers |= content & seats.members[crowd, at // LANES]
                if takers:
                    weight += _weight(node, seats, slot, e)
                    if is_kept:
                        add_branch(node, TAKE_ENTRY, slot, e)
    return weight


@inner
def _seat(seats: Seats, cls: int, newcomer: int, words: int) -> bool:
    """Seat her, moving others if need be. If not, the last row of `members` is a Hall set."""
    room, mover, members = seats.scratch[0], seats.scratch[1], seats.members
    first, last, crowd = seats.first[cls], seats.last[cls], len(members) - 1
    for word in range(words):
        members[crowd, word] = 0
    members[crowd, newcomer // LANES] = 1 << newcomer % LANES
    for bench in range(first, last):
        mover[bench] = -1
    is_growing = True
    while is_growing:
        is_growing = False
        for bench in range(first, last):
            for word in range(words):
                takers = seats.allowed[bench, word] & members[crowd, word]
                if takers and mover[bench] < 0:
                    mover[bench] = word * LANES + first_one(takers)
                    if room[bench]:
                        room[bench] -= 1
                        _shift(seats, first, bench, newcomer)
                        return True
                    for other in range(words):
                        members[crowd, other] |= members[bench, other]
                    is_growing = True
    return False


@inlined
def _shift(seats: Seats, first: int, bench: int, newcomer: int) -> None:
    while True:
        agent = seats.scratch[1, bench]
        seats.members[bench, agent // LANES] |= 1 << agent % LANES
        bench, seats.home[first + agent] = seats.home[first + agent], bench
        if agent == newcomer:
            return
        seats.members[bench, agent // LANES] ^= 1 << agent % LANES
