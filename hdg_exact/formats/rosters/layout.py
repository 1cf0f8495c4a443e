"""Which columns of a table are the roster's, and which of its rows are people."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import partial
from itertools import tee

from hdg_exact.errors import InputError, quoted
from hdg_exact.formats.options import ABOUT_ANSWERS, ReadOptions
from hdg_exact.formats.rosters.answers import answer_in
from hdg_exact.formats.rosters.names import name_columns
from hdg_exact.formats.rosters.notation import Notation, plain
from hdg_exact.formats.rosters.pairs import asked_columns, with_rule_columns
from hdg_exact.formats.rosters.plain_list import find_names
from hdg_exact.formats.rosters.shares import read_span
from hdg_exact.formats.tables.cells import Cell, Row, Table, keyword, tidy
from hdg_exact.formats.tables.columns import Column, match_columns
from hdg_exact.formats.tables.headings import MissingColumnError, Records, find_records
from hdg_exact.formats.tables.storage import read_tables
from hdg_exact.games.preferences import KINDS

SHARE_OF = "share of"
STARTS_A_NUMBER = re.compile(r"\s*\d")

_PEOPLE = [["name"], ["class"]]
_ABOUT_CLASSES = ("class_column", "classes", "share_of")
_SUMMARY = re.compile(
    r"(?:(?:overall|class|group) )?(?:totals?|sum|average|mean|count|points possible)\W*\d*"
)
_JSON_OBJECT = re.compile(r'\{".*\}')
_TEST_STUDENT = ("student, test", "test student")
_LIKE_A_SHARE = re.compile(r"(?:[01](?:[.,]\d+)?|\d+ ?/ ?\d+|[\d.,-]+ ?%)(?:$|[ ;>=]|, )")
_MOST_HEADER_ROWS = 5


def find_people(data: bytes, options: ReadOptions, notes: list[str]) -> tuple[Records, str | None]:
    """The roster's rows, and the reason if it has no column of preferences."""
    tables, again, bare = tee(read_tables(data, options.sheet, options.charset), 3)
    notation = Notation(options, (), None)
    find = partial(
        find_records, starts_with_headings=partial(_starts_with_headings, notation=notation)
    )
    columns, lack = _columns(options), None
    about_answers = options.given(ABOUT_ANSWERS)

    def without_answers(tables: Iterable[Table]) -> Records:
        try:
            return find(tables, columns, _PEOPLE)
        except MissingColumnError:
            if options.given(_ABOUT_CLASSES) or not (names := find_names(bare, columns, notes)):
                raise
            return names

    if options.no_preferences:
        if about_answers:
            raise InputError(f"give --no-preferences or {about_answers[0]}, not both")
        columns = {role: column for role, column in columns.items() if role not in KINDS}
        records, lack = without_answers(tables), "leave out --no-preferences"
    else:
        try:
            records = find(tables, columns, [*_PEOPLE, list(KINDS)])
        except MissingColumnError as error:
            if about_answers:
                raise
            records, lack = without_answers(again), str(error)
            if "class" not in records.columns:
                lack = "this is a plain list of names"
            elif any(_holds_shares(records, at) for at in records.unused):
                raise InputError(f"{lack}. If there are none, give --no-preferences") from None
    notes += records.table.notes
    records = _only_people(records, notation, notes)
    for row in records.rows:
        _require_aligned(records, row)
    return with_rule_columns(records), lack


def _columns(options: ReadOptions) -> dict[str, Column]:
    peak = Column(["peak", "peaks", "peak (%)", "peak %"], option="--peak-column")
    ranking = Column(["ranking", "rankings"], option="--ranking-column", is_grid=True)
    approves = Column(["approves", "approvals"], option="--approves-column", is_grid=True)
    return {
        **name_columns(options.name_column),
        "class": Column(["class"], options.class_column, "--class-column"),
        **peak.repeated("peak", options.peak_column),
        **ranking.repeated("ranking", options.ranking_column),
        **approves.repeated("approves", options.approves_column),
        "utilities": Column(["utilities"]),
        SHARE_OF: Column([SHARE_OF]),
        **asked_columns(options),
    }


def is_usual_heading(cell: Cell) -> bool:
    """Whether a column under it would be read without being asked for."""
    return bool(match_columns(Row(0, (cell,)), _columns(ReadOptions())))


def _answer_columns(records: Records) -> list[int]:
    return [at for kind in KINDS for at in records.positions(kind)]


def _holds_shares(records: Records, at: int) -> bool:
    texts = [text for row in records.rows if (text := tidy(row.at(at).text))]
    return 2 * sum(bool(_LIKE_A_SHARE.match(text)) for text in texts) > len(texts)


