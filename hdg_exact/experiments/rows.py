"""The table of results, format hdg-rows/3: one CSV row for each game and method."""

import csv
import io
import sys
from collections.abc import Callable, Iterable, Sequence
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

from hdg_exact.errors import InputError, place, printable, quoted
from hdg_exact.experiments.sizes import format_sizes, parse_sizes, red_and_blue
from hdg_exact.experiments.sweep import Setting, split_method
from hdg_exact.formats.exact_json import require_format
from hdg_exact.formats.files import file_errors, write_text

FORMAT = "hdg-rows/3"
GAVE_UP = "gave-up"  # a heuristic has no partition, which proves nothing
STATUSES = ("found", "optimal", "none", "unknown", "error", GAVE_UP)

Key = tuple[Setting, int, str]


class Row(NamedTuple):
    """`generate` makes the game from the setting and the seed. The status is as in `solve`.

    `value` is that of an objective other than welfare. `game` is the digest of a game from the
    user's own family, and `code` has a "name@digest" for each of her functions that was used.
    """

    setting: Setting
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
    value: float | None = None
    game: str | None = None
    code: str | None = None

    @property
    def key(self) -> Key:
        return self[:3]

    @property
    def is_decided(self) -> bool:
        optimises = split_method(self.method)[0]
        return self.status in ("optimal" if optimises else "found", "none", GAVE_UP)


# Each version added columns at the end: 2 any number of classes, and 3 the user's functions.
_LATER = Row._fields.index("value")
_HEADER_1 = ["format", "family", "red", "blue", *Row._fields[1:_LATER]]
_HEADER_2 = [*_HEADER_1, "agents", "class_sizes", "model", "min_size", "max_size"]
_HEADER = [*_HEADER_2, "objective", *Row._fields[_LATER:]]
_READERS: tuple[Callable[[str], Any], ...] = (
    *(int, sys.intern, sys.intern),
    *(float, float, float, float, float, int, float, str, float, str, sys.intern),
)
_REQUIRED = len(_READERS) - len(Row._field_defaults)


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
                row = _row(cells if cells[0] == FORMAT else _migrated(cells))
                if rows.setdefault(row.key, row) is not row:
                    raise InputError("this game and method already have a row")
        except (ValueError, csv.Error) as error:
            raise InputError(f"line {lines.line_num}: {printable(str(error))}") from None
        if header not in (_HEADER, _HEADER_2, _HEADER_1) and (header or path.stat().st_size):
            raise InputError(f"line 1: expected the heading {','.join(_HEADER)}")
    return rows


def write_rows(path: Path, rows: Iterable[Row]) -> None:
    write_text(path, format_csv(FORMAT, map(_cells, rows), _HEADER[1:]))


def append_rows(path: Path, rows: Iterable[Row]) -> None:
    with file_errors("written", path), path.open("ab") as file:
        file.write(format_csv(FORMAT, map(_cells, rows)).encode())


def _cells(row: Row) -> tuple[object, ...]:
    family, sizes, *rest = row.setting
    return (
        family,
        *red_and_blue(sizes),
        *row[1:_LATER],
        sum(sizes),
        format_sizes(sizes),
        *rest,
        *row[_LATER:],
    )


@lru_cache(maxsize=1024)
def _setting(family: str, sizes: str, model: Any, least: str, most: str, objective: str) -> Setting:
    if not (family and model and objective):
        raise InputError("cells are missing")
    (parsed,) = parse_sizes([sizes])
    min_size, max_size = (int(limit) if limit else None for limit in (least, most))
    return Setting(family, parsed, model, min_size, max_size, objective)


def _migrated(cells: list[str]) -> list[str]:
    if require_format({"format": cells[0]}, "hdg-rows", 3) == 1:
        cells = [*cells, "", "+".join(cells[2:4]), "hdg", "", ""]
    return [*cells, "welfare", "", "", ""]


def _row(cells: list[str]) -> Row:
    last = len(_HEADER_2) + 1  # of the setting's cells
    own, setting = cells[4 : len(_HEADER_1)] + cells[last:], cells[len(_HEADER_1) + 1 : last]
    if len(cells) != len(_HEADER) or not all(own[:_REQUIRED]):
        raise InputError("cells are missing, or there are too many")
    values = (read(cell) if cell else None for read, cell in zip(_READERS, own, strict=True))
    row = Row._make([_setting(cells[1], *setting), *values])
    if row.status not in STATUSES:
        raise InputError(f"unknown status {quoted(row.status)}")
    measures = row.welfare, row.size, row.diversity if len(row.setting.sizes) > 1 else 0
    value = 0 if row.setting.objective == "welfare" else row.value
    if row.status in ("found", "optimal") and None in (*measures, value):
        raise InputError("a partition's measures are missing")
    return row


def format_csv(version: str, rows: Iterable[Iterable[object]], header: Sequence[str] = ()) -> str:
    """Each row starts with the format's version."""
    text = io.StringIO()
    lines = [("format", *header)] * bool(header) + [(version, *row) for row in rows]
    csv.writer(text, lineterminator="\n").writerows(lines)
    return text.getvalue()
