"""Games and options given in Python mean what they would in a file."""

import pickle
from fractions import Fraction

import numpy as np
import pytest

import hdg_exact as hdg
from hdg_exact import Agent, Game, InputError
from hdg_exact.algorithms import run_algorithm, run_dynamics
from hdg_exact.experiments import Sweep
from hdg_exact.generators import generate
from hdg_exact.reductions import X3C, all_instances, exact_cover, random_instances
from hdg_exact.search import GameClass, find_counterexample
from hdg_exact.validation import crosscheck, random_games
from tests.oracle import random_game

pytestmark = pytest.mark.filterwarnings("error::hdg_exact.InputWarning")


def two_classes(**preference):
    return Game(
        "hdg", ["r", "b"], [Agent("a", "r", **preference), Agent("b", "b", peak=0, count=9)]
    )


@pytest.mark.parametrize("kind", [float, np.float16, np.float32, np.float64, np.longdouble])
def test_a_float_is_the_share_that_it_rounds_from(kind):
    third, seventh = kind(1 / 3), kind(1 / 7)
    assert two_classes(ranking=[third, [seventh, 1]]) == two_classes(ranking=["1/3", ["1/7", 1]])
    assert two_classes(approves=np.array([third])) == two_classes(approves=["1/3"])
    assert two_classes(peak=third) == two_classes(peak="1/3")
    assert two_classes(utilities={third: kind(0.5)}) == two_classes(utilities={"1/3": "1/2"})


