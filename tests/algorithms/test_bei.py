import random
from fractions import Fraction
from itertools import permutations, product

import pytest

from hdg_exact import Agent, Game, InputError
from hdg_exact.algorithms import bei, is_single_peaked
from hdg_exact.games.values import position
from hdg_exact.generators import generate
from tests.oracle import Oracle, random_game


def stable_answer(game):
    result, oracle = bei.bei(game), Oracle(game, "individual")
    assert result.status == "found" and oracle.is_stable(oracle.indices(result.partition))
    return result


@pytest.mark.parametrize("family", ["usp", "upsp", "symsp"])
def test_strict_preferences_give_stable_stars_without_repair(family):
    for seed in range(150):
        rng = random.Random(seed)
        sizes, model = (rng.randint(1, 10), rng.randint(1, 10)), rng.choice(["hdg", "k-hdg"])
        game = generate(family, sizes, model=model, seed=seed)
        result = stable_answer(game)
        assert result.message is None and "reconstruction" in result.method
        assert all(min(game.shape(map(game.index.get, g))) <= 1 for g in result.partition)


def test_every_strict_game_of_three_agents():
    axis = ["0", "1/2", "2/3", "1"]
    orders = [
        order
        for order in permutations(axis)
        if is_single_peaked(
            Game("hdg", ["r", "b"], [Agent(str(i), c, ranking=order) for i, c in enumerate("rrb")])
        )
    ]
    assert len(orders) == 8
    for profile in product(orders, repeat=3):
        agents = [Agent(str(i), "rrb"[i], ranking=order) for i, order in enumerate(profile)]
        assert stable_answer(Game("hdg", ["r", "b"], agents)).message is None


def test_only_the_order_matters_not_how_it_is_written():
    for seed in range(150):
        game = generate("symsp", (1 + seed % 5, 1 + seed % 7), seed=seed)
        ranked, own = [], []
        for name, kind in zip(game.names, game.types, strict=True):
            order = map(position, sorted(game.scale(0), key=kind.utility, reverse=True))
            cls, peak = game.classes[kind.cls], kind.preference.peak
            ranked.append(Agent(name, cls, ranking=list(order)))
            own.append(Agent(name, cls, peak=1 - peak if kind.cls else peak))
        assert bei.partition(Game("hdg", game.classes, ranked)) == bei.partition(game)
        assert bei.partition(Game("k-hdg", game.classes, own)) == bei.partition(game)


def test_games_with_ties_end_stable_too():
    games = [game for seed in range(500) if bei.applies(game := random_game(seed, model="hdg"))]
    assert len([stable_answer(game) for game in games]) > 100


def test_a_repair_after_ties_is_reported():
    agents = [Agent("r", "r", peak="1/2"), Agent("b", "b", peak=Fraction(1, 4))]
    result = stable_answer(Game("hdg", ["r", "b"], agents))
    assert result.partition == (("r", "b"),) and "1 better response" in result.message


def test_a_valley_is_refused_with_the_agent_and_the_values():
    agents = [Agent("r", "r", peak=1), Agent("b", "b", ranking=["0", "1", "1/2"])]
    with pytest.raises(InputError, match=r'agent "b".*single-peaked.*both 0 and 1 to 1/2'):
        bei.bei(Game("hdg", ["r", "b"], agents))
