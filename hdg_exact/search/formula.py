"""Clauses, with gates and counters that are each defined once."""

from collections.abc import Iterable

from hdg_exact.clock import require_time

TRUE, FALSE = 1, -1
_VARIABLES_A_LOOK = 1024  # at the clock


class Formula:
    """Gates only define new variables, so they never rule out a choice of the others.

    Growing past the deadline raises `OutOfTime`, since one refinement of a large game takes long.
    """

    def __init__(self, deadline: float | None = None) -> None:
        self._deadline = deadline
        self.variables = 1
        self.clauses: list[list[int]] = [[TRUE]]
        self._gates: dict[frozenset[int], int] = {}
        self._counters: dict[tuple[tuple[int, ...], int], int] = {}

    def variable(self) -> int:
        self.variables += 1
        if self.variables % _VARIABLES_A_LOOK == 0:
            require_time(self._deadline)
        return self.variables

    def require(self, *literals: int) -> None:
        """At least one of the literals is true."""
        if TRUE not in literals:
            self.clauses.append([x for x in dict.fromkeys(literals) if x != FALSE] or [FALSE])

    def all_of(self, literals: Iterable[int]) -> int:
        parts = frozenset(literals) - {TRUE}
        if parts in self._gates:
            return self._gates[parts]
        if FALSE in parts or any(-part in parts for part in parts):
            return FALSE
        if len(parts) < 2:
            return next(iter(parts), TRUE)
        gate = self._gates[parts] = self.variable()
        self.clauses += [[-gate, part] for part in parts]
        self.clauses.append([gate, *(-part for part in parts)])
        return gate

    def any_of(self, literals: Iterable[int]) -> int:
        return -self.all_of(-literal for literal in literals)

    def at_least(self, count: int, literals: tuple[int, ...]) -> int:
        """A literal that is true exactly when `count` or more of the literals are."""
        if count <= 0 or count > len(literals):
            return TRUE if count <= 0 else FALSE
        if count in (1, len(literals)):
            return self.any_of(literals) if count == 1 else self.all_of(literals)
        if (literals, count) not in self._counters:
            rest, last = literals[:-1], literals[-1]
            enough, one_short = self.at_least(count, rest), self.at_least(count - 1, rest)
            gate = self._counters[literals, count] = self.variable()
            self.require(-enough, gate)
            self.require(-one_short, -last, gate)
            self.require(-gate, enough, last)
            self.require(-gate, one_short)
        return self._counters[literals, count]

    def require_at_most_one(self, literals: Iterable[int]) -> None:
        any_so_far = FALSE
        for literal in literals:
            self.require(-any_so_far, -literal)
            any_so_far = self.any_of([any_so_far, literal])

    def require_not_below(self, first: list[int], second: list[int]) -> None:
        """Read as binary numbers, the first row of literals is at least the second."""
        equal_so_far = TRUE
        for high, low in zip(first, second, strict=True):
            self.require(-equal_so_far, high, -low)
            equal_so_far = self.all_of([equal_so_far, self.any_of([-high, low])])
