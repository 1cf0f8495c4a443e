"""The one clock. A deadline is a reading of `now`, or None for no limit.

The processes of one machine share the clock, so a deadline can be sent to a worker.
"""

from math import inf
from numbers import Real
from time import perf_counter

from hdg_exact.errors import InputError, quoted

now = perf_counter  # `monotonic` ticks only 64 times a second on Windows before Python 3.13

_FOREVER = 1e9  # seconds; solvers' timers overflow on more


class OutOfTime(TimeoutError):
    """A deadline, or a method's own budget, has passed."""


def require_time_limit(seconds: float | None) -> None:
    if seconds is not None and not (isinstance(seconds, Real) and seconds >= 0):
        raise InputError(f"the time limit must be a number of seconds, not {quoted(seconds)}")


def deadline_after(time_limit: float | None, start: float | None = None) -> float | None:
    """The deadline for a user's time limit, which counts from `start` or else from now."""
    require_time_limit(time_limit)
    if time_limit is None or time_limit > _FOREVER:
        return None
    return (now() if start is None else start) + float(time_limit)


def seconds_left(deadline: float | None) -> float:
    return inf if deadline is None else max(0.0, deadline - now())


def is_late(deadline: float | None) -> bool:
    return deadline is not None and now() >= deadline


def require_time(deadline: float | None) -> None:
    if is_late(deadline):
        raise OutOfTime
