"""CSV and TSV."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import partial

from hdg_exact.formats.tables.cells import EMPTY, Cell, Row, Table, require_room
from hdg_exact.formats.tables.charsets import decode_table

DELIMITERS = ",;\t|"

# A spreadsheet runs such text as a formula unless an apostrophe leads it. Text that already has
# apostrophes there gets one more, so that taking one off always restores it.
FORMULA = re.compile(r"'*\s*[=+\-@]")
_NEGATIVE_NUMBER = re.compile(r"-\d+([.,]\d+)?")
_CODE_FENCE = re.compile(r"```\w*")


def read_delimited(data: bytes, charset: str | None) -> Iterator[Table]:
    """The text split at each delimiter in turn. The headings tell which is right."""
    text, notes = decode_table(data, charset)
    csv.field_size_limit(max(csv.field_size_limit(), len(text)))
    present = [mark for mark in DELIMITERS if mark in text]
    for delimiter in sorted(present, key=partial(_evenness, text[:10_000]), reverse=True) or ",":
        require_room(text.count(delimiter) + max(text.count("\n"), text.count("\r")))
        rows, fault = _split(text, delimiter, strict=True)
        if fault:
            # Text after a closing quote is harmless, as long as no quote swallows a line.
            lenient, _ = _split(text, delimiter, strict=False)
            if not any(
                "\n" in c.text or "\r" in c.text for r in lenient[len(rows) :] for c in r.cells
            ):
                rows, fault = lenient, None
        kept = tuple(row for row in rows if not row.is_blank and not _is_fence(row))
        yield Table(kept, delimiter=delimiter, fault=fault, notes=notes)


def format_delimited(
    rows: Sequence[Sequence[Cell]], delimiter: str, for_excel: bool = True
) -> bytes:
    texts = [[_guarded(cell.text) for cell in row] for row in rows]
    # The unix dialect quotes every cell, which keeps a leading space.
    has_indent = any(text.startswith(" ") for row in texts for text in row)
    buffer = io.StringIO()
    csv.writer(buffer, "unix" if has_indent else "excel", delimiter=delimiter).writerows(texts)
    text = buffer.getvalue()
    # Excel takes a file for UTF-8 only if it starts with the mark.
    return text.encode(
        "utf-8" if text.isascii() or not for_excel else "utf-8-sig", errors="backslashreplace"
    )


def _evenness(text: str, delimiter: str) -> tuple[int, int]:
    """The delimiter cuts most rows to one width, while a list inside a cell varies in length."""
    rows, _ = _split(text, delimiter, strict=False)
    widths = Counter(len(row.cells) for row in rows if len(row.cells) > 1)
    return max(widths.values(), default=0), text.count(delimiter)


def _split(text: str, delimiter: str, strict: bool) -> tuple[list[Row], str | None]:
    lines = io.StringIO(text, newline="")
    rows: list[Row] = []
    try:
        for texts in csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=strict):
            rows.append(
                Row(
                    len(rows) + 1,
                    tuple(Cell(_unguarded(text)) if text else EMPTY for text in texts),
                )
            )
    except csv.Error:
        return rows, f"row {len(rows) + 1}: a quotation mark is not closed; close or remove it"
    return rows, None


def _is_fence(row: Row) -> bool:
    return len(row.cells) == 1 and bool(_CODE_FENCE.fullmatch(row.cells[0].text))


def _guarded(text: str) -> str:
    return f"'{text}" if FORMULA.match(text) and not _NEGATIVE_NUMBER.fullmatch(text) else text


def _unguarded(text: str) -> str:
    return text[1:] if text.startswith("'") and FORMULA.match(text) else text
