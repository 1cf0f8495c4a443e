"""With two classes, drop the copies that cannot add up along the axis of shares.

The slots are put in order of share, each at its *place*. Those up to any place can seat only agents
who would sit there, and likewise those from it on. So the candidates must make a path, from no
agents to all who are left, within a corridor. The two classes are called red and blue here.
"""

from hdg_exact.engine.model.table import Table, chunks, reaching
from hdg_exact.engine.propagation.seats import Seats, seat_groups, slot_of
from hdg_exact.engine.support.bitsets import (
    between,
    bitsets,
    clear,
    contains,
    insert,
    shifted,
    words_up_to,
)
from hdg_exact.engine.support.compiling import inlined, inner, kernel
from hdg_exact.engine.support.monitor import REFUTED
from hdg_exact.engine.support.records import IntRows, Ints, Record, ints
from hdg_exact.engine.support.simd import LANES, popcount
from hdg_exact.engine.tree.node import NONE, Node, is_chosen, only_block

_RED, _BLUE = 0, 1


class Axis(Record):
    slot: Ints  # by place
    last_slot: Ints  # by position on the axis, to sort by; `NONE` between calls
    previous_slot: Ints  # by slot: the one before it at the same position

    # By class and place: the most agents that the candidates can seat...
    most_up_to: IntRows  # ...up to and including it
    most_from: IntRows  # ...from it on
    willing: Ints  # the set of those who would sit in a slot passed so far

    # By number of reds, a set of numbers of blues
    reached: IntRows  # which the candidates so far can seat
    finishing: IntRows  # from which the later candidates can seat the rest

    # The trail: each change to `reached`, so that the pass backwards can undo it
    changes: int
    change_place: Ints
    change_reds: Ints
    change_word: Ints
    change_bits: Ints


def axis_for(table: Table) -> Axis:
    positions, n = len(table.axis_position), table.agents if table.has_axis else 0
    reds, blues = table.class_size.tolist() if table.has_axis else (0, 0)
    slots, changes = positions + n, (reds + 1) * (blues + 1)
    return Axis(
        slot=ints(slots),
        last_slot=ints(positions) + NONE,
        previous_slot=ints(slots),
        most_up_to=ints(2, slots),
        most_from=ints(2, slots),
        willing=ints(words_up_to(n)),
        reached=bitsets(reds + 1, blues),
        finishing=bitsets(reds + 1, blues),
        change_place=ints(changes),
        change_reds=ints(changes),
        change_word=ints(changes),
        change_bits=ints(changes),
    )


@kernel
def drop_off_axis(table: Table, node: Node, seats: Seats, axis: Axis) -> int:
    """Lower the copies of the candidates. Returns how many have none left, or `REFUTED`."""
    _sort(table, node, axis)
    for cls in range(2):
        if not _find_corridor(table, node, seats, axis, cls, True):
            return REFUTED
        if not _find_corridor(table, node, seats, axis, cls, False):
            return REFUTED
    if not _pass_forwards(table, node, seats, axis):
        return REFUTED
    return _pass_backwards(table, node, seats, axis)


