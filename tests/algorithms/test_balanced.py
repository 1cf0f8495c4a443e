import random
from fractions import Fraction
from itertools import product

import pytest

from hdg_exact import Agent, Game, InputError, SolverError
from hdg_exact.algorithms import balanced, run_algorithm
from hdg_exact.algorithms.outcome import outcome
from hdg_exact.algorithms.scores import Scores
from tests.oracle import Oracle, random_game


def as_printed(game):
    """Algorithm 1 line by line, on exact utilities."""
    u = Oracle(game).u
    content = [
        [
            a
            for a in range(game.n)
            if game.class_of[a] == c and game.utility(a, (1, 1)) >= u(a, (a,))
        ]
        for c in range(2)
    ]
    large, before = tuple(a for pair in zip(*content, strict=False) for a in pair), None
    while large != before:
        before = large
        for agent in (a for a in range(game.n) if a not in before):
            joined = (*large, agent)
            if u(agent, joined) > u(agent, (agent,)) and all(
                u(member, joined) >= u(member, large) for member in large
            ):
                large = joined
    groups = [sorted(large), *([a] for a in range(game.n) if a not in large)]
    return sorted(group for group in groups if group)


def test_it_is_the_printed_algorithm_and_individually_stable():
    games = [random_game(seed, 12) for seed in range(1000)]
    games = [game for game in games if balanced.applies(game)]
    grown = 0
    for game in games:
        groups = sorted(map(sorted, balanced.partition(game)))
        assert groups == as_printed(game)
        assert Oracle(game, "individual").is_stable(tuple(map(tuple, groups)))
        grown += any(0 < min(shape) < max(shape) for shape in map(game.shape, groups))
    assert grown > 10 and {game.model for game in games} == {"hdg", "k-hdg", "k-tuple"}


@pytest.mark.parametrize("model", ["hdg", "k-hdg"])
def test_asking_only_the_outermost_peaks_changes_nothing(model):
    grown = 0
    for seed in range(100):
        rng = random.Random(seed)
        agents = []
        for number in range(25):
            cls, peak = rng.choice("rrrb"), Fraction(rng.randint(rng.choice([14, 17]), 20), 24)
            own = model == "k-hdg" and cls == "b"
            agents.append(Agent(f"a{number}", cls, peak=1 - peak if own else peak))
        game = Game(model, ["r", "b"], agents)
        groups = sorted(map(sorted, balanced.partition(game)))
        assert groups == as_printed(game)
        grown += any(0 < blue < red - 1 for red, blue in map(game.shape, groups))
    assert grown > 50


def test_the_papers_first_example():
    agents = [
        Agent("1", "blue", ranking=[["2/3", "1/2"], "0"]),
        Agent("2", "blue", ranking=["2/3", "1/2", "0"]),
        Agent("3", "blue", ranking=["1/4", "0"]),
        Agent("4", "red", ranking=["2/3", "1/2", "1"]),
        Agent("5", "red", ranking=["2/3", "1"]),
    ]
    result = run_algorithm(Game("hdg", ["red", "blue"], agents), "balanced")
    assert (result.status, result.stability) == ("found", "individual")
    assert result.partition == (("1", "4", "5"), ("2",), ("3",))


def test_the_papers_second_example_tells_it_from_bei():
    agents = [Agent("b", "blue", ranking=["1/5", "0"], count=4), Agent("r", "red", peak="1/5")]
    game = Game("hdg", ["red", "blue"], agents)
    assert list(map(len, run_algorithm(game, "balanced").partition)) == [1] * 5
    assert list(map(len, run_algorithm(game, "bei").partition)) == [5]


def test_other_numbers_of_classes_are_refused():
    with pytest.raises(InputError, match="two classes, but this game has 3"):
        balanced.balanced(Game("k-hdg", ["a", "b", "c"], [Agent("x", "a", peak=1)]))
    with pytest.raises(InputError, match="is anonymous"):
        balanced.balanced(Game("anonymous", None, [Agent("x", peak=1)]))


def test_scores_order_values_as_utilities_do():
    games = [random_game(seed) for seed in range(60)]
    hair = Fraction(1, 10**150)
    peaks = [Fraction(7, 12) + nudge for nudge in (-hair, 0, hair)] * 2
    agents = [Agent(f"a{i}", "rb"[i % 2], peak=peak) for i, peak in enumerate(peaks)]
    for game in (*games, Game("hdg", ["r", "b"], agents)):
        scores = Scores.of(game)
        for kind in game.types:
            pairs = [
                (kind.utility(v), scores.column(v)[kind.members[0]]) for v in game.scale(kind.cls)
            ]
            assert all((u < v) == (s < t) for (u, s), (v, t) in product(pairs, repeat=2))


@pytest.mark.parametrize("groups", [[[0], [1]], [[0]], [[0, 1], []], [[0, 1], [1]]])
def test_a_wrong_partition_never_becomes_a_result(groups):
    game = Game("hdg", ["r", "b"], [Agent("x", "r", peak="1/2"), Agent("y", "b", peak="1/2")])
    with pytest.raises(SolverError):
        outcome(game, groups, stability="individual", method="a test", started=0)
