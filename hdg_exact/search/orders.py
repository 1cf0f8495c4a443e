"""Every agent's preference as variables: the models are the games of a case, up to symmetry."""

from collections.abc import Sequence
from itertools import combinations, pairwise

from hdg_exact.clock import require_time
from hdg_exact.games.values import with_member
from hdg_exact.search.case import ALONE, Case, Domain, Known, Profile
from hdg_exact.search.formula import FALSE, TRUE, Formula
from hdg_exact.search.symmetric import symmetric_order

# An agent finds her value v at least as good as her value w: (agent, v, w).
Comparison = tuple[int, int, int]


class Orders:
    """`weakly[agent][v][w]` is true when she finds her value v at least as good as her value w."""

    def __init__(self, case: Case, deadline: float | None = None) -> None:
        self.case, self.formula = case, Formula(deadline)
        self.weakly: list[list[list[int]]] = []
        self._known = [k for run, k in zip(case.runs, case.known, strict=True) for _ in run]
        for run in case.runs:
            cls, known = case.class_of[run[0]], self._known[run[0]]
            self.weakly += [order_of(self.formula, case, cls, known, deadline)] * len(run)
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

    def _fix_unacceptable_values(self) -> None:
        """Values worse than being alone come in a fixed order, since stability ignores it."""
        unbound = (run[0] for run in self.case.runs if self._known[run[0]] == Known())
        for weakly in (self.weakly[agent] for agent in unbound):
            for v, w in combinations(range(1, len(weakly)), 2):
                self.formula.require(weakly[v][ALONE], weakly[w][ALONE], -weakly[w][v])

    def _sort_agents(self) -> None:
        """Neighbouring types that could trade preferences come by falling signature."""
        class_of, known = self.case.class_of, self._known
        for first, second in pairwise(self.case.runs):
            a, b = first[0], second[0]
            if (len(first), class_of[a], known[a]) == (len(second), class_of[b], known[b]):
                self.formula.require_not_below(self.signature(a), self.signature(b))

    def _sort_classes(self) -> None:
        """So do neighbouring classes that could, by the signature of their first agents."""
        counts = self.case.counts
        known = [[self._known[agent] for agent in members] for members in self.case.members]
        for cls, (first, second) in enumerate(pairwise(self.case.members)):
            if first and (counts[cls], known[cls]) == (counts[cls + 1], known[cls + 1]):
                self.formula.require_not_below(self.signature(first[0]), self.signature(second[0]))

    def signature(self, agent: int) -> list[int]:
        """Literals that fix her preference. Agents of equally large classes have them alike."""
        weakly = self.weakly[agent]
        pairs = leading_pairs(self.case, self.case.class_of[agent])
        return list(dict.fromkeys(x for v, w in pairs for x in (weakly[v][w], -weakly[w][v])))


def order_of(
    formula: Formula, case: Case, cls: int, known: Known, deadline: float | None = None
) -> list[list[int]]:
    """One type's `weakly`. Its models are the orders of the domain that agree with `known`."""
    require_time(deadline)
    if known.levels is not None:
        return [[TRUE if v >= w else FALSE for w in known.levels] for v in known.levels]
    if case.domain.dichotomous:
        approved = [formula.variable() for _ in case.values[cls]]
        formula.require(*approved)  # approving nothing is the same order as approving all
        weakly = [[formula.any_of([v, -w]) for w in approved] for v in approved]
    elif case.domain.symmetric:
        places = case.places(cls)
        weakly = symmetric_order(formula, [abs(place - places[0]) for place in places])
    else:
        weakly = _comparisons(formula, len(case.values[cls]), case.domain.strict, known)
        _require_order(formula, weakly, case.domain, deadline)
    for v, worse in enumerate(known.worse):
        for w in sorted(worse):
            formula.require(-weakly[w][v])
    return weakly


def _comparisons(formula: Formula, values: int, strict: bool, known: Known) -> list[list[int]]:
    """Those that are known are constants, so that a long given list costs no clauses."""
    worse = known.worse or (frozenset(),) * values
    weakly = [[TRUE] * values for _ in range(values)]
    for v, w in combinations(range(values), 2):
        if w in worse[v]:
            weakly[w][v] = FALSE
        elif v in worse[w]:
            weakly[v][w] = FALSE
        else:
            weakly[v][w] = formula.variable()
            weakly[w][v] = -weakly[v][w] if strict else formula.variable()
            if not strict:
                formula.require(weakly[v][w], weakly[w][v])
    return weakly


def _require_order(
    formula: Formula, weakly: list[list[int]], domain: Domain, deadline: float | None
) -> None:
    values = range(len(weakly))
    if domain.single_peaked and domain.strict:
        # Two slopes merge: who prefers v to a later w also prefers it to all beyond w, and
        # all between them to w. That leaves no cycle, with two clauses a pair.
        for v, w in combinations(values[:-1], 2):
            formula.require(-weakly[v][w], weakly[v][w + 1])
            formula.require(-weakly[v][w + 1], weakly[v + 1][w + 1])
        return
    # Constants satisfy the clauses of all other triples.
    may_follow = [{w for w in values if w != v and weakly[v][w] != FALSE} for v in values]
    for u in values:
        require_time(deadline)
        unsettled = {w for w in values if weakly[u][w] != TRUE}
        for v in sorted(may_follow[u]):
            for w in sorted(may_follow[v] & unsettled):
                # Without ties, the three rotations of a triple give one clause.
                if not domain.strict or u < min(v, w):
                    formula.require(-weakly[u][v], -weakly[v][w], weakly[u][w])
        if domain.single_peaked:
            for v, w in combinations(values[u + 1 :], 2):
                formula.require(weakly[v][u], weakly[v][w])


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
