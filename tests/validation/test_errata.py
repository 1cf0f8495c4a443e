"""The counter-examples of docs/errata.md."""

from fractions import Fraction
from pathlib import Path

import pytest

from hdg_exact import Agent, Game, deviations, is_stable, load
from hdg_exact.algorithms import run_algorithm
from hdg_exact.reductions import LITERAL_DICHOTOMOUS, exact_cover, load_x3c, reduce
from tests.oracle import Oracle

INSTANCES = Path(__file__).parents[2] / "instances"


@pytest.mark.parametrize("name", ["no-sets.json", "six-no.json", "fifteen-no.json"])
def test_the_printed_dichotomous_game_is_stable_without_a_cover(name):
    instance = load_x3c(INSTANCES / "x3c" / name)
    printed, repaired = reduce(instance, LITERAL_DICHOTOMOUS), reduce(instance, "nash-dichotomous")
    singletons = [[name] for name in printed.names]
    assert exact_cover(instance) is None
    assert is_stable(printed, singletons)
    assert not is_stable(repaired, singletons)


def test_the_stored_dichotomous_game_is_the_printed_one():
    built = reduce(load_x3c(INSTANCES / "x3c" / "no-sets.json"), LITERAL_DICHOTOMOUS)
    assert load(INSTANCES / "erratum-dichotomous.json").entries == built.entries


def test_the_one_coalition_of_the_size_below_may_be_her_own():
    game = Game("anonymous", agents=[Agent(f"a{size}", approves=[size]) for size in (1, 2, 3)])
    assert run_algorithm(game, "one-size").partition == (("a1",), ("a2", "a3"))


@pytest.mark.parametrize(
    ("name", "accepted", "overlooked"),
    [
        ("erratum-xp-alone", [["r", "b"]], ("b", ())),
        ("erratum-xp-join", [["r1"], ["r2", "b2"], ["b1"]], ("b1", ("r2", "b2"))),
    ],
)
def test_the_printed_xp_algorithm_overlooks_a_move(name, accepted, overlooked):
    game = load(INSTANCES / f"{name}.json")
    assert [(move.agent, move.target) for move in deviations(game, accepted)] == [overlooked]
    assert Oracle(game).stable() == []
    assert run_algorithm(game, "xp").status == "none"


def test_the_scale_holds_only_ratios_that_a_coalition_has():
    agents = [Agent("r", "red", ranking=["1/2", "1/3", "2/3"], count=2)]
    game = Game("hdg", ["red", "blue"], [*agents, Agent("b", "blue", ranking=[])])
    printed = {Fraction(j, k) for j in range(3) for k in range(max(j, 1), 4)}
    attainable = {Fraction(red, red + blue) for red, blue in game.scale(0)}
    assert printed - attainable == {Fraction(1, 3)}
    assert game.utility(0, (2, 1)) == Fraction(2, 3)  # 2/4 on the printed scale


def test_algorithm_1_returns_no_empty_coalition():
    agents = [Agent("r", "red", ranking=["1/5"]), Agent("b", "blue", ranking=["1/5"], count=4)]
    result = run_algorithm(Game("hdg", ["red", "blue"], agents), "balanced")
    assert list(map(len, result.partition)) == [1] * 5
