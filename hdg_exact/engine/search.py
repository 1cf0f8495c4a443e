"""Walk a node to its end on several threads, and turn its leaves into checked partitions."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from math import inf
from threading import Lock
from typing import Protocol

from hdg_exact.encodings.seating import deal
from hdg_exact.engine import walk
from hdg_exact.engine.breakout import Breakout
from hdg_exact.engine.frontier import Frontier
from hdg_exact.engine.levels import Levels
from hdg_exact.engine.node import BOUND, BRANCHES, MERGED, REVISIT, UNKNOWN
from hdg_exact.engine.table import Ints
from hdg_exact.engine.tree import Tree, ratios
from hdg_exact.engine.walker import Walker, halves
from hdg_exact.games.partitions import Partition
from hdg_exact.games.question import EGALITARIAN, Question
from hdg_exact.games.values import Shape

_SLICE = 200_000  # of effort: some milliseconds
_DIVE = 2_000_000  # after this, a thread turns to the node with the highest bound


class Listener(Protocol):
    best: Fraction | None

    def offer(self, question: Question, partition: Partition) -> None: ...
    def offer_if_stable(self, question: Question, partition: Partition) -> bool: ...
    def offer_repaired(self, question: Question, partition: Partition) -> Partition | None: ...
    def offer_with_deviators(self, partition: Partition) -> None: ...
    def bound(self, score: Fraction) -> None: ...
    def tick(self) -> None: ...


class Search:
    """`effort` is what all walks together may spend. `multipliers` are the last root's."""

    def __init__(
        self, tree: Tree, listener: Listener, threads: int, effort: float = inf, seed: int = 0
    ) -> None:
        self.tree, self.question, self.listener, self.effort = tree, tree.question, listener, effort
        self.walkers, self.multipliers = [Walker(tree)], tree.tops
        self.walkers += [Walker(tree, self.walkers[0]) for _ in range(threads - 1)]
        self.levels = Levels(tree.tabulation) if self.question.objective == EGALITARIAN else None
        self._threshold: Fraction | None = None
        self._lock, self._reported = Lock(), tree.ceiling
        self._spent, self._allowed = 0, effort
        self._unmerged: set[object] = set()
        self.is_diving, self.seed = False, seed
        self.shapes: list[Shape] = []  # of the last partition by which this search improved
        self._breakouts: dict[Walker, Breakout] = {}
        if self.question.rules.notion.name == "core":  # the strict core is nearly always empty
            # Several threads get other seeds than a probe on one, which has failed by then.
            for own, walker in enumerate(self.walkers, seed + threads):
                self._breakouts[walker] = Breakout(tree.tabulation, own)

    @property
    def mode(self) -> int:
        """Where stable partitions are rare, the bound only costs time until one is known."""
        question, is_rare = self.question, self.question.rules.has_few_stable_partitions
        is_aimless = not (question.objective or self.tree.scaling.steers)
        is_unbounded = is_aimless or (is_rare and self.listener.best is None)
        return walk.UNBOUNDED if is_unbounded else walk.DIVING if self.is_diving else walk.BOUNDED

    @property
    def is_spent(self) -> bool:
        return self._spent >= self.effort

    def require_more_than(self, threshold: Fraction) -> Fraction:
        """Look only for a higher least utility. Returns the highest one that this leaves out."""
        assert self.levels is not None
        self._threshold = threshold
        return self.levels.require_more_than(threshold)

    def explore(self, root: Ints, effort: float = inf, is_whole: bool = False) -> bool:
        """Whether no better partition is left in the node. Its bounds are told if it `is_whole`."""
        frontier, first = self._begin(effort), self.walkers[0]
        first.load(root)
        # Step by step until the root branches, to keep its multipliers.
        self._dive(first, frontier, 1, lambda _: bool(first.node(0).head[BRANCHES]))
        self.multipliers = first.node(0).multiplier.copy()
        return self._walk(first.unload(), frontier, is_whole)

    def explore_each(self, roots: Sequence[Ints], effort: float) -> bool:
        """A short walk is mostly its root, which threads cannot share, so they take one each."""
        return self._walk(roots, self._begin(effort * len(roots)), is_whole=False)

    def _begin(self, effort: float) -> Frontier:
        self._allowed, self._unmerged = min(self.effort, self._spent + effort), set()
        return Frontier()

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
        scaling = self.tree.scaling
        if self.levels is not None:
            with self._lock:
                if best is not None and (self._threshold is None or best > self._threshold):
                    self.require_more_than(best)
            return scaling.least
        return UNKNOWN if scaling.steers and best is not None else scaling.target(best)

    def _work(self, walker: Walker, frontier: Frontier, is_whole: bool) -> None:
        def is_due(spent: int) -> bool:
            is_long = spent >= _DIVE and self.mode == walk.BOUNDED
            return frontier.is_hungry or (is_long and not frontier.is_full)

        try:
            while True:
                if is_whole and self.question.objective and not self.tree.scaling.steers:
                    self._report(frontier)
                if (node := frontier.take(walker, self._target(self.listener.best))) is None:
                    return
                walker.load(node)
                self._dive(walker, frontier, _SLICE, is_due)
                left = walker.unload()
                if frontier.is_hungry and left and left[0][BRANCHES] > 1:
                    left[:1] = halves(left[0], self.tree.k)
                frontier.add(left, walker)
        finally:
            frontier.pause()

    def _dive(
        self, walker: Walker, frontier: Frontier, stride: int, is_due: Callable[[int], bool]
    ) -> None:
        spent = 0
        while walker.depth:
            self.listener.tick()
            best = self.listener.best  # once, since another thread may raise it
            parts = self.tree.scaling.parts(best)
            is_leaf = walker.advance(stride, self._target(best), self.mode, parts)
            used = stride - walker.effort
            spent += used
            with self._lock:
                self._spent += used
                best, rest = self.listener.best, None
                if is_leaf:
                    rest = self._settle(walker)
                    if self.listener.best != best:
                        self.shapes = list(walker.choice().elements())
            if self._breakouts:
                self._break_out(self._breakouts[walker], used)
            if self._spent >= self._allowed:
                frontier.pause()
            if rest is not None:
                frontier.add([rest])
            is_stuck = not is_leaf and walker.effort > 0
            if rest is not None or is_stuck or frontier.is_paused or is_due(spent):
                return

    def _break_out(self, breakout: Breakout, effort: int) -> None:
        """Local search finds a core partition long before the tree, but only the tree can show that
        there is none. So each gets half of the effort."""
        while effort > 0 and self.listener.best is None:
            self.listener.tick()
            partition = breakout.advance(part := min(effort, _SLICE))
            with self._lock:
                self._spent, effort = self._spent + part, effort - part
                if partition is not None and self.listener.best is None:
                    self.listener.offer(self.question, partition)
                    self.shapes = list(map(self.question.game.shape, partition))

    def _report(self, frontier: Frontier) -> None:
        with self._lock:
            bound, best = frontier.bound, self.listener.best
            if bound is not None and self.tree.scaling.target(best) <= bound < self._reported:
                self._reported, score = bound, self.tree.scaling.score(bound)
                self.listener.bound(score if best is None else max(score, best))

    def _settle(self, walker: Walker) -> Ints | None:
        """Offer the leaf's partition. Returns a node with what is left of a merged leaf."""
        question, head, scaling = self.question, walker.node().head, self.tree.scaling
        if head[MERGED] and not question.rules.notion.blocking:
            return self._settle_merged(walker)
        self.listener.offer(question, walker.partition())
        head[REVISIT] = self.levels is not None  # another seating may meet the next floors
        best = self.listener.best
        if scaling.is_rounded and not scaling.steers and head[BOUND] >= scaling.target(best):
            walker.seat_exactly()
            is_better = best is None or question.score(walker.partition()) > best
            if is_better and not walker.branch_on_deviation():
                self.listener.offer(question, walker.partition())
        return None

    def _settle_merged(self, walker: Walker) -> Ints | None:
        question, node, choice = self.question, walker.node(), walker.choice()
        if (key := frozenset(ratios(choice.items()).items())) in self._unmerged:
            return None
        if self.tree.scaling.is_rounded and not self.tree.scaling.steers:
            walker.seat_exactly()
        seated, best = walker.seated(), self.listener.best
        # One large coalition is the likeliest to hold someone who would turn a newcomer away.
        whole = [agents for _, _, agents in seated]
        dealt = [part for shape, _, agents in seated for part in deal(question.game, shape, agents)]
        is_beaten = best is not None and question.score(whole) <= best
        if is_beaten or any(self.listener.offer_if_stable(question, p) for p in (whole, dealt)):
            node.head[REVISIT] = self.levels is not None
            return None
        self._unmerged.add(key)
        return self.tree.multiples(choice, node.multiplier, int(node.head[BOUND]))
