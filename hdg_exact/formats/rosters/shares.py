"""One share, or a range of shares, as people type it and as spreadsheets export it."""

import re
from fractions import Fraction
from typing import NamedTuple

from hdg_exact.errors import InputError
from hdg_exact.formats.rosters.notation import Notation
from hdg_exact.formats.rosters.unreadable import UnreadableError
from hdg_exact.formats.tables.cells import keyword
from hdg_exact.games.values import parse_number, parse_share

DECIMAL_COMMA = re.compile(r"\d+,\d+ ?%?")
ZERO_AND_FRACTION = re.compile(r"0 (?=\d+/\d+$)")  # how one types a fraction into Excel
NUMBER = r"(?:\d+ ?/ ?\d+|\d+(?:[.,]\d+)?|\.\d+)(?: ?%)?"
SAY_WHAT = 'say what it means with --answer "{text}=SHARE"'

_DATE = re.compile(
    r"\d{1,4}([-/.]) ?\d{1,2}\1 ?\d{1,4}([ t]\d.*)?"  # 2026-01-02, 1/2/26, 01.02.2026
    r"|0[1-9]/\d\d|[1-9]\d?/0[1-9]"  # 01/02
    r"|\d{1,2}(?:[-/]|\. ?)[^\W\d]{3,9}\.?([-/ ]\d{2,4})?"  # 2-Jan, 01. Feb
    r"|[^\W\d]{3,9}\.?[-/]\d{1,4}"  # Jan-02
    r"|\d{1,2}[月월] ?\d{1,2}[日일]",
    re.IGNORECASE,
)
_DATE_SERIALS = range(36_526, 73_051)  # the years 2000 to 2099, once a date has lost its format
_NUMERAL = re.compile(
    r"[+-]?(?:\d+ ?/ ?\d+|(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?) ?%?", re.ASCII
)
_LONG_DECIMAL = re.compile(r"\d*\.(\d{7,15})\d*( ?%)?")
_TWO_PARTS = re.compile(r"(\d{1,9}) ?(%?) ?([-–/:]) ?(\d{1,9}) ?%?")
_RANGE = re.compile(rf"({NUMBER}) ?(?:[-–\u2014]|\.\.|to) ?({NUMBER})", re.IGNORECASE)
_HEDGE = re.compile(r"^(?:about|around|roughly|approx(?:imately)?\.?|ca\.|[~≈]) ?", re.IGNORECASE)
# "3 - about half", "1 (none)". A month's name is shorter, and words such as "or more" change it.
_LABELLED_POINT = re.compile(r"(-?\d+)(?: [-–] | ?[=:(] ?|(?:-|\. )(?=[^\W\d]{5}))[^\W\d].*")
_WORDS = {
    **dict.fromkeys(("half", "a half", "one half", "half and half", "half-half"), "1/2"),
    **dict.fromkeys(("fifty-fifty", "fifty fifty"), "1/2"),
    **dict.fromkeys(("a third", "one third", "one-third"), "1/3"),
    **dict.fromkeys(("two thirds", "two-thirds"), "2/3"),
    **dict.fromkeys(("a quarter", "one quarter", "one-quarter"), "1/4"),
    **dict.fromkeys(("three quarters", "three-quarters"), "3/4"),
}


class Span(NamedTuple):
    """The shares from `low` to `high`. Most answers are a single share."""

    low: Fraction
    high: Fraction

    @property
    def middle(self) -> Fraction:
        return (self.low + self.high) / 2


def read_span(text: str, notation: Notation) -> Span:
    text = _without_words(text, notation)
    if _DATE.fullmatch(text) or _is_serial(text):
        raise UnreadableError(
            text,
            "is a date, which is what a spreadsheet makes of a fraction such as 1/2; format the "
            "column as text and type it again, or write a percentage",
        )
    if _is_even_split(text):
        return Span(Fraction(1, 2), Fraction(1, 2))
    if not (match := _RANGE.fullmatch(text)):
        share = _share(text, notation)
        return Span(share, share)
    low, high = match.groups()
    if "%" in high and "%" not in low and "/" not in low:
        low += "%"
    ends = _share(low, notation), _share(high, notation)
    if ends[0] > ends[1] and not notation.scale:
        raise UnreadableError(text, f"is not a range from low to high; {SAY_WHAT}")
    return Span(*sorted(ends))


