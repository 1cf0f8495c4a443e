"""A deadline is a reading of `time.monotonic`, or None for no limit."""

import time


def require_time(deadline: float | None) -> None:
    if deadline is not None and time.monotonic() >= deadline:
        raise TimeoutError