@inner
def _sort(table: Table, node: Node, axis: Axis) -> None:
    for slot in range(node.slots):
        position = table.axis_position[only_block(node, slot, _RED) // 2]
        axis.previous_slot[slot], axis.last_slot[position] = axis.last_slot[position], slot
    place = 0
    for position in range(len(table.axis_position)):
        while axis.last_slot[position] != NONE:
            slot = axis.slot[place] = axis.last_slot[position]
            axis.last_slot[position] = axis.previous_slot[slot]
            place += 1


@inner
def _find_corridor(
    table: Table, node: Node, seats: Seats, axis: Axis, cls: int, is_rising: bool
) -> bool:
    """Fill `most_up_to` or `most_from`. False if the chosen slots alone need too many agents."""
    most = axis.most_up_to if is_rising else axis.most_from
    willing, spare = 0, table.tolerated
    for word in range(len(axis.willing)):
        axis.willing[word] = 0
    for step in range(node.slots):
        place = step if is_rising else node.slots - 1 - step
        slot = axis.slot[place]
        if is_chosen(node, slot):
            spare -= node.copies[slot] * table.count[only_block(node, slot, cls)]
        if willing < table.class_size[cls]:
            willing += _add_willing(table, node, seats, axis, slot, cls)
        most[cls, place] = willing + spare
    # What a longer stretch cannot seat, a shorter one cannot either.
    least = seats.unseated[cls]
    for step in range(node.slots):
        place = node.slots - 1 - step if is_rising else step
        least = most[cls, place] = min(least, most[cls, place])
    return bool(least >= 0)


@inlined
def _add_willing(table: Table, node: Node, seats: Seats, axis: Axis, slot: int, cls: int) -> int:
    """Returns how many are new."""
    value, new = table.value[only_block(node, slot, cls)], 0
    for at in chunks(table, cls):
        willing = reaching(table, value, seats.floor, cls, at)
        if is_chosen(node, slot):
            for group in seat_groups(table, seats, cls):
                if slot_of(node, seats, group) == slot:
                    willing |= seats.allowed[group, at // LANES]
        new += popcount(willing & ~axis.willing[at // LANES])
        axis.willing[at // LANES] |= willing
    return new


@inlined
def _shape(table: Table, node: Node, slot: int) -> tuple[int, int]:
    return table.count[only_block(node, slot, _RED)], table.count[only_block(node, slot, _BLUE)]


@inner
def _pass_forwards(table: Table, node: Node, seats: Seats, axis: Axis) -> bool:
    """Whether some path seats everyone."""
    all_reds, all_blues = seats.unseated[_RED], seats.unseated[_BLUE]
    for reds in range(all_reds + 1):
        clear(axis.reached, reds, words_up_to(all_blues))
    insert(axis.reached, 0, 0)
    axis.changes = 0
    for place in range(node.slots):
        slot = axis.slot[place]
        if not is_chosen(node, slot):
            red, blue = _shape(table, node, slot)
            for _ in range(node.copies[slot]):
                if not _step_forwards(seats, axis, place, red, blue):
                    break
    return contains(axis.reached, all_reds, all_blues)


@inlined
def _step_forwards(seats: Seats, axis: Axis, place: int, red: int, blue: int) -> bool:
    """Add one copy of a shape to every path that stays in the corridor. Whether any end is new."""
    reached, words, before = axis.reached, words_up_to(seats.unseated[_BLUE]), axis.changes
    fewest_reds = seats.unseated[_RED] - axis.most_from[_RED, place] + red
    fewest_blues = seats.unseated[_BLUE] - axis.most_from[_BLUE, place] + blue
    most_blues = axis.most_up_to[_BLUE, place]
    for reds in range(axis.most_up_to[_RED, place], fewest_reds - 1, -1):
        for word in range(most_blues // LANES, fewest_blues // LANES - 1, -1):
            new = shifted(reached, reds - red, word, blue, words) & ~reached[reds, word]
            new &= between(word, fewest_blues, most_blues)
            if new:
                reached[reds, word] |= new
                axis.change_place[axis.changes], axis.change_reds[axis.changes] = place, reds
                axis.change_word[axis.changes], axis.change_bits[axis.changes] = word, new
                axis.changes += 1
    return axis.changes > before


@inner
def _pass_backwards(table: Table, node: Node, seats: Seats, axis: Axis) -> int:
    all_reds, all_blues, dropped = seats.unseated[_RED], seats.unseated[_BLUE], 0
    for reds in range(all_reds + 1):
        clear(axis.finishing, reds, words_up_to(all_blues))
    insert(axis.finishing, all_reds, all_blues)
    for place in range(node.slots - 1, -1, -1):
        _undo(axis, place)
        slot = axis.slot[place]
        if is_chosen(node, slot):
            continue
        (red, blue), copies = _shape(table, node, slot), node.copies[slot]
        while copies and not _step_backwards(
            seats, axis, place, copies * red, copies * blue, False
        ):
            copies -= 1
        node.copies[slot] = copies
        if copies == 0:
            dropped += 1
        for _ in range(copies):
            if not _step_backwards(seats, axis, place, red, blue, True):
                break
    return dropped


@inlined
def _undo(axis: Axis, place: int) -> None:
    while axis.changes and axis.change_place[axis.changes - 1] == place:
        axis.changes -= 1
        reds, word = axis.change_reds[axis.changes], axis.change_word[axis.changes]
        axis.reached[reds, word] ^= axis.change_bits[axis.changes]


@inner
def _step_backwards(
    seats: Seats, axis: Axis, place: int, red: int, blue: int, is_kept: bool
) -> bool:
    """Find the counts that can finish after a step at this place. If they are kept, say whether any
    is new. Otherwise say whether the earlier places reach any."""
    finishing, words, new = axis.finishing, words_up_to(seats.unseated[_BLUE]), 0
    fewest_reds = seats.unseated[_RED] - axis.most_from[_RED, place]
    fewest_blues = seats.unseated[_BLUE] - axis.most_from[_BLUE, place]
    most_blues = axis.most_up_to[_BLUE, place] - blue
    for reds in range(fewest_reds, axis.most_up_to[_RED, place] - red + 1):
        for word in range(fewest_blues // LANES, most_blues // LANES + 1):
            found = shifted(finishing, reds + red, word, -blue, words)
            found &= between(word, fewest_blues, most_blues)
            if is_kept:
                new |= found & ~finishing[reds, word]
                finishing[reds, word] |= found
            elif found & axis.reached[reds, word]:
                return True
    return new != 0
