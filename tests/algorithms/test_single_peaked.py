from collections import Counter
from itertools import product

import pytest

from hdg_exact import Agent, Game, InputError
from hdg_exact.algorithms.single_peaked import first_valley, is_single_peaked, successor
from hdg_exact.games.scale import Scale
from hdg_exact.games.values import position
from tests.oracle import random_game


def by_definition(game, kind):
    row = [kind.utility(value) for value in sorted(game.scale(kind.cls), key=position)]
    return any(
        row[: top + 1] == sorted(row[: top + 1]) and row[top:] == sorted(row[top:], reverse=True)
        for top in range(len(row))
    )


@pytest.mark.parametrize("model", ["hdg", "k-hdg", "anonymous"])
def test_it_agrees_with_the_definition(model):
    verdicts = Counter()
    for seed in range(300):
        game = random_game(seed, model=model)
        verdict = is_single_peaked(game)
        assert verdict == all(by_definition(game, kind) for kind in game.types)
        verdicts[verdict] += 1
        if not verdict:
            agent, (left, middle, right) = first_valley(game)
            kind = game.types[game.type_of[agent]]
            assert position(left) < position(middle) < position(right)
            assert kind.utility(middle) < min(kind.utility(left), kind.utility(right))
    assert min(verdicts[True], verdicts[False]) > 50


def test_successors_walk_the_whole_scale():
    for limits in list(product(range(13), repeat=2))[1:]:
        scale = Scale(limits)
        axis = sorted(scale, key=position)
        assert [successor(scale, value) for value in axis] == [*axis[1:], None]


@pytest.mark.parametrize(("near", "expected"), [("5000/9999", True), ("4999/9997", False)])
def test_a_gap_of_one_value_is_seen_on_a_vast_scale(near, expected):
    agents = [Agent(cls, cls, approves=["1/2", near], count=5000) for cls in "rb"]
    assert is_single_peaked(Game("hdg", ["r", "b"], agents)) == expected


def test_mixes_of_three_classes_have_no_axis():
    with pytest.raises(InputError, match="no line"):
        is_single_peaked(Game("k-tuple", ["a", "b", "c"], [Agent("x", "a", approves=[])]))
