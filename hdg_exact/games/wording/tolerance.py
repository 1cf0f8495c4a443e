"""How far a floating-point solver's proof may fall short, in words."""

from decimal import ROUND_UP, Context
from fractions import Fraction


def rounded_up(gap: Fraction) -> str:
    """A gap in two digits, which never understate it."""
    return f"{Context(prec=2, rounding=ROUND_UP).divide(gap.numerator, gap.denominator):.1e}"
