"""What the agents of a block lose: their distances from it, or the score that they fall short."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from copy import copy
from fractions import Fraction
from itertools import accumulate, pairwise
from math import floor, lcm

import numpy as np

from hdg_exact.games.question import FUNCTION
from hdg_exact.games.utility import TableUtility
from hdg_exact.peaks.axis import Axis, Cell, Ints


class Ruler(ABC):
    """Measures in steps of 1 / `scale`. An agent loses from 0 to 1, and rounding moves that by less
    than a step.

    By class, `marks` has a column for each agent. In a block she loses the distance from her mark
    to the block's position, where `rows` says which of her marks to read.
    """

    axis: Axis
    scale: int
    marks: list[Ints]
    certain_loss = Fraction(0)  # no partition loses less
    most_edges: int  # of a graph whose losses are worth adding exactly

    @abstractmethod
    def rows(self, blocks: Ints) -> Ints: ...

    @abstractmethod
    def positions(self, blocks: Ints) -> Ints: ...

    @abstractmethod
    def losses(self, cell: Cell, blocks: Ints) -> Ints:
        """For each block that ends at the cell, what its members lose together."""

    @abstractmethod
    def exact(self, blocks: Ints) -> "Ruler":
        """One whose `losses` round nothing in these blocks."""

    @abstractmethod
    def value(self, loss: Fraction) -> Fraction:
        """The objective, for a partition that loses so much."""


class PeakRuler(Ruler):
    """For welfare. Every peak and position is rounded down."""

    most_edges = 2 * 10**6

    def __init__(self, axis: Axis, scale: int, dtype: type = np.int64) -> None:
        self.axis, self.scale, self.dtype = axis, scale, dtype
        self.sums: list[Ints] = [
            np.array([0, *accumulate(floor(peak * scale) for peak in peaks)], dtype)
            for peaks in axis.peaks
        ]
        self.marks = [np.diff(sums).reshape(1, -1) for sums in self.sums]
        if not axis.of_sizes:  # the agents' shares add up to the first class's size
            self.certain_loss = abs(Fraction(axis.last[0]) - sum(map(sum, axis.peaks)))

    def rows(self, blocks: Ints) -> Ints:
        return np.zeros_like(blocks)

    def positions(self, blocks: Ints) -> Ints:
        parts: Ints = self.axis.need[0, blocks].astype(self.dtype)
        positions: Ints = parts * self.scale // self.axis.whole[blocks]
        return positions

    def losses(self, cell: Cell, blocks: Ints) -> Ints:
        axis, positions = self.axis, self.positions(blocks)
        losses = np.zeros_like(positions)
        runs = zip(self.sums, axis.before(cell, blocks), axis.below, cell, strict=True)
        for sums, start, below, end in runs:
            middle = np.minimum(np.maximum(below[blocks], start), end)
            losses += (2 * middle - start - end) * positions
            losses += sums[start] + sums[end] - 2 * sums[middle]
        return losses

    def exact(self, blocks: Ints) -> Ruler:
        denominators = {peak.denominator for peaks in self.axis.peaks for peak in peaks}
        wholes = np.unique(self.axis.whole[blocks]).tolist()
        return PeakRuler(self.axis, lcm(*denominators, *wholes), object)

    def value(self, loss: Fraction) -> Fraction:
        return 1 - loss / self.axis.n


class Scores:
    """A function's scores as exact fractions: by class, a row for each block and a column for each
    agent. In a block without her class, an agent has the `highest` score of all."""

    def __init__(self, axis: Axis, tick: Callable[[], None]) -> None:
        self.axis, self.tick = axis, tick
        tables = [kind.utility for kind in axis.question.scoring.types]
        levels = [table.levels for table in tables if isinstance(table, TableUtility)]
        self.highest = max(own[-1] for own in levels)
        self.span = self.highest - min(own[0] for own in levels) or Fraction(1)
        self.numerators, self.denominators = zip(*map(self._of_class, range(2)), strict=True)

    def _of_class(self, cls: int) -> tuple[Ints, Ints]:
        axis, game = self.axis, self.axis.question.scoring
        size = len(axis.whole), axis.last[cls]
        numerators = np.full(size, self.highest.numerator, object)
        denominators = np.full(size, self.highest.denominator, object)
        blocks = np.flatnonzero(axis.need[cls])
        shapes = axis.need[: len(game.class_sizes), blocks].T.tolist()
        values = [game.value(cls, tuple(shape)) for shape in shapes]
        for column, agent in enumerate(axis.agents[cls]):
            self.tick()
            scores = list(map(game.types[game.type_of[agent]].utility, values))
            numerators[blocks, column] = [score.numerator for score in scores]
            denominators[blocks, column] = [score.denominator for score in scores]
        return numerators, denominators

    def follow_the_peaks(self) -> bool:
        """Whether each agent's lead over the one before her never falls as the position rises."""
        for cls in range(2):
            blocks = np.flatnonzero(self.axis.need[cls])
            agents = zip(
                self.numerators[cls][blocks].T, self.denominators[cls][blocks].T, strict=True
            )
            for (top, bottom), (next_top, next_bottom) in pairwise(agents):
                self.tick()
                lead, parts = next_top * bottom - top * next_bottom, bottom * next_bottom
                if (lead[:-1] * parts[1:] > lead[1:] * parts[:-1]).any():
                    return False
        return True

    def rounded_losses(self, cls: int, scale: int) -> Ints:
        top, bottom = (scale / self.span).as_integer_ratio()
        steps = self.numerators[cls] * top // (self.denominators[cls] * bottom)
        losses: Ints = (self.highest * top // bottom - steps).astype(np.int64)
        return losses

    def exact_losses(self, cls: int, block: int) -> list[Fraction]:
        scores = map(Fraction, self.numerators[cls][block], self.denominators[cls][block])
        return [(self.highest - score) / self.span for score in scores]


class ScoreRuler(Ruler):
    """For a function. Each block has a row of marks, which are the losses themselves."""

    most_edges = 50_000

    def __init__(self, scores: Scores, scale: int) -> None:
        self.axis, self.scores, self.scale = scores.axis, scores, scale
        self.marks = [scores.rounded_losses(cls, scale) for cls in range(2)]
        self.sums = [np.pad(marks.cumsum(axis=1), ((0, 0), (1, 0))) for marks in self.marks]

    def rows(self, blocks: Ints) -> Ints:
        return blocks

    def positions(self, blocks: Ints) -> Ints:
        return np.zeros_like(blocks)

    def losses(self, cell: Cell, blocks: Ints) -> Ints:
        runs = zip(self.sums, self.axis.before(cell, blocks), cell, strict=True)
        first, second = (sums[blocks, end] - sums[blocks, start] for sums, start, end in runs)
        losses: Ints = first + second
        return losses

    def exact(self, blocks: Ints) -> Ruler:
        exact = copy(self)
        exact.scale, exact.sums = 1, [np.zeros(sums.shape, object) for sums in self.sums]
        for block in np.unique(blocks).tolist():
            self.scores.tick()
            for cls, sums in enumerate(exact.sums):
                sums[block, 1:] = list(accumulate(self.scores.exact_losses(cls, block)))
        return exact

    def value(self, loss: Fraction) -> Fraction:
        return self.scores.highest - loss * self.scores.span / self.axis.n


def ruler_for(axis: Axis, scale: int, tick: Callable[[], None]) -> Ruler | None:
    """None if the best partitions need not keep the order of the peaks."""
    if axis.question.objective != FUNCTION:
        return PeakRuler(axis, scale)
    scores = Scores(axis, tick)
    return ScoreRuler(scores, scale) if scores.follow_the_peaks() else None
