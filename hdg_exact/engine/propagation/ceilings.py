"""Each agent's ceiling, and the blocks that would tempt too many agents away from theirs."""

from hdg_exact.engine.model.table import NO_RANK, Table, chunks, offers, ranks, reaching
from hdg_exact.engine.propagation.seats import Seats
from hdg_exact.engine.support.compiling import inlined, kernel
from hdg_exact.engine.support.simd import ALL, at_least, filled, load, maximum, popcount, store
from hdg_exact.engine.tree.node import DROPPED, Node, entries, is_pending


@kernel
def find_ceilings(table: Table, node: Node, seats: Seats) -> bool:
    """False if more agents can get no seat than are tolerated."""
    seats.seatless = 0
    for cls in range(table.classes):
        seats.seatless += table.class_size[cls]
        for at in chunks(table, cls):
            best_entry = filled(table.rank, NO_RANK)
            for slot in range(node.slots):
                if is_pending(node, slot, cls):
                    for e in entries(node, slot, cls):
                        rank = ranks(table, table.value[node.entry[e]], at)
                        best_entry = maximum(best_entry, rank)
            store(seats.ceiling, cls, at, maximum(best_entry, load(seats.best_seat, cls, at)))
            seats.seatless -= popcount(_may_get_seat(seats, cls, at))
        if seats.seatless > table.tolerated:
            return False
    return True


@inlined
def _may_get_seat(seats: Seats, cls: int, at: int) -> int:
    """A seat group can allow an agent below her floor, if its own coalition sets that floor."""
    reaches_floor = at_least(load(seats.ceiling, cls, at), load(seats.floor, cls, at))
    return int(reaches_floor | at_least(load(seats.best_seat, cls, at), 0))


@kernel
def drop_too_tempting(table: Table, node: Node, seats: Seats) -> int:
    """Whoever would rather join a block than have her ceiling must be one of its members. Returns
    how many entries cannot hold all of those."""
    dropped, spare = 0, table.tolerated - seats.seatless
    for cls in range(table.classes):
        for slot in range(node.slots):
            if is_pending(node, slot, cls):
                for e in entries(node, slot, cls):
                    if _deviators(table, seats, cls, node.entry[e]) > spare:
                        node.entry[e] = DROPPED
                        dropped += 1
    return dropped


@inlined
def _deviators(table: Table, seats: Seats, cls: int, block: int) -> int:
    """How many agents would move if the block formed, beyond those who have no seat anyway."""
    willing = unwilling = 0
    for at in chunks(table, cls):
        offered = offers(table, table.after[block, cls], cls, at)
        tempted = ~at_least(load(seats.ceiling, cls, at), offered) & ALL
        if tempted:
            tempted &= _may_get_seat(seats, cls, at)
            would_sit = reaching(table, table.value[block], seats.floor, cls, at)
            willing += popcount(tempted & would_sit)
            unwilling += popcount(tempted & ~would_sit)
    return int(unwilling + max(0, willing - table.count[block]))
