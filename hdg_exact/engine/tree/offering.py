"""Turn a leaf into checked partitions, and hand them to whoever runs the search."""

from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from typing import Any, Protocol

from hdg_exact.encodings.layout import Domains
from hdg_exact.encodings.seating import deal
from hdg_exact.engine.model.relaxed import needs_solver
from hdg_exact.engine.support.monitor import Monitor, count
from hdg_exact.engine.support.parameters import Technique
from hdg_exact.engine.support.records import Ints
from hdg_exact.engine.tree.problem import Problem, in_lowest_terms
from hdg_exact.engine.tree.ruled_leaf import RuledLeaf
from hdg_exact.engine.tree.walker import Walker
from hdg_exact.games.partitions import Partition
from hdg_exact.games.question import EGALITARIAN, Question


class Listener(Protocol):
    """Whoever runs the search. `methods.base.Context` describes these."""

    @property
    def best(self) -> Fraction | None: ...
    def offer(self, question: Question, partition: Partition) -> None: ...
    def offer_if_stable(self, question: Question, partition: Partition) -> bool: ...
    def offer_repaired(self, question: Question, partition: Partition) -> Partition | None: ...
    def offer_with_deviators(self, partition: Partition) -> None: ...
    def bound(self, score: Fraction) -> None: ...
    def count(self, statistics: Callable[[], dict[str, Any]]) -> None: ...
    def tick(self) -> None: ...


class Offering:
    """`target` gives what a node must earn, from the best score."""

    def __init__(
        self,
        problem: Problem,
        listener: Listener,
        seat: Callable[[Question, Domains], None],
        monitor: Monitor,
        target: Callable[[Fraction | None], int],
    ) -> None:
        self.problem, self.question, self.listener = problem, problem.question, listener
        self.seat, self.monitor, self._target = seat, monitor, target
        self._needs_solver = needs_solver(problem.asked)
        self.unmerged: set[object] = set()  # the merged leaves that have got a node of their own
        self.seated: set[object] = set()  # the domains that the solver has had

    def offer(self, walker: Walker) -> Ints | None:
        """Of the leaf on top of its stack. Returns a node with what is left of a merged leaf."""
        if self._needs_solver:
            self._offer_ruled(walker)
        elif walker.node().is_merged and not self.problem.table.is_core:
            return self._offer_merged(walker)
        else:
            self._offer_plain(walker)
        return None

    def _offer_plain(self, walker: Walker) -> None:
        question, node, scaling = self.question, walker.node(), self.problem.scaling
        self.listener.offer(question, walker.partition())
        node.is_open = (
            self.question.objective == EGALITARIAN
        )  # another seating may meet the next floors
        best = self.listener.best
        if scaling.is_rounded and not scaling.steers and node.bound >= scaling.target(best):
            walker.seat_exactly()
            is_better = best is None or question.score(walker.partition()) > best
            if is_better and not walker.branch_on_deviation():
                self.listener.offer(question, walker.partition())

    def _offer_ruled(self, walker: Walker) -> None:
        asked, listener, best = self.problem.asked, self.listener, self.listener.best
        leaf = RuledLeaf(asked, walker)
        if asked.minimises_moved and best is not None:
            asked = replace(asked, most_moved=-int(best) - 1)
        if asked.most_moved is not None and self.problem.uses(Technique.MOST_STAYING):
            is_refuted = leaf.fewest_moved() > asked.most_moved
            count(self.monitor, Technique.MOST_STAYING, is_refuted)
            if is_refuted:
                return
        listener.offer_if_stable(asked, leaf.dealt())
        if walker.node().bound < self._target(listener.best):
            return
        domains = leaf.domains()
        if (key := frozenset(domains.items())) not in self.seated:
            self.seated.add(key)
            self.seat(asked, domains)
            count(self.monitor, Technique.SOLVER_SEATING, 1)

    def _offer_merged(self, walker: Walker) -> Ints | None:
        question, node, choice = self.question, walker.node(), walker.choice()
        if (key := frozenset(in_lowest_terms(choice).items())) in self.unmerged:
            return None
        if self.problem.scaling.is_rounded and not self.problem.scaling.steers:
            walker.seat_exactly()
        seated, best = walker.seated(), self.listener.best
        # One large coalition is the likeliest to hold someone who would turn a newcomer away.
        whole = [slot.agents for slot in seated]
        dealt = [part for slot in seated for part in deal(question.game, slot.shape, slot.agents)]
        is_beaten = best is not None and question.score(whole) <= best
        is_settled = is_beaten or any(
            self.listener.offer_if_stable(question, p) for p in (whole, dealt)
        )
        count(self.monitor, Technique.LOWEST_TERMS, is_settled)
        if is_settled:
            node.is_open = self.question.objective == EGALITARIAN
            return None
        self.unmerged.add(key)
        return self.problem.multiples(choice, node.multiplier, node.bound)
