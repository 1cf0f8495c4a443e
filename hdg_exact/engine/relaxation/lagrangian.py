"""The Lagrangian bound of a node at given multipliers, in exact integers.

It is the sum of the multipliers, the gains of the chosen slots, and the best packing of candidates.
"""

import numpy as np

from hdg_exact.engine.model.profits import Profits
from hdg_exact.engine.model.table import Table
from hdg_exact.engine.propagation.groups import groups_left, size_range
from hdg_exact.engine.propagation.seats import Seats, seat_groups, unmet_refusal
from hdg_exact.engine.relaxation.convolution import Convolution, convolution_for, convolve
from hdg_exact.engine.relaxation.knapsack import Knapsack, add_items, knapsack_for, pack
from hdg_exact.engine.relaxation.members import (
    IMPOSSIBLE,
    LOWEST,
    Members,
    best_gain,
    keep_objectors,
    members_for,
    price_block,
    price_group,
    seat_best,
)
from hdg_exact.engine.support.compiling import inlined, inner, kernel
from hdg_exact.engine.support.monitor import Monitor, count
from hdg_exact.engine.support.parameters import Parameters, Technique, uses
from hdg_exact.engine.support.records import Floats, Ints, Record, ints
from hdg_exact.engine.support.simd import LANES
from hdg_exact.engine.tree.node import (
    DROPPED,
    NONE,
    Node,
    chosen,
    entries,
    is_decided,
    is_pending,
    only_block,
)


class Lagrangian(Record):
    members: Members
    convolution: Convolution
    knapsack: Knapsack

    # The reduced profit that the best members reach
    block_threshold: Ints  # by block, for its first copy
    group_threshold: Ints  # by seat group

    # The solution that attains the bound; see `solution.py`
    copies: Ints  # by slot, but for chosen shapes
    times_seated: Floats  # by agent


def lagrangian_for(
    table: Table, parameters: Parameters, slots: int, entries: int, items: int
) -> Lagrangian:
    cells = max(parameters.knapsack_cells, parameters.group_cells if table.groups else 0)
    return Lagrangian(
        members=members_for(table),
        convolution=convolution_for(table, entries),
        knapsack=knapsack_for(table, slots, items, cells),
        block_threshold=ints(len(table.count)),
        group_threshold=ints(table.agents),
        copies=ints(slots),
        times_seated=np.zeros(table.agents),
    )


@kernel
def lagrangian_bound(
    table: Table, profits: Profits, node: Node, seats: Seats, work: Lagrangian, monitor: Monitor
) -> int:
    """No completion of the node earns more. It is `IMPOSSIBLE` if none adds up."""
    work.members.in_order = profits.is_ordered and node.is_merged
    if work.members.in_order:
        count(monitor, Technique.PEAK_ORDER, 1)
    base = table.tolerated * profits.fine + _multipliers_and_groups(table, profits, seats, work)
    _list_items(table, profits, node, seats, work, monitor)
    for slot in chosen(node):
        if is_decided(node, slot):
            base += node.copies[slot] * profits.bonus[only_block(node, slot, 0)]
        else:
            gain = _family_gain(table, profits, node, seats, work, slot)
            if gain < LOWEST:
                return IMPOSSIBLE
            base += gain
    _weigh_items(table, node, seats, work.knapsack, monitor)
    return pack(work.knapsack, base)


@inner
def _multipliers_and_groups(table: Table, profits: Profits, seats: Seats, work: Lagrangian) -> int:
    """The sum of the multipliers and the seat groups' gains. Their members count as seated."""
    members, total = work.members, 0
    for cls in range(table.classes):
        first = table.first_agent[cls]
        for a in range(table.class_size[cls]):
            total += members.multiplier[cls, a]
            work.times_seated[first + a] = 0
        for group in seat_groups(table, seats, cls):
            price_group(table, profits, seats, members, cls, group)
            gain, threshold = best_gain(members, seats.need[group], work.group_threshold[group])
            seat_best(members, seats.need[group], threshold, work.times_seated, first, 1)
            total, work.group_threshold[group] = total + gain, threshold
    return total


@inner
def _list_items(
    table: Table, profits: Profits, node: Node, seats: Seats, work: Lagrangian, monitor: Monitor
) -> None:
    knapsack = work.knapsack
    knapsack.items = 0
    for slot in range(node.candidates):
        knapsack.first_item[slot] = knapsack.items
        if node.copies[slot] == 0:
            continue
        if is_decided(node, slot):
            _add_shape(table, profits, node, seats, work, monitor, slot)
            continue
        # Each copy of a family may be another shape, so all get the gain of the best.
        gain = _family_gain(table, profits, node, seats, work, slot)
        if gain < LOWEST:
            node.copies[slot] = 0
        add_items(knapsack, slot, node.size[slot], node.copies[slot], gain)
    knapsack.first_item[node.candidates] = knapsack.items


