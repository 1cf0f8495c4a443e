"""From a game to a table."""

from hdg_exact.errors import InputError, quoted
from hdg_exact.formats.rosters.answers import format_preference
from hdg_exact.formats.rosters.layout import SHARE_OF, is_usual_heading
from hdg_exact.formats.rosters.pairs import written_pairs
from hdg_exact.formats.rosters.reading import Roster
from hdg_exact.formats.tables.cells import Cell, folded, keyword
from hdg_exact.formats.tables.storage import format_table
from hdg_exact.games.game import Game
from hdg_exact.games.preferences import KINDS

ROSTER_MODELS = ("hdg", "k-hdg")


def roster_rows(game: Game) -> list[list[Cell]]:
    """The headings, then a row an agent. Models without shares get no preference columns."""
    used = {entry.preference.key for entry in game.entries}
    kinds = [kind for kind in KINDS if kind in used and game.model in ROSTER_MODELS]
    share_of = {SHARE_OF: game.classes[0]} if game.model == "hdg" else {}
    rules = written_pairs(game)
    rows = [["name", *(["class"] if game.classes else []), *kinds, *share_of, *rules]]
    for entry in game.entries:
        text = format_preference(entry.preference, game.alone(entry.cls)) if kinds else ""
        answers = [text if kind == entry.preference.key else "" for kind in kinds]
        rest = [*game.classes[entry.cls : entry.cls + 1], *answers, *share_of.values()]
        rows += [[name, *rest, *(c.get(name, "") for c in rules.values())] for name in entry.names]
    return [[Cell(text) for text in row] for row in rows]


def format_roster(game: Game, suffix: str, notes: list[str]) -> bytes:
    if game.model not in ROSTER_MODELS:
        raise InputError(
            f"a roster holds preferences over shares, which {quoted(game.model)} games lack; "
            "write .json or a PrefLib file"
        )
    require_distinct(game)
    if not all(game.class_sizes):
        notes.append("a roster cannot show an empty class; read it with --classes to keep them all")
    rows = roster_rows(game)
    if isinstance(game, Roster):
        _add_other_columns(game, rows, notes)
    return format_table(rows, suffix, "Roster")


def _add_other_columns(roster: Roster, rows: list[list[Cell]], notes: list[str]) -> None:
    """Such as the IDs by which a course system knows people."""
    records = roster.records
    for at in records.unused:
        if is_usual_heading(records.header.at(at)):
            notes.append(
                f"the column {quoted(records.heading(at))} was not read and is left out, since "
                "it would be read next time"
            )
        else:
            for cells, row in zip(rows, (records.header, *records.rows), strict=True):
                cells.append(row.at(at))


def require_distinct(game: Game) -> None:
    """A table is read without regard to letter case or spacing."""
    for what, names, key in (("agents", game.names, folded), ("classes", game.classes, keyword)):
        seen: dict[str, str] = {"": ""}
        for name in names:
            if (twin := seen.setdefault(key(name), name)) != name:
                raise InputError(
                    f"{what}: a table does not tell {quoted(name)} from {quoted(twin)}; "
                    "rename one, or write .json"
                )
