"""Every agent's preference as variables: the models are the games of a case, up to symmetry."""

from collections.abc import Sequence
from itertools import combinations, pairwise, permutations

from hdg_exact.clock import require_time
from hdg_exact.games.rules import Rules
from hdg_exact.games.values import with_member
from hdg_exact.search.case import ALONE, Case, Profile
from hdg_exact.search.formula import TRUE, Formula

# An agent finds her value v at least as good as her value w: (agent, v, w).
Comparison = tuple[int, int, int]


class Orders:
    """`weakly[agent][v][w]` is true when she finds her value v at least as good as her value w."""

    def __init__(self, case: Case, deadline: float | None = None) -> None:
        self.case, self.formula = case, Formula()
        self.weakly: list[list[list[int]]] = []
        for cls in case.class_of:
            require_time(deadline)
            self.weakly.append(self._order(len(case.values[cls])))
        if Rules(case.notion).implies_rationality and not case.domain.dichotomous:
            self._fix_unacceptable_values()
        self._sort_agents()
        if case.model != "k-tuple":
            self._sort_classes()

    def profile(self, model: Sequence[int]) -> Profile:
        """The preferences in a solver's model."""

        def is_true(literal: int) -> bool:
            return (abs(literal) <= len(model) and model[abs(literal) - 1] > 0) == (literal > 0)

        return tuple(tuple(sum(map(is_true, row)) for row in order) for order in self.weakly)

    def _order(self, values: int) -> list[list[int]]:
        formula, domain = self.formula, self.case.domain
        if domain.dichotomous:
            approved = [formula.variable() for _ in range(values)]
            formula.require(*approved)  # approving nothing is the same order as approving all
            return [[formula.any_of([v, -w]) for w in approved] for v in approved]
        weakly = [[TRUE] * values for _ in range(values)]
        for v, w in combinations(range(values), 2):
            weakly[v][w] = formula.variable()
            weakly[w][v] = -weakly[v][w] if domain.strict else formula.variable()
            if not domain.strict:
                formula.require(weakly[v][w], weakly[w][v])
        for u, v, w in permutations(range(values), 3):
            # Without ties, the three rotations of a triple give one clause.
            if not domain.strict or u < min(v, w):
                formula.require(-weakly[u][v], -weakly[v][w], weakly[u][w])
            if domain.single_peaked and u < v < w:
                formula.require(weakly[v][u], weakly[v][w])
        return weakly

    def _fix_unacceptable_values(self) -> None:
        """Values worse than being alone come in a fixed order, since stability ignores it."""
        for weakly in self.weakly:
            for v, w in combinations(range(1, len(weakly)), 2):
                self.formula.require(weakly[v][ALONE], weakly[w][ALONE], -weakly[w][v])

    def _sort_agents(self) -> None:
        """The agents of a class come by falling signature."""
        for members in self.case.members:
            for first, second in pairwise(members):
                self.formula.require_not_below(self.signature(first), self.signature(second))

    def _sort_classes(self) -> None:
        """Neighbouring classes of one size come by the falling signature of their first agents."""
        for first, second in pairwise(self.case.members):
            if first and len(first) == len(second):
                self.formula.require_not_below(self.signature(first[0]), self.signature(second[0]))

    def signature(self, agent: int) -> list[int]:
        """Literals that fix her preference. Agents of equally large classes have them alike."""
        weakly = self.weakly[agent]
        pairs = leading_pairs(self.case, self.case.class_of[agent])
        return list(dict.fromkeys(x for v, w in pairs for x in (weakly[v][w], -weakly[w][v])))


def leading_pairs(case: Case, cls: int) -> list[tuple[int, int]]:
    """Every pair of a class's values, those first that decide which small coalitions grow.

    Any order is sound. With this one, an agent's place in her class says most about her.
    """
    seen = case.seen[cls]
    pairs = []
    for shape in sorted(seen, key=lambda shape: (sum(shape), seen[shape])):
        smaller = {seen.get(with_member(shape, c, -1), ALONE) for c in range(len(shape))}
        pairs += [(seen[shape], before) for before in (ALONE, *sorted(smaller))]
    pairs += combinations(range(len(case.values[cls])), 2)
    return [(v, w) for v, w in dict.fromkeys(pairs) if v != w]
