"""The clauses that a "none" trusts, each against brute force."""

from dataclasses import replace
from itertools import permutations, product

import pytest
from pysat.solvers import Minisat22

from hdg_exact.clock import OutOfTime, now
from hdg_exact.errors import SolverError
from hdg_exact.games.rules import Rules
from hdg_exact.search.case import DOMAINS, Case
from hdg_exact.search.cycle_clauses import require_cycle
from hdg_exact.search.formula import Formula
from hdg_exact.search.orders import Orders
from hdg_exact.search.partition_clauses import require_unstable
from hdg_exact.search.patterns import PatternClauses, pattern_of
from tests.graph import FullGraph, frozen
from tests.oracle import Oracle
from tests.search.profiles import (
    allowed_partitions,
    assumptions,
    every_order,
    examples,
    has_types,
    is_stuck,
    orders_of,
    random_profile,
    stable_partitions,
)


class AllOrders(Orders):
    """Every profile of the domain is a model, not only one of each family."""

    def _fix_unacceptable_values(self):
        pass

    _sort_agents = _sort_classes = _fix_unacceptable_values


def allows(orders, profile):
    with Minisat22(bootstrap_with=orders.formula.clauses) as solver:
        return solver.solve(assumptions(orders, profile))


def reseatings(case):
    for orders in product(*map(permutations, case.members)):
        yield [agent for order in orders for agent in order]


def test_counters_and_the_order_of_rows():
    formula = Formula()
    bits = tuple(formula.variable() for _ in range(6))
    counters = [formula.at_least(count, bits) for count in range(8)]
    formula.require_not_below(list(bits[:3]), list(bits[3:]))
    with Minisat22(bootstrap_with=formula.clauses) as solver:
        for signs in product([-1, 1], repeat=6):
            chosen = [sign * bit for sign, bit in zip(signs, bits, strict=True)]
            assert solver.solve(chosen) == (signs[:3] >= signs[3:])
            for count, counter in enumerate(counters):
                assert not solver.solve([*chosen, counter * (-1) ** (signs.count(1) >= count)])


def test_at_most_one_of_very_many():
    formula = Formula()
    bits = [formula.variable() for _ in range(3000)]
    formula.require_at_most_one(bits)
    with Minisat22(bootstrap_with=formula.clauses) as solver:
        assert solver.solve([-bit for bit in bits]) and solver.solve(bits[-1:])
        assert not solver.solve(bits[:2]) and not solver.solve([bits[0], bits[-1]])


def test_a_formula_stops_growing_at_the_deadline():
    formula = Formula(now() - 1)
    with pytest.raises(OutOfTime):
        for _ in range(10_000):
            formula.variable()


@pytest.mark.parametrize("domain", DOMAINS.values(), ids=DOMAINS)
def test_the_models_of_one_agent_are_the_orders_of_the_domain(domain):
    orders = AllOrders(Case("anonymous", (4,), domain, Rules.of("nash")))
    found = []
    with Minisat22(bootstrap_with=orders.formula.clauses) as solver:
        while solver.solve():
            profile = orders.profile(solver.get_model())
            found.append(tuple(map(sorted(set(profile[0])).index, profile[0])))
            solver.add_clause([-x for x in assumptions(orders, profile)[:16]])
    assert sorted(found) == orders_of(orders.case, 0)
    weak_orders = every_order(DOMAINS["weak"], 4)
    assert [own for own in weak_orders if orders.case.allows(0, own)] == sorted(found)


@pytest.mark.parametrize("cls", [0, 1])
def test_an_order_is_written_as_a_peak_that_gives_it(cls):
    case = Case("hdg", (4, 3), DOMAINS["peak"], Rules.of("nash"))
    for levels in orders_of(case, cls):
        distances = [abs(place - case.written(cls, levels)["peak"]) for place in case.places(cls)]
        assert tuple(map(sorted(set(distances), reverse=True).index, distances)) == levels


def test_every_game_keeps_a_twin_with_as_many_stable_partitions():
    for _, case, profile in examples(400):
        stable = stable_partitions(case, profile)
        if case.rules.implies_rationality and not case.domain.dichotomous:
            profile = [[x if x >= row[0] else -v for v, x in enumerate(row)] for row in profile]
        class_orders = [
            order
            for order in permutations(range(len(case.sizes)))
            if tuple(case.sizes[cls] for cls in order) == case.sizes
            and (case.model != "k-tuple" or list(order) == sorted(order))
        ]
        twins = (
            tuple(tuple(profile[seats[a]]) for cls in order for a in case.members[cls])
            for seats in reseatings(case)
            for order in class_orders
        )
        orders = Orders(case)
        with Minisat22(bootstrap_with=orders.formula.clauses) as solver:
            kept = {twin for twin in twins if solver.solve(assumptions(orders, twin))}
        assert kept, (case, profile)
        assert len(stable_partitions(case, min(kept))) == len(stable)


