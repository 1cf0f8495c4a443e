"""From a table to a game."""

import re
from collections.abc import Sequence
from dataclasses import replace
from difflib import get_close_matches

from hdg_exact.errors import InputError, place, quoted
from hdg_exact.formats.options import ReadOptions
from hdg_exact.formats.rosters.answers import INDIFFERENT, answer_in, read_preference
from hdg_exact.formats.rosters.classes import Classes, read_classes
from hdg_exact.formats.tables.cells import Row, folded, keyword, tidy
from hdg_exact.formats.tables.headings import Column, Records, find_records
from hdg_exact.formats.tables.storage import read_tables
from hdg_exact.games.game import Entry, Game
from hdg_exact.games.preferences import KINDS, Preference

NAME_HEADINGS = ("name", "names", "full name", "student name", "student")
SHARE_OF = "share of"

_TOTAL = re.compile(r"(totals?|sum|average|mean|count)\W*\d*")
_STARTS_A_NUMBER = re.compile(r"\s*\d")


class Roster(Game):
    """A game that remembers its table, one row an agent, and what was assumed in reading it."""

    def __init__(
        self,
        classes: Classes,
        entries: Sequence[Entry],
        records: Records,
        options: ReadOptions,
        notes: Sequence[str],
    ) -> None:
        super().__init__(classes.model, classes.names, entries)
        self.records, self.options, self.notes = records, options, tuple(notes)


def notes_of(game: Game) -> tuple[str, ...]:
    return game.notes if isinstance(game, Roster) else ()


def parse_roster(data: bytes, options: ReadOptions) -> Roster:
    tables = read_tables(data, options.sheet, options.charset)
    records = find_records(tables, _columns(options), [["name"], ["class"], list(KINDS)])
    notes = list(records.table.notes)
    if len(records.rows) > 1 and _is_total(records, last := records.rows[-1]):
        notes.append(f"{records.table.where(last)} is taken for a total, and left out")
        records = replace(records, rows=records.rows[:-1])
    for row in records.rows:
        _require_aligned(records, row)
    names = read_names(records)
    preferences = [_preference(records, row, options.percent) for row in records.rows]
    classes = read_classes(records, _share_of(records, options.share_of), options.classes, notes)
    if silent := [index for index, given in enumerate(preferences) if given is None]:
        _require_no_misspelt_heading(records, [records.rows[index] for index in silent])
        people = [f"{quoted(names[i])} (row {records.rows[i].number})" for i in silent[:20]]
        more = f" and {len(silent) - 20} more" if len(silent) > 20 else ""
        notes.append(f"no preference given, so taken as indifferent: {', '.join(people)}{more}")
    entries = [
        Entry(name, cls, preference or INDIFFERENT)
        for name, cls, preference in zip(names, classes.of, preferences, strict=True)
    ]
    return Roster(classes, entries, records, options, notes)


def name_columns(asked: str | Sequence[str] | None) -> dict[str, Column]:
    """Several columns, such as first and last name, are joined into one name."""
    parts: Sequence[str | None] = [asked] if isinstance(asked, str) else asked or [None]
    return {
        f"name{index or ''}": Column(NAME_HEADINGS, part, "--name-column")
        for index, part in enumerate(parts)
    }


def read_names(records: Records) -> list[str]:
    columns = [at for role, at in records.columns.items() if role.startswith("name")]
    names, first_row = [], dict[str, int]()
    for row in records.rows:
        with place(records.where(row, "name")):
            name = tidy(" ".join(row.at(column).read() for column in columns))
            if not folded(name):
                raise InputError("the name is empty; fill it in, or delete the row")
            if (first := first_row.setdefault(folded(name), row.number)) != row.number:
                raise InputError(
                    f"{quoted(name)} is also the name in row {first}; delete one row if it is the "
                    "same person, or else tell them apart"
                )
        names.append(name)
    return names


def _columns(options: ReadOptions) -> dict[str, Column]:
    return {
        **name_columns(options.name_column),
        "class": Column(["class"], options.class_column, "--class-column"),
        "peak": Column(
            ["peak", "peaks", "peak (%)", "peak %"], options.peak_column, "--peak-column"
        ),
        "ranking": Column(["ranking", "rankings"], options.ranking_column, "--ranking-column"),
        "approves": Column(["approves", "approvals"], options.approves_column, "--approves-column"),
        "utilities": Column(["utilities"]),
        SHARE_OF: Column([SHARE_OF]),
    }


def _is_total(records: Records, row: Row) -> bool:
    name, cls = (keyword(row.at(records.columns[role]).text) for role in ("name", "class"))
    return not cls and bool(_TOTAL.fullmatch(name))


def _require_aligned(records: Records, row: Row) -> None:
    """In a text file, a missing or stray quotation mark moves answers to other cells."""
    mark, width = records.table.delimiter, len(records.header.cells)
    if mark is None:
        return
    # Whatever follows a delimiter that was meant as text ends up in the next cell.
    spills = [
        at + 1
        for role, at in records.columns.items()
        if role in KINDS and row.at(at).text and _STARTS_A_NUMBER.match(row.at(at + 1).text)
    ]
    is_long = len(row.cells) > width and (spills or any(tidy(c.text) for c in row.cells[width:]))
    if is_long or (mark == "," and any(not tidy(records.header.at(at).text) for at in spills)):
        raise InputError(
            f"{records.table.where(row)}: there are more cells than headings; put quotation marks "
            f"around a cell that holds {quoted(mark)}, or give every column a heading"
        )
    for cell in row.cells:
        *earlier, last = cell.text.splitlines() or [""]
        if earlier and not earlier[0].strip() and last.count(mark) == width - 1:
            raise InputError(
                f"{records.table.where(row)}: a lone quotation mark hides the next row; remove it"
            )


def _preference(records: Records, row: Row, percent: bool) -> Preference | None:
    answers = {}
    for kind in KINDS:
        if kind in records.columns:
            with place(records.where(row, kind)):
                if text := answer_in(row.at(records.columns[kind])):
                    answers[kind] = read_preference(kind, text, percent)
    if len(answers) > 1:
        headings = " and ".join(quoted(records.heading(kind)) for kind in answers)
        raise InputError(f"{records.table.where(row)}: {headings} are both filled in; keep one")
    return next(iter(answers.values()), None)


def _share_of(records: Records, asked: str | None) -> str | None:
    if SHARE_OF not in records.columns:
        return asked
    for row in records.rows:
        with place(records.where(row, SHARE_OF)):
            text = row.at(records.columns[SHARE_OF]).read()
            if text and keyword(text) != keyword(asked := asked or text):
                raise InputError(
                    f"this row means the share of {quoted(text)}, but --share-of or an "
                    f"earlier row says {quoted(asked)}; all must mean the same class"
                )
    return asked


def _require_no_misspelt_heading(records: Records, silent: Sequence[Row]) -> None:
    """People seem to give no preference when theirs is in a column that was not recognised."""
    for at, cell in enumerate(records.header.cells):
        word = keyword(cell.text[:100]).partition(" ")[0]
        near = get_close_matches(word, KINDS, 1, 0.75)
        if near and at not in records.columns.values():
            for row in silent:
                if _STARTS_A_NUMBER.match(row.at(at).text):
                    raise InputError(
                        f"{records.table.where(row)}: the only answer is under "
                        f'{quoted(tidy(cell.text))}; head that column "{near[0]}" if it is one, '
                        "or else give it quite another heading"
                    )
