"""From a table to a game."""

from collections.abc import Iterable, Sequence
from fractions import Fraction

from hdg_exact.errors import InputError, place, quoted
from hdg_exact.formats.options import ReadOptions
from hdg_exact.formats.rosters.answers import INDIFFERENT
from hdg_exact.formats.rosters.classes import Classes, doubt_class_column, read_classes
from hdg_exact.formats.rosters.layout import SHARE_OF, find_people
from hdg_exact.formats.rosters.names import doubt_placeholders, doubt_repeats, read_names
from hdg_exact.formats.rosters.notation import Notation
from hdg_exact.formats.rosters.pairs import HEADINGS, doubt_unread_rules, read_pairs
from hdg_exact.formats.rosters.preferences import read_preferences
from hdg_exact.formats.tables.cells import keyword, tidy
from hdg_exact.formats.tables.headings import Records
from hdg_exact.formats.tables.summary import counted, summarise
from hdg_exact.games.agents import Entry
from hdg_exact.games.constraints.make_up import traits_of
from hdg_exact.games.constraints.traits import column_of
from hdg_exact.games.game import Game
from hdg_exact.games.preferences import KINDS
from hdg_exact.games.values import value_of_share


class Roster(Game):
    """A game that remembers its table, one row an agent, and what was assumed in reading it.

    `lack` says why it has no preferences, if it has none. Everyone is then indifferent.
    `has_numbers` says that its rankings were read from ranks or ratings.
    """

    def __init__(
        self,
        classes: Classes,
        entries: Sequence[Entry],
        records: Records,
        options: ReadOptions,
        notes: Sequence[str],
        lack: str | None = None,
        named: Iterable[Fraction] = (),
        has_numbers: bool = False,
    ) -> None:
        super().__init__(classes.model, classes.names, entries)
        notes = list(notes)
        self.apart = read_pairs(records, self.names, "apart", notes)
        self.together = read_pairs(records, self.names, "together", notes)
        self.columns = _columns(records, self.names)
        self.records, self.options, self.notes, self._lack = records, options, tuple(notes), lack
        self._named, self._has_numbers = set(map(value_of_share, named)), has_numbers

    @property
    def summary(self) -> str:
        """What was read, and which columns were not."""
        meanings = dict(HEADINGS)
        if self._has_numbers:
            meanings["ranking"] = (
                "ratings where the highest is best"
                if self.options.ratings
                else "ranks where 1 is best"
            )
        roles = ("name", "class", *KINDS, SHARE_OF, *HEADINGS)
        read = {meanings.get(role, role): self.records.positions(role) for role in roles}
        read["rules"] = ruled = _ruled_columns(self, self.records, self.options)
        unread = [at for at in self.records.unused if at not in ruled]
        return summarise(self.records, counted(self.n, "person", "people"), read, unread)


def _ruled_columns(game: Game, records: Records, options: ReadOptions) -> list[int]:
    """Those that are read only because a rule for the make-up names them."""
    headings = {column_of(game, trait) for trait in traits_of(options.traits)}
    return [at for at in records.unused if records.heading(at) in headings]


def _columns(records: Records, names: Sequence[str]) -> dict[str, dict[str, str]]:
    """A repeated heading gets a number, so that naming it is seen to be ambiguous."""
    headings = [tidy(cell.text) for cell in records.header.cells]
    columns = {}
    for at, heading in enumerate(headings):
        cells = (tidy(row.at(at).text) for row in records.rows)
        filled = {name: text for name, text in zip(names, cells, strict=True) if text}
        if heading and filled:
            is_repeated = headings.count(heading) > 1
            columns[f"{heading} ({at + 1})" if is_repeated else heading] = filled
    return columns


def notes_of(game: Game) -> tuple[str, ...]:
    return game.notes if isinstance(game, Roster) else ()


def parse_roster(data: bytes, options: ReadOptions) -> Roster:
    notes: list[str] = []
    records, lack = find_people(data, options, notes)
    if options.voters:
        notes.append("--voters has no effect on a roster")
    if options.sheet and records.table.sheet is None:
        notes.append("--sheet has no effect on a text file")
    names = read_names(records)
    for doubt in (doubt_placeholders, doubt_repeats, doubt_unread_rules):
        notes += doubt(records, names)
    share_of = _share_of(records, options.share_of)
    classes = read_classes(records, share_of, options.classes, notes, has_answers=not lack)
    entries = [Entry(name, cls, INDIFFERENT) for name, cls in zip(names, classes.of, strict=True)]
    blank = Game(classes.model, classes.names, entries)
    if not (options.class_column or options.classes or share_of):
        blank.columns = _columns(records, names) if options.traits else {}
        notes += doubt_class_column(records, classes, _ruled_columns(blank, records, options))
    if lack:
        notes.append("no preferences are read, so everyone is taken as indifferent")
        return Roster(classes, entries, records, options, notes, lack)
    scales = list(map(blank.scale, classes.of))
    notation = Notation(options, classes.names, classes.names[0] if share_of else None)
    preferences, has_numbers = read_preferences(records, notation, scales, notes)
    if silent := [index for index, given in enumerate(preferences) if given is None]:
        people = [f"{quoted(names[i])} (row {records.rows[i].number})" for i in silent[:20]]
        more = f" and {len(silent) - 20} more" if len(silent) > 20 else ""
        notes.append(f"no preference given, so taken as indifferent: {', '.join(people)}{more}")
    entries = [
        Entry(name, cls, preference or INDIFFERENT)
        for name, cls, preference in zip(names, classes.of, preferences, strict=True)
    ]
    return Roster(classes, entries, records, options, notes, None, notation.named, has_numbers)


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
