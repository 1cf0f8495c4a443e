"""Counting heads never rules out a stable partition, and rules out some that nothing else can."""

from fractions import Fraction
from pathlib import Path
from random import Random

import pytest

from hdg_exact import Agent, Game, load, solve
from hdg_exact.algorithms.headcount import is_refuted
from hdg_exact.games.question import Question
from hdg_exact.methods.branch_and_bound import BranchAndBound
from hdg_exact.methods.headcount import Headcount
from hdg_exact.solving.plan import plan_for
from tests.agreement import solve_by
from tests.oracle import Oracle, random_game

SURVEY = Path(__file__).parents[2] / "instances/survey/neighbours.json"


def refuted(game):
    return is_refuted(game, lambda: None)


def example(reds, peak="1/2"):
    agents = [Agent("r", "red", peak=peak, count=reds), Agent("b", "blue", peak=0, count=3)]
    return Game("hdg", ["red", "blue"], agents, warn=False)


def few_types(seed):
    """Up to 48 agents, with peaks or short rankings."""
    rng = Random(seed)
    model, classes = rng.choice([("hdg", "ab"), ("k-hdg", "ab"), ("k-hdg", "abc")])
    shares = sorted({Fraction(own, size) for size in range(1, 5) for own in range(1, size + 1)})
    agents = []
    for cls in classes:
        for kind in range(rng.randint(1, 2)):
            peak, ranking = Fraction(rng.randint(0, 10), 10), rng.sample(shares, 3)
            wish = {"peak": peak} if seed % 3 else {"ranking": ranking}
            agents.append(Agent(f"{cls}{kind}", cls, count=rng.randint(3, 8), **wish))
    return Game(model, list(classes), agents, warn=False)


@pytest.mark.parametrize("model", ["hdg", "k-hdg"])
def test_against_brute_force(model):
    games = [random_game(seed, model=model) for seed in range(600)]
    ruled_out = list(filter(refuted, games))
    assert len(ruled_out) > 20
    assert not any(list(Oracle(game).stable()) for game in ruled_out)


def test_against_the_branch_and_bound():
    ruled_out = list(filter(refuted, map(few_types, range(300))))
    assert len(ruled_out) > 20
    assert all(solve_by([BranchAndBound()], game).status == "none" for game in ruled_out)


def test_the_example_of_the_manual():
    assert refuted(example(10))


def test_a_peak_with_a_long_denominator_is_compared_exactly():
    tiny = Fraction(1, 10**30)
    assert refuted(example(10, Fraction(5, 8) - tiny))
    assert not refuted(example(10, Fraction(3, 4) + tiny))


def test_it_declines_what_its_argument_does_not_cover():
    game = example(10)
    assert Headcount().takes(Question.of(game))
    for options in ({"max_size": 3}, {"min_size": 2}, {"groups": 2}, {"stability": "individual"}):
        assert not Headcount().takes(Question.of(game, **options))
    for model in ("anonymous", "k-tuple"):
        assert not Headcount().takes(Question.of(random_game(0, model=model)))


def test_games_of_many_types_do_not_wait_for_it():
    agents = [Agent(f"a{i}", "rb"[i % 2], peak=Fraction(i, 200)) for i in range(200)]
    plan = plan_for(Question.of(Game("hdg", ["r", "b"], agents, warn=False)), "auto", None, 1)
    assert not any(isinstance(method, Headcount) for method in (*plan.opening, *plan.queue))


@pytest.mark.parametrize("agents", [450, 1105])
def test_the_survey_has_no_nash_stable_partition(agents):
    game = load(SURVEY)
    game = game.without_agents(*Random(0).sample(game.names, game.n - agents))
    result = solve(game, threads=1)
    assert (result.status, result.method) == ("none", "headcount")
