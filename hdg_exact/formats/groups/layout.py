"""Which columns of a table hold the groups and their members, and which others might."""

import re
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, partial
from itertools import groupby

from hdg_exact.errors import InputError, quoted
from hdg_exact.formats.rosters.names import NAME_HEADINGS, NAME_PARTS
from hdg_exact.formats.rosters.people import People
from hdg_exact.formats.rosters.reading import Roster
from hdg_exact.formats.tables.cells import Row, is_placeholder, keyword, tidy
from hdg_exact.formats.tables.columns import Column
from hdg_exact.formats.tables.grids import split_heading
from hdg_exact.formats.tables.headings import Records, find_records
from hdg_exact.formats.tables.storage import read_tables
from hdg_exact.games.game import Game

_GROUP = Column(
    [
        *("group", "groups", "group number", "group name", "group_name"),
        *("team", "teams", "team number", "team name"),
    ],
    option="--group-column",
)
_OF_GROUPS = re.compile(r"(?!previous )(?:.*[ _])?(?:(?:sub)?group|team|table)s?(?:[ _\d].*)?")
_OF_SECTIONS = re.compile(r"\b(?:section|course|cohort|period|session|tutorial|lab|day|room)s?\b")


@dataclass(frozen=True)
class TableChoice:
    """What a user has said about a table of groups. Several columns are joined into one label."""

    group_column: str | Sequence[str] | None = None
    sheet: str | None = None


def group_records(data: bytes, choice: TableChoice, charset: str | None) -> Records:
    tables = read_tables(data, choice.sheet, charset)
    columns = _GROUP.repeated("group", choice.group_column)
    return find_records(tables, columns, [["group"]], sheet_option="--group-sheet")


@dataclass(frozen=True)
class Members:
    """The columns that name people. With `are_parts`, they hold the parts of one name.

    Otherwise each cell names one person or, with `are_lists`, any number.
    """

    people: People
    columns: Sequence[int]
    are_parts: bool = False
    are_lists: bool = False

    def of(self, row: Row) -> list[str]:
        """Someone whom the game lacks is given as written, and an empty seat is left out."""
        cells = [row.at(at) for at in self.columns]
        if self.are_lists:
            names = [name for cell in cells for name in self.people.named_in(cell)]
        else:
            names = [
                self.people.find(" ".join(cell.text for cell in parts))
                or tidy(" ".join(cell.read() for cell in parts))
                for parts in ([cells] if self.are_parts else [[cell] for cell in cells])
            ]
        kept = (name for name in names if self.people.find(name) or not is_placeholder(name))
        return list(dict.fromkeys(kept))  # a leader may also be listed among the members


def find_members(game: Game, records: Records) -> Members:
    """A table has a row for each person, or one for each group with its members side by side."""
    people, headed = People(game.names), _headed_names(game, records)
    if len(headed) > 1:
        return Members(people, headed, are_parts=True)
    named = cache(partial(_named, people, records))
    groups = records.positions("group")
    labels = [key for row in records.rows if any(key := _keys(row, groups))]
    if headed and any(named(headed[0])) and len(set(labels)) < len(labels):
        columns = headed
    else:
        width = max(len(row.cells) for row in records.rows)
        naming = {at: named(at) for at in range(width) if at not in groups and any(named(at))}
        columns = _side_by_side(records, naming, headed) if naming else headed
    if not columns:
        raise InputError(
            f'{records.table.where(records.header)}: head the column of people\'s names "name"'
        )
    are_lists = any(len(names) > 1 for at in columns for names in named(at))
    return Members(people, columns, are_lists=are_lists)


def _side_by_side(
    records: Records, naming: Mapping[int, list[set[str]]], headed: Sequence[int]
) -> list[int]:
    """The main column of names and those with further people; none if two could be the main one.

    A column that names the same people again holds buddies or the like.
    """
    everyone = {at: set[str]().union(*rows) for at, rows in naming.items()}
    most = max(map(len, everyone.values()))
    fullest = [at for at, own in everyone.items() if len(own) == most]
    main, *rivals = [at for at in headed if at in naming] or fullest
    further = {at for at, own in everyone.items() if 2 * len(own - everyone[main]) > len(own)}
    # "Member 4" belongs even if it holds only someone who has left, or who is listed twice.
    questions = {split_heading(keyword(records.heading(at)))[0] for at in (main, *further)} - {""}
    further |= {
        at for at in records.unused if split_heading(keyword(records.heading(at)))[0] in questions
    }
    if any(naming[at] != naming[main] for at in rivals if at not in further):
        return []
    return sorted({main, *further})


def _headed_names(game: Game, records: Records) -> list[int]:
    """The column whose heading says that it has the names, or the columns with their parts."""
    known, own_parts = list(NAME_HEADINGS), []
    if isinstance(game, Roster):
        own = [keyword(game.records.heading(at)) for at in game.records.positions("name")]
        if len(own) > 1:
            own_parts = [[heading] for heading in own]
        known.insert(0, "full name" if len(own) > 1 else own[0])
    headings = [keyword(cell.text) for cell in records.header.cells]
    for column in (Column(known[:1], parts=own_parts), Column(known, parts=NAME_PARTS)):
        headed = column.each_among(headings)
        if all(len(positions) == 1 for positions in headed):
            return [positions[0] for positions in headed]
    return []


def _named(people: People, records: Records, at: int) -> list[set[str]]:
    """For each row, the game's people in this column. A cell that is read is judged then."""
    found = []
    for row in records.rows:
        try:
            found.append(set(filter(people.find, people.named_in(row.at(at)))))
        except InputError:
            found.append(set())
    return found


def doubt_labels(
    game: Game, records: Records, rows: Sequence[Row], unread: Sequence[int]
) -> list[str]:
    """Warnings of unread columns that part people whom these rows' labels put in one group."""
    group = records.columns["group"]
    labels, notes = [_keys(row, [group]) for row in rows], []
    taken, classes = quoted(records.heading(group)), _classes(game)
    for at in unread:
        values, heading = [keyword(row.at(at).text) for row in rows], records.heading(at)
        pairs = list(zip(labels, values, strict=True))
        if set(values) <= classes:
            continue
        is_parting = len(set(pairs)) > len(set(labels))
        # Each section's list stands by itself, and a label turns up again in the next.
        is_restarting = _in_blocks(values) and not _in_blocks(labels)
        is_section = is_restarting or _OF_SECTIONS.search(keyword(heading))
        if _OF_GROUPS.fullmatch(keyword(heading)):
            if is_parting or len(set(pairs)) > len(set(values)):
                notes.append(
                    f"the groups are taken from {taken}, and {quoted(heading)} has others; name "
                    "the column that you mean with --group-column, or repeat it to join both"
                )
        elif is_parting and is_section and 2 * len(set(values)) <= len(values):
            notes.append(
                f"people with one {taken} form one group even where {quoted(heading)} differs; to "
                f"part them, give --group-column {quoted(heading)} --group-column {taken}, or "
                "only the second to end this warning"
            )
    return notes


def _classes(game: Game) -> set[str]:
    """The cells of a column of classes, which any mixed group is expected to span."""
    texts = ["", *game.classes]
    if isinstance(game, Roster):
        records = game.records
        texts += [row.at(at).text for at in records.positions("class") for row in records.rows]
    return set(map(keyword, texts))


def _keys(row: Row, columns: Sequence[int]) -> tuple[str, ...]:
    return tuple(keyword(row.at(at).text) for at in columns)


def _in_blocks(values: Sequence[Hashable]) -> bool:
    return sum(1 for _ in groupby(values)) == len(set(values))
