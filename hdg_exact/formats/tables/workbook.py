"""Reading xlsx workbooks."""

import datetime
import io
import re
import warnings
from collections.abc import Iterator
from decimal import Decimal
from typing import Any

from openpyxl.reader.excel import ExcelReader
from openpyxl.utils import range_boundaries

from hdg_exact.errors import HdgError, InputError, unknown
from hdg_exact.formats.tables.archive import unpacked
from hdg_exact.formats.tables.cells import (
    EMPTY,
    Cell,
    Row,
    Table,
    error_fault,
    folded,
    require_room,
)

_LAST_ROW = 1_048_576
_FORMULA = re.compile(rb"<(?:\w{1,20}:)?f[ >/]")
_MERGED = re.compile(rb"""mergeCell\s+ref=["']([A-Z]{1,3}\d{1,7}:[A-Z]{1,3}\d{1,7})["']""")
_ESCAPE = re.compile(r"_x(00[01][0-9A-F]|005F|D[89A-F][0-9A-F]{2}|FFF[EF])_")
_LITERAL = re.compile(r'"[^"]*"|\\.')
_UNCALCULATED = Cell(
    fault="the cell holds a formula with no saved result; open the workbook and save it again"
)

Grid = dict[int, list[Cell]]


def read_workbook(data: bytes, sheet: str | None) -> list[Table]:
    """The visible sheets, or the one that is named."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about features that only matter to saving
            return list(_tables(unpacked(data), sheet))
    except HdgError:
        raise
    except Exception:  # a damaged part surfaces as any of a dozen exceptions
        raise InputError("the workbook is damaged; open it and save it again") from None


def _tables(archive: io.BytesIO, wanted: str | None) -> Iterator[Table]:
    reader = _read(archive, data_only=True)
    book, parts = reader.wb, _parts(reader)
    sheets = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
    if wanted is not None:
        sheets = [sheet for sheet in book.worksheets if folded(sheet.title) == folded(wanted)]
        if not sheets:
            raise unknown("sheet", wanted, book.sheetnames)
    formulas, budget = None, _Budget()
    for sheet in sheets:
        xml = reader.archive.read(parts[sheet])
        budget.spend(len(xml) // 16)  # many sheets may name one part
        grid: Grid = {}
        unset = set()
        for number, cells in _rows(sheet, budget):
            grid[number] = [_cell(cell) for cell in cells]
            unset |= {
                (number, column)
                for column, cell in enumerate(cells)
                if cell.value is None and cell.data_type == "n" and hasattr(cell, "row")
            }
        if unset and _FORMULA.search(xml):
            formulas = formulas or _read(archive, data_only=False).wb
            for number, cells in _rows(formulas[sheet.title], budget):
                for column, cell in enumerate(cells):
                    if cell.data_type == "f" and (number, column) in unset:
                        grid[number][column] = _UNCALCULATED
        _fill_merged(grid, xml, budget)
        rows = (Row(number, _trimmed(cells)) for number, cells in grid.items())
        yield Table(tuple(row for row in rows if not row.is_blank), sheet=sheet.title)


class _Budget:
    """Counts the empty cells too: a few bytes can place a cell at the far corner of a sheet."""

    cells = 0

    def spend(self, cells: int) -> None:
        self.cells += cells
        require_room(self.cells)


def _read(archive: io.BytesIO, data_only: bool) -> Any:
    reader = ExcelReader(archive, read_only=True, data_only=data_only, keep_links=False)
    reader.read()
    return reader


def _parts(reader: Any) -> dict[Any, str]:
    """Where each worksheet is stored in the archive."""
    links = (link for _, link in reader.parser.find_sheets() if "chartsheet" not in link.Type)
    stored = set(reader.valid_files)
    paths = [link.target for link in links if link.target in stored]
    return dict(zip(reader.wb.worksheets, paths, strict=True))


def _rows(sheet: Any, budget: _Budget) -> Iterator[tuple[int, Any]]:
    sheet.reset_dimensions()  # some programs state too small a size, which would drop rows
    for number, cells in enumerate(sheet.iter_rows(), start=1):
        if number > _LAST_ROW:
            raise InputError(f"the workbook is damaged: a sheet goes past row {_LAST_ROW:,}")
        budget.spend(len(cells) + 1)
        if cells:
            yield number, cells


def _fill_merged(grid: Grid, xml: bytes, budget: _Budget) -> None:
    """A cell merged down several rows speaks for each of them."""
    last = max(grid, default=0)
    for reference in _MERGED.findall(xml):
        left, top, _, bottom = range_boundaries(reference.decode())
        if left <= len(grid.get(top, ())):
            below = range(top + 1, min(bottom, last) + 1)
            budget.spend(len(below) * left)
            for cells in (grid[number] for number in below if number in grid):
                if any(cell.text for cell in cells):
                    cells += [EMPTY] * (left - len(cells))
                    cells[left - 1] = grid[top][left - 1]


def _trimmed(cells: list[Cell]) -> tuple[Cell, ...]:
    while cells and cells[-1] is EMPTY:
        cells.pop()
    return tuple(cells)


def _cell(cell: Any) -> Cell:
    value = cell.value
    if value is None:
        return EMPTY
    if cell.data_type == "e":
        return Cell(str(value), fault=error_fault(value))
    if isinstance(value, str):
        return Cell(_ESCAPE.sub(lambda match: chr(int(match[1], 16)), value))
    if isinstance(value, bool):
        return Cell(str(value).upper(), value)
    style = cell.number_format
    if isinstance(value, datetime.date | datetime.time | datetime.timedelta):
        return Cell(str(value).removesuffix(" 00:00:00"), value, style)
    return Cell(_number(value, style or ""), value, style)


def _number(value: float, style: str) -> str:
    """The number to the 15 digits that a spreadsheet keeps, as a percentage if shown as one."""
    number = Decimal(value if isinstance(value, int) else f"{value:.15g}")
    if "%" in _LITERAL.sub("", style):
        number *= 100
    text = f"{number.normalize():f}" if isinstance(value, float) else str(number)
    if style and not style.strip("0") and text.isdigit():
        return text.zfill(min(len(style), 30))  # student numbers such as 00417
    return f"{text}%" if "%" in style else text
