"""Every choice of shapes that has a Nash-stable seating."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from hdg_exact.engine import walk
from hdg_exact.engine.node import CANDIDATES
from hdg_exact.engine.tree import Tree
from hdg_exact.engine.walker import Walker
from hdg_exact.games.values import Shape

_SLICE = 100_000


class Choice(NamedTuple):
    """Agent a may sit in the coalitions of `shapes[i]` if `allowed[a][i]`."""

    shapes: list[Shape]
    copies: list[int]
    allowed: list[list[bool]]


def stable_choices(tree: Tree, tick: Callable[[], None]) -> Iterator[Choice]:
    """Each comes once. The tree can reach one twice, through two slots of the same size."""
    walker, waiting, seen = Walker(tree), [tree.root()], set()
    while waiting or walker.depth:
        tick()
        if not walker.depth:
            walker.load(waiting.pop())
        if not walker.advance(_SLICE, tree.scaling.least, walk.UNBOUNDED):
            waiting += walker.unload() if walker.effort > 0 else []  # the stack is empty or full
        elif (key := frozenset(walker.choice().items())) not in seen:
            seen.add(key)
            yield _choice(walker)


def _choice(walker: Walker) -> Choice:
    copies, seats, tree = walker.choice(), walker.seats, walker.tree
    shapes, slots = list(copies), [shape for shape, _, _ in walker.seated()]
    first_slot = int(walker.node().head[CANDIDATES])
    allowed = np.zeros((tree.n, len(shapes)), np.bool_)
    for cls, agents in enumerate(tree.tabulation.agents):
        for bench in range(seats.first[cls], seats.last[cls]):
            column = shapes.index(slots[seats.slot[bench] - first_slot])
            allowed[agents, column] = seats.seat[bench, : len(agents)] >= 0
    return Choice(shapes, list(copies.values()), allowed.tolist())
