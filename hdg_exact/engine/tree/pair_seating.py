"""The best seating of a leaf that keeps the pairs, as far as slots can tell.

A small branch and bound over assignments. Where a seating breaks a rule, it branches on whether one
named agent sits in one slot. A set of chosen slots is one word.
"""

from hdg_exact.engine.model.links import rivals_of
from hdg_exact.engine.model.profits import Profits
from hdg_exact.engine.model.table import Table
from hdg_exact.engine.propagation.seats import NO_SEAT, Seats, seat_groups, slot_of, sure_offer
from hdg_exact.engine.support.compiling import inlined, inner, kernel
from hdg_exact.engine.support.parameters import Parameters, Technique, uses
from hdg_exact.engine.support.records import IntRows, Ints, Record, ints
from hdg_exact.engine.tree.assignment import Assignment, Paths, seat_homeless
from hdg_exact.engine.tree.node import NO_BOUND, NONE, Node, chosen, only_block

_MOST_SLOTS = 62
_DEEPEST = 64


class PairSeating(Record):
    is_on: bool
    most_nodes: int
    nodes: int  # of the last search

    barred: IntRows  # by open node and agent: the set of slots in which she may not sit

    # The latest assignment, from which the next one starts
    home: Ints  # by agent: her seat group, counted within her class
    earned: IntRows  # by seat group and column
    price: Ints  # by seat group

    agent: int  # of the branch that is due
    slot: int


def pair_seating_for(table: Table, profits: Profits, parameters: Parameters) -> PairSeating:
    has_room = (table.tolerated + 1) * table.agents * profits.penalty < 2**61
    is_on = uses(parameters, Technique.PAIR_SEATING) and has_room and len(table.links.named) > 0
    return PairSeating(
        is_on=is_on,
        most_nodes=parameters.pair_nodes,
        barred=ints(_DEEPEST, table.agents),
        home=ints(table.agents),
        earned=ints(table.agents if is_on else 0, table.floor.shape[1]),
        price=ints(table.agents),
    )


@inlined
def _bit(node: Node, slot: int) -> int:
    return 1 << slot - node.candidates


@inlined
def _group(table: Table, work: PairSeating, agent: int) -> int:
    return int(table.first_agent[table.links.cls[agent]] + work.home[agent])


@inlined
def _home(table: Table, node: Node, seats: Seats, work: PairSeating, agent: int) -> int:
    return slot_of(node, seats, _group(table, work, agent))


@kernel
def seat_pairs(
    table: Table,
    profits: Profits,
    node: Node,
    seats: Seats,
    assignment: Assignment,
    work: PairSeating,
    target: int,
) -> int:
    """A bound on what a seating earns, counted as by `best_seating`. The best one that was found,
    if it earns the target, replaces that of the assignment."""
    work.nodes = 0
    if node.slots - node.candidates > _MOST_SLOTS:
        return NO_BOUND
    _bar_at_first(table, node, seats, work)
    for agent in range(table.agents):
        _price_seats(table, profits, node, seats, work, 0, agent)
        work.home[agent], work.price[agent] = NONE, 0
    top, best = 0, target - 1
    while top >= 0:
        work.nodes += 1
        if work.nodes > work.most_nodes or top + 1 == _DEEPEST:
            return NO_BOUND
        for agent in table.links.named:
            _price_seats(table, profits, node, seats, work, top, agent)
        earned = _assign(table, profits, node, seats, assignment.paths, work)
        if earned > best and _finds_fault(table, node, seats, work, top):
            _branch(table, node, work, top)
            top += 1
            continue
        if earned > best:
            best = earned
            for agent in range(table.agents):
                assignment.home[agent] = _group(table, work, agent)
        top -= 1
    return best


@inner
def _bar_at_first(table: Table, node: Node, seats: Seats, work: PairSeating) -> None:
    """Nobody sits in a shape without room for those of her class in her team or, unless deviators
    are tolerated, below her floor."""
    links = table.links
    for agent in links.named:
        alike, other, work.barred[0, agent] = 1, links.next_in_team[agent], 0
        while other != agent:
            alike += links.cls[other] == links.cls[agent]
            other = links.next_in_team[other]
        for slot in chosen(node):
            if table.count[only_block(node, slot, links.cls[agent])] < alike:
                work.barred[0, agent] |= _bit(node, slot)
        if table.tolerated == 0:
            work.barred[0, agent] |= ~_slots_at_floor(table, node, seats, agent)
    for agent in links.named:
        _bar(table, work, 0, agent, work.barred[0, agent])


@inlined
def _slots_at_floor(table: Table, node: Node, seats: Seats, agent: int) -> int:
    cls, slots = table.links.cls[agent], 0
    for group in seat_groups(table, seats, cls):
        if seats.rank[group, agent - table.first_agent[cls]] != NO_SEAT:
            slots |= _bit(node, slot_of(node, seats, group))
    return slots


@inner
def _bar(table: Table, work: PairSeating, top: int, agent: int, slots: int) -> None:
    """To her and her team."""
    member = agent
    while True:
        work.barred[top, member] |= slots
        member = table.links.next_in_team[member]
        if member == agent:
            return


