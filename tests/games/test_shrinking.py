import random
import warnings

import pytest

from hdg_exact import Agent, Game, InputError, shrink, solve
from tests.oracle import Oracle, random_game


def has_no_stable_partition(game):
    return not Oracle(game).stable()


def test_no_one_agent_can_go():
    games = [game for seed in range(150) if has_no_stable_partition(game := random_game(seed, 5))]
    shrunk = [shrink(game, has_no_stable_partition) for game in games]
    assert sum(small.n < game.n for small, game in zip(shrunk, games, strict=True)) >= 5
    for small in shrunk:
        assert has_no_stable_partition(small)
        assert not any(has_no_stable_partition(small.without_agents(a)) for a in small.names)


@pytest.mark.parametrize("seed", range(20))
def test_any_predicate_about_names(seed):
    game = Game("anonymous", None, [Agent("a", peak=1, count=6), Agent("b", peak=2)])

    def holds(small):
        return small.n == game.n or random.Random(f"{seed}{small.names}").random() < 0.4

    small = shrink(game, holds)
    assert holds(small) and set(small.names) <= set(game.names)
    assert small.n == 1 or not any(holds(small.without_agents(a)) for a in small.names)


def test_rooms_leave_together():
    game = Game("anonymous", None, [Agent(name, peak=1) for name in "abcdef"])

    def holds(small):
        return solve(small, min_size=3, max_size=3).partition and {*"ace"} <= {*small.names}

    assert shrink(game, holds).n == 6
    assert shrink(game, holds, at_once=3).names == tuple("ace")


def test_smaller_games_draw_no_warnings():
    agents = [Agent("r", "red", ranking=["0.33", "1/4"]), Agent("b", "blue", peak=0, count=5)]
    with pytest.warns(UserWarning, match="0.33"):
        game = Game("hdg", ["red", "blue"], agents)
    with warnings.catch_warnings(action="error"):
        assert shrink(game, lambda small: "r" in small.names and small.n >= 3).n == 3


@pytest.mark.parametrize(
    ("predicate", "message"),
    [(lambda game: False, "does not hold"), (solve, "returned a Result"), (True, "a function")],
)
def test_refusals(predicate, message):
    with pytest.raises(InputError, match=message):
        shrink(random_game(0), predicate)