def test_every_share_of_a_large_group_survives_as_a_float():
    shares = [Fraction(part, size) for size in (7, 139, 999_983) for part in (1, 2, size // 2)]
    assert two_classes(ranking=map(float, shares)) == two_classes(ranking=shares)


def test_other_floats_are_their_decimals_but_listed_shares_forgive_arithmetic():
    assert two_classes(peak=0.123456789) == two_classes(peak="0.123456789")
    assert two_classes(peak=0.5000000000000001) == two_classes(peak="0.5000000000000001")
    assert two_classes(ranking=[1 - 2 / 3, 0.3 - 0.2]) == two_classes(ranking=["1/3", "1/10"])


@pytest.mark.parametrize("ranking", [[1, True], [0.5, "1/2"], [float("nan")], [{"1": 1}]])
def test_a_value_read_before_lets_no_bad_one_through(ranking):
    with pytest.raises(InputError, match='agent "b": "ranking"'):
        Game("hdg", ["r", "b"], [Agent("a", "r", ranking=[1]), Agent("b", "r", ranking=ranking)])


@pytest.mark.parametrize("kind", [set, frozenset])
def test_a_set_is_a_tie_but_no_ranking(kind):
    with pytest.raises(InputError, match="a set has no order"):
        two_classes(ranking=kind(["1/2", "1/3"]))
    assert two_classes(ranking=[kind(["1/2", "1/3"])]) == two_classes(ranking=[["1/3", "1/2"]])
    assert two_classes(ranking={"1": 0, "1/2": 0}.keys()) == two_classes(ranking=["1", "1/2"])


def test_arrays_as_mixes_and_classes():
    def game(classes, ranking, count):
        return Game("k-tuple", classes, [Agent("a", "r", ranking=ranking, count=count)])

    mixes, expected = np.array([[2, 2], [1, 0]]), game(["r", "b"], ["1:1", "1:0"], 2)
    assert game(np.array(["r", "b"]), mixes, np.int8(2)) == expected
    assert game(["r", "b"], map(tuple, mixes), np.float32(2)) == expected


def test_options_take_any_kind_of_number():
    def answers(n):
        game = generate("upsp", np.array([n(2), n(3)]), seed=n(1))
        sizes = {"min_size": n(2), "max_size": n(3), "time_limit": n(60)}
        result = hdg.solve(game, "any", threads=n(1), seed=n(2), backend="brute", **sizes)
        instance = X3C(None, [[n(1), n(2), n(3)]])
        return [
            (result.partition, result.min_size, result.max_size),
            hdg.count_stable(game, **sizes),
            hdg.is_stable(game, result.partition, max_size=n(3)),
            [c.question for c in crosscheck(game, methods=["brute"], **sizes).comparisons],
            generate("approval", n(4), approved=n(2)).entries,
            run_dynamics(game, seed=n(3), max_steps=n(2), time_limit=n(60)).end,
            run_algorithm(game, "xp", time_limit=n(60)).status,
            Sweep([n(2), (n(1), n(2))], games=n(2), exact_games=n(1), time_limit=n(5), seed=n(1)),
            GameClass("hdg", sizes=np.array([n(2), n(1)])),
            GameClass("k-hdg", up_to=n(3), classes=n(2)),
            find_counterexample(GameClass("hdg", agents=n(1)), workers=n(1)).status,
            [game.entries for game in random_games(n(2), max_agents=n(4), seed=n(5))],
            list(random_instances(n(2), max_elements=n(6), max_sets=n(4), seed=n(5))),
            list(all_instances(max_elements=n(3), max_sets=n(1))),
            exact_cover(instance, time_limit=n(60)),
        ]

    expected = repr(answers(int))
    for number in (np.uint8, np.float32, np.float64):
        assert repr(answers(number)) == expected


@pytest.mark.parametrize("size", [2.5, np.float32(2.5), np.True_, "2", float("nan"), np.int64(0)])
def test_what_is_no_whole_number_is_still_refused(size):
    with pytest.raises(InputError, match="maximum size must be a whole number from 1"):
        hdg.solve(two_classes(peak=1), max_size=size)


@pytest.mark.parametrize(
    ("model", "classes", "cause"),
    [
        ("anonymous", None, "her values are shares of the first class"),
        ("k-hdg", ["r", "b"], 'agent "b".*her values are shares of the first class'),
        ("k-tuple", ["r", "b", "g"], "her values are shares of the first class"),
        ("k-tuple", ["r", "b"], "agents have peaks"),
        ("hdg", ["b", "r"], "classes are in another order"),
    ],
)
def test_entries_that_would_change_their_meaning_are_refused(model, classes, cause):
    with pytest.raises(InputError, match=cause):
        Game(model, classes, two_classes(ranking=["1/2"]).entries)


def test_entries_move_to_a_game_where_they_mean_the_same():
    first, second = two_classes(ranking=["1/2", "1/3"]), two_classes(approves=["1/4"])
    mixed = Game("hdg", ["x", "y"], [first.entries[0], second.entries[1]])
    assert mixed.entries == first.entries
    assert [mixed.utility(0, (1, j)) for j in range(4)] == [Fraction(k, 10) for k in (8, 10, 9, 0)]
    three = Game("k-hdg", ["r", "b", "g"], [Agent("a", "g", peak=1)])
    with pytest.raises(InputError, match="more classes"):
        Game("k-hdg", ["r", "b"], three.entries)


def test_a_pickled_game_is_the_same_and_comes_with_its_types():
    for seed in range(40):
        game = random_game(seed)
        copy = pickle.loads(pickle.dumps(game))
        assert "types" in vars(copy)
        assert (copy, copy.names, copy.index) == (game, game.names, game.index)
        for old, new in zip(game.types, copy.types, strict=True):
            assert all(old.utility(value) == new.utility(value) for value in game.scale(old.cls))


def test_a_short_list_beside_a_long_one():
    agents = [Agent("a", ranking=range(1, 101), count=99), Agent("b", ranking=[7, 200, 5])]
    game = Game("anonymous", agents=agents)
    assert [99 * game.utility(99, (size,)) for size in (7, 5, 1, 2, 200)] == [99, 98, 97, 0, 0]
    assert [99 * game.utility(0, (size,)) for size in (1, 7, 100, 200, 300)] == [99, 93, 0, 0, 0]
    assert game == Game("anonymous", agents=game.entries)