def format_share(share: Fraction) -> str:
    """A percentage where one is exact, since spreadsheets leave those alone."""
    return f"{share * 100}%" if 100 % share.denominator == 0 else str(share)


def _without_words(text: str, notation: Notation) -> str:
    """The number in "about half" or "50 percent French". Other text is left for the message."""
    short = _HEDGE.sub("", text.strip().removeprefix("'"))
    if notation.counted:
        short = re.sub(rf"(?i) {re.escape(notation.counted)}$", "", short)
    short = re.sub(r"(?i) ?per ?cent$", "%", _WORDS.get(keyword(short), short))
    if notation.scale and (match := _LABELLED_POINT.fullmatch(short)):
        return match[1]
    return text.strip() if re.search(r"[^\W\d]{3}", short) else short


def _is_even_split(text: str) -> bool:
    """Whether this is "50/50" or "1:1". "60/40" is refused: it does not say who has which part."""
    if not (match := _TWO_PARTS.fullmatch(text)):
        return False
    one, mark, other = int(match[1]), match[3], int(match[4])
    if one == other > 0 and (one == 50 or mark == ":"):
        return True
    if mark == "/":
        # 33/67 is a share that a large game has, and 0/100 is 0 either way.
        is_fraction = one == 0 or (one < other and Fraction(one, other).denominator == other)
        is_split = one + other == 100 and not is_fraction
    else:
        is_split = mark == ":" or (one + other == 100 and one > other)
    if is_split:
        raise UnreadableError(text, f"is a split that does not say whose part is first; {SAY_WHAT}")
    return False


def _share(written: str, notation: Notation) -> Fraction:
    text = written.replace(",", ".") if DECIMAL_COMMA.fullmatch(written) else written
    text = text[match.end() :] if (match := ZERO_AND_FRACTION.match(text)) else text
    if not _NUMERAL.fullmatch(text):
        raise UnreadableError(
            written, f'is not a number; write it like "2/3" or "25%", or {SAY_WHAT}'
        )
    number = parse_number(text)
    if "/" in text:
        top, bottom = (int(part.strip(" %")) for part in text.split("/"))
        if "%" in text or (notation.scale and bottom == max(notation.scale)):
            raise UnreadableError(written, f"could be a fraction or something else; {SAY_WHAT}")
        notation.fractions.add((top, bottom))
    elif "%" not in text:
        if notation.scale:
            return _point(written, number, notation.scale)
        text = _bare(text, number, notation)
    try:
        return _unrounded(parse_share(text), text)
    except InputError:
        side = "below 0; for points on a scale give --scale" if number < 0 else "above 1 (100%)"
        raise UnreadableError(written, f"is {side}") from None


def _point(text: str, number: Fraction, scale: tuple[int, int]) -> Fraction:
    start, end = scale
    if not min(scale) <= number <= max(scale):
        raise UnreadableError(
            text, f"is not on the scale {start}..{end}; correct it, or {SAY_WHAT}"
        )
    return (number - start) / (end - start)


def _bare(text: str, number: Fraction, notation: Notation) -> str:
    if notation.percent and 0 < number < 1:
        raise UnreadableError(text, 'is unclear with --percent; add "%" or write a fraction')
    if notation.percent:
        notation.bare_numbers.add(number)
        return f"{text}%"
    if 1 < number <= 10:
        raise UnreadableError(
            text,
            "could be a point on a scale, a number of people or a percentage; name the scale's "
            'ends, as in --scale 1..5, or write "{text}%"',
        )
    if 10 < number <= 100:
        raise UnreadableError(
            text,
            'could be a percentage or a number of people; write "{text}%", or give --percent if '
            "all bare numbers are percentages",
        )
    return text


def _is_serial(text: str) -> bool:
    return len(text) == 5 and text.isdecimal() and int(text) in _DATE_SERIALS


def _unrounded(share: Fraction, text: str) -> Fraction:
    """A spreadsheet holds 1/3 as 0.333333333333333, and exports as few as nine digits of it."""
    if match := _LONG_DECIMAL.fullmatch(text):
        digits = min(14, len(match[1]) + (2 if match[2] else 0))
        simple = share.limit_denominator(1000 if digits == 14 else 100)
        if digits >= 9 and abs(simple - share) < Fraction(1, 10**digits):
            return simple
    return share
