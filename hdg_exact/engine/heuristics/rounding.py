"""A first partition into many small groups, by rounding the bound's mean solution."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from hdg_exact.engine.support.parameters import Parameters
from hdg_exact.engine.support.records import Ints
from hdg_exact.engine.tree.problem import Problem
from hdg_exact.engine.tree.walk import Stop
from hdg_exact.engine.tree.walker import Walker
from hdg_exact.engine.tree.workspace import Mode
from hdg_exact.games.partitions import Partition
from hdg_exact.games.question import Question
from hdg_exact.games.rules import NOTIONS
from hdg_exact.games.values import Shape


def rounded(question: Question, parameters: Parameters, tick: Callable[[], None]) -> Partition:
    """As many full groups as possible, seated for the fewest Nash deviators and then for welfare.
    The others have one class, since a newcomer then sees an extreme share."""
    game, rules = question.game, replace(question.rules, notion=NOTIONS["nash"])
    relaxed = replace(question, rules=rules, tolerated=game.n)
    problem = Problem(relaxed, parameters)
    walker, sizes, left = Walker(problem), problem.tabulation.sizes, problem.table.class_size.copy()
    largest, least = int(sizes[-1]), problem.scaling.least
    shapes = [_take_from_the_largest(left, size) for size in _short_sizes(question, largest)]
    walker.load(problem.root(most=np.where(sizes == largest, game.n, 0), kept=shapes))
    while walker.stack.depth and walker.node(0).branches == 0:
        tick()
        walker.advance(1, least, Mode.BOUND)
    usage = walker.usage()
    while left.any():
        if fitting := [shape for shape in usage if (left >= shape).all()]:
            shapes.append(max(fitting, key=usage.__getitem__))
            usage[shapes[-1]] -= 1
            left -= shapes[-1]
        else:
            shapes.append(_take_from_the_largest(left, largest))
    walker.load(problem.root(most=np.zeros_like(sizes), kept=shapes))
    stop = walker.advance(1, least, Mode.HALL_SETS)
    assert stop is Stop.LEAF, "anyone may sit anywhere"
    return walker.partition()


def _short_sizes(question: Question, largest: int) -> list[int]:
    """Those of the groups that cannot be full, which are as few as the minimum size allows."""
    empty_seats, sizes = -question.game.n % largest, []
    while empty_seats:
        sizes.append(max(question.rules.min_size, largest - empty_seats))
        empty_seats -= largest - sizes[-1]
    return sizes


def _take_from_the_largest(left: Ints, size: int) -> Shape:
    counts = [0] * len(left)
    for cls in np.argsort(-left, kind="stable").tolist():
        counts[cls] = min(int(left[cls]), size - sum(counts))
    left -= counts
    return tuple(counts)
