"""Branch on a Hall set: agents who outnumber their seats, so that one needs a further block.

A branching has a *weight*, which is a guess at the size of its subtrees. The lightest is taken.
"""

from enum import IntEnum, auto

import numpy as np

from hdg_exact.engine.branching.matching import Matching, clear_seats, matching_for, seat
from hdg_exact.engine.model.table import Table, chunks, reaching
from hdg_exact.engine.propagation.seats import Seats
from hdg_exact.engine.support.compiling import inlined, inner, kernel
from hdg_exact.engine.support.monitor import REFUTED, Monitor, count
from hdg_exact.engine.support.parameters import Parameters, Technique, uses
from hdg_exact.engine.support.records import Floats, Record, Weights
from hdg_exact.engine.support.simd import LANES, add, filled, select, store
from hdg_exact.engine.tree.branches import ENTRY, Branch, add_branch, start_branching
from hdg_exact.engine.tree.node import (
    NONE,
    Node,
    chosen,
    entries,
    entry_count,
    is_chosen,
    is_pending,
)

_ENDLESS = 2**31 - 1  # weights add up in 32 bits, which the limit on cells leaves room for
_FIRST_RATING = 0.5


class Choice(IntEnum):
    """What is left to choose in a node."""

    IMPOSSIBLE = auto()
    OPEN = auto()  # its branches are listed
    COMPLETE = auto()  # every shape is chosen, and there is a seating at the floors


class Hall(Record):
    matching: Matching
    options: Weights  # one row, by column: the weight of the entries in which she would sit
    rating: Floats  # by block: about the part of a node that is left after taking it
    lightest: int  # the weight of the branches listed
    seatless: int  # the agents with neither a seat nor an option


def hall_for(table: Table, peer: Hall | None) -> Hall:
    return Hall(
        matching=matching_for(table),
        options=np.zeros((1, table.floor.shape[1]), np.int32),
        rating=peer.rating if peer else np.full(len(table.count), _FIRST_RATING),
    )


@inner
def rate(node: Node, hall: Hall, monitor: Monitor, is_alive: bool) -> None:
    """Learn from a new node how much the block that made it rules out."""
    block, parameters = node.taken_block, monitor.parameters
    node.taken_block = NONE
    if block != NONE and uses(parameters, Technique.RATINGS):
        count(monitor, Technique.RATINGS, 1)
        left = min(1.0, entry_count(node) / max(1, node.parent_entries)) if is_alive else 0.0
        # A subtree grows much faster than its root.
        seen = parameters.least_rating + left**3
        hall.rating[block] *= parameters.rating_memory
        hall.rating[block] += (1 - parameters.rating_memory) * seen


@inlined
def _weight(node: Node, hall: Hall, parameters: Parameters, slot: int, e: int) -> int:
    unit = parameters.chosen_weight if is_chosen(node, slot) else parameters.candidate_weight
    return 1 + int(hall.rating[node.entry[e]] * unit)


@kernel
def branch_on_hall_set(
    table: Table, node: Node, seats: Seats, hall: Hall, monitor: Monitor
) -> Choice:
    """List the lightest branching that is found."""
    hall.lightest, hall.seatless, vacant = _ENDLESS, 0, 0
    for cls in range(table.classes):
        _weigh_options(table, node, seats, hall, monitor.parameters, cls)
        unfilled = _seat_class(table, node, seats, hall, monitor.parameters, cls)
        vacant += unfilled
        if unfilled == REFUTED or vacant > table.tolerated:
            return Choice.IMPOSSIBLE
    if hall.lightest < _ENDLESS:
        # A Hall set may also give up one of its agents, while any more are tolerated.
        node.is_open = hall.seatless < table.tolerated
        if uses(monitor.parameters, Technique.COUNT_BRANCHING):
            _prefer_count(node, hall, monitor)
        return Choice.OPEN
    # Everyone is seated or lost, so only blocks that nobody needs are left to choose.
    if _branch_on_any_slot(node):
        return Choice.OPEN
    for cls in range(table.classes):
        if seats.unseated[cls] != 0:
            return Choice.IMPOSSIBLE
    return Choice.COMPLETE


