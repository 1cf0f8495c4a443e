"""Utility functions: an exact number for every value."""

from array import array
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, lru_cache
from itertools import cycle
from math import gcd, lcm
from operator import truediv

from hdg_exact.games.lists import ValueList
from hdg_exact.games.values import Value

_fraction = lru_cache(maxsize=2**16)(Fraction)


@dataclass(frozen=True)
class Levels:
    """Rising utilities, made into fractions only when asked for. One denominator may serve all."""

    numerators: tuple[int, ...]
    denominators: tuple[int, ...]

    def __len__(self) -> int:
        return len(self.numerators)

    def __getitem__(self, rank: int) -> Fraction:
        return _fraction(self.numerators[rank], self.denominator(rank))

    def __iter__(self) -> Iterator[Fraction]:
        return map(self.__getitem__, range(len(self)))

    def denominator(self, rank: int) -> int:
        return self.denominators[rank % len(self.denominators)]

    def floats(self) -> Iterator[float]:
        return map(truediv, self.numerators, cycle(self.denominators))


@dataclass(frozen=True, eq=False)
class TableUtility:
    """`ranks` places each of the `listed` values among the `levels`, `default_rank` the rest."""

    listed: ValueList
    ranks: "array[int]"
    levels: Levels
    default_rank: int

    @property
    def default(self) -> Fraction:
        return self.levels[self.default_rank]

    def __call__(self, value: Value) -> Fraction:
        return self.levels[self.rank(value)]

    def rank(self, value: Value) -> int:
        try:
            return self._by_number[self.listed.index.get(value, -1)]
        except LookupError:
            return self.default_rank

    @cached_property
    def _by_number(self) -> "array[int] | dict[int, int]":
        """A long list gets a place for every number, and a last one for values without any."""
        pairs, places = zip(self.listed.numbers, self.ranks, strict=True), len(self.listed.index)
        if 16 * len(self.listed) < places:
            return dict(pairs)
        ranks = [self.default_rank] * (places + 1)
        for number, rank in pairs:
            ranks[number] = rank
        return array("I", ranks)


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


def common_step(numbers: Sequence[Fraction]) -> Fraction:
    """The largest number of which all are whole multiples."""
    return Fraction(gcd(*(x.numerator for x in numbers)), lcm(*(x.denominator for x in numbers)))
