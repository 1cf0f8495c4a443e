"""Exact numbers, and the values that coalitions take.

A *shape* is a coalition's count per class. A *value* is what an agent sees of a shape, held as a
tuple of integers in every model: a share p/q is (p, q − p), a mix is the shape in lowest terms,
and a size is (size,).
"""

import re
from decimal import Decimal
from fractions import Fraction
from math import gcd
from numbers import Integral, Rational, Real
from typing import Any, Literal, get_args

from hdg_exact.errors import InputError, quoted
from hdg_exact.limits import MAX_AGENTS, MAX_DIGITS

ModelName = Literal["hdg", "k-hdg", "k-tuple", "anonymous"]
MODELS: tuple[ModelName, ...] = get_args(ModelName)

Shape = tuple[int, ...]
Value = tuple[int, ...]

_NUMBER = re.compile(
    r"(?P<body>[+-]?(?:\d+\s*/\s*\d+|(?:\d+\.?\d*|\.\d+)(?:[eE](?P<exponent>[+-]?\d+))?))"
    r"\s*(?P<percent>%?)",
    re.ASCII,
)
_TOO_LONG = f"a number may have at most {MAX_DIGITS} digits; round or rescale it"
_FINEST_DECIMAL = 10**9  # a float with more places is taken for a rounded quotient
# By the bytes of a short float, the largest denominator that it tells from all smaller ones.
_FINEST_SHARE = {2: 32, 4: 2048}


def plain(option: Any) -> Any:
    """A caller's option in Python's own types: a whole number as an `int`, any other number as a
    `float`, and an array as a list. The rest is left for the option's own check to refuse."""
    if hasattr(option, "tolist"):
        option = option.tolist()
    if isinstance(option, list | tuple):
        return list(map(plain, option)) if isinstance(option, list) else tuple(map(plain, option))
    if isinstance(option, bool) or not isinstance(option, Real):
        return option
    if isinstance(option, Integral):
        return int(option)
    return int(float(option)) if float(option).is_integer() else float(option)


def whole_option(option: object, what: str, least: int) -> int:
    number = plain(option)
    if type(number) is not int or number < least:
        raise InputError(f"{what} must be a whole number from {least}, not {quoted(option)}")
    return number


def parse_number(written: object) -> Fraction:
    """The exact number meant. A float stands for its shortest decimal, so 0.1 is 1/10."""
    if isinstance(written, Rational) and not isinstance(written, bool):
        number = Fraction(int(written.numerator), int(written.denominator))
    elif isinstance(written, str | Real | Decimal) and not isinstance(written, bool):
        number = _parse_text(str(written).strip())
    else:
        raise InputError(f"expected a number, not {quoted(written)}")
    if max(abs(number.numerator), number.denominator) > 10**MAX_DIGITS:
        raise InputError(_TOO_LONG)
    return number


def parse_threshold(written: object) -> Fraction:
    """A number to compare with exactly, where a float's rounding could turn the answer."""
    number = parse_number(written)
    is_float = isinstance(written, Real) and not isinstance(written, Rational)
    if is_float and number.denominator > _FINEST_DECIMAL:
        raise InputError(f'{quoted(written)} looks rounded; give a Fraction, or text like "5/6"')
    return number


def _parse_text(text: str) -> Fraction:
    if len(text) > 2 * MAX_DIGITS + 10:
        raise InputError(_TOO_LONG)
    match = _NUMBER.fullmatch(text)
    if not match:
        raise InputError(f'{quoted(text)} is not a number; write it like "2/3", "0.25" or "25%"')
    if abs(int(match["exponent"] or 0)) > MAX_DIGITS:
        raise InputError(_TOO_LONG)
    try:
        number = Fraction("".join(match["body"].split()))
    except ZeroDivisionError:
        raise InputError(f"{quoted(text)} divides by zero") from None
    return number / 100 if match["percent"] else number


def parse_share(written: object, slack: float = 0) -> Fraction:
    """A float stands for the share of some group that rounds to it, so 1 / 3 is one third, or for
    one that lies within the `slack`. Failing that, it stands for its shortest decimal."""
    share = parse_number(written)
    if isinstance(written, Real) and not isinstance(written, Rational):
        share = _unrounded(written, slack, otherwise=share)
    if share < 0:
        raise InputError(f"the share {quoted(written)} is below 0")
    if share > 1:
        hint = f'; for a percentage write "{share}%"' if share in range(101) else ""
        raise InputError(f"the share {quoted(written)} is above 1{hint}")
    return share


def _unrounded(written: Any, slack: float, otherwise: Fraction) -> Fraction:
    finest = _FINEST_SHARE.get(getattr(written, "itemsize", 8))
    share = Fraction(float(written)).limit_denominator(finest or MAX_AGENTS)
    rounded = type(written)(float(share)) if finest else share
    return share if abs(float(rounded) - float(written)) <= slack else otherwise


def parse_whole(written: object, what: str) -> int:
    number = parse_number(written)
    if number.denominator != 1 or number < 0:
        raise InputError(f"{what} must be a whole number, not {quoted(written)}")
    return int(number)


def parse_value(written: object, model: ModelName, classes: int) -> Value:
    if model == "anonymous":
        return (parse_whole(written, "a size"),)
    if model != "k-tuple":
        # A listed share counts only if it is exact, so 1 - 1 / 3 can only mean two thirds.
        return value_of_share(parse_share(written, slack=2**-50))
    parts = written.split(":") if isinstance(written, str) else plain(written)
    parts = parts if isinstance(parts, list | tuple) else [parts]
    if len(parts) != classes:
        raise InputError(
            f"{quoted(written)} must have one count for each of the {classes} classes, "
            f'like "{":".join("1" * min(classes, 8))}"'
        )
    counts = tuple(parse_whole(part, "each part of a mix") for part in parts)
    if not any(counts):
        raise InputError(f"the mix {quoted(written)} has nobody in it")
    return lowest_terms(counts)


def format_value(value: Value, model: ModelName) -> str:
    """The value as a game file writes it."""
    return ":".join(map(str, value)) if model == "k-tuple" else str(position(value))


def lowest_terms(counts: tuple[int, ...]) -> tuple[int, ...]:
    divisor = gcd(*counts)
    return counts if divisor == 1 else tuple(count // divisor for count in counts)


def value_of_share(share: Fraction) -> Value:
    return (share.numerator, share.denominator - share.numerator)


def position(value: Value) -> Fraction:
    """A share or a size as a number."""
    return Fraction(value[0]) if len(value) == 1 else Fraction(value[0], value[0] + value[1])


def with_member(shape: Shape, cls: int, change: int = 1) -> Shape:
    """The shape after an agent of the class joins (or, with −1, leaves)."""
    return (*shape[:cls], shape[cls] + change, *shape[cls + 1 :])
