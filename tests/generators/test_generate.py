from collections import Counter
from fractions import Fraction
from itertools import combinations, permutations
from random import Random

import pytest
from scipy.stats import chisquare, kstest

from hdg_exact import InputError, TooLargeError
from hdg_exact.algorithms import is_single_peaked
from hdg_exact.formats.game_json import format_game, parse_game
from hdg_exact.generators import FAMILIES, generate, orders


def chance_under_upsp(order):
    """Of an order of 0..m − 1, best first; 0 if it is not single-peaked."""
    chance, low, high = Fraction(1, len(order)), order[0], order[0]
    for value in order[1:]:
        options = {low - 1, high + 1} & set(order)
        chance *= Fraction(value in options, len(options) or 1)
        low, high = min(low, value), max(high, value)
    return chance


DISTRIBUTIONS = {
    orders.uniform_peak: chance_under_upsp,
    orders.uniform_single_peaked: lambda o: Fraction(chance_under_upsp(o) > 0, 2 ** (len(o) - 1)),
    orders.impartial: lambda o: Fraction(1, len(list(permutations(o)))),
}


@pytest.mark.parametrize("values", [2, 3, 5])
@pytest.mark.parametrize("sampler", DISTRIBUTIONS)
def test_orders_follow_their_exact_distribution(sampler, values):
    chances = {o: p for o in permutations(range(values)) if (p := DISTRIBUTIONS[sampler](o))}
    assert sum(chances.values()) == 1
    ranks = sampler(30_000, values, Random(values))
    counts = Counter(map(tuple, (-ranks).argsort(axis=1).tolist()))
    assert counts.keys() == chances.keys()
    expected = [float(30_000 * chances[order]) for order in counts]
    assert chisquare(list(counts.values()), expected).pvalue > 0.001


@pytest.mark.parametrize(
    ("family", "weights"), [("usp", [1, 4, 6, 4, 1]), ("upsp", [1] * 5), ("impartial", [1] * 5)]
)
def test_top_choices_of_whole_games(family, weights):
    games = (generate(family, (2, 2), seed=seed) for seed in range(1000))
    tops = Counter(e.preference.written("hdg")[0] for game in games for e in game.entries)
    observed = [tops[share] for share in ("0", "1/3", "1/2", "2/3", "1")]
    assert chisquare(observed, [4000 * w / sum(weights) for w in weights]).pvalue > 0.001


@pytest.mark.parametrize(("sizes", "low", "width"), [((2000, 1000), 0, 1), (3000, 1, 2999)])
def test_peaks_are_uniform(sizes, low, width):
    peaks = [float(entry.preference.peak) for entry in generate("symsp", sizes).entries]
    assert kstest(peaks, "uniform", (low, width)).pvalue > 0.001


@pytest.mark.parametrize(("sizes", "model"), [((2, 2), "hdg"), (4, None), ((2, 1, 1), "k-tuple")])
def test_approved_sets_are_uniform(sizes, model):
    games = [generate("approval", sizes, model=model, seed=s, approved=2) for s in range(600)]
    counts = Counter(entry.preference.approved for game in games for entry in game.entries)
    assert set(counts) == set(map(frozenset, combinations(games[0].scale(0), 2)))
    assert chisquare(list(counts.values())).pvalue > 0.001


@pytest.mark.parametrize("sizes", [1, 6, (0, 3), (3, 0), (4, 2), (2, 0, 3), (1, 2, 3, 1)])
@pytest.mark.parametrize("family", FAMILIES)
def test_any_class_sizes_give_a_game_that_saves_and_loads(family, sizes):
    game = generate(family, sizes, seed=5)
    assert game.class_sizes == (sizes if isinstance(sizes, tuple) else (sizes,))
    assert parse_game(format_game(game)) == game == generate(family, sizes, seed=5)
    if family.endswith("sp"):
        assert is_single_peaked(game)
    for entry in game.entries if family in ("usp", "upsp", "impartial") else ():
        assert sorted(entry.preference.listed()) == sorted(game.scale(entry.cls))


@pytest.mark.parametrize("family", FAMILIES)
def test_another_seed_gives_another_game(family):
    assert generate(family, (5, 5), seed=1).entries != generate(family, (5, 5), seed=2).entries


@pytest.mark.parametrize(
    ("arguments", "options", "words"),
    [
        (("upps", 3), {}, 'did you mean "up?sp"'),
        (("usp", (0, 0)), {}, "not 0"),
        (("usp", (2, -1)), {}, "class size"),
        (("usp", "33"), {}, "class size"),
        (("usp", (1, 1, 1)), {"model": "k-tuple"}, "no line"),
        (("symsp", (1, 1)), {"model": "k-tuple"}, "no peaks"),
        (("usp", (1, 1, 1)), {"model": "hdg"}, "two class sizes"),
        (("usp", (1, 1)), {"model": "anonymous"}, "one size"),
        (("usp", (1, 1)), {"approved": 2}, "only the family"),
        (("usp", (1, 1)), {"seed": -1}, "seed"),
    ],
)
def test_bad_choices_are_refused(arguments, options, words):
    with pytest.raises(InputError, match=words):
        generate(*arguments, **options)


def test_rankings_too_long_to_store_are_refused_but_short_lists_are_not():
    with pytest.raises(TooLargeError, match="limit"):
        generate("usp", (1000, 1000))
    assert generate("approval", (1000, 1000)).n == 2000