@inner
def _branch(table: Table, node: Node, work: PairSeating, top: int) -> None:
    """The new top node has her in the slot, and the one below it has her elsewhere."""
    links, bit = table.links, _bit(node, work.slot)
    for agent in links.named:
        work.barred[top + 1, agent] = work.barred[top, agent]
    _bar(table, work, top, work.agent, bit)
    _bar(table, work, top + 1, work.agent, ~bit)
    if node.copies[work.slot] == 1:
        for at in rivals_of(links, work.agent):
            _bar(table, work, top + 1, links.rival[at], bit)


@inner
def _price_seats(
    table: Table,
    profits: Profits,
    node: Node,
    seats: Seats,
    work: PairSeating,
    top: int,
    agent: int,
) -> None:
    """A barred seat costs more than the tolerated deviators can make up for. If any of her figures
    changes, she must be seated again."""
    cls = table.links.cls[agent]
    a = agent - table.first_agent[cls]
    for group in seat_groups(table, seats, cls):
        earned = profits.profit[seats.value[group], a]
        if work.barred[top, agent] & _bit(node, slot_of(node, seats, group)):
            earned -= (table.tolerated + 1) * profits.penalty
        elif _would_move(table, node, seats, work, top, agent, group):
            earned -= profits.penalty
        if earned != work.earned[group, a]:
            work.earned[group, a], work.home[agent] = earned, NONE


@inner
def _assign(
    table: Table, profits: Profits, node: Node, seats: Seats, paths: Paths, work: PairSeating
) -> int:
    earned = table.tolerated * profits.penalty
    for slot in chosen(node):
        earned += node.copies[slot] * profits.bonus[only_block(node, slot, 0)]
    for cls in range(table.classes):
        first, count = table.first_agent[cls], len(seat_groups(table, seats, cls))
        home = work.home[first : first + table.class_size[cls]]
        for own in range(count):  # only differences matter, and they stay small
            paths.vacancies[own] = seats.need[first + own]
            paths.price[own] = work.price[first + own] - work.price[first]
        for own in home:
            if own != NONE:
                paths.vacancies[own] -= 1
        seat_homeless(work.earned[first:], count, home, paths)
        for own in range(count):
            work.price[first + own] = paths.price[own]
        for a in range(len(home)):
            earned += work.earned[first + home[a], a]
    return int(earned)


@inlined
def _open_copies(table: Table, node: Node, seats: Seats, agent: int, group: int, slot: int) -> int:
    """Those of the slot that she would rather join than sit in the seat group, rivals aside."""
    cls = table.links.cls[agent]
    a = agent - table.first_agent[cls]
    if table.rank[sure_offer(table, node, slot, cls), a] <= table.rank[seats.value[group], a]:
        return 0
    return int(node.copies[slot] - (slot == slot_of(node, seats, group)))


@inlined
def _would_move(
    table: Table, node: Node, seats: Seats, work: PairSeating, top: int, agent: int, group: int
) -> bool:
    """Even if her rivals sat wherever they may."""
    links, cls = table.links, table.links.cls[agent]
    if seats.rank[group, agent - table.first_agent[cls]] == NO_SEAT:
        return True
    if table.rivals[cls, agent - table.first_agent[cls]] <= 0:
        return False
    for slot in chosen(node):
        copies = _open_copies(table, node, seats, agent, group, slot)
        for at in rivals_of(links, agent):
            copies -= not work.barred[top, links.rival[at]] & _bit(node, slot)
        if copies > 0:
            return True
    return False


@inner
def _finds_fault(table: Table, node: Node, seats: Seats, work: PairSeating, top: int) -> bool:
    """If the latest assignment breaks a rule or hides a deviator, note the branch for it."""
    links = table.links
    for agent in links.named:
        cls, group = links.cls[agent], _group(table, work, agent)
        has_rivals_only = table.rivals[cls, agent - table.first_agent[cls]] > 0
        if has_rivals_only and not _would_move(table, node, seats, work, top, agent, group):
            for slot in chosen(node):
                work.agent, work.slot = (
                    _missing_rival(table, node, seats, work, top, agent, slot),
                    slot,
                )
                if work.agent != NONE:
                    return True
    for agent in links.named:
        work.agent, work.slot = agent, _home(table, node, seats, work, agent)
        if _home(table, node, seats, work, links.next_in_team[agent]) != work.slot:
            return True
        for at in rivals_of(links, agent):
            is_beside = _home(table, node, seats, work, links.rival[at]) == work.slot
            if is_beside and node.copies[work.slot] == 1:
                return True
    return False


@inner
def _missing_rival(
    table: Table, node: Node, seats: Seats, work: PairSeating, top: int, agent: int, slot: int
) -> int:
    """If too few of her rivals sit in the slot to keep her from it, one more who could."""
    copies, missing = (
        _open_copies(table, node, seats, agent, _group(table, work, agent), slot),
        NONE,
    )
    for at in rivals_of(table.links, agent):
        rival = table.links.rival[at]
        if _home(table, node, seats, work, rival) == slot:
            copies -= 1
        elif not work.barred[top, rival] & _bit(node, slot):
            missing = rival
    return missing if copies > 0 else NONE
