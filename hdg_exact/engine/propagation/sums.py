"""Drop the entries that cannot add up to their slot's size."""

from hdg_exact.engine.model.table import Table
from hdg_exact.engine.support.bitsets import bitsets, clear, insert, shifted, words_up_to
from hdg_exact.engine.support.compiling import inlined, inner, kernel
from hdg_exact.engine.support.records import IntRows, Record
from hdg_exact.engine.tree.node import (
    DROPPED,
    Node,
    entries,
    first_entry,
    is_decided,
    slot_entries,
)


class Sums(Record):
    """Sets of numbers of agents."""

    before: IntRows  # by class: what the classes before it can add up to in one slot
    completed: IntRows  # by class: the sums of those that it and the later ones can complete


def sums_for(table: Table) -> Sums:
    k, n = table.classes, table.agents
    return Sums(before=bitsets(k, n), completed=bitsets(k + 1, n))


@kernel
def drop_outside_shapes(table: Table, node: Node, sums: Sums, first_new: int) -> int:
    """Keep the entries that are in some shape of their slot's size, and return how many are not. A
    slot before the first new one is tested only if it has lost an entry."""
    dropped = 0
    for slot in range(node.slots):
        is_changed = slot >= first_new
        for e in slot_entries(node, slot):
            is_changed |= node.entry[e] == DROPPED
        if not is_changed or node.copies[slot] == 0:
            continue
        if is_decided(node, slot):
            dropped += _test_shape(table, node, slot)
        else:
            _add_up_forwards(table, node, sums, slot)
            dropped += _test_backwards(table, node, sums, slot)
    return dropped


@inlined
def _test_shape(table: Table, node: Node, slot: int) -> int:
    agents = 0
    for e in slot_entries(node, slot):
        if node.entry[e] != DROPPED:
            agents += table.count[node.entry[e]]
    if agents == node.size[slot]:
        return 0
    node.entry[first_entry(node, slot, 0)] = DROPPED
    return 1


@inner
def _add_up_forwards(table: Table, node: Node, sums: Sums, slot: int) -> None:
    before, words = sums.before, words_up_to(node.size[slot])
    clear(before, 0, words)
    insert(before, 0, 0)
    for cls in range(table.classes - 1):
        clear(before, cls + 1, words)
        for e in entries(node, slot, cls):
            if node.entry[e] != DROPPED:
                count = table.count[node.entry[e]]
                for word in range(words):
                    before[cls + 1, word] |= shifted(before, cls, word, count, words)


@inner
def _test_backwards(table: Table, node: Node, sums: Sums, slot: int) -> int:
    completed, words, dropped = sums.completed, words_up_to(node.size[slot]), 0
    clear(completed, table.classes, words)
    insert(completed, table.classes, node.size[slot])
    for cls in range(table.classes - 1, -1, -1):
        clear(completed, cls, words)
        for e in entries(node, slot, cls):
            if node.entry[e] == DROPPED:
                continue
            count, reached = table.count[node.entry[e]], 0
            for word in range(words):
                by_this_entry = shifted(completed, cls + 1, word, -count, words)
                completed[cls, word] |= by_this_entry
                reached |= by_this_entry & sums.before[cls, word]
            if not reached:
                node.entry[e] = DROPPED
                dropped += 1
    return dropped
