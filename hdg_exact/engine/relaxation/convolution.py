"""The best shape of a family: one block of each class, with counts that add up to the size.

That is a max-plus convolution of the blocks' gains, class by class.
"""

from hdg_exact.engine.model.table import Table
from hdg_exact.engine.relaxation.members import IMPOSSIBLE, LOWEST
from hdg_exact.engine.support.compiling import inlined, inner, kernel
from hdg_exact.engine.support.records import IntRows, Ints, Record, ints
from hdg_exact.engine.support.simd import LANES, add, at_least, filled, load, maximum, store
from hdg_exact.engine.tree.node import DROPPED, Node, entries, first_entry


class Convolution(Record):
    gain: Ints  # by entry

    # By class and number of agents. A row has a `margin` on both sides, as wide as any count, so
    # that it can be shifted by one.
    margin: int
    before: IntRows  # the best gain of the classes before it, with so many agents
    onwards: IntRows  # the best gain with which it and the later ones fill the slot from so many


def convolution_for(table: Table, entries: int) -> Convolution:
    margin = table.floor.shape[1]
    before, onwards = (
        ints(2, table.classes + 1, 2 * margin + table.agents + 2 * LANES + 1) + IMPOSSIBLE
    )
    before[0, margin] = 0
    return Convolution(gain=ints(entries), margin=margin, before=before, onwards=onwards)


@inlined
def _cells(work: Convolution, size: int) -> range:
    return range(work.margin, work.margin + size + 1, LANES)


@kernel
def convolve(table: Table, node: Node, work: Convolution, slot: int) -> int:
    """The gain of the slot's best shape, which is below `LOWEST` if it has none."""
    size, before, last = node.size[slot], work.before, table.classes - 1
    for cls in range(last):
        for at in _cells(work, size):
            best = filled(before, IMPOSSIBLE)
            for e in entries(node, slot, cls):
                if node.entry[e] != DROPPED:
                    earlier = load(before, cls, at - table.count[node.entry[e]])
                    best = maximum(best, add(earlier, work.gain[e]))
            store(before, cls + 1, at, best)
    gain = IMPOSSIBLE
    for e in entries(node, slot, last):
        if node.entry[e] != DROPPED:
            gain = max(gain, _gain_through(table, node, work, last, e, size))
    return gain


@inlined
def _gain_through(
    table: Table, node: Node, work: Convolution, cls: int, e: int, agents: int
) -> int:
    """The best gain of so many agents in this entry and in the classes before it."""
    earlier = work.before[cls, work.margin + agents - table.count[node.entry[e]]]
    return int(earlier + work.gain[e])


@inner
def trace_back(
    table: Table, node: Node, work: Convolution, slot: int, cls: int, agents: int, gain: int
) -> int:
    """The entry by which this class and those before it have that gain with so many agents."""
    e = first_entry(node, slot, cls)
    while node.entry[e] == DROPPED or _gain_through(table, node, work, cls, e, agents) != gain:
        e += 1
    return e


@inner
def drop_short_entries(table: Table, node: Node, work: Convolution, slot: int, slack: int) -> int:
    """Drop the entries whose best shape falls short of the slot's best by more than the slack."""
    size, onwards, dropped = node.size[slot], work.onwards, 0
    least = convolve(table, node, work, slot) - slack
    for cls in range(table.classes + 1):
        for at in _cells(work, size + work.margin + LANES):
            store(onwards, cls, at, filled(onwards, IMPOSSIBLE))
    onwards[table.classes, work.margin + size] = 0
    for cls in range(table.classes - 1, -1, -1):
        for e in entries(node, slot, cls):
            if node.entry[e] == DROPPED:
                continue
            count, is_enough = table.count[node.entry[e]], 0
            for at in _cells(work, size):
                earlier = load(work.before, cls, at)
                rest = add(load(onwards, cls + 1, at + count), work.gain[e])
                store(onwards, cls, at, maximum(load(onwards, cls, at), rest))
                exists = at_least(earlier, LOWEST) & at_least(rest, LOWEST)
                is_enough |= exists & at_least(add(earlier, rest), least)
            if not is_enough:
                node.entry[e] = DROPPED
                dropped += 1
    return dropped
