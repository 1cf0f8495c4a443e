"""Exact numbers as text, however long they are.

`str` refuses an integer of more than 4,300 digits, and a sum of short fractions can have more.
That limit belongs to the caller's program, so these functions use `Decimal`, which has none.
"""

from decimal import MAX_EMAX, MIN_EMIN, Context, Decimal
from fractions import Fraction

_READABLE = 10**60


def in_full(number: Fraction | int) -> str:
    """What `str` would give without its limit. For files and replies."""
    numerator, denominator = Decimal(number.numerator), Decimal(number.denominator)
    return f"{numerator:f}" if denominator == 1 else f"{numerator:f}/{denominator:f}"


def is_long(number: Fraction | int) -> bool:
    """Whether it has too many digits for a person to read."""
    return max(abs(number.numerator), number.denominator) >= _READABLE


def six_digits(number: Fraction | int) -> str:
    context = Context(prec=6, Emin=MIN_EMIN, Emax=MAX_EMAX)
    return f"{context.divide(number.numerator, number.denominator):.6g}"


def in_brief(number: Fraction | int) -> str:
    """For messages: exact and with commas in a whole number, unless it is too long to read."""
    if is_long(number):
        return f"about {six_digits(number)}"
    return f"{number.numerator:,}" if number.denominator == 1 else str(number)
