"""Several shares in one cell."""

import re
from fractions import Fraction
from itertools import chain

from hdg_exact.errors import InputError, quoted
from hdg_exact.formats.rosters.notation import Notation
from hdg_exact.formats.rosters.shares import (
    DECIMAL_COMMA,
    NUMBER,
    ZERO_AND_FRACTION,
    Span,
    read_span,
)
from hdg_exact.formats.rosters.unreadable import UnreadableError, read_each

_SEPARATOR = re.compile(r"[;|]|,(?!\d)|(?<!\d),|(?<!^half) and | or (?!more|less|fewer)", re.I)
_SPACE_BETWEEN = re.compile(r"(?<=[\d%]) (?=\.?\d)")
_NUMBERS = re.compile(rf"{NUMBER}(?: ?[-–] ?{NUMBER})?")
_LARGEST_GROUP = 16  # whose shares somebody would write as a percentage with decimals


def read_list(text: str, notation: Notation) -> list[Span]:
    """A comma may part two shares or be the decimal comma of one."""

    def read(piece: str) -> list[Span]:
        items = _SPACE_BETWEEN.split(piece)
        if len(items) > 1 and all(map(_NUMBERS.fullmatch, items)):
            if ZERO_AND_FRACTION.match(piece):
                raise UnreadableError(
                    piece, "could be two shares or one; put a comma after the 0, or leave it out"
                )
            return list(chain(*read_each(read, items)))
        if "," not in piece or (";" in text and DECIMAL_COMMA.fullmatch(piece)):
            return [read_span(piece, notation)]
        return _only_reading(piece, notation)

    pieces = filter(None, map(str.strip, _SEPARATOR.split(text)))
    return list(chain(*read_each(read, pieces)))


def _only_reading(piece: str, notation: Notation) -> list[Span]:
    parts = piece.split(",")
    # ways[i] counts the readings of parts[i:], and stop_of[i] ends the first item of one.
    ways = [0] * len(parts) + [1, 0]
    stop_of: dict[int, int] = {}
    for start in reversed(range(len(parts))):
        for stop in (start + 1, start + 2):
            if ways[stop] and _is_item(",".join(parts[start:stop]), notation):
                stop_of[start] = stop
                ways[start] = min(2, ways[start] + ways[stop])
    if ways[0] > 1:
        raise InputError(
            f"the comma in {quoted(piece)} could part two shares or be a decimal comma; "
            "put a space after it, or write a decimal point"
        )
    items, start = [], 0
    while ways[0] and start < len(parts):
        items.append(",".join(parts[start : stop_of[start]]))
        start = stop_of[start]
    return read_each(lambda item: read_span(item, notation), items or parts)


def _is_item(text: str, notation: Notation) -> bool:
    """Whether a list may hold this. "25,50" is two percentages, but "12,5" may be one eighth."""
    try:
        share = read_span(text, notation.blank_copy()).low
    except InputError:
        return False
    if not DECIMAL_COMMA.fullmatch(text):
        return True
    if "%" not in text and not notation.percent:
        return not notation.scale
    last_digit = Fraction(1, 100 * 10 ** len(text.rstrip(" %").partition(",")[2]))
    return abs(share - share.limit_denominator(_LARGEST_GROUP)) < last_digit
