"""The utilities of a class's types as arrays: exact ranks to compare, and floats to steer."""

from collections.abc import Iterable
from fractions import Fraction
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from hdg_exact.games.game import Game
from hdg_exact.games.lists import ValueIndex
from hdg_exact.games.utility import Levels, PeakUtility, TableUtility
from hdg_exact.games.values import Value

_Ints = NDArray[np.int64]
_Floats = NDArray[np.float64]


def class_utilities(
    game: Game, cls: int, values: NDArray[np.int64]
) -> tuple[NDArray[np.int32], NDArray[np.float64]]:
    """Ranks and utilities, with a row for each type of the class and a column for each value.

    `values` has one distinct value a row. Ranks are exact: they run from 0 without gaps, higher is
    better, and equal means equal. A float is off by less than 2**-50 of its row's largest.
    """
    utilities = [kind.utility for kind in game.types if kind.cls == cls]
    ranks = np.empty((len(utilities), len(values)), np.int32)
    floats = np.empty(ranks.shape, np.float64)
    if len(values):
        columns = _Columns(values, game.value_index)
        for row, utility in enumerate(utilities):
            if isinstance(utility, PeakUtility):
                ranks[row], floats[row] = columns.peak_ranks(utility), columns.peak_floats(utility)
            else:
                ranks[row], floats[row] = columns.table(utility)
    return ranks, floats


class _Columns:
    def __init__(self, values: _Ints, index: ValueIndex) -> None:
        self.values, self.index = values, index
        self.floats: dict[Levels, _Floats] = {}
        # A share or a size is `tops / bottoms`.
        self.tops: _Ints = values[:, 0]
        self.bottoms: _Ints = values.sum(axis=1) if values.shape[1] > 1 else np.ones_like(self.tops)

    @cached_property
    def column(self) -> dict[Value, int]:
        return {tuple(value): column for column, value in enumerate(self.values.tolist())}

    @cached_property
    def column_of_number(self) -> _Ints:
        """Values that have no column share a spare one at the end."""
        return np.array([self.column.get(value, -1) for value in self.index], np.int64)

    def table(self, utility: TableUtility) -> tuple[_Ints, _Floats]:
        level = np.full(len(self.values) + 1, utility.default_rank)
        level[self.column_of_number[np.asarray(utility.listed.numbers)]] = utility.ranks
        if utility.levels not in self.floats:
            self.floats[utility.levels] = np.fromiter(utility.levels.floats(), np.float64)
        return _without_gaps(level[:-1]), self.floats[utility.levels][level[:-1]]

    def peak_ranks(self, utility: PeakUtility) -> _Ints:
        """Which of two values is nearer depends only on how their sum compares with twice the peak.

        Such sums have denominators up to `finest`, so the nearest fraction of that kind can stand
        in for twice the peak, however long that is. Only its ties remain, for the side to break.
        """
        finest = int(self.bottoms.max()) ** 2
        end = 1 if self.values.shape[1] > 1 else int(self.tops.max())
        peak = min(utility.peak, Fraction(end))
        short = (2 * peak).limit_denominator(finest) / 2
        if short.denominator * end * finest >= 2**52:
            return _ranks(map(utility, self.column))
        # The quotients are correctly rounded, and unequal ones differ by 1 / finest or more.
        offsets = self.tops * short.denominator - self.bottoms * short.numerator
        nearness = np.unique(-np.abs(offsets) / self.bottoms, return_inverse=True)[1]
        if peak == short:
            return nearness
        return _without_gaps(2 * nearness + ((offsets > 0) == (peak > short)))

    def peak_floats(self, utility: PeakUtility) -> _Floats:
        positions, peak = self.tops / (self.bottoms * utility.span), utility.peak / utility.span
        floats: _Floats = 1 - np.abs(positions - float(peak))
        # Four roundings cost at most 2**-51 of the largest term, unless nearly all of it cancels.
        if np.abs(floats).max() > 0.51 * max(1, positions.max(), float(peak)):
            return floats
        return np.array([float(utility(value)) for value in self.column])


def _without_gaps(levels: _Ints) -> _Ints:
    ranks: _Ints = np.cumsum(np.bincount(levels) > 0)[levels] - 1
    return ranks


def _ranks(utilities: Iterable[Fraction]) -> _Ints:
    return np.unique(np.array(list(utilities), object), return_inverse=True)[1]
