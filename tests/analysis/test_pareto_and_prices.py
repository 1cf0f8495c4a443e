import random

import pytest

from hdg_exact import Agent, Game, check_pareto, prices, solve
from hdg_exact.games.partitions import named
from tests.oracle import Oracle, random_game, random_limits


def test_pareto_optimality_matches_brute_force():
    verdicts = set()
    for seed in range(100):
        game = random_game(seed)
        limits = random_limits(seed, game.n) if seed % 3 == 0 else {}
        oracle = Oracle(game, **limits)
        partition = random.Random(seed).choice(oracle.partitions())
        found = check_pareto(game, named(game, partition), **limits)
        assert found.optimal is not any(oracle.dominates(p, partition) for p in oracle.partitions())
        assert found.optimal or oracle.dominates(oracle.indices(found.dominating), partition)
        verdicts.add(found.optimal)
    assert verdicts == {True, False}


def test_a_result_brings_its_groups_and_its_rules_to_the_pareto_check():
    game = Game("anonymous", None, [Agent(name, peak=2) for name in "ab"])
    result = solve(game, apart=[("a", "b")])
    assert check_pareto(result).optimal is check_pareto(game, result).optimal is True
    assert check_pareto(game, result.partition).dominating == (("a", "b"),)
    assert check_pareto(result, apart=[]).optimal is False
    assert check_pareto(game, result.partition, avoid=[["a", "b"]]).optimal is True


def test_a_stopped_pareto_check_is_undecided():
    game = random_game(1, least=4)
    assert check_pareto(game, [game.names], time_limit=0).optimal is None


@pytest.mark.parametrize("stability", ["nash", "individual", "core"])
def test_prices_match_brute_force(stability):
    for seed in range(30):
        game = random_game(seed)
        oracle, found = Oracle(game, stability), prices(game, stability)
        optimum = max(map(oracle.welfare, oracle.partitions()))
        stable = [oracle.welfare(partition) for partition in oracle.stable()] or [0]
        assert found.is_exact
        assert found.of_stability == (optimum / max(stable) if max(stable) > 0 else None)
        assert found.of_anarchy == (optimum / min(stable) if min(stable) > 0 else None)
