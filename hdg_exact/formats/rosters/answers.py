"""A preference in one cell."""

import re
from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import lru_cache

from hdg_exact.errors import InputError, quoted
from hdg_exact.formats.rosters.lists import read_list
from hdg_exact.formats.rosters.notation import Notation, plain
from hdg_exact.formats.rosters.shares import Span, format_share, read_span
from hdg_exact.formats.rosters.unreadable import read_each
from hdg_exact.formats.tables.cells import Cell, keyword
from hdg_exact.games.preferences import Approval, Peak, Preference, Ranking, Utilities
from hdg_exact.games.scale import Scale
from hdg_exact.games.values import Value, position

INDIFFERENT = Approval.of(())

Tiers = list[list[Span]]  # best first

_NO_ANSWER = {
    *("", "-", "--", "–", "\u2014", "n/a", "na", "no answer", "any", "no preference"),
    *("indifferent", "doesn't matter", "does not matter", "it doesn't matter"),
    *("don't mind", "i don't mind", "don't care", "i don't care"),
}
_BETWEEN = re.compile(r"\bbetween (\S+(?: %)?) and ", re.IGNORECASE)
_EITHER = re.compile(r" or (?!more|less|fewer)", re.IGNORECASE)
_SMALL_GROUP = 6  # whose shares a whole percentage may stand for
_LARGEST_SCALE = 50_000  # whose shares a range may stand for


def answer_in(cell: Cell, notation: Notation) -> str:
    """The cell's text, or "" if it gives no preference. A line break parts two items."""
    if cell.fault:  # an error that is only text may be explained by --answer
        raise InputError(cell.fault)
    text = notation.explained("; ".join(filter(None, map(plain, cell.text.splitlines()))))
    return "" if keyword(text) in _NO_ANSWER else _BETWEEN.sub(r"\1 to ", text)


def read_tiers(kind: str, text: str, notation: Notation) -> Tiers:
    """A ranking. A peak or a list of approved shares is one tier."""
    if kind == "peak":
        return [[read_span(text, notation)]]
    if kind == "approves":
        if not (spans := read_list(text, notation)):
            raise InputError(f'{quoted(text)} lists no share; write it like "1/2, 1/3"')
        return [spans]
    tiers = [re.split("[=~\u223c]", tier) for tier in re.split("[>\u227b]", text)]
    if "<" in text or not all(item.strip(" ,;|") for tier in tiers for item in tier):
        raise InputError(
            f'{quoted(text)} is not a ranking; write it best first, like "2/3 = 1/2 > 1/3"'
        )
    if tiers == [[text]]:  # survey forms export a ranking as a plain list
        if _EITHER.search(text):
            raise InputError(f'{quoted(text)} could be a tie or an order; write "=" or ">"')
        return [[span] for span in read_list(text, notation)]
    items = (item.strip(" ;") for tier in tiers for item in tier)
    read = iter(read_each(lambda item: read_span(item, notation), items))
    return [[next(read) for _ in tier] for tier in tiers]


def preference_of(
    kind: str, tiers: Sequence[Sequence[Span]], scale: Scale, notation: Notation
) -> Preference:
    """A range stands for its middle in a peak, and elsewhere for every share in it."""
    if kind == "peak":
        return Peak(tiers[0][0].middle)
    ranked: list[list[Fraction]] = []
    in_ranges: set[Fraction] = set()
    named = {span.low for tier in tiers for span in tier if span.low == span.high}
    notation.named |= named
    for tier in tiers:
        # Ranges may overlap. A share goes where it is named, or else with the best range.
        ranges = [span for span in tier if span.low < span.high]
        new = {share for span in ranges for share in _within(span, scale)} - in_ranges - named
        in_ranges |= new
        notation.empty_ranges |= {span for span in ranges if not _within(span, scale)}
        ranked.append([*new, *(span.low for span in tier if span.low == span.high)])
    if kind == "approves":
        return Approval.parse([share for tier in ranked for share in tier], "hdg", 2)
    return Ranking.parse(ranked, "hdg", 2)


def read_utilities(text: str, notation: Notation) -> Utilities:
    table = {}
    for item in filter(str.strip, re.split(";|, ", text)):
        written, colon, utility = item.partition(":")
        if not colon:
            raise InputError(f'{quoted(item.strip())} has no utility; write it like "1/2: 4; 0: 1"')
        share, high = read_span(notation.explained(written), notation)
        if share != high:
            raise InputError(f"{quoted(written.strip())} is a range; give each share its utility")
        if share in table:
            raise InputError(f"the value {share} is given twice")
        table[share] = utility
    notation.named.update(table)
    return Utilities.parse(table, "hdg", 2)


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


@lru_cache(maxsize=64)
def _within(span: Span, scale: Scale) -> Sequence[Fraction]:
    if scale.size > _LARGEST_SCALE:
        raise InputError("with so many people a range holds too many shares; list the ones meant")
    meant = set(map(_before_rounding, span))
    return [s for s in map(position, scale) if span.low <= s <= span.high or s in meant]


def _before_rounding(end: Fraction) -> Fraction:
    """A form's "0-33%" and "67-100%" are meant to hold one third and two thirds."""
    simple = end.limit_denominator(_SMALL_GROUP)
    return simple if round(simple * 100) == end * 100 else end
