"""Groups files: the roster again, with each person's group first and the question last."""

import re
from collections.abc import Mapping, Sequence

from hdg_exact.formats.rosters.layout import SHARE_OF
from hdg_exact.formats.rosters.pairs import HEADINGS
from hdg_exact.formats.rosters.reading import Roster
from hdg_exact.formats.rosters.writing import roster_rows
from hdg_exact.formats.saved_question import SavedQuestion, is_question, question_cells
from hdg_exact.formats.tables.cells import Cell, keyword, tidy
from hdg_exact.formats.tables.storage import format_table
from hdg_exact.games.game import Game
from hdg_exact.games.preferences import KINDS

_LONGEST_ANSWER = 1000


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
        names = [name for group in groups.values() for name in group]
        cells = question_cells(question, names)
        rows[1:] = [[*row, Cell(cells[name])] for row, name in zip(rows[1:], names, strict=True)]
    delimiter = game.records.table.delimiter if isinstance(game, Roster) else None
    return format_table(rows, suffix, "Groups", delimiter)


def copied_headings(game: Game) -> set[str]:
    """The headings that a groups file of this game may have taken over from it."""
    if isinstance(game, Roster):
        return {"previous group", *(tidy(cell.text) for cell in game.records.header.cells)}
    return {"class", *KINDS, SHARE_OF, *HEADINGS.values()}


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
