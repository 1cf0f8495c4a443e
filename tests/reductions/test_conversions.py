from itertools import combinations

import pytest

from hdg_exact import Agent, Game, InputError, TooLargeError
from hdg_exact.formats.game_json import format_game, parse_game
from hdg_exact.games.values import MODELS
from hdg_exact.reductions import as_k_hdg, as_k_tuple
from tests.oracle import random_game


def utilities(game):
    groups = (g for size in range(game.n) for g in combinations(range(game.n), size + 1))
    return [game.utility(agent, game.shape(group)) for group in groups for agent in group]


@pytest.mark.parametrize(
    ("convert", "target", "model"),
    [(as_k_hdg, "k-hdg", model) for model in MODELS if model != "k-tuple"]
    + [(as_k_tuple, "k-tuple", model) for model in MODELS],
)
def test_every_agent_keeps_her_utility_in_every_coalition(convert, target, model):
    for seed in range(80):
        game = random_game(seed, most=5, model=model)
        converted = convert(game)
        assert (converted.model, converted.names) == (target, game.names)
        assert utilities(converted) == utilities(game)
        assert parse_game(format_game(converted)) == converted


def test_an_anonymous_agent_gets_a_class_of_her_own():
    game = as_k_hdg(Game("anonymous", agents=[Agent("a", approves=[2], count=2)]))
    assert game.classes == ("a#1", "a#2")
    assert game.entries[1].preference.written("k-hdg") == ["1/2"]


def test_refusals():
    with pytest.raises(InputError, match="more general"):
        as_k_hdg(random_game(0, model="k-tuple"))
    with pytest.raises(TooLargeError, match="too many mixes"):
        as_k_tuple(Game("anonymous", agents=[Agent("a", peak=3, count=40)]))
    with pytest.raises(TooLargeError, match="each agent needs a class"):
        as_k_hdg(Game("anonymous", agents=[Agent("a", peak=3, count=5000)]))
