"""One line on a terminal's standard error that follows a long solve."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from decimal import Decimal

from hdg_exact.solving.solve import Progress

_QUIET_SECONDS, _REFRESH_SECONDS = 1.0, 0.1


@contextmanager
def progress_line() -> Iterator[Callable[[Progress], None] | None]:
    due = _QUIET_SECONDS

    def show(progress: Progress) -> None:
        nonlocal due
        if progress.seconds >= due:
            due = progress.seconds + _REFRESH_SECONDS
            figures = (("best", progress.value), ("bound", progress.bound))
            known = "".join(
                f", {name} {Decimal(x.numerator) / x.denominator:.6g}"
                for name, x in figures
                if x is not None
            )
            print(f"\rSearching: {progress.seconds:.0f} s{known}\033[K", end="", file=sys.stderr)
            sys.stderr.flush()

    try:
        yield show if sys.stderr.isatty() else None
    finally:
        if due > _QUIET_SECONDS:
            print("\r\033[K", end="", file=sys.stderr, flush=True)