def _only_people(records: Records, notation: Notation, notes: list[str]) -> Records:
    """Every row that is left out is named, so that a person never vanishes in silence."""
    rows, left_out = [], dict[str, list[Row]]()
    if records.header not in records.table.rows:  # it is made of two
        left_out["more headings"] = [Row(records.header.number, ())]
    for row in records.rows:
        if what := _what_else(records, row):
            left_out.setdefault(what, []).append(row)
        else:
            rows.append(row)
    for _ in range(_MOST_HEADER_ROWS):
        if not _starts_with_headings(replace(records, rows=tuple(rows)), notation):
            break
        left_out.setdefault("more headings", []).append(rows.pop(0))
    if not rows:
        raise InputError(
            f"{records.table.where(records.header)}: there is nobody below the headings"
        )
    for what, found in left_out.items():
        names = [_name(records, row) for row in found[:10]]
        shown = ", ".join(
            f"row {row.number}" + (f" ({quoted(name)})" if name and name[0] != "{" else "")
            for row, name in zip(found, names, strict=False)
        )
        more = f" and {len(found) - 10:,} more" if len(found) > 10 else ""
        notes.append(f"taken for {what}, and left out: {shown}{more}")
    return replace(records, rows=tuple(rows))


def _name(records: Records, row: Row) -> str:
    return tidy(" ".join(row.at(at).text for at in records.positions("name")))


def _class(records: Records, row: Row) -> str:
    return keyword("".join(row.at(at).text for at in records.positions("class")))


def _what_else(records: Records, row: Row) -> str | None:
    """What the row is, if it shows by itself that it is nobody."""
    name, cls = keyword(_name(records, row)), _class(records, row)
    if _holds_codes(row):
        return "more headings"
    if not cls and _SUMMARY.fullmatch(name):
        return "a total"
    answers = [row.at(at).text for at in _answer_columns(records)]
    has_answer = any(map(STARTS_A_NUMBER.match, answers))
    if not name and not cls and not has_answer and not any(c.fault for c in row.cells):
        return "an empty response or a remark"
    is_preview = any(cell.text == "Survey Preview" for cell in row.cells)
    return "a test" if is_preview or (name in _TEST_STUDENT and not has_answer) else None


def _holds_codes(row: Row) -> bool:
    filled = [cell.text for cell in row.cells if cell.text]
    return len(filled) > 1 and all(map(_JSON_OBJECT.fullmatch, filled))


def _starts_with_headings(records: Records, notation: Notation) -> bool:
    """Whether the first row describes the columns. It takes three signs to lose a person.

    Nobody else has its class. It has no number where everyone else has one, such as an ID or a
    time. And it has words where no person would, or heads a column that has no other heading.
    """
    if len(records.rows) < 2 or _holds_codes(records.rows[0]):
        return False
    row, *below = records.rows
    is_spanned = not all(map(records.heading, records.columns))
    if _holds_codes(below[0]) or (is_spanned and _is_nameless(records, row)):
        return True
    cls = _class(records, row)
    if cls and any(_class(records, o) == cls and not _what_else(records, o) for o in below):
        return False
    if not (people := [other for other in below if not _what_else(records, other)]):
        return False
    unnumbered = [
        tidy(row.at(at).text)
        for at in records.unused
        if not STARTS_A_NUMBER.match(row.at(at).text)
        and all(STARTS_A_NUMBER.match(other.at(at).text) for other in people)
    ]
    words = sum(map(bool, unnumbered))
    if not cls:  # a row of marks, such as the most points possible
        return len(unnumbered) > 1 and words > 0
    answers = _answer_columns(records)
    return bool(unnumbered) and (
        is_spanned
        or any(_is_wording(row.at(at), at, people, notation) for at in answers)
        or (not answers and (words > 1 or keyword(_name(records, row)).endswith("response")))
    )


def _is_nameless(records: Records, row: Row) -> bool:
    """As under headings that are merged down, or left empty, beside one that spans columns."""
    return all(
        keyword(row.at(at).text) in ("", keyword(records.heading(at)))
        for at in (*records.positions("name"), *records.positions("class"))
    )


def _is_wording(cell: Cell, at: int, people: Sequence[Row], notation: Notation) -> bool:
    """Whether the cell holds words that nobody else answered, and that mean no share."""
    text = plain(cell.text)
    if cell.fault or any(keyword(row.at(at).text) == keyword(text) for row in people):
        return False
    try:
        read_span(answer_in(cell, notation) or "0", notation)
    except InputError:
        return notation.explained(text) == text and not STARTS_A_NUMBER.match(text)
    return False


def _require_aligned(records: Records, row: Row) -> None:
    """In a text file, a missing or stray quotation mark moves answers to other cells."""
    mark, width = records.table.delimiter, len(records.header.cells)
    if mark is None:
        return
    # Whatever follows a delimiter that was meant as text ends up in the next cell.
    spills = [
        at + 1
        for at in _answer_columns(records)
        if row.at(at).text and STARTS_A_NUMBER.match(row.at(at + 1).text)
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
