"""Every choice of shapes that has a Nash-stable seating."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from hdg_exact.engine.propagation.seats import NO_SEAT, seat_groups
from hdg_exact.engine.tree.problem import Problem
from hdg_exact.engine.tree.walk import Stop
from hdg_exact.engine.tree.walker import Walker
from hdg_exact.engine.tree.workspace import Mode
from hdg_exact.games.values import Shape


class Leaf(NamedTuple):
    """Agent a may sit in the coalitions of `shapes[i]` if `allowed[a][i]`."""

    shapes: list[Shape]
    copies: list[int]
    allowed: list[list[bool]]


def stable_leaves(problem: Problem, tick: Callable[[], None]) -> Iterator[Leaf]:
    """Each comes once. The tree can reach one twice, through two slots of the same size."""
    walker, waiting, seen = Walker(problem), [problem.root()], set()
    while waiting or walker.stack.depth:
        tick()
        if walker.stack.depth == 0:
            walker.load(waiting.pop())
        stop = walker.advance(
            problem.parameters.slice_effort, problem.scaling.least, Mode.HALL_SETS
        )
        if stop is Stop.STACK_FULL:
            waiting += walker.unload()
        elif stop is Stop.LEAF and (key := frozenset(walker.choice().items())) not in seen:
            seen.add(key)
            yield _leaf(walker)


def _leaf(walker: Walker) -> Leaf:
    copies, seats, problem = walker.choice(), walker.seats, walker.problem
    shapes, slots = list(copies), walker.seated()
    allowed = np.zeros((problem.n, len(shapes)), np.bool_)
    for cls, agents in enumerate(problem.tabulation.agents):
        for group in seat_groups(problem.table, seats, cls):
            column = shapes.index(slots[seats.chosen_index[group]].shape)
            allowed[agents, column] = seats.rank[group, : len(agents)] != NO_SEAT
    return Leaf(shapes, list(copies.values()), allowed.tolist())
