"""The leximin order as one number, so that partitions are compared as under any objective."""

from collections.abc import Iterable
from fractions import Fraction
from math import lcm

from hdg_exact.games.game import Game
from hdg_exact.games.measures import extreme_utility
from hdg_exact.games.utility import PeakUtility


class Leximin:
    """The sorted utilities are the number's digits, with the least one first."""

    def __init__(self, game: Game, sizes: range) -> None:
        self._agents, shares = game.n, lcm(*sizes)
        denominators = set()
        for utility in (kind.utility for kind in game.types):
            if isinstance(utility, PeakUtility):
                denominators.add(utility.peak.denominator * utility.span * shares)
            else:
                denominators.update(utility.levels.denominators)
        self._step = Fraction(1, lcm(*denominators))
        self._lowest = min(extreme_utility(game, kind, -1) for kind in game.types)
        highest = max(extreme_utility(game, kind, 1) for kind in game.types)
        self._base = self._digit(highest) + 1

    def number(self, utilities: Iterable[Fraction]) -> Fraction:
        number = 0
        for utility in sorted(utilities):
            number = number * self._base + self._digit(utility)
        return Fraction(number)

    def utilities(self, number: Fraction) -> tuple[Fraction, ...]:
        """From the least up."""
        rest, falling = int(number), []
        for _ in range(self._agents):
            rest, digit = divmod(rest, self._base)
            falling.append(self._lowest + digit * self._step)
        return tuple(reversed(falling))

    def _digit(self, utility: Fraction) -> int:
        return (utility - self._lowest) // self._step
