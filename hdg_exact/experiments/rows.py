"""The table of results, format hdg-rows/1: one CSV row for each game and method."""

import csv
import io
import os
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

from hdg_exact.errors import InputError, place, printable, quoted
from hdg_exact.formats.exact_json import require_format
from hdg_exact.formats.files import file_errors, write_text

FORMAT = "hdg-rows/1"
STATUSES = ("found", "optimal", "none", "unknown", "error")

Key = tuple[str, int, int, int, str]


class Row(NamedTuple):
    """`generate(family, (red, blue), seed=seed)` is the game. The status is as in `solve`."""

    family: str
    red: int
    blue: int
    seed: int
    method: str
    status: str
    seconds: float
    welfare: float | None = None
    size: float | None = None
    diversity: float | None = None
    bound: float | None = None
    steps: int | None = None
    time_limit: float | None = None
    message: str | None = None

    @property
    def key(self) -> Key:
        return self[:5]

    @property
    def is_decided(self) -> bool:
        if self.method.startswith("best-"):
            return self.status == "optimal"
        return self.status in ("found", "none")


_HEADER = ("format", *Row._fields)
_REQUIRED = len(Row._fields) - len(Row._field_defaults)
_READERS: tuple[Callable[[str], Any], ...] = (
    *(sys.intern, int, int, int, sys.intern, sys.intern),
    *(float, float, float, float, float, int, float, str),
)


def read_rows(path: Path) -> dict[Key, Row]:
    """The whole rows of the file, if it exists. A last line that a kill cut short is left out."""
    rows: dict[Key, Row] = {}
    if not path.exists():
        return rows
    with place(path), file_errors("read"), path.open(encoding="utf-8-sig", newline="") as file:
        lines = csv.reader(line for line in file if line.endswith("\n"))
        try:
            header = next(lines, None)
            for cells in filter(None, lines):
                if cells[0] != FORMAT:
                    require_format({"format": cells[0]}, "hdg-rows", 1)
                row = _row(cells[1:])
                if rows.setdefault(row.key, row) is not row:
                    raise InputError("this game and method already have a row")
        except (ValueError, csv.Error) as error:
            raise InputError(f"line {lines.line_num}: {printable(str(error))}") from None
        if header != list(_HEADER) and (header or path.stat().st_size):
            raise InputError(f"line 1: expected the heading {','.join(_HEADER)}")
    return rows


def write_rows(path: Path, rows: Iterable[Row]) -> None:
    write_text(path, format_csv(FORMAT, rows, Row._fields))


def prepare(path: Path) -> None:
    """Start the file, or remove a last line that a kill cut short."""
    if not path.exists() or not path.stat().st_size:
        write_rows(path, [])
    with file_errors("written", path), path.open("r+b") as file:
        file.truncate(sum(len(line) for line in file if line.endswith(b"\n")))


def append_rows(path: Path, rows: Iterable[Row]) -> None:
    with file_errors("written", path), path.open("ab") as file:
        file.write(format_csv(FORMAT, rows).encode())


@contextmanager
def owning(folder: Path) -> Iterator[None]:
    """Make the folder, and keep other runs out of it, since they would repeat rows."""
    with file_errors("written", folder):
        folder.mkdir(parents=True, exist_ok=True)
    if sys.platform == "win32":
        yield
        return
    import fcntl

    with file_errors("read", folder):
        handle = os.open(folder, os.O_RDONLY)
    try:
        try:
            fcntl.flock(handle, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise InputError(
                f"{printable(str(folder))}: another experiment is running here"
            ) from None
        except OSError:
            pass  # some network file systems have no locks
        yield
    finally:
        os.close(handle)


def _row(cells: list[str]) -> Row:
    if len(cells) != len(_READERS) or not all(cells[:_REQUIRED]):
        raise InputError("cells are missing, or there are too many")
    row = Row._make([read(c) if c else None for read, c in zip(_READERS, cells, strict=True)])
    if row.status not in STATUSES:
        raise InputError(f"unknown status {quoted(row.status)}")
    if row.status in ("found", "optimal") and None in (row.welfare, row.size, row.diversity):
        raise InputError("a partition's measures are missing")
    return row


def format_csv(version: str, rows: Iterable[Iterable[object]], header: Sequence[str] = ()) -> str:
    """Each row starts with the format's version."""
    text = io.StringIO()
    lines = [("format", *header)] * bool(header) + [(version, *row) for row in rows]
    csv.writer(text, lineterminator="\n").writerows(lines)
    return text.getvalue()
