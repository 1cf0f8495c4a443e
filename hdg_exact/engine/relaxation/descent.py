"""Lower a node's bound step by step: raise the multiplier of whoever is seated too often."""

from enum import IntEnum, auto
from math import gcd

import numpy as np

from hdg_exact.engine.model.profits import Profits
from hdg_exact.engine.model.table import Table
from hdg_exact.engine.model.tabulation import Tabulation
from hdg_exact.engine.propagation.seats import Seats
from hdg_exact.engine.relaxation.bundle import (
    CAPACITY,
    Bundle,
    add_step,
    bundle_for,
    find_direction,
    is_partition,
    next_place,
    restart,
    squared_length,
)
from hdg_exact.engine.relaxation.fixing import fix_copies, fix_entries
from hdg_exact.engine.relaxation.lagrangian import Lagrangian, lagrangian_bound, lagrangian_for
from hdg_exact.engine.relaxation.solution import Solutions, read_solution, solutions_for
from hdg_exact.engine.support.compiling import inner, kernel
from hdg_exact.engine.support.monitor import REFUTED, Monitor, count, report
from hdg_exact.engine.support.parameters import Technique, uses
from hdg_exact.engine.support.records import Floats, Ints, Record, ints
from hdg_exact.engine.tree.node import NO_BOUND, Node, entry_count


class Progress(IntEnum):
    BELOW_TARGET = auto()
    STALLED = auto()  # so it is time to branch
    UNFINISHED = auto()  # it goes on once the node has been propagated again


class Descent(Record):
    lagrangian: Lagrangian
    bundle: Bundle
    solutions: Solutions  # one for each subgradient of the bundle

    is_smoothed: bool

    steps: int
    granularity: int  # divides all that the node's partitions can earn
    target: int  # the least such total that is wanted
    lowest: int  # the bound at the bundle's centre
    window_start: int  # that bound when the present window of steps began
    first_items: int  # in the knapsack at the first step

    # What the descent leaves for branching
    best_copies: Ints  # by candidate, in the solution at the centre
    usage: Floats  # by entry: its copies in the mean of the bundle's solutions


