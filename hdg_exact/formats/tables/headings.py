"""Finding the row of headings, and the columns under it."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from difflib import get_close_matches
from functools import cached_property

from hdg_exact.errors import InputError, quoted
from hdg_exact.formats.tables.cells import Row, Table, is_placeholder, keyword, tidy
from hdg_exact.formats.tables.columns import (
    LONGEST_HEADING,
    Column,
    match_columns,
    original_of,
    unnumbered,
)
from hdg_exact.formats.tables.grids import stacked

_ROWS_SEARCHED = 100


class MissingColumnError(InputError):
    """No row has all the headings that are needed."""


@dataclass(frozen=True)
class Records:
    """The rows below a header, and the position of each column that was found in it.

    `copies` are further columns of one question, whose cells were moved into its first.
    """

    table: Table
    header: Row
    rows: tuple[Row, ...]
    columns: Mapping[str, int]
    copies: tuple[int, ...] = ()

    def positions(self, role: str) -> list[int]:
        """All the columns of a role that may have several, in the order that was asked for."""
        return self._positions.get(role, [])

    @cached_property
    def _positions(self) -> dict[str, list[int]]:
        positions: dict[str, list[int]] = {}
        for role, at in self.columns.items():
            positions.setdefault(unnumbered(role), []).append(at)
        return positions

    @property
    def unused(self) -> list[int]:
        """The columns that have a heading and no role."""
        used = {*self.columns.values(), *self.copies}
        return [at for at in range(len(self.header.cells)) if at not in used and self.heading(at)]

    def heading(self, column: str | int) -> str:
        """A column is given by its role or its position."""
        at = self.columns[column] if isinstance(column, str) else column
        return tidy(self.header.at(at).text[:LONGEST_HEADING])

    def where(self, row: Row, column: str | int) -> str:
        return f"{self.table.where(row)}, column {quoted(self.heading(column))}"


def find_records(
    tables: Iterable[Table],
    columns: Mapping[str, Column],
    needed: Sequence[Sequence[str]],
    starts_with_headings: Callable[[Records], bool] | None = None,
    sheet_option: str = "--sheet",
) -> Records:
    """The one table with a header that has a column from each list of roles in `needed`.

    A header may fill two rows if `starts_with_headings` can tell the second from a record.
    """
    needed = [*([role] for role, column in columns.items() if column.asked is not None), *needed]
    found: list[_Candidate] = []
    nearest = fault = None
    for number, table in enumerate(tables):
        if number == 0:  # split at the likeliest delimiter; any other upsets the quotation marks
            fault = table.fault
        for at, row in enumerate(table.rows[:_ROWS_SEARCHED]):
            is_likely = number == 0 or table.sheet is not None
            candidate = _Candidate(table, row, columns, needed, is_likely)
            if starts_with_headings:
                candidate = candidate.with_row_below(table.rows[at + 1 :], starts_with_headings)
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
            f"the sheets {sheets} all have these columns; choose one with {sheet_option}"
        )
    best = found[0] if found else nearest
    if best is None or (fault and not best.matches):
        raise InputError(fault or "the file is empty")
    if best.missing:
        lacking = _lacking(best.row, [columns[role] for role in best.missing])
        raise MissingColumnError(f"{best.table.where(best.row)}: {lacking}")
    return _records(best.table, best.row, columns)


@dataclass(frozen=True)
class _Candidate:
    """A row that may be the header. It is not `is_likely` if split at an unlikely delimiter."""

    table: Table
    row: Row
    columns: Mapping[str, Column]
    needed: Sequence[Sequence[str]]
    is_likely: bool

    @cached_property
    def matches(self) -> Mapping[str, Sequence[int]]:
        return match_columns(self.row, self.columns)

    def with_row_below(
        self, rows: tuple[Row, ...], starts_with_headings: Callable[[Records], bool]
    ) -> "_Candidate":
        """The header of two rows, unless the second is a record or the first a title."""
        if not rows:
            return self
        both = replace(self, row=stacked(self.row, rows[0]))
        if self.missing and both.missing and len(both.matches) > len(self.matches) > 0:
            return both  # for the message, which should not deny a heading of the second row
        if not both.is_clear or (replace(self, row=rows[0]).is_clear and not self.matches):
            return self
        positions = {role: at for role, (at,) in both.matches.items()}
        is_header = starts_with_headings(Records(self.table, self.row, rows, positions))
        return both if is_header else self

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
    def likeness(self) -> tuple[int, bool, bool, int]:
        spread = len({at for positions in self.matches.values() for at in positions})
        filled = sum(bool(cell.text.strip()) for cell in self.row.cells)
        return spread, not self.missing, self.is_likely, filled


def _records(table: Table, header: Row, columns: Mapping[str, Column]) -> Records:
    if table.fault:
        raise InputError(table.fault)
    positions: dict[str, int] = {}
    for role, matches in match_columns(header, columns).items():
        if len(matches) > 1:
            column = columns.get(role) or columns[unnumbered(role)]
            advice = "rename one" if column.asked is None else "give more of the heading"
            raise InputError(f"{table.where(header)}: {_both(header, matches, column)}; {advice}")
        if matches[0] in positions.values():
            first = quoted(tidy(header.at(matches[0]).text))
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
    return _with_copies_merged(Records(table, header, rows, positions), columns)


def _both(header: Row, positions: Sequence[int], column: Column) -> str:
    one, other = (f"{at + 1} ({quoted(tidy(header.at(at).text))})" for at in positions[:2])
    return f"columns {one} and {other} could both be the {column.usual[0]}"


def _with_copies_merged(records: Records, columns: Mapping[str, Column]) -> Records:
    """A branching form has a question once for each branch, and a person answers one of them."""
    headings = [keyword(records.heading(at)) for at in range(len(records.header.cells))]
    role_of = {headings[at]: role for role, at in records.columns.items()}
    for copy in records.unused:
        if not (role := role_of.get(headings[copy]) or role_of.get(original_of(headings[copy]))):
            continue
        at, column = records.columns[role], columns.get(role) or columns[unnumbered(role)]
        clashes = [row for row in records.rows if _merged(row, at, copy) is None]
        if not clashes:
            rows = tuple(_merged(row, at, copy) or row for row in records.rows)
            records = replace(records, rows=rows, copies=(*records.copies, copy))
        elif copy in column.among(headings):
            raise InputError(
                f"{records.table.where(records.header)}: "
                f"{_both(records.header, [at, copy], column)}, and row {clashes[0].number} fills "
                "in both; clear a cell if they are one question, or else rename one"
            )
    return records


def _merged(row: Row, at: int, copy: int) -> Row | None:
    """The row with its one answer at `at`, or None if it has two."""
    own, other = row.at(at), row.at(copy)
    if not other.fault and tidy(other.text) in ("", tidy(own.text)):
        return row
    if own.fault or not is_placeholder(own.text):
        return row if is_placeholder(other.text) and not other.fault else None
    before = tuple(map(row.at, range(at)))
    return Row(row.number, (*before, other, *row.cells[at + 1 :]))


def _lacking(row: Row, columns: Sequence[Column]) -> str:
    headings = [text for cell in row.cells if (text := tidy(cell.text))]
    words = [column.usual[0] if column.asked is None else column.asked for column in columns]
    spelling = {keyword(heading[:100]): heading for heading in headings}
    near = [m for word in words for m in get_close_matches(keyword(word), spelling, 1, 0.75)]
    shown = list(map(quoted, headings))
    # A survey's questions come after its tool's own columns.
    listed = ", ".join([*shown[:4], "...", *shown[-10:]] if len(shown) > 14 else shown)
    hint = f"is {quoted(spelling[near[0]])} meant?" if near else f"found {listed}."
    options = [column.option for column in columns if column.option and column.asked is None]
    advice = f" Rename the column, or name it with {' or '.join(options)}" if options else ""
    return f"no column is headed {' or '.join(map(quoted, words))}; {hint}{advice}".rstrip(".")
