"""From a least utility to each agent's floor, in exact arithmetic."""

from bisect import bisect_right
from fractions import Fraction

import numpy as np

from hdg_exact.engine.table import Tabulation


class Levels:
    """The least utility of a partition is from `lowest` to `highest`."""

    def __init__(self, tabulation: Tabulation) -> None:
        game, table = tabulation.question.game, tabulation.table
        self._floor, self._own_floor = table.floor, table.floor.copy()
        self._ladders = {}  # each agent's utility, and her levels with a value at each
        for cls, agents in enumerate(tabulation.agents):
            rows = table.level[slice(*tabulation.first_values[cls : cls + 2])]
            for column, agent in enumerate(agents):
                levels, at = np.unique(rows[:, column], return_index=True)
                utility = game.types[game.type_of[agent]].utility
                self._ladders[cls, column] = utility, levels, tabulation.values[cls][at]
        ladders = self._ladders.values()
        self.lowest = min(utility(tuple(values[0].tolist())) for utility, _, values in ladders)
        self.highest = min(utility(tuple(values[-1].tolist())) for utility, _, values in ladders)

    def require_more_than(self, threshold: Fraction) -> Fraction:
        """Set the table's floors. Returns the highest utility that this leaves out, if any."""
        left_out = []
        for at, (utility, levels, values) in self._ladders.items():
            rung = bisect_right(values, threshold, key=lambda v: utility(tuple(v.tolist())))
            floor = levels[rung] if rung < len(levels) else levels[-1] + 1
            self._floor[at] = max(floor, self._own_floor[at])
            if rung:
                left_out.append(utility(tuple(values[rung - 1].tolist())))
        return max(left_out, default=threshold)