@inner
def _family_gain(
    table: Table, profits: Profits, node: Node, seats: Seats, work: Lagrangian, slot: int
) -> int:
    """The gain of the slot's best shape, without the blocks that are seat groups already."""
    for cls in range(table.classes):
        for e in entries(node, slot, cls):
            block, gain = node.entry[e], 0
            if block != DROPPED and table.count[block] > 0 and is_pending(node, slot, cls):
                price_block(table, profits, seats, work.members, cls, block)
                gain, work.block_threshold[block] = best_gain(
                    work.members, table.count[block], work.block_threshold[block]
                )
            work.convolution.gain[e] = gain
    return convolve(table, node, work.convolution, slot)


@inlined
def _add_shape(
    table: Table,
    profits: Profits,
    node: Node,
    seats: Seats,
    work: Lagrangian,
    monitor: Monitor,
    slot: int,
) -> None:
    """An item for each copy of a decided candidate. Each copy takes the next best members."""
    copies, first = node.copies[slot], work.knapsack.items
    for cls in range(table.classes):  # the copies may have been counted for entries now dropped
        agents = table.count[only_block(node, slot, cls)]
        if agents * copies > seats.unseated[cls]:
            copies = seats.unseated[cls] // agents
    node.copies[slot] = copies
    if copies == 0:
        return
    add_items(
        work.knapsack, slot, node.size[slot], copies, profits.bonus[only_block(node, slot, 0)]
    )
    for cls in range(table.classes):
        block = only_block(node, slot, cls)
        if table.count[block] == 0:
            continue
        price_block(table, profits, seats, work.members, cls, block)
        newcomer = refused_newcomer(table, node, monitor, slot, cls)
        plain = table.count[block] if newcomer == NONE else table.count[block] - 1
        if plain > 0:
            work.block_threshold[block] = _add_gains(
                work, first, plain, work.block_threshold[block]
            )
        if newcomer != NONE:
            count(monitor, Technique.OBJECTOR_SEATS, 1)
            keep_objectors(table, profits, work.members, block, newcomer)
            threshold = _add_gains(work, first, 1, work.block_threshold[block])
            if plain == 0:
                work.block_threshold[block] = threshold


@inlined
def refused_newcomer(table: Table, node: Node, monitor: Monitor, slot: int, cls: int) -> int:
    """The class for which each copy of this block needs an objector's seat, or `NONE`."""
    if table.needs_consent and uses(monitor.parameters, Technique.OBJECTOR_SEATS):
        return unmet_refusal(table, node, slot, cls)
    return NONE


@inlined
def _add_gains(work: Lagrangian, first: int, agents: int, threshold: int) -> int:
    """Give so many members to each item from the first on. Returns the first one's threshold."""
    knapsack, first_threshold, before = work.knapsack, threshold, 0
    for copy in range(knapsack.items - first):
        gain, threshold = best_gain(work.members, (copy + 1) * agents, threshold)
        knapsack.gain[first + copy] += gain - before
        before = gain
        if copy == 0:
            first_threshold = threshold
    return first_threshold


@inner
def _weigh_items(
    table: Table, node: Node, seats: Seats, knapsack: Knapsack, monitor: Monitor
) -> None:
    """The knapsack counts the groups or each of two classes too, if that is cheap enough."""
    knapsack.rows, knapsack.columns = 0, seats.room
    if table.groups and uses(monitor.parameters, Technique.GROUP_KNAPSACK):
        _count_groups(table, node, seats, knapsack, monitor)
    elif table.classes == 2 and uses(monitor.parameters, Technique.TWO_CLASS_KNAPSACK):
        _count_classes(table, node, seats, knapsack, monitor)


@inner
def _count_groups(
    table: Table, node: Node, seats: Seats, knapsack: Knapsack, monitor: Monitor
) -> None:
    """A group is a row. Its columns are its agents beyond the least size, which are fewer."""
    left, least = groups_left(table, node), size_range(node)[0]
    surplus = seats.room - left * least
    if knapsack.items * (left + 1) * (surplus // LANES + 1) <= monitor.parameters.group_cells:
        count(monitor, Technique.GROUP_KNAPSACK, 1)
        knapsack.rows, knapsack.columns = left, surplus
        for item in range(knapsack.items):
            knapsack.item_rows[item] = 1
            knapsack.item_columns[item] -= least


@inner
def _count_classes(
    table: Table, node: Node, seats: Seats, knapsack: Knapsack, monitor: Monitor
) -> None:
    """An agent of the first class is a row, and one of the second a column."""
    reds, blues = seats.unseated[0], seats.room - seats.unseated[0]
    cells = knapsack.items * (reds + 1) * (blues // LANES + 1)
    if reds > 0 and cells <= monitor.parameters.knapsack_cells:
        count(monitor, Technique.TWO_CLASS_KNAPSACK, 1)
        knapsack.rows, knapsack.columns = reds, blues
        for item in range(knapsack.items):
            knapsack.item_rows[item] = table.count[only_block(node, knapsack.slot[item], 0)]
            knapsack.item_columns[item] -= knapsack.item_rows[item]
