"""One line that says what was read from a table, and which of its columns were not."""

import logging
from collections.abc import Mapping, Sequence

from hdg_exact.errors import printable, quoted
from hdg_exact.formats.tables.cells import keyword, tidy
from hdg_exact.formats.tables.headings import Records

LOG = logging.getLogger(__name__)

_MOST_SHOWN = 8
_LONGEST_SHOWN = 48


def summarise(
    records: Records, found: str, read: Mapping[str, Sequence[int]], unread: Sequence[int]
) -> str:
    """Such as `4 people (name, class from "Language"); not read: "Timestamp"`.

    `read` has the columns by what they were taken for. The line is empty if nothing was chosen:
    a text file was read whole, and each heading says what its column was taken for.
    """
    sheet = "" if records.table.sheet is None else f" in sheet {quoted(records.table.sheet)}"
    parts = [_source(records, what, columns) for what, columns in read.items() if columns]
    if records.copies:
        parts.append(f"{counted(len(records.copies), 'column', 'columns')} of a branch merged")
    filled = [at for at in unread if any(tidy(row.at(at).text) for row in records.rows)]
    if not sheet and not filled and set(parts) <= read.keys():
        return ""
    # A survey's questions come after its tool's own columns.
    shown = ", ".join(_heading(records, at) for at in filled[-_MOST_SHOWN:])
    if len(filled) > _MOST_SHOWN:
        shown += f" and {len(filled) - _MOST_SHOWN:,} columns before them"
    return f"{found}{sheet} ({', '.join(parts)})" + (f"; not read: {shown}" if shown else "")


def log_summary(path: object, summary: str) -> None:
    if summary:
        LOG.info("%s: %s", printable(str(path)), summary)


def counted(count: int, one: str, many: str) -> str:
    return f"{count:,} {one if count == 1 else many}"


def _source(records: Records, what: str, columns: Sequence[int]) -> str:
    if [keyword(records.heading(at)) for at in columns] == [what]:
        return what
    first, last = _heading(records, columns[0]), _heading(records, columns[-1])
    if len(columns) > 2:
        return f"{what} from {len(columns)} columns, {first} to {last}"
    return f"{what} from {first}" + (f" and {last}" if len(columns) == 2 else "")


def _heading(records: Records, at: int) -> str:
    """The end is kept, since it tells the columns of one question apart."""
    text = records.heading(at)
    if len(text) > _LONGEST_SHOWN:
        start, end = text[: _LONGEST_SHOWN // 2], text[-_LONGEST_SHOWN // 3 :]
        text = f"{start.rpartition(' ')[0] or start} ... {end.partition(' ')[2] or end}"
    return quoted(text) if text else f"column {at + 1}"
