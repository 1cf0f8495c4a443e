"""With two classes, drop the copies that cannot add up along the axis of shares.

The slots are put in order of share. Those up to any point can seat only agents who would sit there,
and likewise those from it on. `encodings/floors.md` gives the argument.
"""

from hdg_exact.engine.compiling import inlined, inner
from hdg_exact.engine.lanes import ALL, LANES, at_least, load, ones
from hdg_exact.engine.node import CANDIDATES, SLOTS, Node, decided
from hdg_exact.engine.sums import window
from hdg_exact.engine.table import Ints, Table
from hdg_exact.engine.workspace import Seats

# The rows of `seats.axis`. The last two are pairs, with a row for each class.
_FIRST, _NEXT, _ORDER, _UP_TO, _FROM = 0, 1, 2, 3, 5


@inner
def follow_axis(table: Table, node: Node, seats: Seats) -> int:
    """Returns how many candidates are dropped, or −1 if the node has no completion.

    Row i of `bits` has the numbers of blues that the candidates so far can seat with i reds. The
    rows from `back` on have those from which the later ones can finish. `trail` undoes the former.
    """
    axis, bits, reds, blues = seats.axis, seats.bits, seats.left[0], seats.left[1]
    _sort(table, node, axis)
    for side in range(4):
        if not _count_seats(table, node, seats, side % 2, side < 2):
            return -1
    back, words, changes, dropped = reds + 1, blues // LANES + 1, 0, 0
    for row in range(2 * back):
        for word in range(words):
            bits[row, word] = 0
    bits[0, 0], bits[back + reds, blues // LANES] = 1, 1 << blues % LANES
    for place in range(node.head[SLOTS]):
        slot = axis[_ORDER, place]
        red, blue = table.count[decided(node, slot, 0)], table.count[decided(node, slot, 1)]
        low, high = blues - axis[_FROM + 1, place] + blue, axis[_UP_TO + 1, place]
        for _ in range(node.copies[slot] if slot < node.head[CANDIDATES] else 0):
            before = changes
            for row in range(axis[_UP_TO, place], reds - axis[_FROM, place] + red - 1, -1):
                for word in range(high // LANES, low // LANES - 1, -1):
                    new = window(bits, row - red, word * LANES - blue, words) & ~bits[row, word]
                    new &= _between(word, low, high)
                    if new:
                        bits[row, word] |= new
                        change, changes = seats.trail[changes], changes + 1
                        change[0], change[1], change[2], change[3] = place, row, word, new
            if changes == before:
                break
    if not bits[reds, blues // LANES] >> blues % LANES:
        return -1
    for place in range(node.head[SLOTS] - 1, -1, -1):
        while changes and seats.trail[changes - 1, 0] == place:
            changes -= 1
            bits[seats.trail[changes, 1], seats.trail[changes, 2]] ^= seats.trail[changes, 3]
        slot = axis[_ORDER, place]
        if slot < node.head[CANDIDATES]:
            red, blue = table.count[decided(node, slot, 0)], table.count[decided(node, slot, 1)]
            copies = node.copies[slot]
            while copies and not _step_back(seats, place, copies * red, copies * blue, False):
                copies -= 1
            node.copies[slot], dropped = copies, dropped + (copies == 0)
            while copies and _step_back(seats, place, red, blue, True):
                copies -= 1
    return dropped


@inlined
def _between(word: int, low: int, high: int) -> int:
    """Which of the word's numbers are in the range."""
    start = word * LANES
    return int(ALL << max(0, low - start) & ALL >> max(0, start + LANES - 1 - high))


@inner
def _step_back(seats: Seats, place: int, red: int, blue: int, is_kept: bool) -> bool:
    """Find the counts that can finish after a step at this place. If they are kept, say whether any
    is new, and otherwise whether the earlier places reach any."""
    axis, bits, reds, blues = seats.axis, seats.bits, seats.left[0], seats.left[1]
    low, high = blues - axis[_FROM + 1, place], axis[_UP_TO + 1, place] - blue
    back, words, new = reds + 1, blues // LANES + 1, 0
    for row in range(reds - axis[_FROM, place], axis[_UP_TO, place] - red + 1):
        for word in range(low // LANES, high // LANES + 1):
            found = window(bits, back + row + red, word * LANES + blue, words)
            found &= _between(word, low, high)
            if is_kept:
                new |= found & ~bits[back + row, word]
                bits[back + row, word] |= found
            elif found & bits[row, word]:
                return True
    return new != 0


@inlined
def _sort(table: Table, node: Node, axis: Ints) -> None:
    for slot in range(node.head[SLOTS]):
        rank = table.rank[decided(node, slot, 0) // 2]
        axis[_NEXT, slot], axis[_FIRST, rank] = axis[_FIRST, rank], slot + 1
    place = 0
    for rank in range(len(table.rank)):
        while axis[_FIRST, rank]:
            slot = axis[_ORDER, place] = axis[_FIRST, rank] - 1
            axis[_FIRST, rank], place = axis[_NEXT, slot], place + 1


@inner
def _count_seats(table: Table, node: Node, seats: Seats, cls: int, is_rising: bool) -> bool:
    """The most agents of the class that the candidates up to each place, or from it on, can seat.
    False if the chosen slots alone need more than there are."""
    slots, own, willing = node.head[SLOTS], table.totals[cls], seats.members[0]
    most, spare = seats.axis[(_UP_TO if is_rising else _FROM) + cls], table.tolerated
    unseen = own
    for word in range(len(willing)):
        willing[word] = 0
    for step in range(slots):
        place = step if is_rising else slots - 1 - step
        slot = seats.axis[_ORDER, place]
        block, is_chosen = decided(node, slot, cls), slot >= node.head[CANDIDATES]
        spare -= is_chosen * node.copies[slot] * table.count[block]
        for at in range(0, own if unseen else 0, LANES):
            mask = at_least(load(table.level, table.value[block], at), load(seats.floor, cls, at))
            for bench in range(seats.first[cls], seats.last[cls] * is_chosen):
                mask |= seats.allowed[bench, at // LANES] if seats.slot[bench] == slot else 0
            unseen -= ones(mask & ~willing[at // LANES])
            willing[at // LANES] |= mask
        most[place] = own - unseen + spare
    least = seats.left[cls]
    for step in range(slots):
        place = slots - 1 - step if is_rising else step
        least = most[place] = min(least, most[place])
    return bool(least >= 0)
