"""The arrays of utilities agree with the exact utility of each value."""

import random
from fractions import Fraction

import numpy as np
import pytest

from hdg_exact import Agent, Game
from hdg_exact.engine.model.utilities import class_utilities
from hdg_exact.games.scale import Scale
from hdg_exact.games.values import lowest_terms
from tests.oracle import random_game


def assert_exact(game, cls, values):
    ranks, floats = class_utilities(game, cls, np.array(values, np.int64))
    kinds = [kind for kind in game.types if kind.cls == cls]
    assert (ranks.dtype, floats.dtype) == (np.int32, np.float64)
    assert ranks.shape == floats.shape == (len(kinds), len(values))
    for kind, ranked, rounded in zip(kinds, ranks.tolist(), floats.tolist(), strict=True):
        exact = [kind.utility(value) for value in values]
        rank = {utility: place for place, utility in enumerate(sorted(set(exact)))}
        assert ranked == [rank[utility] for utility in exact]
        error = max(abs(Fraction(x) - utility) for x, utility in zip(rounded, exact, strict=True))
        assert error <= max(map(abs, exact)) / 2**50


def test_random_games_on_values_in_and_beyond_the_scale():
    for seed in range(300):
        game, rng = random_game(seed, most=9), random.Random(seed)
        for cls in range(len(game.class_sizes)):
            scale = game.scale(cls)
            wider = list(Scale(tuple(limit + 1 for limit in scale.limits), scale.of_sizes))
            assert_exact(game, cls, rng.sample(wider, rng.randint(1, len(wider))))


@pytest.mark.parametrize("nudge", [0, Fraction(1, 10**17), -Fraction(1, 10**90)])
@pytest.mark.parametrize("largest", [7, 2000, 10**6])
def test_long_peaks_beside_a_tie(nudge, largest):
    rng = random.Random(largest)
    counts = [(rng.randint(1, largest), rng.randint(1, largest)) for _ in range(60)]
    values = sorted({lowest_terms(pair) for pair in counts})
    shares = [Fraction(a, a + b) for a, b in values]
    peaks = [sum(rng.choices(shares, k=2)) / 2 + nudge for _ in range(20)]
    agents = [Agent(f"a{i}", "r", peak=peak) for i, peak in enumerate(peaks)]
    assert_exact(Game("hdg", ["r", "b"], agents), 0, values)


def test_utilities_that_nearly_cancel_and_peaks_far_beyond_the_sizes():
    assert_exact(Game("hdg", ["r", "b"], [Agent("a", "r", peak="1e-40")]), 0, [(1, 0)])
    peaks = ["1e150", "0", "6.000000000000000000001", "2.5", "2.500000000000000000001"]
    agents = [Agent(f"a{i}", peak=peak) for i, peak in enumerate(peaks)]
    for sizes in ([1], [5], [1, 2, 3, 4, 5, 6]):
        assert_exact(Game("anonymous", agents=agents), 0, [(size,) for size in sizes])
