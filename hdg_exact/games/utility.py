"""Utility functions: an exact number for every value."""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction

from hdg_exact.games.values import Value


@dataclass(frozen=True, eq=False)
class TableUtility:
    """`levels` rise strictly. `rank` places each listed value, and `default_rank` the rest."""

    levels: tuple[Fraction, ...]
    rank: Mapping[Value, int]
    default_rank: int

    @classmethod
    def of(cls, table: Mapping[Value, Fraction]) -> "TableUtility":
        """The function that gives 0 to every value not in the table."""
        levels = tuple(sorted({Fraction(0), *table.values()}))
        index = {level: rank for rank, level in enumerate(levels)}
        return cls(levels, {value: index[u] for value, u in table.items()}, index[Fraction(0)])

    @property
    def default(self) -> Fraction:
        return self.levels[self.default_rank]

    def __call__(self, value: Value) -> Fraction:
        return self.levels[self.rank.get(value, self.default_rank)]


@dataclass(frozen=True, eq=False)
class PeakUtility:
    """1 − distance / span, where the span is 1 for shares and n for sizes."""

    peak: Fraction
    span: int

    def __call__(self, value: Value) -> Fraction:
        # One Fraction instead of four: this is the checker's inner loop.
        parts = 1 if len(value) == 1 else value[0] + value[1]
        whole = parts * self.peak.denominator * self.span
        distance = abs(value[0] * self.peak.denominator - parts * self.peak.numerator)
        return Fraction(whole - distance, whole)

    def interval(self, utility: Fraction) -> tuple[Fraction, Fraction]:
        """The lowest and highest positions that give at least this utility."""
        reach = (1 - utility) * self.span
        return self.peak - reach, self.peak + reach


Utility = TableUtility | PeakUtility
