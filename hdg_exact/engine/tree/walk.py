"""The depth-first walk of one thread, which returns to Python only with news.

At each turn it does one thing with the node on top of the stack: it drops the node if nothing is
left of it, or takes its next branch, or else evaluates it, which lists new branches. A node whose
branches turn out costly is now and then swept instead.
"""

from enum import IntEnum, auto
from math import gcd

from hdg_exact.engine.branching.blocking import branch_on_blocking
from hdg_exact.engine.branching.consent import branch_on_move
from hdg_exact.engine.branching.forecast import make_forecast
from hdg_exact.engine.branching.fractional import branch_on_fraction
from hdg_exact.engine.branching.hall import Choice, branch_on_hall_set, rate
from hdg_exact.engine.branching.pseudo_costs import note_fall
from hdg_exact.engine.branching.temptation import branch_on_temptation
from hdg_exact.engine.classes.filtering import branch_on_look, filter_profiles
from hdg_exact.engine.propagation.propagate import propagate
from hdg_exact.engine.propagation.sweep import drop_by_sweep, next_runs
from hdg_exact.engine.relaxation.descent import Progress, descend
from hdg_exact.engine.support.compiling import inlined, inner, kernel
from hdg_exact.engine.support.monitor import REFUTED, count, report
from hdg_exact.engine.support.parameters import Technique, uses
from hdg_exact.engine.tree.assignment import best_seating
from hdg_exact.engine.tree.branches import (
    close,
    drop_void_branches,
    start_branching,
    take_branch,
    take_choice,
)
from hdg_exact.engine.tree.node import (
    NONE,
    Node,
    entry_count,
    is_chosen,
    is_decided,
    length,
    node_at,
)
from hdg_exact.engine.tree.pair_seating import seat_pairs
from hdg_exact.engine.tree.workspace import Mode, Stack, Workspace


class Stop(IntEnum):
    LEAF = auto()  # the top node has a stable seating that earns the target, in the `assignment`
    EFFORT_SPENT = auto()
    STACK_EMPTY = auto()
    STACK_FULL = auto()


@kernel
def advance(work: Workspace) -> Stop:
    stack = work.stack
    while work.effort > 0:
        if stack.depth == 0:
            return Stop.STACK_EMPTY
        at = stack.start[stack.depth - 1]
        node = node_at(stack.memory[at:])
        if node.bound < work.target or not (node.branches or node.is_open):
            _pop(stack, node)
            continue
        if at > stack.last_start or stack.depth == len(stack.start):
            return Stop.STACK_FULL
        work.effort -= _cost(node)
        if node.branches and _is_due_to_sweep(work, node):
            _sweep(work, node)
        elif node.branches:
            if take_branch(node, stack.memory[_place_child(stack, node) :]):
                stack.depth += 1
            if node.is_dive:
                close(node)
            node.descents = 0
        elif _evaluate(work, node):
            return Stop.LEAF
    return Stop.EFFORT_SPENT


@inlined
def _cost(node: Node) -> int:
    """The effort of one look at the node."""
    return entry_count(node) + len(node.multiplier)


@inlined
def _place_child(stack: Stack, node: Node) -> int:
    """Where a child of the top node goes."""
    stack.start[stack.depth] = stack.start[stack.depth - 1] + length(node)
    return int(stack.start[stack.depth])


@inlined
def _pop(stack: Stack, node: Node) -> None:
    stack.depth -= 1
    if stack.depth > 0:
        node_at(stack.memory[stack.start[stack.depth - 1] :]).spent += node.spent


@inner
def _is_due_to_sweep(work: Workspace, node: Node) -> bool:
    """A sweep costs about one evaluation for each run. By waiting, an easy node never pays that."""
    parameters = work.monitor.parameters
    if work.mode != Mode.HALL_SETS or not work.table.has_sweep:
        return False
    runs = next_runs(node, parameters)
    return runs > 0 and node.spent >= parameters.sweep_patience * runs * _cost(node)


@inner
def _sweep(work: Workspace, node: Node) -> None:
    memory = work.stack.memory[_place_child(work.stack, node) :]
    dropped = drop_by_sweep(work.table, node, work.propagation, work.sweep, memory)
    work.effort -= work.sweep.trials * _cost(node)
    if dropped == REFUTED:
        close(node)
    drop_void_branches(node)
    report(work.monitor, Technique.SWEEP, dropped)


@inner
def _evaluate(work: Workspace, node: Node) -> bool:
    """Close the node, or list its branches, or leave it open to be evaluated again. True if it is a
    leaf that is wanted."""
    table, seats, monitor = work.table, work.seats, work.monitor
    monitor.nodes += 1
    node.spent += _cost(node)
    close(node)
    choice = Choice.IMPOSSIBLE
    if propagate(table, node, seats, work.propagation, monitor):
        choice = branch_on_hall_set(table, node, seats, work.hall, monitor)
        effect = REFUTED if choice == Choice.IMPOSSIBLE else node.branches
        report(monitor, Technique.HALL_BRANCHING, effect)
    rate(node, work.hall, monitor, choice != Choice.IMPOSSIBLE)
    if choice == Choice.IMPOSSIBLE:
        close(node)
    elif choice == Choice.COMPLETE:
        return _evaluate_leaf(work, node)
    elif work.mode == Mode.CLASS_PROFILES:
        _filter_and_branch(work, node)
    elif work.mode != Mode.HALL_SETS and node.branches:
        bound_and_branch(work, node)
    return False


