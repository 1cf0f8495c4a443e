"""The log of `--verbose`, and the statistics of the methods that have run."""

import sys
from collections import Counter
from collections.abc import Callable
from fractions import Fraction
from typing import Any

from hdg_exact.clock import now
from hdg_exact.errors import printable
from hdg_exact.games.wording.numerals import six_digits

_QUIETEST = 5.0  # seconds between lines, while nothing else happens
_BUSIEST = 0.5  # seconds between lines about the bound alone

Figures = tuple[Fraction | None, Fraction | None]  # the value and the bound


class Log:
    """It writes to standard error if it `is_shown`. `figures` gives those to show."""

    def __init__(self, start: float, is_shown: bool, figures: Callable[[], Figures]) -> None:
        self._start, self._is_shown, self._figures = start, is_shown, figures
        self._runs: list[tuple[str, dict[str, Any]]] = []  # each method's name and latest counters
        self._shown: Figures = None, None
        self._shown_at: float | None = None

    def note(self, event: str) -> None:
        if not self._is_shown:
            return
        if self._shown_at is None:
            _write("seconds", "value", "bound", "nodes", "")
        self._shown, self._shown_at = self._figures(), now()
        value, bound = ("-" if x is None else six_digits(x) for x in self._shown)
        nodes = self.statistics().get("nodes")
        seconds = f"{now() - self._start:.2f}"
        _write(seconds, value, bound, "-" if nodes is None else f"{nodes:,}", printable(event))

    def begin(self, method: str) -> None:
        self._runs.append((method, {}))
        self.note(f"start: {method}")

    def count(self, method: str, counters: dict[str, Any]) -> None:
        """Take in what the method's latest run has counted so far."""
        next(own for name, own in reversed(self._runs) if name == method).update(counters)

    def follow(self, method: str = "") -> None:
        """Write a line if the figures have moved, or if there has long been none."""
        if not self._is_shown or self._shown_at is None:
            return
        (value, bound), waited = self._figures(), now() - self._shown_at
        if value != self._shown[0]:
            self.note(method and f"partition: {method}")
        elif waited >= (_BUSIEST if bound != self._shown[1] else _QUIETEST):
            self.note("")

    def statistics(self) -> dict[str, Any]:
        """Summed over all runs."""
        found: dict[str, Any] = {"methods": list(dict.fromkeys(name for name, _ in self._runs))}
        for _, counters in self._runs:
            if counters:
                found["nodes"] = found.get("nodes", 0) + counters["nodes"]
                techniques = found.setdefault("techniques", {})
                for name, own in counters["techniques"].items():
                    total = Counter(techniques.get(name))
                    total.update(own)
                    techniques[name] = dict(total)
        return found


def _write(seconds: str, value: str, bound: str, nodes: str, event: str) -> None:
    line = f"{seconds:>8} {value:>11} {bound:>11} {nodes:>11}  {event}"
    print(line.rstrip(), file=sys.stderr, flush=True)
