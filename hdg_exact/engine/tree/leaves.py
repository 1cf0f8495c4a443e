"""Every choice of shapes that has a Nash-stable seating."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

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
    copies, reaches_floor = walker.choice(), walker.reaches_floor()
    column_of = {slot.shape: column for column, slot in enumerate(walker.seated())}
    allowed = reaches_floor[:, [column_of[shape] for shape in copies]]
    return Leaf(list(copies), list(copies.values()), allowed.tolist())
