"""Preferences as integers, in one column for each value, filled only when asked for.

The heuristics see nothing else of a game, so they run alike on a `Game` and on the arrays of a
random sample. A score orders one agent's values exactly as her utility does.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from fractions import Fraction
from functools import lru_cache
from typing import Protocol

from hdg_exact.games.game import Game
from hdg_exact.games.utility import PeakUtility, Utility
from hdg_exact.games.values import Shape, Value

KEPT_SCORES = 2_000_000


class Column(Protocol):
    """Every agent's score for one value."""

    def __getitem__(self, agent: int, /) -> int: ...


class Scores:
    """The attributes are named as in `Game`. `peaks[agent]` is set if for her closer is better."""

    def __init__(
        self,
        class_of: Sequence[int],
        class_sizes: Shape,
        type_of: Sequence[int],
        value: Callable[[int, Shape], Value],
        column: Callable[[Value], Column],
        peaks: Sequence[Fraction | None],
    ) -> None:
        self.class_of, self.class_sizes, self.type_of = class_of, class_sizes, type_of
        self.value, self.peaks = value, peaks
        self.members: list[list[int]] = [[] for _ in class_sizes]
        for agent, cls in enumerate(class_of):
            self.members[cls].append(agent)
        kept = max(16, KEPT_SCORES // len(class_of))
        self.column = cached = lru_cache(kept)(column)

        @lru_cache(kept)
        def inside(shape: Shape) -> Mapping[int, Column]:
            """For each class in the shape, the scores that its agents give to that shape."""
            return {cls: cached(value(cls, shape)) for cls, count in enumerate(shape) if count}

        self.inside = inside

    @classmethod
    def of(cls, game: Game) -> "Scores":
        utilities = [game.types[kind].utility for kind in game.type_of]
        return cls(
            game.class_of,
            game.class_sizes,
            game.type_of,
            game.value,
            lambda value: _LazyColumn(utilities, value),
            [u.peak if isinstance(u, PeakUtility) else None for u in utilities],
        )

    def score(self, agent: int, shape: Shape) -> int:
        """The agent's score in a coalition of this shape, which counts her."""
        return self.inside(shape)[self.class_of[agent]][agent]

    def shape(self, coalition: Iterable[int]) -> Shape:
        counts = [0] * len(self.class_sizes)
        for agent in coalition:
            counts[self.class_of[agent]] += 1
        return tuple(counts)


class _LazyColumn(dict[int, int]):
    def __init__(self, utilities: Sequence[Utility], value: Value) -> None:
        self.utilities, self.value = utilities, value

    def __missing__(self, agent: int) -> int:
        utility, value = self.utilities[agent], self.value
        if isinstance(utility, PeakUtility):
            parts = 1 if len(value) == 1 else value[0] + value[1]
            distance = abs(value[0] * utility.peak.denominator - parts * utility.peak.numerator)
            # Unequal fractions with at most n parts differ by at least 1/n², so scaling by n² and
            # rounding down keeps both the order and the ties.
            score = -(distance * len(self.utilities) ** 2 // parts)
        else:
            score = utility.rank(value)
        self[agent] = score
        return score
