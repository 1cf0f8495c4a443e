"""Cells, rows and tables, and how their text is compared."""

import unicodedata
from dataclasses import dataclass

from hdg_exact.errors import InputError, quoted
from hdg_exact.games.names import folded as folded
from hdg_exact.games.names import tidy as tidy

MAX_CELLS = 10_000_000


@dataclass(frozen=True, slots=True)
class Cell:
    """`value` and `number_format` keep a workbook's number or date, so that it is written back.

    `fault` says why the cell cannot be used, should anything need it.
    """

    text: str = ""
    value: object = None
    number_format: str | None = None
    fault: str | None = None

    def read(self) -> str:
        if self.fault:
            raise InputError(self.fault)
        return tidy(self.text)


EMPTY = Cell()


@dataclass(frozen=True, slots=True)
class Row:
    """`number` is the one that a spreadsheet shows beside the row."""

    number: int
    cells: tuple[Cell, ...]

    def at(self, column: int) -> Cell:
        return self.cells[column] if column < len(self.cells) else EMPTY

    @property
    def is_blank(self) -> bool:
        return not any(cell.fault or tidy(cell.text) for cell in self.cells)


@dataclass(frozen=True)
class Table:
    """The rows that are not blank, of one sheet or of a text file split at one delimiter.

    `fault` says why the rows stop early, and `notes` what had to be assumed.
    """

    rows: tuple[Row, ...]
    sheet: str | None = None
    delimiter: str | None = None
    fault: str | None = None
    notes: tuple[str, ...] = ()

    def where(self, row: Row) -> str:
        sheet = "" if self.sheet is None else f"sheet {quoted(self.sheet)}, "
        return f"{sheet}row {row.number}"


def unaccented(text: str) -> str:
    letters = unicodedata.normalize("NFD", keyword(text))
    return "".join(char for char in letters if not "\u0300" <= char <= "\u036f")


def keyword(text: str) -> str:
    """A heading or a label, without the punctuation around it."""
    plain = folded(text)
    return plain.strip(" .,;:!?\"'") or plain


def require_room(cells: int) -> None:
    if cells > MAX_CELLS:
        raise InputError(
            f"the table has more than the limit of {MAX_CELLS:,} cells; "
            "copy the columns that matter into a new file"
        )
