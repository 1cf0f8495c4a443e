"""Warnings about listed values that cannot be what their author meant."""

import json
import warnings
from itertools import product

import pytest

import hdg_exact as hdg
from hdg_exact import Agent, Game
from hdg_exact.games.scale import Scale
from hdg_exact.reductions import X3C
from tests.oracle import random_game


def heard(function, *arguments, **keywords):
    with warnings.catch_warnings(record=True, action="always") as caught:
        function(*arguments, **keywords)
    assert all((w.category, w.filename) == (hdg.InputWarning, __file__) for w in caught)
    return [str(warning.message) for warning in caught]


def approving(shares, each=7, **keywords):
    agents = [Agent(name, name, approves=shares, count=each) for name in "rb"]
    return Game("hdg", ["r", "b"], agents, **keywords)


@pytest.mark.parametrize(
    ("shares", "each", "meant"),
    [
        ([0.33], 7, "1/3"),
        (["0.14285714285714285"], 7, "1/7"),
        (["33%"], 70, "1/3"),
        ([0.14], 70, "1/7"),
        (["33/100"], 70, None),
        (["33%", "1/3"], 70, None),
        (["30%", "35%", "41%", "12.5%"], 70, None),
    ],
)
def test_a_rounded_share_warns_once_in_python_as_in_a_file(tmp_path, shares, each, meant):
    said = heard(approving, shares, each)
    assert [note.endswith(f"did you mean {meant}?") for note in said] == [True] * 2 * bool(meant)
    assert heard(approving, shares, each, warn=False) == []
    agents = [{"name": name, "class": name, "approves": shares, "count": each} for name in "rb"]
    document = {"format": "hdg/1", "model": "hdg", "classes": ["r", "b"], "agents": agents}
    (path := tmp_path / "a.json").write_text(json.dumps(document))
    assert heard(hdg.load, path) == [f"{path}: {note}" for note in said]


def test_values_that_the_size_limits_rule_out():
    game = approving(["30%", "1/2", "1/5"])
    assert heard(hdg.count_stable, game, "any", min_size=3, max_size=4) == [
        'no group of 3 to 4 can have the share 3/10 (did you mean 1/3?) or 1/5, listed by "r#1" '
        "and 13 others"
    ]
    assert heard(hdg.solve, game, "any", min_size=3, max_size=4) == []
    assert heard(hdg.is_stable, game, [game.names], min_size=3) == []
    sizes = Game("anonymous", agents=[Agent("a", ranking=[3, 2], count=4)])
    assert heard(hdg.is_stable, sizes, [sizes.names], max_size=2) == [
        'no group of 1 to 2 can have the size 3, listed by "a#1" and 3 others'
    ]


def test_without_limits_only_a_wholly_useless_list_warns():
    useless, partly = approving(["1/9"], each=2), approving(["1/9", "1/2"], each=2)
    assert "no group can have the share 1/9" in heard(hdg.solve, useless)[0]
    assert heard(hdg.solve, partly) == []


def test_a_list_of_the_whole_scale_does_not_warn():
    game = approving(["0", "1/3", "1/2", "2/3", "1"], each=2)
    assert heard(hdg.solve, game, max_size=2) == []


def test_the_values_that_occur_within_size_limits():
    for seed in range(60):
        game = random_game(seed, most=8)
        for low, high in product(range(1, game.n + 1), repeat=2):
            sizes, scale = range(low, high + 1), game.scale(0)
            shapes = product(*(range(size + 1) for size in game.class_sizes))
            values = {game.value(0, shape) for shape in shapes if sum(shape) in sizes}
            wider = Scale(tuple(limit + 1 for limit in scale.limits), scale.of_sizes)
            assert {value for value in wider if scale.occurs(value, sizes)} == values


def test_an_x3c_instance_warns_as_its_file_does():
    assert "not a multiple of three" in heard(X3C, [1, 2, 3, 4], [[1, 2, 3]])[0]
    assert heard(X3C, [1, 2, 3, 4], [[1, 2, 3]], warn=False) == heard(X3C, None, [[1, 2, 3]]) == []
