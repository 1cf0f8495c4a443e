"""Leximin as floors and profits, for one case at a time; see `encodings/objectives.md`."""

from collections import Counter
from collections.abc import Mapping, Sequence
from fractions import Fraction
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hdg_exact.engine.model.least_utility import LeastUtility
from hdg_exact.engine.model.scaling import Scaling
from hdg_exact.engine.model.tabulation import Tabulation


class Case(NamedTuple):
    """The partitions in which the `pinned` agents have just these utilities, which are the lowest,
    and some of the others have more than what is given in `above`."""

    pinned: Mapping[int, Fraction]
    above: Mapping[int, Fraction]


class LeximinScaling(Scaling):
    """The profits only count who is on the lowest few levels, so leaves are seated again."""

    def __init__(self, tabulation: Tabulation) -> None:
        super().__init__(tabulation, uses_order=False)
        self.is_rounded, self._target = True, 0
        self._least = LeastUtility(tabulation)
        self._above = cache(self._least.ranks_above)
        self._reaching = cache(self._least.ranks_reaching)
        self._places = {
            agent: (cls, column)
            for cls, agents in enumerate(tabulation.agents)
            for column, agent in enumerate(agents)
        }

    def target(self, score: Fraction | None) -> int:
        return self._target

    def exact_seats(self, cls: int, values: Sequence[int]) -> tuple[NDArray[np.object_], int]:
        """An agent on one level costs more than all of them on the next."""
        game, tabulation = self.tabulation.question.game, self.tabulation
        seen = tabulation.values[cls][np.array(values, np.int64) - tabulation.first_values[cls]]
        kinds = [game.types[game.type_of[agent]] for agent in tabulation.agents[cls]]
        utilities = [kind.utility(tuple(value)) for value in seen.tolist() for kind in kinds]
        falling, base = sorted(set(utilities), reverse=True), len(kinds) + 1
        cost = {utility: base**place for place, utility in enumerate(falling)}
        whole = np.array([-cost[utility] for utility in utilities], object)
        return whole.reshape(len(values), len(kinds)), base ** len(falling)

    def aim(self, case: Case, to_beat: Sequence[Fraction]) -> None:
        """Set the floors, the profits and the target, so that they keep every partition of the case
        in which the agents who are not pinned do better than these sorted utilities."""
        table = self.tabulation.table
        floor, is_free = self._reaching(to_beat[0]).copy(), np.zeros(table.floor.shape, np.bool_)
        for agent, place in self._places.items():
            if agent in case.pinned:
                floor[place] = self._reaching(case.pinned[agent])[place]
                continue
            is_free[place] = True
            if agent in case.above:
                floor[place] = max(floor[place], self._above(case.above[agent])[place])
        table.floor[:] = np.maximum(floor, self._least.first_floor)
        self._count_levels(Counter(to_beat), is_free)

    def _count_levels(self, agents_at: Mapping[Fraction, int], is_free: NDArray[np.bool_]) -> None:
        tabulation, table = self.tabulation, self.tabulation.table
        highest = np.maximum.reduceat(table.rank, tabulation.first_values[:-1])
        # A level that nobody can pass is no fault.
        levels = [level for level in agents_at if (is_free & (highest >= self._above(level))).any()]
        base, counted = int(is_free.sum()) + 1, 1
        while base**counted <= tabulation.parameters.leximin_weight:
            counted += 1
        unit = (1 << self._bits) // base ** (counted - 1)
        costs = [(level, unit * base**j) for j, level in enumerate(reversed(levels[:counted]))]
        for cls, agents in enumerate(tabulation.agents):
            rows, columns = tabulation.rows(cls), slice(len(agents))
            profit, rank = self.profits.profit[rows, columns], table.rank[rows, columns]
            profit[:] = 0
            for level, cost in costs:
                profit[is_free[cls, columns] & (rank < self._above(level)[cls, columns])] = -cost
        self.profits.gcd[:] = unit
        self._target = -sum(cost * agents_at[level] for level, cost in costs)
        if len(levels) <= counted:  # a tie on all of them is a tie
            self._target += unit
