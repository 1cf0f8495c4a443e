"""A first partition into many small groups, by rounding the bound's mean solution."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from hdg_exact.engine import walk
from hdg_exact.engine.node import BRANCHES
from hdg_exact.engine.table import Ints
from hdg_exact.engine.tree import Tree
from hdg_exact.engine.walker import Walker
from hdg_exact.games.partitions import Partition
from hdg_exact.games.question import DEVIATORS, Question
from hdg_exact.games.rules import NOTIONS
from hdg_exact.games.values import Shape


def rounded(question: Question, tick: Callable[[], None]) -> Partition:
    """As few groups as possible, seated for the fewest Nash deviators and then for welfare. Groups
    that are not full have one class, since a newcomer then sees an extreme share."""
    game, rules = question.game, replace(question.rules, notion=NOTIONS["nash"])
    tree = Tree(replace(question, rules=rules, objective=DEVIATORS, tolerated=game.n))
    walker, sizes, left = Walker(tree), tree.tabulation.sizes, tree.table.totals.copy()
    groups, largest = rules.counts(game.n).start, int(sizes[-1])
    wanted = [len(range(first, game.n, groups)) for first in range(groups)]
    shapes = [_take_from_the_largest(left, size) for size in wanted if size < largest]
    walker.load(tree.root(most=game.n * (sizes == largest), kept=shapes))
    while walker.depth and not walker.node(0).head[BRANCHES]:
        tick()
        walker.advance(1, tree.scaling.least, walk.BOUNDED)
    usage = walker.usage()
    while left.any():
        if fitting := [shape for shape in usage if (left >= shape).all()]:
            shapes.append(max(fitting, key=usage.__getitem__))
            usage[shapes[-1]] -= 1
            left -= shapes[-1]
        else:
            shapes.append(_take_from_the_largest(left, largest))
    walker.load(tree.root(most=np.zeros_like(sizes), kept=shapes))
    is_leaf = walker.advance(1, tree.scaling.least, walk.UNBOUNDED)
    assert is_leaf, "anyone may sit anywhere"
    return walker.partition()


def _take_from_the_largest(left: Ints, size: int) -> Shape:
    counts = [0] * len(left)
    for cls in np.argsort(-left, kind="stable").tolist():
        counts[cls] = min(int(left[cls]), size - sum(counts))
    left -= counts
    return tuple(counts)
