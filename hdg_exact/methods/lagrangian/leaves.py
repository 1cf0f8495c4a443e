"""What happens at the tree's leaves, and the bound's use as a filter for the solvers."""

from dataclasses import replace

import numpy as np

from hdg_exact.clock import OutOfTime
from hdg_exact.engine.matching import best_seating, members_by_row
from hdg_exact.engine.table import Ints, table_of
from hdg_exact.games.question import Question
from hdg_exact.methods.base import Context
from hdg_exact.methods.dynamics import repair
from hdg_exact.methods.lagrangian.relaxation import (
    can_merge,
    domains_of,
    domains_within,
    relax,
    whole_node,
)
from hdg_exact.methods.lagrangian.tree import Tree
from hdg_exact.methods.model_solver import ModelSolver
from hdg_exact.methods.nash_branching.branching import coalitions, improve
from hdg_exact.methods.nash_branching.floors import Floors

_REPAIRS = 3
_FIRST_GAP = 1000  # the gap starts as this part of the bound
_WIDENING = 3


class LeafSolver:
    """Seats the agents in each choice of shapes, and checks the result."""

    def __init__(self, question: Question, context: Context, dives: int | None = None) -> None:
        self.question, self.context, self.table = question, context, table_of(question)
        self.is_nash = question.rules.notion.name == "nash"
        self.merged = can_merge(self.table)
        self.floors, self.dives, self.repairs = Floors(self.table), dives, _REPAIRS
        self.tried: dict[bytes, bool] = {}

    def run(self) -> None:
        if self.table.scaled.is_rounded:
            self.context.declare_rounding()
        Tree(self.table, self, self.merged, self.is_nash).explore()
        if self.context.best is not None:
            self.bound(0)

    def target(self) -> int:
        return self.table.scaled.above(self.context.best)

    def bound(self, utility: int) -> None:
        self.context.tick()
        if self.dives is not None:
            self.dives -= 1
            if self.dives < 0:
                raise OutOfTime
        scaled, best = self.table.scaled, self.context.best
        score = scaled.score(utility)
        self.context.bound(score if best is None else max(score, scaled.ceiling(best)))

    def attempt(self, rows: Ints, copies: Ints) -> bool:
        """Whether that was enough: no better partition with these shapes is left to find."""
        key = rows.tobytes() + copies.tobytes()
        if key not in self.tried:
            self.tried[key] = self._attempt(rows, copies)
        return self.tried[key]

    def _attempt(self, rows: Ints, copies: Ints) -> bool:
        table, question, context = self.table, self.question, self.context
        is_exact = self.is_nash and not self.merged
        best = self._nash_seating(rows, copies) if is_exact else self._seating(rows, copies)
        if best is None or best[0] < self.target():
            return True
        # One large coalition is the likeliest to hold someone who would turn a newcomer away.
        whole = [members_by_row(table, best[1], len(rows))] if self.merged else []
        partitions = [*whole, coalitions(table, rows, best[1])]
        if any(context.offer_if_stable(question, partition) for partition in partitions):
            return True
        if self.merged:
            multiples, sources = table.multiples(rows, copies)
            rows = multiples[table.lowest_terms[1][multiples] == copies[sources]]
            copies = np.ones_like(rows)
        if stable := self._nash_seating(rows, copies):
            context.offer_if_stable(question, coalitions(table, rows, stable[1]))
        if self.repairs:
            self.repairs -= 1
            repair(question, context, partitions[0])
        return best[0] < self.target()

    def _seating(self, rows: Ints, copies: Ints) -> tuple[int, Ints] | None:
        return best_seating(self.table, rows, copies, self.table.level[rows] >= 0)

    def _nash_seating(self, rows: Ints, copies: Ints) -> tuple[int, Ints] | None:
        if (copies @ self.table.need[rows] != self.table.totals).any():
            return None
        return best_seating(self.table, rows, copies, self.floors.seat_levels(rows, copies)[0] >= 0)

    def _split_ratios(self, rows: Ints, copies: Ints) -> None:
        """Try every way to form coalitions with these totals for each ratio."""
        lowest, times = self.table.lowest_terms
        totals = np.bincount(rows, copies, len(lowest))
        utility, _ = self._seating(rows, copies) or (-1, None)

        def is_wanted(chosen: Ints, so_often: Ints) -> bool:
            used = np.bincount(lowest[chosen], so_often * times[chosen], len(lowest))
            return utility >= self.target() and bool((used <= totals).all())

        shapes = self.table.multiples(rows, copies)[0]
        improve(self.floors, shapes, self.context, self.context.tick, is_wanted)

    def settle(self, rows: Ints, copies: Ints) -> None:
        """If the best seating is unstable, a solver takes the few shapes left."""
        if self.attempt(rows, copies):
            return
        if self.is_nash:
            self._split_ratios(rows, copies)
            return
        domains = domains_of(self.table, rows, self.table.level[rows] >= 0, copies, self.merged)
        context = self.context.without_bounds(self.question)
        ModelSolver("cpsat").solve_shapes(self.question, context, domains)


def solve_filtered(solver: ModelSolver, question: Question, context: Context) -> None:
    """Give the solver what is bounded near the bound, widening until its answer lies inside."""
    table = table_of(question)
    scaled, merged = table.scaled, can_merge(table)
    node, pace = whole_node(table, merged), 0.1
    seats = table.level[node.rows] >= 0
    for _ in range(10):
        # With the target at 0, nothing is dropped that a wider gap would need.
        relaxed = relax(table, node, seats, 0, 40, pace, 20)
        if relaxed is None:
            solver.solve_shapes(question, context, {})
            return
        node = replace(node, multipliers=relaxed.node.multipliers, bound=relaxed.node.bound)
        pace = relaxed.pace
    gap = max(scaled.step, node.bound // _FIRST_GAP)
    while True:
        enough = scaled.beyond(context.best)
        target = max(enough, (node.bound - gap) // scaled.step * scaled.step)
        outside = scaled.score(target - scaled.step) if target else None
        if outside is not None and context.best is not None:
            outside = max(outside, context.best)
        solver.solve_shapes(question, context, domains_within(table, node, target, merged), outside)
        if target <= scaled.beyond(context.best):
            return
        gap *= _WIDENING