@inner
def _weigh_options(
    table: Table, node: Node, seats: Seats, hall: Hall, parameters: Parameters, cls: int
) -> None:
    for at in chunks(table, cls):
        options = filled(hall.options, 0)
        for slot in range(node.slots):
            if is_pending(node, slot, cls):
                for e in entries(node, slot, cls):
                    would_sit = reaching(table, table.value[node.entry[e]], seats.floor, cls, at)
                    more = add(options, _weight(node, hall, parameters, slot, e))
                    options = select(more, would_sit, options)
        store(hall.options, 0, at, options)


@inner
def _seat_class(
    table: Table, node: Node, seats: Seats, hall: Hall, parameters: Parameters, cls: int
) -> int:
    """Fill the class's seat groups, and try the Hall sets of those who find no seat. Agents with
    the fewest options come first, so the first sets have few too. Returns the seats that stay
    empty, or `REFUTED`."""
    vacant, tries = table.class_size[cls] - seats.unseated[cls], parameters.hall_sets
    clear_seats(table, seats, hall.matching, cls)
    for _ in range(table.class_size[cls]):
        if tries == 0 and vacant == 0:
            break
        a = _with_fewest_options(hall, table.class_size[cls])
        options, hall.options[0, a] = hall.options[0, a], _ENDLESS
        if seat(table, seats, hall.matching, cls, a):
            vacant -= 1
        elif options == 0:
            hall.seatless += 1
            if hall.seatless > table.tolerated:
                return REFUTED
        elif options >= hall.lightest:
            tries = 0
        elif tries > 0:
            tries -= 1
            if _weigh_hall_set(table, node, seats, hall, parameters, cls, False) < hall.lightest:
                node.branches = 0
                hall.lightest = _weigh_hall_set(table, node, seats, hall, parameters, cls, True)
    return int(vacant)


@inlined
def _with_fewest_options(hall: Hall, agents: int) -> int:
    fewest = 0
    for a in range(agents):
        if hall.options[0, a] < hall.options[0, fewest]:
            fewest = a
    return fewest


@inner
def _weigh_hall_set(
    table: Table,
    node: Node,
    seats: Seats,
    hall: Hall,
    parameters: Parameters,
    cls: int,
    lists_branches: bool,
) -> int:
    """The weight of the entries in which one of the matching's last Hall set would sit."""
    weight, hall_set = 0, hall.matching.reached
    for slot in range(node.slots):
        if not is_pending(node, slot, cls):
            continue
        for e in entries(node, slot, cls):
            takers = 0
            for at in chunks(table, cls):
                would_sit = reaching(table, table.value[node.entry[e]], seats.floor, cls, at)
                takers |= would_sit & hall_set[0, at // LANES]
            if takers:
                weight += _weight(node, hall, parameters, slot, e)
                if lists_branches:
                    add_branch(node, Branch(ENTRY, slot, e, NONE))
    return weight


@inner
def _prefer_count(node: Node, hall: Hall, monitor: Monitor) -> None:
    """List instead the entries that a chosen slot has for one class, if they are lighter."""
    parameters = monitor.parameters
    for slot in chosen(node):
        for cls in range(node.classes):
            if not is_pending(node, slot, cls):
                continue
            weight = 0
            for e in entries(node, slot, cls):
                weight += int(parameters.count_weight * _weight(node, hall, parameters, slot, e))
            if weight < hall.lightest:
                hall.lightest = weight
                _branch_on_entries(node, slot, cls)
                count(monitor, Technique.COUNT_BRANCHING, node.branches)


@inner
def _branch_on_any_slot(node: Node) -> bool:
    for slot in range(node.slots - 1, -1, -1):
        for cls in range(node.classes):
            if is_pending(node, slot, cls):
                _branch_on_entries(node, slot, cls)
                return True
    return False


@inner
def _branch_on_entries(node: Node, slot: int, cls: int) -> None:
    """A chosen slot has one of them. A candidate may have none."""
    start_branching(node, is_chosen(node, slot))
    for e in entries(node, slot, cls):
        add_branch(node, Branch(ENTRY, slot, e, NONE))
