"""For the egalitarian objective: from a least utility to each agent's floor, exactly."""

from bisect import bisect_left, bisect_right
from collections.abc import Callable
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hdg_exact.engine.model.tabulation import Tabulation
from hdg_exact.engine.support.records import IntRows, Ints, Ranks
from hdg_exact.games.utility import Utility


class _Ladder(NamedTuple):
    """An agent's rising ranks, with a value at each."""

    utility: Utility
    ranks: NDArray[np.int16]
    values: IntRows

    def utility_of(self, value: Ints) -> Fraction:
        return self.utility(tuple(value.tolist()))


class LeastUtility:
    """The least utility of a partition is from `lowest` to `highest`."""

    def __init__(self, tabulation: Tabulation) -> None:
        game, table = tabulation.question.game, tabulation.table
        self.first_floor, self._floor = table.floor.copy(), table.floor
        self._ladders: dict[tuple[int, int], _Ladder] = {}
        for cls, agents in enumerate(tabulation.agents):
            rows = table.rank[tabulation.rows(cls)]
            for column, agent in enumerate(agents):
                ranks, at = np.unique(rows[:, column], return_index=True)
                utility = game.types[game.type_of[agent]].utility
                self._ladders[cls, column] = _Ladder(utility, ranks, tabulation.values[cls][at])
        self.lowest = min(each.utility_of(each.values[0]) for each in self._ladders.values())
        self.highest = min(each.utility_of(each.values[-1]) for each in self._ladders.values())

    def require_more_than(self, threshold: Fraction) -> Fraction:
        """Set the table's floors. Returns the highest utility that this leaves out, if any."""
        self._floor[:] = np.maximum(self.first_floor, self.ranks_above(threshold))
        return self._highest_left_out(threshold, bisect_right, threshold)

    def ranks_above(self, utility: Fraction) -> Ranks:
        """By class and column, the least rank that gives more than this."""
        return self._ranks(utility, bisect_right)

    def ranks_reaching(self, utility: Fraction) -> Ranks:
        return self._ranks(utility, bisect_left)

    def highest_below(self, utility: Fraction) -> Fraction:
        """A threshold that leaves out just what is less than this utility."""
        return self._highest_left_out(utility, bisect_left, utility - 1)

    def _ranks(self, utility: Fraction, bisect: Callable[..., int]) -> Ranks:
        least = np.zeros_like(self._floor)
        for agent, ladder in self._ladders.items():
            rung = bisect(ladder.values, utility, key=ladder.utility_of)
            least[agent] = ladder.ranks[rung] if rung < len(ladder.ranks) else ladder.ranks[-1] + 1
        return least

    def _highest_left_out(
        self, utility: Fraction, bisect: Callable[..., int], default: Fraction
    ) -> Fraction:
        lower = []
        for ladder in self._ladders.values():
            if rung := bisect(ladder.values, utility, key=ladder.utility_of):
                lower.append(ladder.utility_of(ladder.values[rung - 1]))
        return max(lower, default=default)
