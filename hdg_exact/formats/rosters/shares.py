"""Shares, and lists of them, as people type them and as spreadsheets export them."""

import re
from fractions import Fraction

from hdg_exact.errors import InputError, quoted
from hdg_exact.games.values import parse_number, parse_share

_DATE = re.compile(
    r"\d{1,4}([-/.]) ?\d{1,2}\1 ?\d{1,4}([ t]\d.*)?"  # 2026-01-02, 1/2/26, 01.02.2026
    r"|0[1-9]/\d\d|[1-9]\d?/0[1-9]"  # 01/02
    r"|\d{1,2}(?:[-/]|\. ?)[^\W\d]{3,9}\.?([-/ ]\d{2,4})?"  # 2-Jan, 01. Feb
    r"|[^\W\d]{3,9}\.?[-/]\d{1,4}"  # Jan-02
    r"|\d{1,2}[月월] ?\d{1,2}[日일]"
)
_DATE_SERIALS = range(36_526, 73_051)  # the years 2000 to 2099, once a date has lost its format
_DECIMAL_COMMA = re.compile(r"\d+,\d+ ?%?")
_ZERO_AND_FRACTION = re.compile(r"0 (?=\d+/\d+$)")  # how one types a fraction into Excel
_LONG_DECIMAL = re.compile(r"\d*\.(\d{7,15})\d*( ?%)?")
_SEPARATOR = re.compile(r"[;|]|,(?!\d)|(?<!\d),| (?:and|or) ")


def read_share(text: str, percent: bool = False) -> Fraction:
    """With `percent`, a bare number is a percentage."""
    text = text.strip().replace("\u2044", "/")
    text = re.sub(r" ?per ?cent$", "%", text).removeprefix("'")
    if _DATE.fullmatch(text) or _is_serial(text):
        raise InputError(
            f"{quoted(text)} is a date, which is what a spreadsheet makes of a fraction such as "
            "1/2; format the column as text and type it again, or write a percentage"
        )
    if _DECIMAL_COMMA.fullmatch(text):
        text = text.replace(",", ".")
    if match := _ZERO_AND_FRACTION.match(text):
        text = text[match.end() :]
    number = parse_number(text)
    if "%" not in text and "/" not in text:
        if percent and 0 < number < 1:
            raise InputError(f'with --percent, {quoted(text)} is unclear; add "%" or write 1/2')
        if percent:
            text += "%"
        elif 1 < number <= 100:
            raise InputError(
                f'{quoted(text)} could be a percentage or a number of people; write "{text}%", '
                "or give --percent if all bare numbers are percentages"
            )
    return _unrounded(parse_share(text), text)


def read_shares(text: str, percent: bool = False) -> list[Fraction]:
    """A list, in which a comma may part two shares or be the decimal comma of one."""
    pieces = [piece.strip() for piece in _SEPARATOR.split(text) if piece.strip()]
    shares = []
    for piece in pieces:
        if "," not in piece or (";" in text and _DECIMAL_COMMA.fullmatch(piece)):
            shares.append(read_share(piece, percent))
        else:
            shares += _only_reading(piece, percent)
    return shares


def format_share(share: Fraction) -> str:
    """A percentage where one is exact, since spreadsheets leave those alone."""
    return f"{share * 100}%" if 100 % share.denominator == 0 else str(share)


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


def _only_reading(piece: str, percent: bool) -> list[Fraction]:
    parts = piece.split(",")
    # ways[i] counts the readings of parts[i:], and first[i] starts one of them.
    ways = [0] * len(parts) + [1, 0]
    first: dict[int, tuple[Fraction, int]] = {}
    for start in reversed(range(len(parts))):
        for stop in (start + 1, start + 2):
            if ways[stop]:
                try:
                    first[start] = read_share(",".join(parts[start:stop]), percent), stop
                except InputError:
                    continue
                ways[start] = min(2, ways[start] + ways[stop])
    if ways[0] == 0:
        return [read_share(part, percent) for part in parts]  # raises for the part at fault
    if ways[0] > 1:
        raise InputError(
            f"the comma in {quoted(piece)} could part two shares or be a decimal comma; "
            "put a space after it, or write a decimal point"
        )
    shares, start = [], 0
    while start < len(parts):
        share, start = first[start]
        shares.append(share)
    return shares
