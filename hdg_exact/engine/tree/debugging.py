"""The debug mode: follow a known answer down the tree, and name the technique that cuts it off.

Only the nodes that hold the answer are walked, so this works at any size. The answer need not be
the best one, since the target is set to what it earns.
"""

import ctypes
from collections import Counter
from math import inf

from hdg_exact.encodings.seating import deal
from hdg_exact.engine.model.least_utility import LeastUtility
from hdg_exact.engine.support.monitor import REFUTED, Observer
from hdg_exact.engine.support.parameters import Parameters, Technique
from hdg_exact.engine.support.records import Ints
from hdg_exact.engine.tree.known_partition import KnownPartition
from hdg_exact.engine.tree.problem import Problem
from hdg_exact.engine.tree.walk import Stop
from hdg_exact.engine.tree.walker import Walker
from hdg_exact.engine.tree.workspace import Mode
from hdg_exact.games.partitions import Partition
from hdg_exact.games.question import EGALITARIAN, Question
from hdg_exact.games.values import lowest_terms


def cut_off_by(
    question: Question,
    partition: Partition,
    mode: Mode = Mode.BOUND,
    parameters: Parameters | None = None,
) -> Technique | None:
    """The first technique that loses the partition, or None if the walk reaches a leaf that has it.
    The partition holds agents' indices, as `indexed` gives them.

    Examples:
        >>> import hdg_exact as hdg
        >>> game = hdg.Game("anonymous", None, [hdg.Agent("a", peak=2, count=4)])
        >>> print(cut_off_by(Question.of(game, "nash", "welfare"), [[0, 1], [2, 3]]))
        None
    """
    if not question.is_answered_by(partition):
        raise ValueError("the partition does not answer the question, so it ought to be cut off")
    problem = Problem(question, parameters, uses_order=True)
    if mode is Mode.CLASS_PROFILES and not problem.list_class_profiles(1, inf):
        raise ValueError("the class profiles of this question are not listed")
    question = problem.question
    score, scaling = question.score(partition), problem.scaling
    target = scaling.least
    if question.objective == EGALITARIAN:
        least_utility = LeastUtility(problem.tabulation)
        least_utility.require_more_than(least_utility.highest_below(score))
    elif question.objective is not None:
        target = scaling.target(score) - 1
    elif not scaling.steers and mode is Mode.BOUND:
        mode = Mode.HALL_SETS  # nothing is earned
    game = question.game
    if not problem.merges:
        return _Watch(problem, partition).follow(problem.root(), target, mode)
    split = [part for g in partition for part in deal(game, lowest_terms(game.shape(g)), list(g))]
    culprit = _Watch(problem, split).follow(problem.root(), target, mode)
    if culprit or problem.table.is_core:
        return culprit
    shapes = Counter(map(game.shape, split))
    unmerged = problem.multiples(shapes, problem.tops, problem.ceiling)
    return _Watch(problem, partition).follow(unmerged, target, mode)


class _Watch:
    """A walker that keeps only the nodes which hold a partition."""

    def __init__(self, problem: Problem, partition: Partition) -> None:
        self.table, self.walker = problem.table, Walker(problem)
        self.known = KnownPartition(problem.tabulation, partition)
        self.culprit: Technique | None = None
        self.latest = Technique.LOWEST_TERMS  # the last to report; before any, the root's making
        self._failure: Exception | None = None

    def follow(self, root: Ints, target: int, mode: Mode) -> Technique | None:
        walker, observer = self.walker, Observer(self._hear)
        walker.work.monitor.observer = ctypes.cast(observer, ctypes.c_void_p).value or 0
        walker.load(root)
        # While a node has branches, the partition may be in any of them.
        while walker.node().branches or (walker.node().is_open and self.known.is_in(walker.node())):
            stop = walker.advance(1, target, mode)
            if self._failure:
                raise self._failure
            if self.culprit or stop is Stop.LEAF:
                return self.culprit
            if walker.stack.depth == 0:
                break
            if walker.stack.depth > 1:
                if not walker.node().is_dive and self.known.is_in(walker.node()):
                    walker.load(walker.unload()[-1])
                walker.stack.depth = 1
        return self.latest

    def _hear(self, number: int, effect: int) -> None:
        """The kernels call this after each technique. An exception could not pass through them."""
        if self.culprit or self._failure:
            return
        self.latest = Technique(number)
        try:
            if effect == REFUTED or not self._is_unharmed():
                self.culprit = self.latest
        except Exception as error:
            self._failure = error

    def _is_unharmed(self) -> bool:
        node, seats, tolerated = self.walker.node(), self.walker.seats, self.table.tolerated
        if self.latest is Technique.FLOORS and self.known.below_floors(seats) > tolerated:
            return False
        if self.latest is Technique.CEILINGS and self.known.above_ceilings(seats) > tolerated:
            return False
        return node.bound >= self.walker.work.target and self.known.is_in(node)
