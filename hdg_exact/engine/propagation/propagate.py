"""Apply the pruning rules to a node until none of them drops anything.

A rule takes a compacted node, marks what no stable completion has, and returns how much that is,
or `REFUTED`. To add one, give it a `Technique`, and a line in `_prune`.
"""

from hdg_exact.engine.model.table import Table
from hdg_exact.engine.propagation.axis import Axis, axis_for, drop_off_axis
from hdg_exact.engine.propagation.blocking import cap_ceilings, raise_against_blocking
from hdg_exact.engine.propagation.ceilings import drop_too_tempting, find_ceilings
from hdg_exact.engine.propagation.groups import drop_surplus_copies
from hdg_exact.engine.propagation.seats import Seats, lay_out_seats
from hdg_exact.engine.propagation.sums import (
    Sums,
    drop_outside_shapes,
    sums_for,
)
from hdg_exact.engine.propagation.supply import drop_unsupplied
from hdg_exact.engine.support.compiling import inner, kernel
from hdg_exact.engine.support.monitor import REFUTED, Monitor, report
from hdg_exact.engine.support.parameters import Technique, uses
from hdg_exact.engine.support.records import Record
from hdg_exact.engine.tree.node import NONE, Node, chosen, compact, is_pending


class Propagation(Record):
    """The rules' own arrays."""

    sums: Sums
    axis: Axis


def propagation_for(table: Table) -> Propagation:
    return Propagation(sums=sums_for(table), axis=axis_for(table))


@kernel
def propagate(table: Table, node: Node, seats: Seats, work: Propagation, monitor: Monitor) -> bool:
    """Leave the node compacted, and the seats true of it. False if it has no completion."""
    # A leaf relies on every chosen slot adding up. A child's candidates were tested in its parent.
    first_new = 0 if node.is_fresh else node.candidates
    node.is_fresh = False
    if not _clean_up(table, node, work, monitor, first_new, table.agents):
        return False
    seated_blocks = NONE
    while True:
        if seated_blocks != _chosen_blocks(node):
            seated_blocks = _chosen_blocks(node)
            if not _update_seats(table, node, seats, monitor):
                return False
        else:
            raised = _update_ceilings(table, node, seats, monitor)
            if raised == REFUTED:
                return False
            if raised > 0:
                seated_blocks = NONE
                continue
            dropped = _prune(table, node, seats, work, monitor)
            if dropped == REFUTED:
                return False
            if dropped == 0:
                return True
        if not _clean_up(table, node, work, monitor, node.slots, seats.room):
            return False


@inner
def _prune(table: Table, node: Node, seats: Seats, work: Propagation, monitor: Monitor) -> int:
    """The cheapest come first. Once one has dropped something, the node must be compacted."""
    parameters, dropped = monitor.parameters, 0
    if table.groups:
        dropped = drop_surplus_copies(table, node)
        report(monitor, Technique.GROUP_COUNT, dropped)
    if dropped == 0 and not table.needs_consent and uses(parameters, Technique.TEMPTED_OUTSIDERS):
        dropped = drop_too_tempting(table, node, seats)
        report(monitor, Technique.TEMPTED_OUTSIDERS, dropped)
    if dropped == 0 and table.has_axis:
        dropped = drop_off_axis(table, node, seats, work.axis)
        report(monitor, Technique.AXIS, dropped)
    return dropped


@inner
def _clean_up(
    table: Table, node: Node, work: Propagation, monitor: Monitor, first_new: int, room: int
) -> bool:
    """Compact the node. With more than two classes, one dropped entry can first doom others."""
    if table.classes > 2:
        dropped = drop_outside_shapes(table, node, work.sums, first_new)
        report(monitor, Technique.SLOT_SUMS, dropped)
    return compact(node, node, room)


@inner
def _chosen_blocks(node: Node) -> int:
    blocks = 0
    for slot in chosen(node):
        for cls in range(node.classes):
            if not is_pending(node, slot, cls):
                blocks += 1
    return blocks


@inner
def _update_seats(table: Table, node: Node, seats: Seats, monitor: Monitor) -> bool:
    if not lay_out_seats(table, node, seats):
        report(monitor, Technique.FLOORS, REFUTED)
        return False
    report(monitor, Technique.FLOORS, 0)
    counts_members = uses(monitor.parameters, Technique.SEAT_SUPPLY)
    for cls in range(table.classes):
        dropped = drop_unsupplied(table, node, seats, cls, counts_members)
        report(monitor, Technique.SEAT_SUPPLY, dropped)
    return True


@inner
def _update_ceilings(table: Table, node: Node, seats: Seats, monitor: Monitor) -> int:
    """Returns how many floors rise because of them, or `REFUTED`."""
    is_feasible = find_ceilings(table, node, seats)
    if is_feasible and table.is_core:
        is_feasible = cap_ceilings(table, node, seats)
    if not is_feasible:
        return report(monitor, Technique.CEILINGS, REFUTED)
    report(monitor, Technique.CEILINGS, 0)
    if table.is_core and uses(monitor.parameters, Technique.BLOCKING_FLOORS):
        raised = raise_against_blocking(table, node, seats)
        return report(monitor, Technique.BLOCKING_FLOORS, raised)
    return 0