def descent_for(tabulation: Tabulation) -> Descent:
    table, sizes, n = tabulation.table, tabulation.sizes, tabulation.table.agents
    slots, entries = len(sizes) + n, len(table.count) + n * (n + table.classes)
    items = int((n // sizes).sum())
    smoothing = _smoothing(tabulation)
    return Descent(
        is_smoothed=smoothing.any(),
        lagrangian=lagrangian_for(table, tabulation.parameters, slots, entries, items),
        bundle=bundle_for(smoothing),
        solutions=solutions_for(table, CAPACITY),
        best_copies=ints(slots),
        usage=np.zeros(entries),
    )


def _smoothing(tabulation: Tabulation) -> Floats:
    parameters, table = tabulation.parameters, tabulation.table
    smoothing = np.zeros(table.agents)
    if tabulation.is_lined_up and uses(parameters, Technique.SMOOTHING):
        for first, size, values in zip(
            table.first_agent, table.class_size, tabulation.values, strict=True
        ):
            if len(values) >= size:  # with fewer, neighbours tie, and this would only part them
                smoothing[first + 1 : first + size] = parameters.smoothing
    return smoothing


@kernel
def descend(
    table: Table,
    profits: Profits,
    node: Node,
    seats: Seats,
    descent: Descent,
    monitor: Monitor,
    target: int,
) -> Progress:
    """The node keeps the best multipliers and their bound, and loses what is below the target."""
    lagrangian, bundle, progress = descent.lagrangian, descent.bundle, Progress.UNFINISHED
    _begin(profits, node, descent, monitor, target)
    while descent.steps < monitor.parameters.most_steps:
        _move_multipliers(table, profits, node, descent)
        bound = lagrangian_bound(table, profits, node, seats, lagrangian, monitor)
        node.bound = min(node.bound, bound // descent.granularity * descent.granularity)
        descent.steps += 1
        if bound < descent.target:
            report(monitor, Technique.LAGRANGIAN, REFUTED)
            return Progress.BELOW_TARGET
        report(monitor, Technique.LAGRANGIAN, 0)
        descent.solutions.row = next_place(bundle)
        read_solution(table, profits, node, seats, lagrangian, descent.solutions, monitor)
        _fix(table, node, descent, monitor, bound)
        if add_step(bundle, lagrangian.times_seated, descent.lowest - bound, False):
            _move_centre(table, node, descent, bound)
        if descent.steps == 1:
            _after_first_step(profits, node, descent, monitor)
        find_direction(bundle, 1.0)

        is_window_over = descent.steps % _window(table, monitor) == 0
        if is_window_over and _is_worth_propagating(node, descent, monitor):
            break
        if is_partition(bundle) or (
            is_window_over and _has_stalled(table, profits, node, descent, monitor)
        ):
            progress = Progress.STALLED
            break
        if is_window_over:
            descent.window_start = descent.lowest
    node.step_size = int(min(bundle.step_size, profits.penalty))
    _find_usage(descent)
    return progress


@inner
def _begin(profits: Profits, node: Node, descent: Descent, monitor: Monitor, target: int) -> None:
    granularity = 0
    for e in range(entry_count(node)):
        granularity = gcd(profits.gcd[node.entry[e]], granularity)
        descent.usage[e] = 0
    if granularity > 1 and uses(monitor.parameters, Technique.PROFIT_GCD):
        count(monitor, Technique.PROFIT_GCD, 1)
    else:
        granularity = 1
    descent.granularity, descent.target = granularity, -(-target // granularity) * granularity
    if descent.is_smoothed:
        count(monitor, Technique.SMOOTHING, 1)
    descent.steps, descent.lowest = 0, NO_BOUND
    restart(descent.bundle, float(node.step_size))


@inner
def _move_multipliers(table: Table, profits: Profits, node: Node, descent: Descent) -> None:
    """One step from the centre. Within the penalty, no sum of the bound can overflow."""
    bundle, trial, limit = descent.bundle, descent.lagrangian.members.multiplier, profits.penalty
    step_size = bundle.step_size if descent.steps > 0 else 0.0
    for cls in range(table.classes):
        first = table.first_agent[cls]
        for a in range(table.class_size[cls]):
            change = int(max(-limit, min(limit, step_size * bundle.direction[first + a])))
            trial[cls, a] = max(-limit, min(limit, node.multiplier[first + a] - change))


@inner
def _fix(table: Table, node: Node, descent: Descent, monitor: Monitor, bound: int) -> None:
    parameters, lagrangian = monitor.parameters, descent.lagrangian
    if uses(parameters, Technique.COPY_FIXING):
        dropped = fix_copies(node, lagrangian.knapsack, descent.target)
        report(monitor, Technique.COPY_FIXING, dropped)
    is_due = bound < descent.lowest and (descent.steps - 1) % parameters.entry_fixing_period == 0
    if is_due and table.classes > 2 and uses(parameters, Technique.ENTRY_FIXING):
        dropped = fix_entries(table, node, lagrangian, descent.target)
        report(monitor, Technique.ENTRY_FIXING, dropped)


@inner
def _move_centre(table: Table, node: Node, descent: Descent, bound: int) -> None:
    descent.lowest = node.own_bound = bound
    trial = descent.lagrangian.members.multiplier
    for cls in range(table.classes):
        first = table.first_agent[cls]
        for a in range(table.class_size[cls]):
            node.multiplier[first + a] = trial[cls, a]
    for slot in range(node.candidates):
        descent.best_copies[slot] = descent.lagrangian.copies[slot]


@inner
def _gap(profits: Profits, descent: Descent, monitor: Monitor) -> float:
    widest = monitor.parameters.widest_gap * profits.penalty
    return min(descent.lowest - descent.target, widest) + descent.granularity


@inner
def _after_first_step(profits: Profits, node: Node, descent: Descent, monitor: Monitor) -> None:
    """Start with the step that would close the gap. A descent that goes on keeps its step size,
    unless that has become very small."""
    bundle = descent.bundle
    closing = _gap(profits, descent, monitor) / max(1.0, squared_length(bundle))
    bundle.step_size = max(bundle.step_size, closing / 10) if node.descents > 0 else closing
    descent.window_start, descent.first_items = descent.lowest, descent.lagrangian.knapsack.items


@inner
def _window(table: Table, monitor: Monitor) -> int:
    return monitor.parameters.core_window if table.is_core else monitor.parameters.window


@inner
def _is_worth_propagating(node: Node, descent: Descent, monitor: Monitor) -> bool:
    is_halved = 2 * descent.lagrangian.knapsack.items < descent.first_items
    is_large = entry_count(node) > monitor.parameters.many_entries
    if is_halved and is_large and uses(monitor.parameters, Technique.EARLY_PROPAGATION):
        count(monitor, Technique.EARLY_PROPAGATION, 1)
        return True
    return False


@inner
def _has_stalled(
    table: Table, profits: Profits, node: Node, descent: Descent, monitor: Monitor
) -> bool:
    parameters = monitor.parameters
    if node.candidates == node.slots:
        wanted = parameters.root_progress
    else:
        wanted = parameters.core_progress if table.is_core else parameters.progress
    return descent.window_start - descent.lowest <= wanted * _gap(profits, descent, monitor)


@inner
def _find_usage(descent: Descent) -> None:
    solutions, bundle = descent.solutions, descent.bundle
    for row in range(bundle.size):
        for i in range(solutions.length[row]):
            descent.usage[solutions.entry[row, i]] += bundle.weight[row] * solutions.copies[row, i]
