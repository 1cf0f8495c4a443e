"""Drop the entries that no stable completion of a node has. `encodings/floors.md` gives the
argument for each rule."""

from hdg_exact.engine.axis import follow_axis
from hdg_exact.engine.benches import lay_benches
from hdg_exact.engine.blocking import keep_from_blocking
from hdg_exact.engine.compiling import inlined, inner
from hdg_exact.engine.lanes import ALL, LANES, at_least, larger, load, ones, store, total
from hdg_exact.engine.node import CANDIDATES, DROPPED, SLOTS, Node, compact, decided
from hdg_exact.engine.sums import fill_rest, fill_slots
from hdg_exact.engine.table import NOTHING, Table
from hdg_exact.engine.workspace import Seats

_MIX = 1_000_003


@inner
def narrow(table: Table, node: Node, seats: Seats) -> bool:
    """Apply the rules, and leave `seats` true of the node. False if it has no completion."""
    k, n, benched = node.k, len(seats.home), -1
    if k > 2:  # a leaf relies on every chosen slot adding up; a root has no stamp, and tests all
        fill_slots(table, node, seats.bits, node.head[CANDIDATES] if node.stamp[0] else 0)
    if not compact(node, node, n):
        return False
    while True:
        if benched != _decisions(node):
            benched = _decisions(node)
            if not lay_benches(table, node, seats):
                return False
            for cls in range(k):
                stamp = _stamp(table, seats, cls)
                if node.stamp[cls] != stamp:
                    node.stamp[cls] = stamp
                    _can_be_added(table, node, seats, cls)
        else:
            lost = 0
            for cls in range(k):
                lost += _find_ceilings(table, node, seats, cls)
                if lost > table.tolerated:
                    return False
            raised = keep_from_blocking(table, node, seats) if len(table.rivals) else 0
            if raised < 0:
                return False
            if raised:
                benched = -1
                continue
            dropped = 0
            for cls in range(0 if table.needs_welcome else k):
                dropped += _holds_the_tempted(table, node, seats, cls, table.tolerated - lost)
            for cls in range(0 if dropped else k if k > 2 else 1):
                found = fill_rest(table, node, seats.bits, cls, seats.left[cls], seats.left[k])
                if found < 0:
                    return False
                dropped += found
            if dropped == 0 and len(table.rank):
                dropped = follow_axis(table, node, seats)
            if dropped <= 0:
                return dropped == 0
        if k > 2:
            fill_slots(table, node, seats.bits, node.head[SLOTS])
        candidates = node.head[CANDIDATES]
        if not compact(node, node, seats.left[k]):
            return False
        for bench in range(n):  # the chosen slots have moved up
            seats.slot[bench] -= candidates - node.head[CANDIDATES]


@inlined
def _stamp(table: Table, seats: Seats, cls: int) -> int:
    """Never 0. Should two collide, some entries are only dropped later."""
    stamp = seats.left[cls] * _MIX + seats.others[cls]
    for at in range(0, table.totals[cls], LANES):
        stamp = stamp * _MIX + total(load(seats.floor, cls, at))
        for bench in range(seats.first[cls], seats.last[cls]):
            stamp = stamp * _MIX + seats.allowed[bench, at // LANES]
    return int(2 * stamp + 1)


@inner
def _decisions(node: Node) -> int:
    count = 0
    for slot in range(node.head[CANDIDATES], node.head[SLOTS]):
        for cls in range(node.k):
            count += decided(node, slot, cls) >= 0
    return count


@inner
def _can_be_added(table: Table, node: Node, seats: Seats, cls: int) -> None:
    """A block must fit, be filled, and leave each bench enough agents who would not rather join."""
    k, own, spare = node.k, table.totals[cls], table.tolerated
    left, others = seats.left[cls], seats.others[cls]
    for slot in range(node.head[SLOTS]):
        is_candidate, size, most = slot < node.head[CANDIDATES], node.size[slot], 0
        if node.copies[slot] == 0 or (not is_candidate and decided(node, slot, cls) >= 0):
            continue
        for e in range(node.start[slot * k + cls], node.start[slot * k + cls + 1]):
            block = node.entry[e]
            count, value = table.count[block], table.value[block]
            offer = NOTHING if table.needs_welcome else table.after[block, cls]
            node.entry[e] = DROPPED
            if count > left or size - count > others:
                continue
            supply = staying = either = spare
            for at in range(0, own, LANES):
                content = at_least(load(table.level, value, at), load(seats.floor, cls, at))
                stays = at_least(load(seats.settled, cls, at), load(table.level, offer, at))
                supply, staying = supply + ones(content), staying + ones(stays)
                either += ones(content | stays)
            is_possible = (
                (supply >= count) & (staying >= own - left) & (either >= own - left + count)
            )
            bench = seats.last[cls]
            while is_possible and bench > seats.first[cls] and offer != NOTHING:
                bench, staying, either = bench - 1, spare, spare
                for at in range(0, own, LANES):
                    content = at_least(load(table.level, value, at), load(seats.floor, cls, at))
                    stays = at_least(load(seats.seat, bench, at), load(table.level, offer, at))
                    staying, either = staying + ones(stays), either + ones(content | stays)
                is_possible = min(staying, either - count) >= seats.need[bench]
            if is_possible:
                node.entry[e], fitting = block, node.copies[slot]
                if fitting > 1 and fitting * count > min(supply, left):
                    fitting = min(supply, left) // count
                most = min(node.copies[slot], most + fitting)
        if is_candidate:
            node.copies[slot] = most


@inner
def _find_ceilings(table: Table, node: Node, seats: Seats, cls: int) -> int:
    """An agent's ceiling is the best seat that she may still get. Returns how many have none."""
    k, own, seated = node.k, table.totals[cls], 0
    for at in range(0, own, LANES):
        best = load(table.level, NOTHING, at)
        for slot in range(node.head[SLOTS]):
            if slot < node.head[CANDIDATES] or decided(node, slot, cls) < 0:
                for e in range(node.start[slot * k + cls], node.start[slot * k + cls + 1]):
                    best = larger(best, load(table.level, table.value[node.entry[e]], at))
        settled = load(seats.settled, cls, at)
        seated += ones(at_least(best, load(seats.floor, cls, at)) | at_least(settled, 0))
        store(seats.ceiling, cls, at, larger(best, settled))
    return int(own - seated)


@inner
def _holds_the_tempted(table: Table, node: Node, seats: Seats, cls: int, spare: int) -> int:
    """Whoever would rather join a block than have her ceiling must be one of its members."""
    k, own, dropped = node.k, table.totals[cls], 0
    for slot in range(node.head[SLOTS]):
        if slot < node.head[CANDIDATES] or decided(node, slot, cls) < 0:
            for e in range(node.start[slot * k + cls], node.start[slot * k + cls + 1]):
                block, inside, outside = node.entry[e], 0, 0
                for at in range(0, own, LANES):
                    ceiling, floor = load(seats.ceiling, cls, at), load(seats.floor, cls, at)
                    tempted = ~at_least(ceiling, load(table.level, table.after[block, cls], at))
                    if not tempted & ALL:
                        continue
                    tempted &= at_least(ceiling, floor) | at_least(load(seats.settled, cls, at), 0)
                    content = at_least(load(table.level, table.value[block], at), floor)
                    inside, outside = (
                        inside + ones(tempted & content),
                        outside + ones(tempted & ~content),
                    )
                if outside + max(0, inside - table.count[block]) > spare:
                    node.entry[e] = DROPPED
                    dropped += 1
    return dropped