@inner
def _evaluate_leaf(work: Workspace, node: Node) -> bool:
    table, profits, seats, pairs = work.table, work.profits, work.seats, work.pair_seating
    node.bound = min(node.bound, best_seating(table, profits, node, seats, work.assignment))
    report(work.monitor, Technique.ASSIGNMENT, REFUTED if node.bound < work.target else 0)
    if pairs.is_on and node.bound >= work.target:
        earned = seat_pairs(table, profits, node, seats, work.assignment, pairs, work.target)
        node.bound = min(node.bound, earned)
        report(work.monitor, Technique.PAIR_SEATING, REFUTED if node.bound < work.target else 0)
        work.effort -= pairs.nodes * table.agents * (node.slots - node.candidates)
    return node.bound >= work.target and not branch_on_deviation(work, node)


@kernel
def branch_on_deviation(work: Workspace, node: Node) -> bool:
    """Whether some agents may deviate from the leaf's seating. If so, list the branches."""
    table, seating = work.table, work.assignment
    if table.is_core:
        deviates = branch_on_blocking(table, node, work.seats, seating.rank)
        report(work.monitor, Technique.BLOCKING_BRANCHING, node.branches)
        return deviates
    if table.needs_consent and not node.is_merged:
        deviates = branch_on_move(table, node, work.seats, seating.home)
        report(work.monitor, Technique.CONSENT_BRANCHING, node.branches)
        return deviates
    return False


@inner
def _filter_and_branch(work: Workspace, node: Node) -> None:
    """Replace the branches on a Hall set by those that the class profiles suggest."""
    close(node)
    dropped = filter_profiles(work.table, node, work.filter, work.target)
    if dropped != REFUTED:
        branch_on_look(work.table, node, work.filter, work.monitor.parameters.unneeded_weight)
    report(work.monitor, Technique.CLASS_PROFILES, dropped)
    work.effort -= len(work.filter.live) // 2


@kernel
def bound_and_branch(work: Workspace, node: Node) -> None:
    """Replace the branches on a Hall set by one that the bound suggests, once it has stalled."""
    start_branching(node, False)
    target = work.target + _tie_margin(work, node)
    progress = descend(
        work.table, work.profits, node, work.seats, work.descent, work.monitor, target
    )
    node.descents += 1
    work.effort -= work.descent.steps * _cost(node)
    if progress != Progress.UNFINISHED and node.split_shape != NONE:
        _learn(work, node, node.own_bound if progress == Progress.STALLED else target, target)
    if progress == Progress.BELOW_TARGET:
        node.bound = min(node.bound, work.target - 1)
        return
    if work.mode == Mode.PROBE:
        return
    if progress == Progress.STALLED:
        _branch_on_bound(work, node)
    if uses(work.monitor.parameters, Technique.KNAPSACK_DIVE):
        _dive(work, node)


@inner
def _learn(work: Workspace, node: Node, bound: int, target: int) -> None:
    """Far from the target, a node is refuted only for want of any partition. That fall would
    outweigh all others."""
    parameters = work.monitor.parameters
    is_near = node.bound_at_split - target <= parameters.widest_gap * work.profits.penalty
    if is_near and uses(parameters, Technique.PSEUDO_COSTS):
        count(work.monitor, Technique.PSEUDO_COSTS, 1)
        note_fall(node, work.pseudo_costs, bound)
    node.split_shape = NONE


@inner
def _tie_margin(work: Workspace, node: Node) -> int:
    """With few denominators in the node, a better partition is better by more than the rounding."""
    profits, common = work.profits, work.denominator
    if common == 0 or not uses(work.monitor.parameters, Technique.TIE_MARGIN):
        return 0
    for e in range(entry_count(node)):
        own = profits.denominator[node.entry[e]]
        common *= own // gcd(common, own)
        if common > profits.unit:
            return 0
    count(work.monitor, Technique.TIE_MARGIN, 1)
    return int(max(0, profits.unit // common - 1))


@inner
def _branch_on_bound(work: Workspace, node: Node) -> None:
    table, seats, descent, parameters = (
        work.table,
        work.seats,
        work.descent,
        work.monitor.parameters,
    )
    heeds_stability = table.is_core or not node.is_merged
    if heeds_stability and uses(parameters, Technique.EARLY_STABILITY_BRANCHING):
        make_forecast(table, work.profits, node, seats, descent, work.forecast, parameters)
        if table.is_core:
            branch_on_blocking(table, node, seats, work.forecast.rank)
        else:
            branch_on_temptation(table, node, seats, work.forecast, descent.usage, parameters)
        report(work.monitor, Technique.EARLY_STABILITY_BRANCHING, node.branches)
    if node.branches == 0:
        is_diving = work.mode == Mode.DIVE
        branch_on_fraction(table, node, descent.usage, work.pseudo_costs, parameters, is_diving)
        report(work.monitor, Technique.FRACTIONAL_BRANCHING, node.branches)


@inner
def _dive(work: Workspace, node: Node) -> None:
    """If the knapsack has chosen only shapes, try them at once: they may be a better partition."""
    copies = work.descent.best_copies
    for slot in range(node.slots):
        if not is_decided(node, slot) and (is_chosen(node, slot) or copies[slot] > 0):
            return
    count(work.monitor, Technique.KNAPSACK_DIVE, 0)
    if take_choice(node, copies, work.stack.memory[_place_child(work.stack, node) :]):
        work.stack.depth += 1
