"""A random two-class game as arrays, since building a `Game` costs more than the heuristics."""

from fractions import Fraction
from functools import lru_cache
from math import fsum

import numpy as np
from numpy.typing import NDArray

from hdg_exact.algorithms.scores import Scores
from hdg_exact.games.partitions import Partition
from hdg_exact.games.values import Shape, Value
from hdg_exact.generators.draws import PEAK_STEPS, Draw, axis, skeleton

Ints = NDArray[np.int64]


class Arrays:
    """`scores` feeds the same algorithms as a `Game` does, and `tops` holds each agent's peak."""

    def __init__(self, drawn: Draw) -> None:
        frame = skeleton("hdg", drawn.sizes)
        self._n, self._sizes = frame.n, drawn.sizes
        self._agents = np.arange(frame.n)
        self._is_blue = self._agents >= drawn.sizes[0]
        self._peaks = np.array(drawn.peaks) if drawn.peaks else None
        peaks: list[Fraction | None] = [None] * frame.n
        if drawn.peaks:
            peaks = [Fraction(peak, PEAK_STEPS) for peak in drawn.peaks]
            self.tops: list[Shape] = [(peak, PEAK_STEPS - peak) for peak in drawn.peaks]
        else:
            values, self._place = _layout(drawn.sizes)
            self._table, self._best = _utilities(drawn, len(values), self._place)
            self.tops = [values[top] for top in self._table.argmax(axis=1).tolist()]
        self.scores = Scores(
            frame.class_of, drawn.sizes, range(frame.n), frame.value, self._column, peaks
        )

    def is_individually_stable(self, partition: Partition) -> bool:
        """Straight from the definition, sharing nothing with the algorithms but the scores."""
        home, reds, blues = self._seating(partition)
        if home is None:
            return False
        now = self._score(reds[home], blues[home])
        for joins_blue in (False, True):
            # A row for each group after one joins it; the last group is empty.
            after = self._score(reds[:, None] + (not joins_blue), blues[:, None] + joins_blue)
            gains = (after > now) & (self._is_blue == joins_blue)
            gains[home, self._agents] = False
            gains[home[after[home, self._agents] < now]] = False
            if gains.any():
                return False
        return True

    def measures(self, partition: Partition) -> tuple[float, float, float]:
        """Welfare, average coalition size and average diversity, each a mean over agents."""
        home, reds, blues = self._seating(partition)
        assert home is not None
        sizes = reds + blues
        if self._peaks is None:
            welfare = int(self._score(reds[home], blues[home]).sum()) / (self._best * self._n)
        else:
            distances = np.abs(reds[home] / sizes[home] - self._peaks / PEAK_STEPS)
            welfare = 1 - fsum(distances.tolist()) / self._n
        minority = int(np.minimum(reds, blues).sum())
        return welfare, int(sizes @ sizes) / self._n, 2 * minority / self._n

    def _seating(self, partition: Partition) -> tuple[Ints | None, Ints, Ints]:
        """Each agent's group, or None if this is no partition, and each group's two counts."""
        home = [-1] * self._n
        for number, group in enumerate(partition):
            for agent in group:
                home[agent] = number
        groups, seats = len(partition) + 1, np.array(home)
        if -1 in home or sum(map(len, partition)) != self._n or not all(partition):
            return None, seats, seats
        red = self._sizes[0]
        reds, blues = (np.bincount(part, minlength=groups) for part in (seats[:red], seats[red:]))
        return seats, reds, blues

    def _column(self, value: Value) -> list[int]:
        column = self._table[:, self._place[value]] if self._peaks is None else self._score(*value)
        scores: list[int] = column.tolist()
        return scores

    def _score(self, reds: Ints | int, blues: Ints | int) -> Ints:
        """Every agent's score for these counts, along the last axis."""
        if self._peaks is None:
            return np.asarray(self._table[self._agents, self._place[reds, blues]], np.int64)
        sizes = reds + blues
        distances: Ints = np.abs(reds * PEAK_STEPS - sizes * self._peaks)
        return -(distances * self._n**2 // sizes)  # exact, as in `Scores.of`


def _utilities(drawn: Draw, values: int, place: Ints) -> tuple[NDArray[np.integer], int]:
    """Each agent's utility for each value, as whole numbers with their common denominator."""
    agents = sum(drawn.sizes)
    if drawn.approvals:
        table = np.zeros((agents, values), np.int8)
        for agent, approved in enumerate(drawn.approvals):
            table[agent, [place[value] for value in approved]] = 1
        return table, 1
    if values == 1:  # the only value has Borda score 1
        return np.ones((agents, 1), np.int8), 1
    return np.concatenate(drawn.ranks), values - 1


@lru_cache(maxsize=128)
def _layout(sizes: Shape) -> tuple[tuple[Value, ...], Ints]:
    """The axis, and each shape's place on it. A margin takes newcomers who do not exist."""
    values = axis(skeleton("hdg", sizes).scale(0))
    place = np.zeros((sizes[0] + 2, sizes[1] + 2), np.int64)
    for index, (red, blue) in enumerate(values):
        times = 1
        while times * red <= sizes[0] and times * blue <= sizes[1]:
            place[times * red, times * blue] = index
            times += 1
    return values, place
