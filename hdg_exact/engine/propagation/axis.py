"""With two classes, drop the copies that cannot add up along the axis of shares.

The slots are put in order of share, each at its *place*. Those up to any place can seat only agents
who would sit there, and likewise those from it on. So the candidates must make a path, from no
agents to all who are left, within a corridor. The two classes are called red and blue here.
"""

import numpy as np

from hdg_exact.engine.model.table import Table, chunks, reaching
from hdg_exact.engine.propagation.seats import Seats, seat_groups, slot_of
from hdg_exact.engine.support.bitsets import words_up_to
from hdg_exact.engine.support.compiling import inlined, inner, kernel
from hdg_exact.engine.support.grids import Box, grid_for, has_pair, keep_only, moved_into, row_of
from hdg_exact.engine.support.monitor import REFUTED
from hdg_exact.engine.support.records import IntRows, Ints, Record, Weights, ints
from hdg_exact.engine.support.simd import (
    LANES,
    common_bits,
    has_bits,
    load,
    popcount,
    store,
    with_bits,
    without_bits,
)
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

    # Sets of pairs (reds, blues); see `grids.py`
    reached: Weights  # which the candidates so far can seat
    finishing: Weights  # from which the later candidates can seat the rest

    # The trail: each change to `reached`, so that the pass backwards can undo it
    changes: int
    change_place: Ints
    change_row: Ints
    change_column: Ints
    change_bits: Weights  # the lanes that were added from there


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
        reached=grid_for(reds, blues),
        finishing=grid_for(reds, blues),
        change_place=ints(changes),
        change_row=ints(changes),
        change_column=ints(changes),
        change_bits=np.empty((changes, LANES), np.int32),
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


@inlined
def _starts(seats: Seats, axis: Axis, place: int, red: int, blue: int) -> Box:
    """The counts from which a step at this place stays in the corridor."""
    return Box(
        seats.unseated[_RED] - axis.most_from[_RED, place],
        axis.most_up_to[_RED, place] - red,
        seats.unseated[_BLUE] - axis.most_from[_BLUE, place],
        axis.most_up_to[_BLUE, place] - blue,
    )


@inlined
def _is_empty(box: Box) -> bool:
    return box.most_reds < box.fewest_reds or box.most_blues < box.fewest_blues


@inner
def _pass_forwards(table: Table, node: Node, seats: Seats, axis: Axis) -> bool:
    """Whether some path seats everyone."""
    keep_only(axis.reached, 0, 0)
    axis.changes = 0
    for place in range(node.slots):
        slot = axis.slot[place]
        if not is_chosen(node, slot):
            red, blue = _shape(table, node, slot)
            for _ in range(node.copies[slot]):
                if not _step_forwards(seats, axis, place, red, blue):
                    break
    return has_pair(axis.reached, seats.unseated[_RED], seats.unseated[_BLUE])


@inlined
def _step_forwards(seats: Seats, axis: Axis, place: int, red: int, blue: int) -> bool:
    """Add one copy of a shape to every path that stays in the corridor. Whether any end is new."""
    starts, reached, before = _starts(seats, axis, place, red, blue), axis.reached, axis.changes
    if _is_empty(starts):
        return False
    ends = Box(
        starts.fewest_reds + red,
        starts.most_reds + red,
        starts.fewest_blues + blue,
        starts.most_blues + blue,
    )
    last = ends.most_reds - (ends.most_reds - ends.fewest_reds) % LANES
    # Backwards, so that no path gets two copies.
    for row in range(row_of(ends.most_blues), row_of(ends.fewest_blues) - 1, -1):
        for at in range(last, ends.fewest_reds - 1, -LANES):
            known = load(reached, row, at)
            new = without_bits(moved_into(reached, ends, red, blue, row, at), known)
            if has_bits(new):
                store(reached, row, at, with_bits(known, new))
                axis.change_place[axis.changes] = place
                axis.change_row[axis.changes], axis.change_column[axis.changes] = row, at
                store(axis.change_bits, axis.changes, 0, new)
                axis.changes += 1
    return axis.changes > before


@inner
def _pass_backwards(table: Table, node: Node, seats: Seats, axis: Axis) -> int:
    keep_only(axis.finishing, seats.unseated[_RED], seats.unseated[_BLUE])
    dropped = 0
    for place in range(node.slots - 1, -1, -1):
        _undo(axis, place)
        slot = axis.slot[place]
        if is_chosen(node, slot):
            continue
        (red, blue), copies = _shape(table, node, slot), node.copies[slot]
        while copies and not _is_on_a_path(seats, axis, place, copies * red, copies * blue):
            copies -= 1
        node.copies[slot] = copies
        if copies == 0:
            dropped += 1
        for _ in range(copies):
            if not _step_backwards(seats, axis, place, red, blue):
                break
    return dropped


@inlined
def _undo(axis: Axis, place: int) -> None:
    while axis.changes and axis.change_place[axis.changes - 1] == place:
        axis.changes -= 1
        row, at = axis.change_row[axis.changes], axis.change_column[axis.changes]
        added = load(axis.change_bits, axis.changes, 0)
        store(axis.reached, row, at, without_bits(load(axis.reached, row, at), added))


@inlined
def _is_on_a_path(seats: Seats, axis: Axis, place: int, red: int, blue: int) -> bool:
    """Whether this step leads from what the earlier places reach to what the later ones finish."""
    starts = _starts(seats, axis, place, red, blue)
    if _is_empty(starts):
        return False
    for row in range(row_of(starts.fewest_blues), row_of(starts.most_blues) + 1):
        for at in range(starts.fewest_reds, starts.most_reds + 1, LANES):
            able = moved_into(axis.finishing, starts, -red, -blue, row, at)
            if has_bits(common_bits(able, load(axis.reached, row, at))):
                return True
    return False


@inlined
def _step_backwards(seats: Seats, axis: Axis, place: int, red: int, blue: int) -> bool:
    """Add the counts that can finish after a step at this place. Whether any is new."""
    starts, finishing, is_new = _starts(seats, axis, place, red, blue), axis.finishing, False
    for row in range(row_of(starts.fewest_blues), row_of(starts.most_blues) + 1):
        for at in range(starts.fewest_reds, starts.most_reds + 1, LANES):
            known = load(finishing, row, at)
            new = without_bits(moved_into(finishing, starts, -red, -blue, row, at), known)
            if has_bits(new):
                store(finishing, row, at, with_bits(known, new))
                is_new = True
    return is_new
