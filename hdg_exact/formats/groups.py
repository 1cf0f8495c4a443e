"""Groups files: the roster again, with each person's group first and the question last."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from difflib import get_close_matches

from hdg_exact.errors import InputError, place, quoted, unknown
from hdg_exact.formats.rosters.names import NAME_HEADINGS, NAME_PARTS
from hdg_exact.formats.rosters.reading import Roster
from hdg_exact.formats.rosters.writing import roster_rows
from hdg_exact.formats.saved_question import (
    SavedQuestion,
    format_question,
    is_question,
    parse_question,
)
from hdg_exact.formats.tables.cells import Cell, Row, keyword, tidy
from hdg_exact.formats.tables.columns import Column
from hdg_exact.formats.tables.headings import Records, find_records
from hdg_exact.formats.tables.storage import format_table, read_tables
from hdg_exact.games.game import Game
from hdg_exact.games.labels import called
from hdg_exact.games.names import person_finder

_GROUP = Column(["group", "groups", "group number", "group name", "group_name", "team"])
_NUMBERED = re.compile(r"(?:group ?)?0*(\d{1,9})(?:[.,]0+)?")
_RUNS = re.compile(r"(\D*)(\d{0,9})")
_LONGEST_ANSWER = 1000

_Order = tuple[tuple[str, int], ...]


def format_groups(
    game: Game, groups: Mapping[str, Sequence[str]], suffix: str, question: SavedQuestion | None
) -> bytes:
    header, *people = _own_rows(game) if isinstance(game, Roster) else _made_rows(game)
    header = [Cell("previous group") if keyword(c.text) == "group" else c for c in header]
    rows = [[Cell("group"), *header]]
    for label, group in groups.items():
        cell = Cell(label, int(label) if re.fullmatch(r"[1-9][0-9]{0,8}", label) else None)
        rows += [[cell, *people[game.index[name]]] for name in group]
    if question:  # in every row, so that sorting or deleting rows does not lose it
        rows[0].append(Cell("solved for"))
        cell = Cell(format_question(question))
        rows[1:] = [[*row, cell] for row in rows[1:]]
    delimiter = game.records.table.delimiter if isinstance(game, Roster) else None
    return format_table(rows, suffix, "Groups", delimiter)


def parse_groups(game: Game, data: bytes, partial: bool = False) -> dict[str, list[str]]:
    """People with the same label form a group. Numbered groups come first, in their order.

    With `partial`, a name that the game lacks is kept as written, and a person may have no group.
    """
    charset = game.options.charset if isinstance(game, Roster) else None
    records = _records(data, charset)
    find = person_finder(game.names)
    names = _name_columns(game, records, find)
    groups: dict[_Order, list[tuple[str, str]]] = {}
    row_of: dict[str, int] = {}
    for row in records.rows:
        with place(records.table.where(row)):
            text = tidy(" ".join(row.at(at).read() for at in names))
            name = find(" ".join(row.at(at).text for at in names))
            if not text and not name:
                continue  # a remark, or a seat left empty; anyone who is missing is reported
            if name is None and not partial:
                raise unknown("person", text, game.names)
            name = name or text
            if row_of.setdefault(name, row.number) != row.number:
                raise InputError(f"{quoted(name)} is also in row {row_of[name]}; delete one row")
            if label := row.at(records.columns["group"]).read():
                groups.setdefault(_order(label), []).append((label, name))
            elif not partial:
                raise InputError(f"{quoted(name)} has no group; give her one")
    return {
        _spelling(label for label, _ in groups[key]): [name for _, name in groups[key]]
        for key in sorted(groups)
    }


def present(
    game: Game, earlier: Mapping[str, object], notes: list[str]
) -> dict[str, tuple[str, ...]]:
    """Earlier groups without the people who have left, who are named in the notes."""
    find, home = person_finder(game.names), dict[str, str]()
    for label, names in earlier.items():
        if not isinstance(names, list) or not all(isinstance(name, str) for name in names):
            raise InputError(f"{called(label)}: expected a list of names")
        for name in (find(written) or written for written in names):
            if name in home:
                raise InputError(
                    f"{called(label)}: {quoted(name)} is already in {called(home[name])}"
                )
            home[name] = label
    groups: dict[str, list[str]] = {}
    for name, label in home.items():
        if name in game.index:
            groups.setdefault(label, []).append(name)
    if not groups:
        raise InputError("nobody in these groups is in the game; is it the right file?")
    if gone := [name for name in home if name not in game.index]:
        newcomers = [name for name in game.names if name not in home]
        shown = [
            quoted(name) + "".join(f" (or is she {quoted(twin)}?)" for twin in twins)
            for name in gone[:20]
            for twins in [get_close_matches(name[:100], newcomers, 1, 0.75)]
        ]
        more = f" and {len(gone) - 20:,} more" if len(gone) > 20 else ""
        notes.append(f"not in the game, so taken to have left: {', '.join(shown)}{more}")
    return {label: tuple(names) for label, names in groups.items()}


def _order(label: str) -> _Order:
    """The same for all spellings of a label. "Table 2" comes before "Table 10"."""
    text = keyword(label)
    if numbered := _NUMBERED.fullmatch(text):
        return (("", int(numbered[1])),)
    return tuple((words or " ", int(digits or -1)) for words, digits in _RUNS.findall(text))


def _spelling(labels: Iterable[str]) -> str:
    """The commonest, without the decimals that a spreadsheet may give a number."""
    label = Counter(labels).most_common(1)[0][0]
    return re.sub(r"^(\d+)[.,]0*$", r"\1", label)


def parse_groups_question(data: bytes) -> SavedQuestion | None:
    """The question that the rows record, in any column. A row that was added may have none."""
    records = _records(data, "latin-1")  # any code page will do, since the record is ASCII
    first_row: dict[str, Row] = {}
    for row in records.rows:
        for cell in row.cells:
            if is_question(cell.text):
                first_row.setdefault(cell.text, row)
    found = None
    for text, row in first_row.items():
        with place(f"{records.table.where(row)}, the saved question"):
            try:
                question = parse_question(text)
                if question != (found := found or question):
                    raise InputError("it differs from that of an earlier row")
            except InputError as error:
                raise InputError(f"{error} (correct it, or delete the column)") from None
    return found


def _records(data: bytes, charset: str | None) -> Records:
    return find_records(read_tables(data, charset=charset), {"group": _GROUP}, [["group"]])


def _own_rows(roster: Roster) -> list[list[Cell]]:
    records = roster.records
    rows = [records.header, *records.rows]
    filled = [(at, cell.text) for row in rows for at, cell in enumerate(row.cells) if cell.text]
    # The roster may be an earlier groups file, whose question no longer applies.
    used = sorted({at for at, _ in filled} - {at for at, text in filled if is_question(text)})
    table = [[row.at(at) for at in used] for row in rows]
    if "name1" in records.columns:  # reading the groups back needs each name in one cell
        for cells, name in zip(table, ["full name", *roster.names], strict=True):
            cells.insert(0, Cell(name))
    return table


def _made_rows(game: Game) -> list[list[Cell]]:
    """A ranking of thousands of shares helps nobody here, and may not fit in a cell."""
    rows = roster_rows(game)
    is_long = any(len(cell.text) > _LONGEST_ANSWER for row in rows for cell in row[2:])
    return [row[:2] for row in rows] if is_long else rows


def _name_columns(game: Game, records: Records, find: Callable[[str], str | None]) -> list[int]:
    """The column with the names, under any heading, or the columns with their parts."""
    known, own_parts = list(NAME_HEADINGS), []
    if isinstance(game, Roster):
        own = [keyword(game.records.heading(at)) for at in game.records.positions("name")]
        if len(own) > 1:
            own_parts = [[heading] for heading in own]
        known.insert(0, "full name" if len(own) > 1 else own[0])
    headings = [keyword(cell.text) for cell in records.header.cells]
    for column in (Column(known[:1], parts=own_parts), Column(known, parts=NAME_PARTS)):
        if all(headed := column.each_among(headings)):
            return [positions[0] for positions in headed]
    people = {
        at: len({find(row.at(at).text) for row in records.rows} - {None})
        for at, cell in enumerate(records.header.cells)
        if at != records.columns["group"] and tidy(cell.text)
    }
    best = [at for at, count in people.items() if 0 < count == max(people.values())]
    if len(best) != 1:
        raise InputError(
            f'{records.table.where(records.header)}: head the column of people\'s names "name"'
        )
    return best
