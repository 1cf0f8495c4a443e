"""Finding the row of headings, and the columns under it."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from difflib import get_close_matches

from hdg_exact.errors import InputError, quoted
from hdg_exact.formats.tables.cells import Row, Table, keyword, tidy

_ROWS_SEARCHED = 100


@dataclass(frozen=True)
class Column:
    """`usual` are its headings, likeliest first. `asked` is a user's own, or a part of it."""

    usual: Sequence[str]
    asked: str | None = None
    option: str | None = None

    def among(self, headings: Sequence[str]) -> list[int]:
        for word in self.usual if self.asked is None else [keyword(self.asked)]:
            if exact := [at for at, heading in enumerate(headings) if heading == word]:
                return exact
        part = keyword(self.asked or "")
        return [at for at, heading in enumerate(headings) if part and part in heading]


@dataclass(frozen=True)
class Records:
    """The rows below a header, and the position of each column that was found in it."""

    table: Table
    header: Row
    rows: tuple[Row, ...]
    columns: Mapping[str, int]

    def heading(self, role: str) -> str:
        return tidy(self.header.at(self.columns[role]).text)

    def where(self, row: Row, role: str) -> str:
        return f"{self.table.where(row)}, column {quoted(self.heading(role))}"


def find_records(
    tables: Iterable[Table], columns: Mapping[str, Column], needed: Sequence[Sequence[str]]
) -> Records:
    """The one table with a header that has a column from each list of roles in `needed`."""
    needed = [*([role] for role, column in columns.items() if column.asked is not None), *needed]
    found: list[_Candidate] = []
    nearest = fault = None
    for number, table in enumerate(tables):
        if number == 0:  # split at the likeliest delimiter; any other upsets the quotation marks
            fault = table.fault
        for row in table.rows[:_ROWS_SEARCHED]:
            candidate = _Candidate(table, row, _matches(row, columns), needed)
            if candidate.is_clear:
                found.append(candidate)
                break
            if nearest is None or candidate.likeness > nearest.likeness:
                nearest = candidate
        if found and table.sheet is None:
            break
    if len(found) > 1:
        sheets = ", ".join(quoted(candidate.table.sheet) for candidate in found[:8])
        raise InputError(
            f"the sheets {sheets} all have these columns; keep one, or choose a roster with --sheet"
        )
    best = found[0] if found else nearest
    if best is None or (fault and not best.matches):
        raise InputError(fault or "the file is empty")
    if best.missing:
        lacking = _lacking(best.row, [columns[role] for role in best.missing])
        raise InputError(f"{best.table.where(best.row)}: {lacking}")
    return _records(best.table, best.row, columns)


@dataclass(frozen=True)
class _Candidate:
    """A row that may be the header."""

    table: Table
    row: Row
    matches: Mapping[str, Sequence[int]]
    needed: Sequence[Sequence[str]]

    @property
    def missing(self) -> Sequence[str]:
        return next((roles for roles in self.needed if self.matches.keys().isdisjoint(roles)), ())

    @property
    def is_clear(self) -> bool:
        """A title may hold all the right words too, but not one to a cell."""
        places = [at for positions in self.matches.values() for at in positions]
        is_one_each = len(self.matches) == len(places) == len(set(places))
        return not self.missing and is_one_each and self.likeness[-1] > 1

    @property
    def likeness(self) -> tuple[int, bool, int]:
        spread = len({at for positions in self.matches.values() for at in positions})
        return spread, not self.missing, sum(bool(cell.text.strip()) for cell in self.row.cells)


def _matches(row: Row, columns: Mapping[str, Column]) -> dict[str, list[int]]:
    """A column that the user has named is not also taken for what its heading suggests."""
    headings = [keyword(cell.text[:1000]) for cell in row.cells]
    asked = {role: c.among(headings) for role, c in columns.items() if c.asked is not None}
    taken = {at for positions in asked.values() for at in positions}
    free = ["" if at in taken else heading for at, heading in enumerate(headings)]
    every = {role: asked.get(role) or c.among(free) for role, c in columns.items()}
    return {role: positions for role, positions in every.items() if positions}


def _records(table: Table, header: Row, columns: Mapping[str, Column]) -> Records:
    if table.fault:
        raise InputError(table.fault)
    positions: dict[str, int] = {}
    for role, matches in _matches(header, columns).items():
        first, *others = (quoted(tidy(header.at(at).text)) for at in matches)
        if others:
            advice = "rename one" if columns[role].asked is None else "give more of the heading"
            raise InputError(
                f"{table.where(header)}: columns {matches[0] + 1} ({first}) and {matches[1] + 1} "
                f"({others[0]}) could both be the {columns[role].usual[0]}; {advice}"
            )
        if matches[0] in positions.values():
            raise InputError(f"{table.where(header)}: the column {first} is named by two options")
        positions[role] = matches[0]
    headings = {at: keyword(header.at(at).text) for at in positions.values()}
    rows = tuple(
        row
        for row in table.rows
        if row.number > header.number
        # Lists pasted one under another repeat the header.
        and any(keyword(row.at(at).text) != heading for at, heading in headings.items())
    )
    if not rows:
        raise InputError(f"{table.where(header)}: there is nobody below the headings")
    return Records(table, header, rows, positions)


def _lacking(row: Row, columns: Sequence[Column]) -> str:
    headings = [text for cell in row.cells if (text := tidy(cell.text))]
    words = [column.usual[0] if column.asked is None else column.asked for column in columns]
    spelling = {keyword(heading[:100]): heading for heading in headings}
    near = [m for word in words for m in get_close_matches(keyword(word), spelling, 1, 0.75)]
    listed = ", ".join(map(quoted, headings[:12])) + (", ..." if len(headings) > 12 else "")
    hint = f"is {quoted(spelling[near[0]])} meant?" if near else f"found {listed}."
    options = [column.option for column in columns if column.option and column.asked is None]
    advice = f" Rename the column, or name it with {' or '.join(options)}" if options else ""
    return f"no column is headed {' or '.join(map(quoted, words))}; {hint}{advice}".rstrip(".")
