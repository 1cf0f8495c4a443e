"""Cells, rows and tables, and how their text is compared."""

import re
import unicodedata
from dataclasses import dataclass

from hdg_exact.errors import InputError, quoted
from hdg_exact.games.names import folded as folded
from hdg_exact.games.names import tidy as tidy

MAX_CELLS = 10_000_000

# How spreadsheets write an error as text, in their languages: #N/A, #NV, #REF!, #¡VALOR!, Err:502.
_ERROR = re.compile(r"#[¡¿]?[^\W\da-z][^\sa-z]*[!?]|#[^\W\da-z]/[^\W\da-z]|#NV|#{3,}|Err:\d{3}")
_PLACEHOLDER = re.compile(
    r"[-–\u2014?._/]*|(?-i:NA|na|NaN|nan|NULL|null)|n/a|n\.a\.?|tb[acd]|none|nobody|no[ -]one"
    r"|blank|empty|missing|unknown|vacant|absent|un(?:assigned|allocated|grouped|specified)"
    r"|not (?:yet )?(?:assigned|allocated|grouped|set|given|known|specified|applicable)(?: yet)?"
    r"|(?:no|without(?: a)?|not in(?: a| any)?) (?:group|team|class|name|answer)s?(?: \w+)?",
    re.IGNORECASE,
)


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
        if _ERROR.fullmatch(text := tidy(self.text)):
            raise InputError(error_fault(text))
        return text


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


def error_fault(error: object) -> str:
    return f"the cell holds the error {quoted(str(error))[1:-1]}; type its value in"


def is_placeholder(text: str) -> bool:
    """Whether the text says that there is nothing here, as "", "n/a" and "(No group)" do."""
    return bool(_PLACEHOLDER.fullmatch(tidy(text).strip("()[]<>").removesuffix(".")))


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
