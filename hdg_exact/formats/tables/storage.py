"""Tables from and to the bytes of any kind of file."""

from collections.abc import Iterable, Sequence

from hdg_exact.errors import InputError
from hdg_exact.formats.tables.cells import Cell, Table
from hdg_exact.formats.tables.delimited import format_delimited, read_delimited

TABLE_SUFFIXES = (".csv", ".tsv", ".xlsx")
ZIP_MARK = b"PK\x03\x04"
OLD_OFFICE_MARK = b"\xd0\xcf\x11\xe0"


def read_tables(
    data: bytes, sheet: str | None = None, charset: str | None = None
) -> Iterable[Table]:
    """Every table that the file may hold. The content decides, since files get renamed."""
    if data.startswith(ZIP_MARK):
        from hdg_exact.formats.tables.workbook import read_workbook

        return read_workbook(data, sheet)
    if data.startswith(OLD_OFFICE_MARK):
        raise InputError(
            "this is an old .xls workbook, or one with a password; save it as plain .xlsx or .csv"
        )
    return read_delimited(data, charset)


def format_table(
    rows: Sequence[Sequence[Cell]], suffix: str, title: str, delimiter: str | None = None
) -> bytes:
    """A .csv keeps the semicolons of the file that it came from, for the same spreadsheet."""
    if suffix == ".xlsx":
        from hdg_exact.formats.tables.workbook_writing import format_workbook

        return format_workbook(rows, title)
    return format_delimited(rows, "\t" if suffix == ".tsv" else ";" if delimiter == ";" else ",")
