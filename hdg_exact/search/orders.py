"""Every agent's preference as variables: the models are the games of a case, up to symmetry."""

from collections.abc import Sequence
from itertools import combinations, pairwise, permutations

from hdg_exact.clock import require_time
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
        for run in case.runs:
            require_time(deadline)
            self.weakly += [self._order(len(case.values[case.class_of[run[0]]]))] * len(run)
        if case.ignores_unacceptable:
            self._fix_unacceptable_values()
        self._sort_agents()
        if case.model != "k-tuple":
            self._sort_classes()

    def profile(self, model: Sequence[int]) -> Profile:
        """The preferences in a solver's model."""

        def is_true(literal: int) -> bool:
            return (abs(literal) <= len(model) and model[abs(literal) - 1] > 0) == (literal > 0)

        profile: list[tuple[int, ...]] = []
        for run in self.case.runs:
            profile += [tuple(sum(map(is_true, row)) for row in self.weakly[run[0]])] * len(run)
        return tuple(profile)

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
        if domain.single_peaked and domain.strict:
            # Two slopes merge: who prefers v to a later w also prefers it to all beyond w, and
            # all between them to w. That leaves no cycle, with two clauses a pair.
            for v, w in combinations(range(values - 1), 2):
                formula.require(-weakly[v][w], weakly[v][w + 1])
                formula.require(-weakly[v][w + 1], weakly[v + 1][w + 1])
            return weakly
        for u, v, w in permutations(range(values), 3):
            # Without ties, the three rotations of a triple give one clause.
            if not domain.strict or u < min(v, w):
                formula.require(-weakly[u][v], -weakly[v][w], weakly[u][w])
            if domain.single_peaked and u < v < w:
                formula.require(weakly[v][u], weakly[v][w])
        return weakly

    def _fix_unacceptable_values(self) -> None:
        """Values worse than being alone come in a fixed order, since stability ignores it."""
        for weakly in (self.weakly[run[0]] for run in self.case.runs):
            for v, w in combinations(range(1, len(weakly)), 2):
                self.formula.require(weakly[v][ALONE], weakly[w][ALONE], -weakly[w][v])

    def _sort_agents(self) -> None:
        """Neighbouring types of one class and count come by falling signature."""
        class_of = self.case.class_of
        for first, second in pairwise(self.case.runs):
            if len(first) == len(second) and class_of[first[0]] == class_of[second[0]]:
                self.formula.require_not_below(self.signature(first[0]), self.signature(second[0]))

    def _sort_classes(self) -> None:
        """Neighbouring classes with equal counts come by the signature of their first agents."""
        counts = self.case.counts
        for cls, (first, second) in enumerate(pairwise(self.case.members)):
            if first and counts[cls] == counts[cls + 1]:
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
