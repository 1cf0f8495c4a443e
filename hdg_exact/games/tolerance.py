"""How far a rounded proof may fall short and still be called optimal."""

from decimal import ROUND_UP, Context
from fractions import Fraction
from itertools import islice

from hdg_exact.games.game import Game

TOLERANCE = Fraction(1, 10**9)  # of the range of the game's utilities

_UNLISTED = 50  # values tried for each type, beyond those that it lists


def utility_range(game: Game) -> Fraction:
    """The highest utility on the game's scales less the lowest. Where a peak has too many values
    to try, this may be somewhat less, which only makes the tolerance stricter."""
    everyone, ends = game.shape(range(game.n)), set()
    for kind in game.types:
        scale = game.scale(kind.cls)
        listed = [value for value in kind.preference.listed() if value in scale]
        values = *listed, *islice(scale, len(listed) + _UNLISTED), game.value(kind.cls, everyone)
        utilities = set(map(kind.utility, values))
        ends |= {min(utilities), max(utilities)}
    return max(ends) - min(ends)


def rounded_up(gap: Fraction) -> str:
    """A gap in two digits, which never understate it."""
    return f"{Context(prec=2, rounding=ROUND_UP).divide(gap.numerator, gap.denominator):.1e}"
