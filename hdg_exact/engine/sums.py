"""Drop the entries that cannot add up: to their slot's size, or to the agents who are left.

A set of numbers is a row of `seats.bits`, 32 to a word, with as many words of zeros around it.
"""

from hdg_exact.engine.compiling import inlined, inner
from hdg_exact.engine.lanes import ALL, LANES
from hdg_exact.engine.node import CANDIDATES, DROPPED, SLOTS, Node, decided, is_decided
from hdg_exact.engine.table import Ints, Table


@inlined
def window(bits: Ints, row: int, at: int, words: int) -> int:
    """Which of the 32 numbers from `at` are in a set of so many words."""
    word, shift = at >> 5, at & 31
    low = bits[row, word] if 0 <= word < words else 0
    high = bits[row, word + 1] if -1 <= word < words - 1 else 0
    return int((low >> shift | high << (LANES - shift)) & ALL)


@inlined
def _has(bits: Ints, row: int, number: int) -> bool:
    return bool(number >= 0 and bits[row, number >> 5] >> (number & 31) & 1)


@inner
def fill_slots(table: Table, node: Node, bits: Ints, first_new: int) -> None:
    """Keep the entries that are in some shape of their slot's size. A slot before the first new
    one is tested only if it has lost an entry."""
    k = node.k
    for slot in range(node.head[SLOTS]):
        size, is_changed = node.size[slot], slot >= first_new
        for e in range(node.start[slot * k], node.start[slot * k + k]):
            is_changed |= node.entry[e] == DROPPED
        if not is_changed or not node.copies[slot]:
            continue
        if is_decided(node, slot):
            for e in range(node.start[slot * k], node.start[slot * k + k]):
                size -= table.count[node.entry[e]] if node.entry[e] != DROPPED else 0
            if size:
                node.entry[node.start[slot * k]] = DROPPED
            continue
        # Row c has the sums of the classes before c. The last two take turns going back.
        words = size // LANES + 1
        for row in range(k + 2):
            for word in range(words):
                bits[row, word] = 0
        bits[0, 0], bits[k + k % 2, size >> 5] = 1, 1 << (size & 31)
        for cls in range(k - 1):
            for e in range(node.start[slot * k + cls], node.start[slot * k + cls + 1]):
                for word in range(words if node.entry[e] != DROPPED else 0):
                    at = word * LANES - table.count[node.entry[e]]
                    bits[cls + 1, word] |= window(bits, cls, at, words)
        for cls in range(k - 1, -1, -1):
            here, later = k + cls % 2, k + (cls + 1) % 2
            for word in range(words):
                bits[here, word] = 0
            for e in range(node.start[slot * k + cls], node.start[slot * k + cls + 1]):
                if node.entry[e] != DROPPED:
                    met = 0
                    for word in range(words):
                        ends = window(bits, later, word * LANES + table.count[node.entry[e]], words)
                        bits[here, word] |= ends
                        met |= ends & bits[cls, word]
                    if not met:
                        node.entry[e] = DROPPED


@inner
def fill_rest(table: Table, node: Node, bits: Ints, cls: int, own: int, room: int) -> int:
    """Keep the class's entries that are in some way to seat its `own` agents who are left, with
    candidates that hold `room` agents in all. Returns how many are not, or −1 if there is no way.

    Row t has the numbers of the class that candidates for t agents can hold.
    """
    k, words, dropped = node.k, own // LANES + 1, 0
    for row in range(room + 2):
        for word in range(words):
            bits[row, word] = 0
    bits[0, 0] = 1
    for slot in range(node.head[CANDIDATES]):
        size = node.size[slot]
        for e in range(node.start[slot * k + cls], node.start[slot * k + cls + 1]):
            count = table.count[node.entry[e]]
            if not _has(bits, size, count):  # else smaller slots add up to it, and it adds nothing
                for row in range(size, room + 1):
                    for word in range(words):
                        bits[row, word] |= window(bits, row - size, word * LANES - count, words)
    # The spare row has what the undecided chosen slots can leave for the candidates.
    spare = room + 1
    bits[spare, own >> 5] = 1 << (own & 31)
    for slot in range(node.head[CANDIDATES], node.head[SLOTS]):
        for word in range(words if decided(node, slot, cls) < 0 else 0):
            rest = 0
            for e in range(node.start[slot * k + cls], node.start[slot * k + cls + 1]):
                rest |= window(bits, spare, word * LANES + table.count[node.entry[e]], words)
            bits[spare, word] = rest
    if not _meets(bits, room, spare, 0, words):
        return -1
    for slot in range(node.head[CANDIDATES]):
        for e in range(node.start[slot * k + cls], node.start[slot * k + cls + 1]):
            if not _meets(bits, room - node.size[slot], spare, table.count[node.entry[e]], words):
                node.entry[e] = DROPPED
                dropped += 1
    return dropped


@inlined
def _meets(bits: Ints, row: int, wanted: int, count: int, words: int) -> bool:
    """Whether the count and a number of the row add up to a wanted one."""
    met = 0
    for word in range(words):
        met |= bits[row, word] & window(bits, wanted, word * LANES + count, words)
    return met != 0
