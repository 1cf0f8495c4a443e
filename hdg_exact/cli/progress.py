"""One line on a terminal's standard error that follows a long search."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from hdg_exact.clock import now
from hdg_exact.games.wording.numerals import six_digits
from hdg_exact.solving.solve import Progress

_QUIET_SECONDS, _REFRESH_SECONDS = 1.0, 0.1


def _best_and_bound(progress: Progress) -> str:
    figures = (("best", progress.value), ("bound", progress.bound))
    return "".join(f", {name} {six_digits(x)}" for name, x in figures if x is not None)


@contextmanager
def progress_line(
    describe: Callable[[Any], str] = _best_and_bound, doing: str = "Searching"
) -> Iterator[Callable[[Any], None] | None]:
    started, due = now(), _QUIET_SECONDS

    def show(progress: object) -> None:
        nonlocal due
        if (seconds := now() - started) >= due:
            due = seconds + _REFRESH_SECONDS
            line = f"\r{doing}: {seconds:.0f} s{describe(progress)}\033[K"
            print(line, end="", file=sys.stderr, flush=True)

    try:
        yield show if sys.stderr.isatty() else None
    finally:
        if due > _QUIET_SECONDS:
            print("\r\033[K", end="", file=sys.stderr, flush=True)
