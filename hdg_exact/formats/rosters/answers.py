"""A preference in one cell."""

import re
from collections.abc import Iterable
from fractions import Fraction

from hdg_exact.errors import InputError, quoted
from hdg_exact.formats.rosters.shares import format_share, read_share, read_shares
from hdg_exact.formats.tables.cells import Cell, folded
from hdg_exact.games.preferences import Approval, Peak, Preference, Ranking, Utilities
from hdg_exact.games.values import Value, position

INDIFFERENT = Approval(frozenset())

_NO_ANSWER = {"", "-", "--", "–", "\u2014", "n/a", "na", "any", "no preference", "indifferent"}


def answer_in(cell: Cell) -> str:
    """The cell's text, or "" if it gives no preference. A line break parts two items."""
    cell.read()
    text = "; ".join(filter(None, map(folded, cell.text.splitlines())))
    return "" if text in _NO_ANSWER else text


def read_preference(kind: str, text: str, percent: bool) -> Preference:
    if kind == "peak":
        return Peak(read_share(text, percent))
    if kind == "approves":
        if not (shares := read_shares(text, percent)):
            raise InputError(f'{quoted(text)} lists no share; write it like "1/2, 1/3"')
        return Approval.parse(shares, "hdg", 2)
    if kind == "ranking":
        return Ranking.parse(_tiers(text, percent), "hdg", 2)
    return Utilities.parse(_utilities(text, percent), "hdg", 2)


def format_preference(preference: Preference, alone: Value) -> str:
    if isinstance(preference, Peak):
        return format_share(preference.peak)
    if isinstance(preference, Ranking):
        # An empty ranking puts being alone first, whereas an empty cell is indifferent.
        return " > ".join(_joined(" = ", tier) for tier in preference.tiers or [[alone]])
    if isinstance(preference, Approval):
        return _joined(", ", preference.approved)
    return "; ".join(f"{position(value)}: {utility}" for value, utility in preference.table)


def _joined(separator: str, values: Iterable[Value]) -> str:
    shares = sorted(map(position, values))
    return format_share(shares[0]) if len(shares) == 1 else separator.join(map(str, shares))


def _tiers(text: str, percent: bool) -> list[list[Fraction]]:
    tiers = [re.split("[=~\u223c]", tier) for tier in re.split("[>\u227b]", text)]
    if "<" in text or not all(item.strip(" ,;|") for tier in tiers for item in tier):
        raise InputError(
            f'{quoted(text)} is not a ranking; write it best first, like "2/3 = 1/2 > 1/3"'
        )
    if tiers == [[text]]:  # survey forms export a ranking as a plain list
        return [[share] for share in read_shares(text, percent)]
    return [[read_share(item.strip(" ;"), percent) for item in tier] for tier in tiers]


def _utilities(text: str, percent: bool) -> dict[Fraction, str]:
    table = {}
    for item in filter(str.strip, re.split(";|, ", text)):
        written, colon, utility = item.partition(":")
        if not colon:
            raise InputError(f'{quoted(item.strip())} has no utility; write it like "1/2: 4; 0: 1"')
        share = read_share(written, percent)
        if share in table:
            raise InputError(f"the value {share} is given twice")
        table[share] = utility
    return table
