"""The leximin order as one number, so that partitions are compared as under any objective."""

from collections.abc import Iterable
from fractions import Fraction
from functools import cache
from math import floor

from hdg_exact.games.game import Game
from hdg_exact.games.objectives.measures import extreme_utility
from hdg_exact.games.utility import PeakUtility, Utility


class Leximin:
    """The sorted utilities are the number's digits, with the least one first.

    A common denominator of all shares would make the number millions of digits long. So each
    utility is rounded down, but so finely that it is still the nearest one that can occur.
    """

    def __init__(self, game: Game, sizes: range) -> None:
        self._agents = game.n
        self._denominator = max(_largest_denominator(k.utility, sizes[-1]) for k in game.types)
        self._step = Fraction(1, 2 * self._denominator**2)
        self._lowest = floor(min(extreme_utility(game, kind, -1) for kind in game.types))
        highest = max(extreme_utility(game, kind, 1) for kind in game.types)
        self._bits = self._digit(highest).bit_length()

    def number(self, utilities: Iterable[Fraction]) -> Fraction:
        number = 0
        for utility in sorted(utilities):
            number = number << self._bits | self._digit(utility)
        return Fraction(number)

    def utilities(self, number: Fraction) -> tuple[Fraction, ...]:
        """From the least up."""
        rest, falling, utility_of = int(number), [], cache(self._utility)
        for _ in range(self._agents):
            falling.append(utility_of(rest & (1 << self._bits) - 1))
            rest >>= self._bits
        return tuple(reversed(falling))

    def _digit(self, utility: Fraction) -> int:
        return (utility - self._lowest) // self._step

    def _utility(self, digit: int) -> Fraction:
        return (self._lowest + digit * self._step).limit_denominator(self._denominator)


def _largest_denominator(utility: Utility, largest_size: int) -> int:
    if isinstance(utility, PeakUtility):
        return utility.peak.denominator * utility.span * largest_size
    return max(utility.levels.denominators)
