"""A model as clauses: integers in the order encoding, and sums as totalizers."""

from bisect import bisect_left, bisect_right
from itertools import pairwise

from hdg_exact.encodings.model import (
    TRUE,
    ZERO,
    Linear,
    Model,
    Term,
    objective_terms,
    require_size,
)

# A number as rising pairs (v, a literal for "at least v"), starting with (0, TRUE).
_Unary = list[tuple[int, int]]


class Cnf:
    """A 0/1 variable keeps its number. `digits[x]` are literals for x ≥ 1, x ≥ 2, and so on."""

    def __init__(self, model: Model) -> None:
        require_size(sum(model.upper))
        self.model, self.top = model, len(model.upper) - 1
        self.clauses: list[list[int]] = [[TRUE], [-ZERO], *model.clauses]
        self.digits: list[list[int]] = [[]]
        for variable in model.variables:
            lower, upper = model.lower[variable], model.upper[variable]
            if upper == 1:
                self.digits.append([variable])
                continue
            free = self._fresh(upper - lower)
            self.digits.append([TRUE] * lower + free)
        for constraint in model.linear:
            self._add(constraint)

    def values(self, assignment: list[int]) -> list[int]:
        true = {literal for literal in assignment if literal > 0}
        return [sum(digit in true for digit in digits) for digits in self.digits]

    def soft_clauses(self) -> tuple[list[tuple[int, int]], int]:
        """Pairs (literal, weight), and the objective when all of them hold."""
        soft, best = [], 0
        for factor, variable in objective_terms(self.model.objective or ()):
            soft += [(x if factor > 0 else -x, abs(factor)) for x in self.digits[variable]]
            best += max(0, factor) * len(self.digits[variable])
        return soft, best

    def _fresh(self, count: int) -> list[int]:
        """New literals, each implying the one before."""
        literals = list(range(self.top + 1, self.top + count + 1))
        self.top += count
        self.clauses += [[-higher, lower] for lower, higher in pairwise(literals)]
        return literals

    def _add(self, constraint: Linear) -> None:
        """Read it as `left ≥ right + bound`, with no negative coefficient on either side."""
        terms, bound, both_ways, only_if = constraint
        left = [(factor, x) for factor, x in terms if factor > 0]
        right = [(-factor, x) for factor, x in terms if factor < 0]
        unless = [] if only_if == TRUE else [-only_if]
        left_cap = self.model.span(right)[1] + bound + both_ways
        right_cap = self.model.span(left)[1] - bound + 1
        b = self._sum(right, right_cap, rises=True, falls=both_ways)
        if left_cap == 1 and not both_ways:
            some = [self.digits[x][0] for _, x in left]
            self.clauses += [[*unless, -flag, *some] for v, flag in b if v + bound > 0]
            return
        a = self._sum(left, left_cap, rises=both_ways, falls=True)
        self._compare(a, b, bound, unless)
        if both_ways:
            self._compare(b, a, -bound, unless)

    def _compare(self, a: _Unary, b: _Unary, bound: int, unless: list[int]) -> None:
        amounts = [v for v, _ in a]
        for v, flag in b:
            if index := bisect_left(amounts, v + bound):
                self._clause(*unless, -flag, a[index][1] if index < len(a) else ZERO)

    def _sum(self, terms: list[Term], cap: int, rises: bool, falls: bool) -> _Unary:
        """The sum, counted up to the cap. It `rises` with its parts, and `falls` without them."""
        if not terms or cap <= 0:
            return [(0, TRUE)]
        if len(terms) == 1:
            factor, variable = terms[0]
            digits = self.digits[variable][: -(-cap // factor)]
            return [(0, TRUE), *((min(cap, factor * j), x) for j, x in enumerate(digits, 1))]
        half = len(terms) // 2
        a, b = (self._sum(part, cap, rises, falls) for part in (terms[:half], terms[half:]))
        require_size(len(self.clauses) + len(a) * len(b))
        amounts = sorted({min(cap, u + v) for u, _ in a for v, _ in b})
        flags = [TRUE, *self._fresh(len(amounts) - 1)]
        a_next, b_next = ([x for _, x in side[1:]] + [ZERO] for side in (a, b))
        for (u, x), x_next in zip(a, a_next, strict=True):
            for (v, y), y_next in zip(b, b_next, strict=True):
                higher = bisect_right(amounts, u + v)
                if rises and u + v:
                    self._clause(-x, -y, flags[higher - 1])
                if falls and higher < len(flags):
                    self._clause(x_next, y_next, -flags[higher])
                if u + v >= cap:
                    break
        return list(zip(amounts, flags, strict=True))

    def _clause(self, *literals: int) -> None:
        self.clauses.append([x for x in literals if x not in (ZERO, -TRUE)] or [ZERO])
