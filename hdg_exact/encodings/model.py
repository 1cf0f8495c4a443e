"""The solver-neutral model: bounded integers, clauses and linear constraints.

A variable is a positive number. A literal is a 0/1 variable, or its negative for "not".
"""

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Literal, NamedTuple

from hdg_exact.errors import TooLargeError
from hdg_exact.limits import MAX_MODEL_TERMS

TRUE, ZERO = 1, 2  # variables fixed at 1 and at 0
Term = tuple[int, int]  # (coefficient, variable)
Values = Sequence[int]  # indexed by variable
# Pairs (variable, weight) whose variables never rise along the chain. Each unit earns the weight of
# the last variable that counts it, so rounding every weight errs by less than one for each unit.
Chain = list[tuple[int, int]]
# How to use the linear relaxation. A lean one has only the constraints that always hold, and leads
# the branching unless that goes by conflicts.
Search = Literal["full", "without cuts", "lean", "lean, by conflicts"]


class Linear(NamedTuple):
    """If `only_if` holds, the terms add up to at least, or exactly, `bound`."""

    terms: list[Term]
    bound: int
    is_equation: bool = False
    only_if: int = TRUE


class Model:
    """`objective` is maximised. It is None when any solution will do.

    The rest are hints: how to `search`, and the `first_choices` to branch on, low values first.
    """

    def __init__(self) -> None:
        self.lower, self.upper = [0, 1, 0], [0, 1, 0]
        self.clauses: list[list[int]] = []
        self.linear: list[Linear] = []
        self.objective: list[Chain] | None = None
        self.size = 0
        self.search: Search = "full"
        self.first_choices: list[int] = []
        self._positive: dict[int, int] = {}

    @property
    def variables(self) -> range:
        return range(1, len(self.upper))

    def variable(self, upper: int = 1, lower: int = 0) -> int:
        if lower == upper <= 1:
            return TRUE if upper else ZERO
        self.lower.append(lower)
        self.upper.append(upper)
        return len(self.upper) - 1

    def positive(self, variable: int) -> int:
        """A literal that holds exactly when the variable is at least 1."""
        if self.upper[variable] <= 1:
            return variable
        if variable not in self._positive:
            flag = self._positive[variable] = self.variable()
            self.at_least([(1, variable), (-1, flag)], 0)
            self.at_least([(self.upper[variable], flag), (-1, variable)], 0)
        return self._positive[variable]

    def forced_by(self, cases: Iterable[Sequence[int]]) -> int:
        """A literal that must hold if, in one of the cases, none of the literals does."""
        possible = [case for case in cases if TRUE not in case and -ZERO not in case]
        if len(possible) == 1 and len(possible[0]) == 1:
            return -possible[0][0]
        flag = self.variable(min(1, len(possible)))
        for case in possible:
            self.clause(flag, *case)
        return flag

    def clause(self, *literals: int) -> None:
        if TRUE not in literals and -ZERO not in literals:
            self.clauses.append([x for x in literals if x not in (ZERO, -TRUE)] or [ZERO])
            self._grow(len(literals))

    def at_least(self, terms: Iterable[Term], bound: int, only_if: int = TRUE) -> None:
        self._add(terms, bound, False, only_if)

    def at_most(self, terms: Iterable[Term], bound: int, only_if: int = TRUE) -> None:
        self._add(((-factor, variable) for factor, variable in terms), -bound, False, only_if)

    def exactly(self, terms: Iterable[Term], bound: int) -> None:
        self._add(terms, bound, True, TRUE)

    def span(self, terms: Iterable[Term]) -> tuple[int, int]:
        """The least and the most that the terms can add up to."""
        least = most = 0
        for factor, variable in terms:
            low, high = factor * self.lower[variable], factor * self.upper[variable]
            least, most = (least + low, most + high) if factor > 0 else (least + high, most + low)
        return least, most

    def _add(self, terms: Iterable[Term], bound: int, is_equation: bool, only_if: int) -> None:
        factors: dict[int, int] = {}
        for factor, variable in terms:
            if self.lower[variable] == self.upper[variable]:
                bound -= factor * self.lower[variable]
            else:
                factors[variable] = factors.get(variable, 0) + factor
        free = [(factor, variable) for variable, factor in factors.items() if factor]
        least, most = self.span(free)
        if bound > most or (is_equation and bound < least):
            self.clause(-only_if)
        elif free and (is_equation or bound > least) and only_if not in (ZERO, -TRUE):
            self.linear.append(Linear(free, bound, is_equation, only_if))
            self._grow(len(free))

    def _grow(self, terms: int) -> None:
        self.size += terms
        require_size(self.size)


def require_size(terms: int) -> None:
    if terms > MAX_MODEL_TERMS:
        raise TooLargeError(
            f"the model would pass the limit of {MAX_MODEL_TERMS:,} terms; "
            "set a maximum group size, or shorten the preference lists"
        )


def ones(variables: Iterable[int]) -> list[Term]:
    return [(1, variable) for variable in variables]


def objective_terms(chains: Iterable[Chain]) -> list[Term]:
    """The chains as an ordinary weighted sum."""
    factors: Counter[int] = Counter()
    for chain in chains:
        before = 0
        for variable, weight in chain:
            factors[variable] += weight - before
            before = weight
    return [(factor, variable) for variable, factor in factors.items() if factor]


def total(terms: Iterable[Term], values: Values) -> int:
    return sum(factor * values[variable] for factor, variable in terms)
