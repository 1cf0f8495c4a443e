"""Everyone's preference, and what looks doubtful once all are read."""

from collections import Counter
from collections.abc import Iterator, Sequence
from difflib import get_close_matches
from functools import cache, partial

from hdg_exact.errors import InputError, quoted
from hdg_exact.formats.rosters.answers import answer_in, preference_of, read_utilities
from hdg_exact.formats.rosters.grids import doubt_ranks, find_grid, unread_of_question
from hdg_exact.formats.rosters.layout import STARTS_A_NUMBER
from hdg_exact.formats.rosters.notation import Notation
from hdg_exact.formats.rosters.shares import format_share
from hdg_exact.formats.rosters.unreadable import Faults
from hdg_exact.formats.tables.cells import Row, keyword, tidy
from hdg_exact.formats.tables.headings import Records
from hdg_exact.games.preferences import KINDS, Preference
from hdg_exact.games.scale import Scale

_LONGEST_SCALE = 10
_MOST_SHOWN = 10


def read_preferences(
    records: Records, notation: Notation, scales: Sequence[Scale], notes: list[str]
) -> tuple[list[Preference | None], bool]:
    """One for each row, or None where it gives none; and whether ranks or ratings were read.

    `scales` has each row's Θ.
    """
    faults = Faults(records)
    kinds = [kind for kind in KINDS if kind in records.columns and kind != "utilities"]
    grids = [find_grid(records, kind, notation, faults) for kind in kinds]
    has_numbers = any(grid.is_of_numbers for grid in grids)
    if (notation.ranks or notation.ratings) and not has_numbers:
        raise InputError(
            "--ranks and --ratings are about a column for each share; name those columns with "
            "--ranking-column"
        )
    preferences, middles = [], []
    meaning = cache(partial(preference_of, notation=notation))  # many give the same answer
    for row, scale in zip(records.rows, scales, strict=True):
        given: dict[str, Preference] = {}
        for grid in grids:
            with faults.at(row, grid.columns[0]):
                if tiers := grid.read(records, row, notation, faults):
                    given[grid.kind] = meaning(grid.kind, tuple(map(tuple, tiers)), scale)
                    if grid.kind == "peak" and tiers[0][0].low < tiers[0][0].high:
                        middles.append((row, tiers[0][0].middle))
        for at in records.positions("utilities"):
            with faults.at(row, at):
                if text := answer_in(row.at(at), notation):
                    given["utilities"] = read_utilities(text, notation)
        if len(given) > 1:
            headings = " and ".join(quoted(records.heading(kind)) for kind in given)
            raise InputError(f"{records.table.where(row)}: {headings} are both filled in; keep one")
        preferences.append(next(iter(given.values()), None))
    faults.require_none()
    _require_no_scale(notation)
    notes += [doubt for grid in grids for doubt in doubt_ranks(records, grid, notation)]
    silent = [row for row, given in zip(records.rows, preferences, strict=True) if given is None]
    _require_no_misspelt_heading(records, silent)
    for row, middle in middles[:1]:
        written = max((tidy(row.at(at).text) for at in records.positions("peak")), key=len)
        notes.append(
            f"a range given as a peak is read as its middle, such as {format_share(middle)} for "
            f"{quoted(written)} in row {row.number}"
        )
    notes += [
        f"no group has a share from {format_share(low)} to {format_share(high)}, so that range "
        "has no effect"
        for low, high in sorted(notation.empty_ranges)[:_MOST_SHOWN]
    ]
    notes += [*_doubt_splits(notation), *_doubt_unread_columns(records)]
    notes += [
        f"--answer {quoted(words)} has no effect: nobody gave that answer"
        for words in notation.unused_answers
    ]
    return preferences, has_numbers


def _require_no_scale(notation: Notation) -> None:
    if 0 < (top := max(notation.bare_numbers, default=0)) <= _LONGEST_SCALE:
        raise InputError(
            f"with --percent no bare number would be above {top}%, so these look like points on a "
            "scale; name its ends instead, as in --scale 1..5, or give --scale 0..100 if they are "
            "percentages"
        )


def _doubt_splits(notation: Notation) -> Iterator[str]:
    """A lone "2/2" may be two and two, and "33/67" a third. Beside "1/2" it is a fraction."""
    bottoms = Counter(bottom for _, bottom in notation.fractions)
    for top, bottom in sorted(notation.fractions):
        if bottoms[bottom] == 1 and (top == bottom > 1 or (top and top + bottom == 100)):
            yield (
                f'"{top}/{bottom}" is read as a fraction, {top / bottom:.0%}; if it is a split, '
                f'give --answer "{top}/{bottom}={top}/{top + bottom}"'
            )


def _doubt_unread_columns(records: Records) -> Iterator[str]:
    """The other columns of a question, of which only some are read."""
    for kind in ("ranking", "approves"):
        used = records.positions(kind)
        if others := unread_of_question(records, used):
            yield (
                f"the column {quoted(records.heading(others[0]))} is not read"
                + (f", nor {len(others) - 1} more like it" if others[1:] else "")
                + f"; repeat --{kind}-column to name every column that belongs to the answer"
            )
        for at in used:
            beside = [row for row in records.rows if STARTS_A_NUMBER.match(row.at(at + 1).text)]
            if beside and not records.heading(at + 1):
                yield (
                    f"{records.where(beside[0], at)}: the next cell is not read, since it has no "
                    f"heading; give it one, and repeat --{kind}-column, if it belongs to the answer"
                )


def _require_no_misspelt_heading(records: Records, silent: Sequence[Row]) -> None:
    """People seem to give no preference when theirs is in a column that was not recognised."""
    for at, cell in enumerate(records.header.cells):
        word = keyword(cell.text[:100]).partition(" ")[0]
        near = get_close_matches(word, KINDS, 1, 0.75)
        if near and at not in records.columns.values():
            for row in silent:
                if STARTS_A_NUMBER.match(row.at(at).text):
                    raise InputError(
                        f"{records.table.where(row)}: the only answer is under "
                        f'{quoted(tidy(cell.text))}; head that column "{near[0]}" if it is one, '
                        "or else give it quite another heading"
                    )
