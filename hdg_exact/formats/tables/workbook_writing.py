"""Writing xlsx workbooks."""

import io
import re
from collections.abc import Sequence
from typing import Any

import openpyxl
from openpyxl.styles import Font
from openpyxl.utils import get_column_letter

from hdg_exact.errors import InputError
from hdg_exact.formats.tables.cells import Cell
from hdg_exact.formats.tables.delimited import FORMULA

_LONGEST_TEXT = 32_767
_NOT_XML = re.compile(r"[\0-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")


def format_workbook(rows: Sequence[Sequence[Cell]], title: str) -> bytes:
    """One sheet, whose first row holds the headings."""
    book = openpyxl.Workbook()
    sheet = book.active
    sheet.title, sheet.freeze_panes = title, "A2"
    widths: dict[int, int] = {}
    for number, row in enumerate(rows, start=1):
        for column, cell in enumerate(row, start=1):
            widths[column] = max(widths.get(column, 8), len(cell.text))
            _fill(sheet.cell(number, column), cell)
    for heading in sheet[1]:
        heading.font = Font(name="Calibri", size=11, bold=True)
    for column, width in widths.items():
        sheet.column_dimensions[get_column_letter(column)].width = min(width + 3, 50)
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()


def _fill(target: Any, cell: Cell) -> None:
    if cell.value is not None and getattr(cell.value, "tzinfo", None) is None:
        target.value, target.number_format = cell.value, cell.number_format or "General"
        return
    target.number_format = "@"  # so that typing 1/2 here later does not make a date
    text = _NOT_XML.sub(lambda match: f"_x{ord(match[0]):04X}_", cell.text)
    if len(text) > _LONGEST_TEXT:
        raise InputError(
            f"row {target.row}: a workbook's cell holds at most {_LONGEST_TEXT:,} characters; "
            "write .csv instead"
        )
    if text:
        target.value = text
        target.data_type = "s"  # openpyxl takes text that starts with = for a formula
        if FORMULA.match(text):
            target.quotePrefix = True
