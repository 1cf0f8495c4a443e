from collections import Counter
from functools import partial
from math import comb

import pytest

from hdg_exact import Agent, Game, count_stable, enumerate_stable
from hdg_exact.games.rules import NOTIONS
from tests.oracle import SUMS, Oracle, random_game, random_limits, random_rules


def form(game, named, partition):
    """Whoever a rule names is no longer identical to her copies."""
    kinds = [(t, a if game.names[a] in named else -1) for a, t in enumerate(game.type_of)]
    return tuple(sorted(tuple(sorted(kinds[a] for a in group)) for group in partition))


def assert_enumerates(stability, seeds):
    for seed in seeds:
        game = random_game(seed)
        rules = [random_limits(seed, game.n), {}, random_rules(seed, game, stability)][seed % 3]
        pairs = [*rules.get("apart", ()), *rules.get("together", ())]
        form_of = partial(form, game, {name for pair in pairs for name in pair})
        oracle = Oracle(game, stability, **rules)
        stable = oracle.stable()
        counted = count_stable(game, stability, **rules)
        assert (counted.count, counted.complete) == (len(stable), True)
        found = enumerate_stable(game, stability, **rules)
        listed = [(form_of(oracle.indices(partition)), ways) for partition, ways in found]
        assert sorted(listed) == sorted(Counter(map(form_of, stable)).items())
        assert found.complete
        every = enumerate_stable(game, stability, distinguish=True, **rules)
        assert sorted((oracle.indices(p), ways) for p, ways in every) == sorted(
            (p, 1) for p in stable
        )


@pytest.mark.parametrize("stability", [*NOTIONS, *SUMS])
def test_lists_and_counts_match_brute_force(stability):
    most = 90 if stability in ("nash", "individual") else 15 if "+" in stability else 30
    assert_enumerates(stability, range(most))


def test_nash_without_the_table_of_shapes(monkeypatch):
    monkeypatch.setattr("hdg_exact.engine.table.MAX_CELLS", 0)
    assert_enumerates("nash", range(100, 150))


def test_counting_needs_no_listing():
    """Forty different agents who want groups of 20, and take nothing larger."""
    agents = [Agent(f"a{i}", utilities={20: 1 + i}) for i in range(40)]
    counted = count_stable(Game("anonymous", agents=agents), min_size=20, max_size=20)
    assert (counted.count, counted.complete) == (comb(40, 20) // 2, True)


@pytest.mark.parametrize("stability", ["nash", "core"])
def test_a_stopped_enumeration_says_so(stability):
    game = random_game(1, least=4)
    found = enumerate_stable(game, stability, time_limit=0)
    assert (list(found), found.complete) == ([], False)
    assert not count_stable(game, stability, time_limit=0).complete