def test_a_partition_clause_rules_out_exactly_the_games_in_which_it_is_stable():
    verdicts = []
    for rng, case, profile in examples(400):
        stable = stable_partitions(case, profile)
        every = allowed_partitions(case)
        near_misses = set(map(frozenset, Oracle(case.game(profile), "rational").stable()))
        near_misses &= set(map(frozenset, every))
        for pool in (every, sorted(map(sorted, stable)), sorted(map(sorted, near_misses))):
            groups, orders = tuple(rng.choice(pool or every)), AllOrders(case)
            require_unstable(orders, groups)
            verdicts.append(frozenset(groups) in stable)
            assert allows(orders, profile) != verdicts[-1], (case, profile, groups)
    assert 200 < sum(verdicts) < len(verdicts) - 200


@pytest.mark.parametrize("start", ["any", "singletons", "grand"])
def test_the_cycle_clauses_keep_exactly_the_games_that_can_cycle(start):
    verdicts = []
    for case, profile in cycle_examples():
        graph, everyone = FullGraph(case.game(profile), case.notion.name), range(case.n)
        starts = {"singletons": [frozen(zip(everyone))], "grand": [frozen([everyone])]}
        verdicts.append(not graph.finite.issuperset(starts.get(start, graph.successors)))
        orders = AllOrders(replace(case, cycle_from=start))
        require_cycle(orders)
        assert allows(orders, profile) == verdicts[-1], (case, profile)
    assert 15 < sum(verdicts) < len(verdicts) - 15


@pytest.mark.parametrize("start", ["any", "singletons", "grand"])
def test_the_stuck_clauses_keep_exactly_the_games_that_cannot_converge(start):
    verdicts = []
    for case, profile in cycle_examples():
        verdicts.append(is_stuck(case.game(profile), case.notion.name, start))
        orders = AllOrders(replace(case, cycle_from=start, stuck=True))
        require_cycle(orders)
        assert allows(orders, profile) == verdicts[-1], (case, profile)
    assert 10 < sum(verdicts) < len(verdicts) - 10


def cycle_examples():
    for rng, case, _ in examples(100, notions=("nash", "nash", "individual")):
        case = replace(case, rules=Rules(case.notion))
        yield case, random_profile(rng, case)


def fits(levels, role):
    own = levels[role.value]
    return all(own >= levels[v] for v in role.weakly) and all(
        own > levels[v] for v in role.strictly
    )


def test_a_pattern_rules_out_the_games_that_match_it_and_each_has_a_stable_reseating():
    verdicts = []
    for rng, case, profile in examples(250, notions=("nash", "individual")):
        if not (stable := stable_partitions(case, profile)):
            continue
        groups = tuple(rng.choice(sorted(map(sorted, stable))))
        pattern, orders = pattern_of(case, profile, groups), AllOrders(case)
        PatternClauses(orders).require_unmatched(pattern)
        assert not allows(orders, profile)
        roles, seatings = [role for own in pattern for role in own], list(reseatings(case))
        for _ in range(4):
            fresh = random_profile(rng, case)
            other = tuple(
                profile[a] if rng.random() < 0.6 else fresh[a] for a in rng.choice(seatings)
            )
            if not has_types(case, other):
                continue
            verdicts.append(any(all(map(fits, (other[a] for a in s), roles)) for s in seatings))
            assert allows(orders, other) != verdicts[-1], (case, profile, other)
            if verdicts[-1]:
                shapes = [sorted(map(case.shape, p)) for p in stable_partitions(case, other)]
                assert sorted(map(case.shape, groups)) in shapes, (case, profile, other)
    assert 100 < sum(verdicts) < len(verdicts) - 100


def test_exactly_the_stable_partitions_have_a_pattern():
    for _, case, profile in examples(60, notions=("nash", "individual")):
        stable = stable_partitions(case, profile)
        for groups in allowed_partitions(case):
            if frozenset(groups) in stable:
                assert list(map(len, pattern_of(case, profile, groups))) == list(case.sizes)
            else:
                with pytest.raises(SolverError):
                    pattern_of(case, profile, groups)
