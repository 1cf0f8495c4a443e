import random
from fractions import Fraction
from itertools import product

import pytest

from hdg_exact import Agent, Game
from hdg_exact.games.scale import Scale
from hdg_exact.games.shapes import Supply
from tests.oracle import random_game


def utility_by_shape(shapes, **preference):
    others = [Agent("r", "red", peak=0), Agent("b", "blue", peak=0, count=2)]
    game = Game("hdg", ["red", "blue"], [Agent("a", "red", **preference), *others], warn=False)
    return [game.utility(0, shape) for shape in shapes]


def test_borda_counts_the_values_strictly_worse():
    # Θ = {0, 1/3, 1/2, 2/3, 1}; 1/4 is outside it, and being alone follows the last entry.
    shapes = [(2, 1), (2, 2), (1, 0), (1, 2)]
    found = utility_by_shape(shapes, ranking=["1/4", ["2/3", "50%"]])
    assert found == [Fraction(3, 4), Fraction(3, 4), Fraction(2, 4), 0]


def test_the_other_kinds():
    shapes = [(1, 0), (1, 1), (1, 2)]
    assert utility_by_shape(shapes, approves=["1/2", 0.33]) == [0, 1, 0]
    assert utility_by_shape(shapes, utilities={1: -2, "1/3": 0.1}) == [-2, 0, Fraction(1, 10)]
    assert utility_by_shape(shapes, peak=0.1) == [Fraction(n, 30) for n in (3, 18, 23)]


def test_each_model_sees_its_own_value():
    def game(model, listed):
        return Game(
            model, ["x", "y", "z"], [Agent(c, c, approves=[listed], count=2) for c in "xyz"]
        )

    assert [game("k-hdg", "1/4").utility(a, (1, 2, 1)) for a in (0, 2, 4)] == [1, 0, 1]
    assert game("k-tuple", "3:3:0").utility(0, (2, 2, 0)) == 1
    anonymous = Game("anonymous", agents=[Agent("a", peak=3, count=4)])
    assert anonymous.utility(0, (1,)) == Fraction(1, 2)


def test_a_scale_of_one_value_gives_utility_one():
    assert Game("hdg", ["r", "b"], [Agent("a", "b", ranking=["1/2"])]).utility(0, (0, 1)) == 1


@pytest.mark.parametrize(
    "limits", [(0, 5), (1, 1), (7, 19), (30, 30), (4, 0, 9), (2, 3, 4, 5), (6,)]
)
def test_a_scale_is_counted_without_listing_it(limits):
    shapes = [s for s in product(*(range(side + 1) for side in limits)) if any(s)]
    mixes = {tuple(Fraction(part, sum(shape)) for part in shape) for shape in shapes}
    assert Scale(limits).size == len(mixes) == len(list(Scale(limits)))


@pytest.mark.parametrize("strict", [False, True])
def test_supply_lists_exactly_the_shapes_that_can_be_filled(strict):
    for seed in range(200):
        game, rng = random_game(seed, most=8), random.Random(seed)
        every = [s for s in product(*(range(side + 1) for side in game.class_sizes)) if any(s)]
        need = [game.utility(kind.members[0], rng.choice(every)) for kind in game.types]
        demands = [(kind, kind.count, u) for kind, u in zip(game.types, need, strict=True)]
        expected = []
        for shape in every:
            gain = [game.utility(a, shape) - need[game.type_of[a]] for a in range(game.n)]
            room = game.shape(a for a, g in enumerate(gain) if (g > 0 if strict else g >= 0))
            if all(map(int.__le__, shape, room)):
                expected.append(shape)
        assert sorted(Supply(game, demands, strict).shapes(range(1, game.n + 1))) == expected
