"""Drop the blocks for which there are too few agents, once the chosen slots have theirs."""

from hdg_exact.engine.model.table import NOTHING, Table, chunks, offers, reaching
from hdg_exact.engine.propagation.seats import Seats
from hdg_exact.engine.support.compiling import inlined, kernel
from hdg_exact.engine.support.records import Ranks
from hdg_exact.engine.support.simd import at_least, load, popcount
from hdg_exact.engine.tree.node import DROPPED, Node, entries, is_chosen, is_pending


@kernel
def drop_unsupplied(table: Table, node: Node, seats: Seats, cls: int, counts_members: bool) -> int:
    """A block must fit among the agents who are left. With `counts_members` it must also find
    members, and leave the chosen slots theirs. Returns how many entries do not."""
    dropped = 0
    for slot in range(node.slots):
        copies = node.copies[slot]
        if copies == 0 or not is_pending(node, slot, cls):
            continue
        most = 0
        for e in entries(node, slot, cls):
            block = node.entry[e]
            count, supply = table.count[block], seats.unseated[cls]
            is_possible = count <= supply and node.size[slot] - count <= seats.others[cls]
            if is_possible and counts_members:
                supply = min(supply, _supply(table, seats, cls, block))
                is_possible = supply >= count
            if not is_possible:
                node.entry[e] = DROPPED
                dropped += 1
            elif copies * count > supply:
                most += supply // count
            else:
                most += copies
        if not is_chosen(node, slot):
            node.copies[slot] = min(copies, most)
    return dropped


@inlined
def _supply(table: Table, seats: Seats, cls: int, block: int) -> int:
    """How many agents would sit in the block, or −1 if it would leave the chosen slots short."""
    count, value = table.count[block], table.value[block]
    # Where consent is needed, the block may yet refuse all who would like to join it.
    offer = NOTHING if table.needs_consent else table.after[block, cls]
    seated = table.class_size[cls] - seats.unseated[cls]
    supply, staying, either = _count(table, seats, cls, value, offer, seats.best_seat, cls)
    if supply < count or staying < seated or either < seated + count:
        return -1
    if offer != NOTHING:
        # The latest seat groups are the likeliest to fail.
        for group in range(seats.end_group[cls] - 1, table.first_agent[cls] - 1, -1):
            _, staying, either = _count(table, seats, cls, value, offer, seats.rank, group)
            if staying < seats.need[group] or either < seats.need[group] + count:
                return -1
    return supply


@inlined
def _count(
    table: Table, seats: Seats, cls: int, value: int, offer: int, seat: Ranks, row: int
) -> tuple[int, int, int]:
    """Those who would sit at the value, those who would keep their seat in this row rather than
    take the offer, and those who would do either. Each count includes the tolerated agents."""
    sitting = staying = either = table.tolerated
    for at in chunks(table, cls):
        sits = reaching(table, value, seats.floor, cls, at)
        stays = at_least(load(seat, row, at), offers(table, offer, cls, at))
        sitting += popcount(sits)
        staying += popcount(stays)
        either += popcount(sits | stays)
    return sitting, staying, either
