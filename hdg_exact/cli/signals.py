"""SIGTERM and SIGHUP act as Ctrl-C does, and none of the three is ever lost.

Each raises `KeyboardInterrupt`, on which a command saves what it has. A library can swallow that,
as llvmlite's callbacks do, so the signal is remembered, and an alarm raises it again.
"""

import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager

_NAMES = ("SIGINT", "SIGTERM", "SIGHUP")  # Windows lacks the last
_PATIENCE_SECONDS = 2.0  # for a command to begin saving, before it is interrupted again

_arrivals: list[int] = []


def received() -> int | None:
    """The number of the first signal that told the command to stop."""
    return _arrivals[0] if _arrivals else None


@contextmanager
def interrupting() -> Iterator[None]:
    """For the whole run of the program. A signal that is ignored, as under `nohup`, stays so."""
    known = [getattr(signal, name) for name in _NAMES if hasattr(signal, name)]
    heard = [number for number in known if signal.getsignal(number) != signal.SIG_IGN]
    sys.unraisablehook = _report_unless_interrupt
    for number in heard:
        signal.signal(number, _on_signal)
    try:
        yield
    finally:
        _repeat_every(0)
        # Python's exit handlers would swallow an interrupt too, and then report success.
        for number in heard:
            signal.signal(number, signal.SIG_IGN if _arrivals else signal.SIG_DFL)


def _on_signal(number: int, _frame: object) -> None:
    is_first = not _arrivals
    _arrivals.append(number)
    if is_first:
        _repeat_every(_PATIENCE_SECONDS)
    # A person means her second Ctrl-C. But `timeout` and a closing terminal send theirs twice.
    if is_first or number == signal.SIGINT:
        raise KeyboardInterrupt


def _repeat_every(seconds: float) -> None:
    if sys.platform != "win32":
        signal.signal(signal.SIGALRM, _on_alarm)
        signal.setitimer(signal.ITIMER_REAL, seconds, seconds)


def _on_alarm(_number: int, _frame: object) -> None:
    if not _is_stopping():
        raise KeyboardInterrupt


def _is_stopping() -> bool:
    """Whether the code that is running was reached through a `KeyboardInterrupt`."""
    error = sys.exception()
    while error is not None and not isinstance(error, KeyboardInterrupt):
        error = error.__context__
    return error is not None


def _report_unless_interrupt(swallowed: "sys.UnraisableHookArgs") -> None:
    if not issubclass(swallowed.exc_type, KeyboardInterrupt):
        sys.__unraisablehook__(swallowed)
