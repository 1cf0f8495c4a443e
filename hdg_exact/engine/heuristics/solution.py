"""A partition that a local search changes at random, by a swap or by regrouping a few coalitions.

Every family must be one shape, which is named by its first block.
"""

import numpy as np

from hdg_exact.engine.model.table import NOTHING, Table
from hdg_exact.engine.support.compiling import inlined, inner, kernel
from hdg_exact.engine.support.parameters import Parameters
from hdg_exact.engine.support.records import IntRows, Ints, Ranks, Record
from hdg_exact.engine.tree.node import NONE


class Solution(Record):
    # By class and column
    shape: IntRows  # she is in some copy of it or, during a change, in `NONE`
    rank: Ranks  # what that is worth to her
    floor: Ranks  # the least that she may be given

    left: Ints  # by class: the agents who are in none
    sizes: Ints  # by family
    looks: int  # at agents and blocks, in order to change it


@inlined
def random_below(end: int) -> int:
    return int(np.random.random() * end)


@inner
def _anyone(table: Table) -> tuple[int, int]:
    cls, a = 0, random_below(table.agents)
    while a >= table.class_size[cls]:
        cls, a = cls + 1, a - table.class_size[cls]
    return cls, a


@inlined
def _rank(table: Table, shape: int, cls: int, a: int) -> int:
    return int(table.rank[NOTHING if shape == NONE else table.value[shape + cls], a])


@inlined
def _seat(table: Table, solution: Solution, shape: int, cls: int, a: int) -> bool:
    """Whether she reaches her floor there."""
    solution.shape[cls, a], solution.rank[cls, a] = shape, _rank(table, shape, cls, a)
    return bool(solution.rank[cls, a] >= solution.floor[cls, a])


@inlined
def _all_left(solution: Solution) -> int:
    agents = 0
    for left in solution.left:
        agents += left
    return agents


@inner
def overwrite(table: Table, solution: Solution, source: Solution) -> None:
    for cls in range(table.classes):
        solution.left[cls] = 0
        for a in range(table.class_size[cls]):
            solution.shape[cls, a] = source.shape[cls, a]
            solution.rank[cls, a] = source.rank[cls, a]


@kernel
def change(table: Table, solution: Solution, parameters: Parameters) -> bool:
    """False if it failed, which leaves the solution void."""
    solution.looks += table.agents
    if random_below(2):
        return _swap(table, solution, parameters)
    return _regroup(table, solution, parameters)


@inner
def _swap(table: Table, solution: Solution, parameters: Parameters) -> bool:
    cls, a = _anyone(table)
    own, partner, most = solution.shape[cls, a], NONE, 0
    for _ in range(parameters.swap_partners):
        b = random_below(table.class_size[cls])
        other = solution.shape[cls, b]
        gain = _rank(table, other, cls, a) + _rank(table, own, cls, b) - solution.rank[cls, b]
        if other != own and (partner == NONE or gain > most):
            partner, most = b, gain
    return (
        partner != NONE
        and _seat(table, solution, solution.shape[cls, partner], cls, a)
        and _seat(table, solution, own, cls, partner)
    )


@inner
def _regroup(table: Table, solution: Solution, parameters: Parameters) -> bool:
    """Each new coalition is some agent's favourite, or takes all who are left."""
    for _ in range(2 + random_below(parameters.most_dissolved - 1)):
        cls, a = _anyone(table)
        if solution.shape[cls, a] != NONE:
            _dissolve(table, solution, solution.shape[cls, a])
    rest = NONE
    while _all_left(solution) > 0:
        shape = (
            rest if rest != NONE and random_below(2) else _favourite(table, solution, parameters)
        )
        if shape == NONE:
            return False
        for cls in range(table.classes):
            solution.left[cls] -= table.count[shape + cls]
        rest = _shape_of_the_rest(table, solution)
        for cls in range(table.classes):
            for _ in range(table.count[shape + cls]):
                keenest = _keenest(table, solution, shape, rest, cls)
                if not _seat(table, solution, shape, cls, keenest):
                    return False
    return True


@inner
def _dissolve(table: Table, solution: Solution, shape: int) -> None:
    """Copies of a shape are alike, so any of their members will do."""
    for cls in range(table.classes):
        a, wanted = (
            random_below(table.class_size[cls]),
            solution.left[cls] + table.count[shape + cls],
        )
        while solution.left[cls] < wanted:
            a = a + 1 if a + 1 < table.class_size[cls] else 0
            if solution.shape[cls, a] == shape:
                solution.shape[cls, a] = NONE
                solution.left[cls] += 1


@inlined
def _fits(table: Table, solution: Solution, shape: int) -> bool:
    fits = True
    for cls in range(table.classes):
        fits &= table.count[shape + cls] <= solution.left[cls]
    return fits


@inner
def _families_below(solution: Solution, size: int) -> int:
    """How many are smaller, by bisection."""
    low, high = 0, len(solution.sizes)
    while low < high:
        middle = (low + high) // 2
        if solution.sizes[middle] < size:
            low = middle + 1
        else:
            high = middle
    return low


@inner
def _favourite(table: Table, solution: Solution, parameters: Parameters) -> int:
    """What someone who is left likes best, of the shapes that fit up to a random size."""
    cls, a = _anyone(table)
    while solution.shape[cls, a] != NONE:
        cls, a = _anyone(table)
    largest = solution.sizes[0] + 1 + random_below(_all_left(solution))
    best, end = NONE, table.classes * _families_below(solution, largest + 1)
    solution.looks += end
    for shape in range(0, end, table.classes):
        is_better = _rank(table, shape, cls, a) > _rank(table, best, cls, a)
        if (
            is_better
            and _fits(table, solution, shape)
            and np.random.random() > parameters.overlooked
        ):
            best = shape
    return best


@inner
def _shape_of_the_rest(table: Table, solution: Solution) -> int:
    size = _all_left(solution)
    for family in range(_families_below(solution, size), _families_below(solution, size + 1)):
        if _fits(table, solution, table.classes * family):
            return table.classes * family
    return NONE


@inner
def _keenest(table: Table, solution: Solution, shape: int, rest: int, cls: int) -> int:
    """Who, of those left, gains most by having this shape instead of the rest's."""
    keenest, most = NONE, 0
    solution.looks += table.class_size[cls]
    for a in range(table.class_size[cls]):
        if solution.shape[cls, a] == NONE:
            gain = _rank(table, shape, cls, a) - _rank(table, rest, cls, a)
            if keenest == NONE or gain > most:
                keenest, most = a, gain
    return keenest
