"""Walk a node to its end on several threads."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from math import inf
from threading import RLock
from typing import Any

from hdg_exact.encodings.layout import Domains
from hdg_exact.engine.heuristics.breakout import Breakout
from hdg_exact.engine.model.least_utility import LeastUtility
from hdg_exact.engine.support.monitor import Monitor, count, monitor_for, statistics_of
from hdg_exact.engine.support.parameters import Technique
from hdg_exact.engine.support.records import Ints
from hdg_exact.engine.tree.branches import halves
from hdg_exact.engine.tree.frontier import Frontier
from hdg_exact.engine.tree.node import NO_BOUND, node_at
from hdg_exact.engine.tree.offering import Listener, Offering
from hdg_exact.engine.tree.problem import Problem
from hdg_exact.engine.tree.walk import Stop
from hdg_exact.engine.tree.walker import Walker
from hdg_exact.engine.tree.workspace import Mode
from hdg_exact.games.partitions import Partition
from hdg_exact.games.question import EGALITARIAN, LEXIMIN, Question
from hdg_exact.games.values import Shape

_BOUNDED = Mode.BOUND, Mode.CLASS_PROFILES


def _walkers(problem: Problem, threads: int) -> list[Walker]:
    first = Walker(problem)
    return [first, *(Walker(problem, first) for _ in range(threads - 1))]


class Search:
    """`effort` is what all walks together may spend. If the question `needs_solver`, `seat` must
    offer the best answer within some domains."""

    def __init__(
        self,
        problem: Problem,
        listener: Listener,
        seat: Callable[[Question, Domains], None],
        threads: int,
        effort: float = inf,
        seed: int = 0,
    ) -> None:
        self.problem, self.question, self.parameters = problem, problem.question, problem.parameters
        self.listener, self.effort, self.seed = listener, effort, seed
        self.walkers = _walkers(problem, threads)
        self._retired: list[Monitor] = []  # of earlier walkers
        self.monitor: Monitor = monitor_for(self.parameters)  # for what happens between walks
        self.multipliers = problem.tops  # of the last root
        self.shapes: list[Shape] = []  # of the last partition by which this search improved
        self.last_leaf: Partition | None = None  # for leximin, the seating of this walk's last
        self.is_diving = False
        self.least_utility: LeastUtility | None = None
        if self.question.objective == EGALITARIAN:
            self.least_utility = LeastUtility(problem.tabulation)
        self._threshold: Fraction | None = None
        self._lock, self._reported = RLock(), problem.ceiling
        self._spent, self._allowed = 0, effort
        self._offering = Offering(problem, listener, seat, self.monitor, self._target)
        self._breakouts: dict[Walker, Breakout] = {}
        # The strict core is nearly always empty, so a local search would find nothing. Nor does it
        # know quotas.
        is_core = self.question.rules.notion.name == "core" and not self.question.rules.all_quotas
        if is_core and problem.uses(Technique.BREAKOUT):
            # Several threads get other seeds than a probe on one, which has failed by then.
            for own, walker in enumerate(self.walkers, seed + threads):
                self._breakouts[walker] = Breakout(problem.tabulation, own)

    @property
    def mode(self) -> Mode:
        if self.problem.class_profiles is not None:
            return Mode.CLASS_PROFILES
        if self.question.objective is None and not self.problem.scaling.steers:
            return Mode.HALL_SETS
        if self.question.rules.has_few_stable_partitions and not self._has_many_leaves:
            return Mode.HALL_SETS  # while they are rare, the bound only costs time
        if not self.problem.uses(Technique.LAGRANGIAN):
            return Mode.HALL_SETS
        return Mode.DIVE if self.is_diving else Mode.BOUND

    @property
    def _has_many_leaves(self) -> bool:
        if self.listener.best is None:
            return False
        leaves = sum(walker.work.monitor.calls[Technique.ASSIGNMENT] for walker in self.walkers)
        return self.problem.scaling.steers or leaves >= self.parameters.many_leaves

    @property
    def is_spent(self) -> bool:
        return self._spent >= self.effort

    def statistics(self) -> dict[str, Any]:
        walking = [walker.work.monitor for walker in self.walkers]
        return statistics_of([self.monitor, *self._retired, *walking])

    def use_class_profiles(self) -> None:
        """If they can be listed."""
        if self.problem.list_class_profiles(len(self.walkers), self.effort):
            self._retired += [walker.work.monitor for walker in self.walkers]
            self.walkers = _walkers(self.problem, len(self.walkers))

    def require_more_than(self, threshold: Fraction) -> Fraction:
        """Look only for a higher least utility. Returns the highest one that this leaves out."""
        assert self.least_utility is not None
        self._threshold = threshold
        return self.least_utility.require_more_than(threshold)

    def explore(self, root: Ints, effort: float = inf, is_whole: bool = False) -> bool:
        """Whether no better partition is left in the node. Its bounds are told if it `is_whole`."""
        frontier, first = self._begin(effort), self.walkers[0]
        first.load(root)
        # Step by step until the root branches, to keep its multipliers.
        self._plunge(first, frontier, 1, lambda _: first.node(0).branches > 0)
        self.multipliers = first.node(0).multiplier.copy()
        return self._walk(first.unload(), frontier, is_whole)

    def explore_each(self, roots: Sequence[Ints], effort: float) -> bool:
        """A short walk is mostly its root, which threads cannot share, so they take one each."""
        return self._walk(roots, self._begin(effort * len(roots)), is_whole=False)

    def _begin(self, effort: float) -> Frontier:
        self._allowed = min(self.effort, self._spent + effort)
        self._offering.unmerged.clear()
        self.last_leaf = None
        return Frontier(self.parameters.frontier_bytes)

    def _walk(self, nodes: Sequence[Ints], frontier: Frontier, is_whole: bool) -> bool:
        frontier.add(nodes)
        with ThreadPoolExecutor(len(self.walkers)) as threads:
            helpers = [threads.submit(self._work, w, frontier, is_whole) for w in self.walkers[1:]]
            self._work(self.walkers[0], frontier, is_whole)
            for helper in helpers:
                helper.result()
        return frontier.bound is None or frontier.bound < self._target(self.listener.best)

    def _target(self, best: Fraction | None) -> int:
        """What a node must earn. For the least utility, the floors rise instead."""
        scaling = self.problem.scaling
        if self.least_utility is not None:
            with self._lock:
                if best is not None and (self._threshold is None or best > self._threshold):
                    self.require_more_than(best)
            return scaling.least
        if self.problem.asked.minimises_moved:
            return scaling.least
        return NO_BOUND if scaling.steers and best is not None else scaling.target(best)

    def _work(self, walker: Walker, frontier: Frontier, is_whole: bool) -> None:
        """One thread takes nodes from the frontier, and puts back what is left of each."""

        def is_due(spent: int) -> bool:
            is_long = spent >= self.parameters.plunge_effort and self.mode in _BOUNDED
            return frontier.is_hungry or (is_long and not frontier.is_full)

        try:
            while True:
                if is_whole and self.question.objective and not self.problem.scaling.steers:
                    self._report_bound(frontier)
                if (node := frontier.take(walker, self._target(self.listener.best))) is None:
                    return
                walker.load(node)
                self._plunge(walker, frontier, self.parameters.slice_effort, is_due)
                left = walker.unload()
                if frontier.is_hungry and left and node_at(left[0]).branches > 1:
                    left[:1] = halves(left[0])
                frontier.add(left, walker)
        finally:
            frontier.pause()

    def _plunge(
        self, walker: Walker, frontier: Frontier, stride: int, is_due: Callable[[int], bool]
    ) -> None:
        """Walk depth first, a stride of effort at a time, until it `is_due` to stop."""
        spent = 0
        while walker.stack.depth:
            self.listener.tick()
            best = self.listener.best  # once, since another thread may raise it
            denominator = self.problem.scaling.denominator(best)
            stop = walker.advance(stride, self._target(best), self.mode, denominator)
            used = stride - walker.work.effort
            spent += used
            with self._lock:
                self._spent += used
                self.listener.count(self.statistics)
                unmerged = self._take_leaf(walker) if stop is Stop.LEAF else None
            if self._breakouts:
                self._break_out(self._breakouts[walker], used)
            if self._spent >= self._allowed:
                frontier.pause()
            if unmerged is not None:
                frontier.add([unmerged])
                return
            if stop in (Stop.STACK_EMPTY, Stop.STACK_FULL) or frontier.is_paused or is_due(spent):
                return

    def _break_out(self, breakout: Breakout, effort: int) -> None:
        """Local search finds a core partition long before the tree, but only the tree can show that
        there is none. So each gets half of the effort."""
        while effort > 0 and self.listener.best is None:
            self.listener.tick()
            partition = breakout.advance(part := min(effort, self.parameters.slice_effort))
            with self._lock:
                self._spent, effort = self._spent + part, effort - part
                count(self.monitor, Technique.BREAKOUT, partition is not None)
                if partition is not None and self.listener.best is None:
                    self.listener.offer(self.question, partition)
                    self.shapes = list(map(self.question.game.shape, partition))

    def _report_bound(self, frontier: Frontier) -> None:
        with self._lock:
            bound, best, scaling = frontier.bound, self.listener.best, self.problem.scaling
            if bound is not None and scaling.target(best) <= bound < self._reported:
                self._reported, score = bound, scaling.score(bound)
                self.listener.bound(score if best is None else max(score, best))

    def _take_leaf(self, walker: Walker) -> Ints | None:
        """Returns a node with what is left of a merged leaf."""
        best, seatings = self.listener.best, len(self._offering.seated)
        unmerged = self._offering.offer(walker)
        self._spent += (len(self._offering.seated) - seatings) * self.parameters.seating_effort
        if self.question.objective == LEXIMIN:
            self._spent += self.parameters.exact_leaf_effort
            self.last_leaf = walker.partition()
        if self.listener.best != best:
            self.shapes = list(walker.choice().elements())
            if walker.node().is_dive:
                walker.work.monitor.effects[Technique.KNAPSACK_DIVE] += 1
        return unmerged
