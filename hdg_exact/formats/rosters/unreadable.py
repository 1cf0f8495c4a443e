"""Answers that cannot be read, gathered into one message."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import TypeVar

from hdg_exact.errors import InputError, quoted
from hdg_exact.formats.tables.cells import Row, keyword
from hdg_exact.formats.tables.headings import Records

_MOST_SHOWN = 40
T = TypeVar("T")


class UnreadableError(InputError):
    """`cause` follows the text in the message, and has `{text}` wherever it repeats it."""

    def __init__(self, text: str, cause: str) -> None:
        super().__init__(f"{quoted(text)} {cause.replace('{text}', quoted(text)[1:-1])}")
        self.text, self.cause = text, cause


def read_each(read: Callable[[str], T], items: Iterable[str]) -> list[T]:
    """Read every item of a list, even after one that is at fault."""
    values, errors = [], list[Exception]()
    for item in items:
        try:
            values.append(read(item))
        except* InputError as group:
            errors += group.exceptions
    if errors:
        raise ExceptionGroup("unreadable items", errors)
    return values


class Faults:
    """Each cause is given once, with every different answer that has it."""

    def __init__(self, records: Records) -> None:
        self._records = records
        self._first: dict[str, str] = {}  # the place and the message, by cause
        self._answers: dict[tuple[str, str], tuple[str, list[int]]] = {}

    @contextmanager
    def at(self, row: Row, column: int) -> Iterator[None]:
        try:
            yield
        except* InputError as group:
            for error in group.exceptions:
                text, cause = "", str(error)
                if isinstance(error, UnreadableError):
                    text, cause = error.text, error.cause
                self._first.setdefault(cause, f"{self._records.where(row, column)}: {error}")
                self._answers.setdefault((cause, keyword(text)), (text, []))[1].append(row.number)

    def require_none(self) -> None:
        if not self._first:
            return
        others: dict[str, list[str]] = {}
        for (cause, _), (text, rows) in list(self._answers.items())[:_MOST_SHOWN]:
            rest = sorted(set(rows) if cause in others else set(rows) - {rows[0]})
            shown = others.setdefault(cause, [])
            if rest:
                shown.append(f"{quoted(text)} in {_rows(rest)}" if text else _rows(rest))
        sentences = [
            self._first[cause] + (f". Likewise {'; '.join(shown)}" if shown else "")
            for cause, shown in others.items()
        ]
        if len(self._answers) > _MOST_SHOWN:
            sentences.append(f"{len(self._answers) - _MOST_SHOWN:,} more answers cannot be read")
        raise InputError(". Also ".join(sentences))


def _rows(numbers: list[int]) -> str:
    more = f" and {len(numbers) - 5:,} more" if len(numbers) > 5 else ""
    return f"row{'s' * (len(numbers) > 1)} {', '.join(map(str, numbers[:5]))}{more}"
