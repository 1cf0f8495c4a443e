"""From a table to groups, and to the question that they answered."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping
from difflib import get_close_matches

from hdg_exact.errors import InputError, place, quoted, unknown
from hdg_exact.formats.groups.layout import TableChoice, doubt_labels, find_members, group_records
from hdg_exact.formats.groups.writing import copied_headings
from hdg_exact.formats.rosters.reading import Roster
from hdg_exact.formats.saved_question import SavedQuestion, is_question, united
from hdg_exact.formats.tables.cells import Row, is_placeholder, keyword
from hdg_exact.formats.tables.headings import Records
from hdg_exact.formats.tables.storage import read_tables
from hdg_exact.formats.tables.summary import counted, summarise
from hdg_exact.games.game import Game
from hdg_exact.games.labels import called
from hdg_exact.games.names import person_finder

_NUMBERED = re.compile(r"(?:group ?)?0*(\d{1,9})(?:[.,]0+)?")
_RUNS = re.compile(r"(\D*)(\d{0,9})")
_MOST_SHOWN = 20

_Order = tuple[tuple[str, int], ...]


def parse_groups(
    game: Game, data: bytes, choice: TableChoice, partial: bool, notes: list[str]
) -> tuple[dict[str, list[str]], str]:
    """The groups by label, numbered ones first and in their order; and a summary of the reading.

    With `partial`, a name that the game lacks is kept as written, and a person may have no group.
    """
    charset = game.options.charset if isinstance(game, Roster) else None
    records = group_records(data, choice, charset)
    if choice.sheet and records.table.sheet is None:
        notes.append("a text file has no sheets, so naming one has no effect")
    members, label_columns = find_members(game, records), records.positions("group")
    groups: dict[tuple[_Order, ...], list[tuple[str, str]]] = {}
    row_of: dict[str, int] = {}
    grouped, ungrouped = [], []
    for row in records.rows:
        with place(records.table.where(row)):
            if not (names := members.of(row)):
                continue  # a remark, or a seat left empty; anyone who is missing is reported
            for name in names:
                if name not in game.index and not partial:
                    raise unknown("person", name, game.names)
                if row_of.setdefault(name, row.number) != row.number:
                    raise InputError(f"{quoted(name)} is also in row {row_of[name]}; keep one")
            parts = [row.at(at).read() for at in label_columns]
            if blanks := list(filter(is_placeholder, parts)):
                written = f" ({quoted(blanks[0])})" if blanks[0] else ""
                if not partial:
                    raise InputError(f"{quoted(names[0])} has no group{written}; give her one")
                ungrouped += [f"{quoted(name)}{written}" for name in names if name in game.index]
            else:
                group = groups.setdefault(tuple(map(_order, parts)), [])
                group += [(" / ".join(parts), name) for name in names]
                grouped.append(row)
    if ungrouped:
        notes.append(f"in no group, so taken to be new: {_listed(ungrouped, len(ungrouped))}")
    unread = [at for at in _foreign_columns(game, records) if at not in members.columns]
    if not choice.group_column:
        notes += doubt_labels(game, records, grouped, unread)
    people = counted(sum(map(len, groups.values())), "person", "people")
    found = f"{people} in {counted(len(groups), 'group', 'groups')}"
    summary = summarise(records, found, {"group": label_columns, "name": members.columns}, unread)
    by_label = {
        _spelling(label for label, _ in groups[key]): [name for _, name in groups[key]]
        for key in sorted(groups)
    }
    if len(by_label) < len(groups):
        raise InputError('two groups have one label once the columns are joined by " / "')
    return by_label, summary


def _foreign_columns(game: Game, records: Records) -> list[int]:
    """The unused columns, but for those that `format_groups` writes beside the groups."""
    own = {
        at for row in records.rows for at, cell in enumerate(row.cells) if is_question(cell.text)
    }
    if own:
        headings = copied_headings(game)
        own |= {at for at in records.unused if records.heading(at) in headings}
    return [at for at in records.unused if at not in own]


def besides_groups(game: Game, data: bytes, choice: TableChoice) -> list[str]:
    """The sheets and columns that a new groups file of this game would not have."""
    charset = game.options.charset if isinstance(game, Roster) else None
    records = group_records(data, choice, charset)
    sheets = [table.sheet for table in read_tables(data, None, charset) if table.rows]
    found = [f"sheet {quoted(sheet)}" for sheet in sheets if sheet != records.table.sheet]
    members, copied = find_members(game, records).columns, copied_headings(game)
    for at in _foreign_columns(game, records):
        is_filled = any(row.at(at).text for row in records.rows)
        if is_filled and at not in members and records.heading(at) not in copied:
            found.append(f"column {quoted(records.heading(at))}")
    return found


def _listed(items: list[str], count: int) -> str:
    more = f" and {count - _MOST_SHOWN:,} more" if count > _MOST_SHOWN else ""
    return ", ".join(items[:_MOST_SHOWN]) + more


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
            for name in gone[:_MOST_SHOWN]
            for twins in [get_close_matches(name[:100], newcomers, 1, 0.75)]
        ]
        notes.append(f"not in the game, so taken to have left: {_listed(shown, len(gone))}")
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


def parse_groups_question(data: bytes, choice: TableChoice) -> SavedQuestion | None:
    """The question that the rows record, in any column. A row that was added may have none."""
    records = group_records(data, choice, "latin-1")  # any code page will do: the record is ASCII
    first_row: dict[str, Row] = {}
    for row in records.rows:
        for cell in row.cells:
            if is_question(cell.text):
                first_row.setdefault(cell.text, row)
    cells = (
        (f"{records.table.where(row)}, the saved question", text) for text, row in first_row.items()
    )
    try:
        return united(cells)
    except InputError as error:
        raise InputError(f"{error} (correct it, or delete the column)") from None
