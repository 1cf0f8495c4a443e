import random
from collections import Counter
from functools import partial
from math import comb, factorial

import pytest

from hdg_exact import Agent, Game, count_stable, enumerate_stable
from hdg_exact.analysis.enumeration import Enumeration
from hdg_exact.games.question import Question
from tests.oracle import DIRECT, SUMS, Oracle, random_game, random_limits, random_rules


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


@pytest.mark.parametrize("stability", [*DIRECT, *SUMS])
def test_lists_and_counts_match_brute_force(stability):
    most = 90 if stability in ("nash", "individual") else 15 if "+" in stability else 30
    assert_enumerates(stability, range(most))


def test_nash_without_the_table_of_shapes(monkeypatch):
    monkeypatch.setattr("hdg_exact.engine.model.tabulation.MAX_CELLS", 0)
    assert_enumerates("nash", range(100, 150))


def test_counting_by_shapes_matches_brute_force():
    for seed in range(60):
        game = random_game(seed)
        limits = random_limits(seed, game.n) if seed % 2 else {}
        totals = Enumeration(Question.of(game, **limits), False, None)._seated_totals()
        assert max(totals, default=0) == len(Oracle(game, **limits).stable())


def game_with_ties(seed):
    """So few types and utilities that many partial partitions have one summary."""
    rng = random.Random(seed)
    shares = ["0", "1/4", "1/3", "1/2", "2/3", "3/4", "1"]
    agents = [
        Agent(f"a{i}", "rbr"[i], count=count, utilities=utilities)
        for i, count in enumerate(rng.choice([(3, 3), (2, 2, 2), (3, 2, 1), (1, 3, 2)]))
        for utilities in [{s: rng.choice([-1, 1, 2]) for s in rng.sample(shares, rng.randrange(4))}]
    ]
    return Game(rng.choice(["hdg", "k-hdg"]), ["r", "b"], agents, warn=False)


@pytest.mark.parametrize("stability", [*DIRECT, *SUMS])
def test_counts_with_ties_match_brute_force(stability, monkeypatch):
    for seed in range(12):
        if seed == 10:
            monkeypatch.setattr("hdg_exact.analysis.by_coalitions._REMEMBERED", 6)
        game = game_with_ties(f"{stability}-{seed}")
        rules = random_rules(seed, game, stability) if seed % 2 else {}
        expected = len(Oracle(game, stability, **rules).stable())
        assert count_stable(game, stability, **rules).count == expected


def stirling(n, groups):
    terms = ((-1) ** j * comb(groups, j) * (groups - j) ** n for j in range(groups + 1))
    return sum(terms) // factorial(groups)


def bell(n):
    return sum(stirling(n, groups) for groups in range(n + 1))


@pytest.mark.parametrize(
    ("stability", "rules", "expected"),
    [
        ("nash", {}, bell(20)),
        ("contractual+strict-core+envy-free", {}, bell(20)),
        ("individual", {"groups": 3}, stirling(20, 3)),
        ("nash", {"min_size": 4, "max_size": 4}, factorial(20) // 24**5 // factorial(5)),
        ("exchange", {"together": [("r#1", "b#1")]}, bell(19)),
        ("core", {"apart": [("r#1", "b#1")]}, bell(20) - bell(19)),
    ],
)
def test_indifferent_agents_are_counted_without_listing(stability, rules, expected):
    game = Game("hdg", ["r", "b"], [Agent(c, c, approves=[], count=10) for c in "rb"])
    counted = count_stable(game, stability, **rules)
    assert (counted.count, counted.complete) == (expected, True)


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
