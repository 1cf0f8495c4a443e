"""Standard streams that never raise, so that a full disk or a closed terminal loses no work.

What standard error cannot take is dropped. A failure of standard output is remembered: the command
still saves its files, stops before its next answer, and does not end in success.
"""

import io
import os
import sys
from typing import Any, TextIO


class OutputLost(Exception):
    """Standard output has failed, so further answers would reach nobody."""


class _Sink(io.BufferedIOBase):
    """Passes bytes on to a stream, and discards them once that has failed."""

    def __init__(self, stream: TextIO) -> None:
        self._stream = stream
        self.failure: OSError | None = None

    def write(self, data: Any) -> int:
        try:
            self._stream.buffer.write(data)
            self._stream.buffer.flush()
        except OSError as error:
            self.failure = error
            with open(os.devnull, "wb") as nowhere:  # noqa: PTH123
                os.dup2(nowhere.fileno(), self.fileno())
        return len(data)

    def writable(self) -> bool:
        return True

    def fileno(self) -> int:
        return self._stream.fileno()

    def isatty(self) -> bool:
        return self._stream.isatty()


def guard_streams() -> None:
    # A closed stream's number would go to the next file opened, and libraries would print into it.
    while (number := os.open(os.devnull, os.O_RDWR)) <= 2:
        os.set_inheritable(number, True)
    os.close(number)
    sys.stdout, sys.stderr = _guarded(sys.stdout, 1), _guarded(sys.stderr, 2)


def _guarded(stream: TextIO | None, number: int) -> TextIO:
    stream = stream or os.fdopen(number, "w", encoding="utf-8", closefd=False)
    if not isinstance(stream, io.TextIOWrapper):
        return stream
    sink: Any = _Sink(stream)
    # A name that the terminal's encoding lacks must not end the run.
    return io.TextIOWrapper(sink, stream.encoding, errors="backslashreplace", write_through=True)


def output_failure() -> OSError | None:
    sink = getattr(sys.stdout, "buffer", None)
    return sink.failure if isinstance(sink, _Sink) else None


def require_output() -> None:
    if output_failure():
        raise OutputLost
