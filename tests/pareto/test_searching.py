"""The search for a game with no partition that is both stable and Pareto optimal."""

import pytest

from hdg_exact import InputError
from hdg_exact.search import GameClass, find_counterexample
from hdg_exact.search.partition_clauses import require_unstable
from hdg_exact.search.stable import Finder
from tests.oracle import PARETO, Oracle
from tests.search.profiles import allowed_partitions, examples, stable_partitions
from tests.search.test_clauses import AllOrders, allows
from tests.search.test_stable import up_to_types


def test_the_finder_lists_each_stable_partition_once():
    for _, case, profile in examples(150, notions=PARETO):
        found = [up_to_types(case, groups) for groups in Finder(case).partitions(profile)]
        stable = {up_to_types(case, groups) for groups in stable_partitions(case, profile)}
        assert sorted(found) == sorted(stable), (case, profile)


def test_a_partition_clause_rules_out_exactly_the_games_in_which_it_is_stable():
    verdicts = []
    for rng, case, profile in examples(150, notions=("pareto", *PARETO)):
        stable = stable_partitions(case, profile)
        others = Oracle(case.game(profile), **case.rules.without_pareto.keywords()).stable()
        for pool in (sorted(map(sorted, stable)), others, others):
            groups, orders = tuple(rng.choice(pool or allowed_partitions(case))), AllOrders(case)
            require_unstable(orders, groups)
            verdicts.append(frozenset(groups) in stable)
            assert allows(orders, profile) != verdicts[-1], (case, profile, groups)
    assert 50 < sum(verdicts) < len(verdicts) - 50


def test_pareto_optimality_can_rule_out_every_individually_stable_partition():
    games = GameClass("hdg", up_to=5, domain="weak")
    result = find_counterexample(games, "individual+pareto", workers=1)
    assert result.status == "found" and result.proven_up_to == result.game.n - 1
    assert Oracle(result.game, "individual").stable()
    assert not Oracle(result.game, "individual+pareto").stable()


def test_none_comes_with_a_checked_proof():
    result = find_counterexample(GameClass("hdg", up_to=3), "rational+pareto", workers=1)
    assert result.status == "none" and all(case.checkers for case in result.cases)


def test_patterns_are_refused():
    with pytest.raises(InputError, match="only be refined by partitions"):
        find_counterexample(GameClass("anonymous", up_to=3), "nash+pareto", refine="patterns")
