"""The reductions, judged without a solver. `tests/validation` judges them with one."""

import pytest

from hdg_exact import InputError, TooLargeError, is_stable
from hdg_exact.algorithms.xp import xp
from hdg_exact.formats.game_json import to_document
from hdg_exact.games.preferences import Approval
from hdg_exact.reductions import (
    REDUCTIONS,
    X3C,
    all_instances,
    exact_cover,
    find_reduction,
    random_instances,
    reduce,
)
from tests.oracle import Oracle

SIX = X3C(None, [[1, 2, 4], [1, 2, 3], [3, 4, 5], [4, 5, 6]])


def agents(name):
    return {agent.pop("name"): agent for agent in to_document(reduce(SIX, name))["agents"]}


@pytest.mark.parametrize("name", REDUCTIONS)
def test_a_cover_gives_a_stable_partition_that_gives_the_cover_back(name):
    reduction = REDUCTIONS[name]
    for instance in list(random_instances(30))[::2]:
        cover = exact_cover(instance)
        partition = reduction.partition_from_cover(instance, cover)
        assert is_stable(reduce(instance, name), partition, reduction.stability)
        assert tuple(map(tuple, reduction.cover_from_partition(instance, partition))) == cover


@pytest.mark.parametrize("name", ["nash", "nash-strict", "nash-dichotomous"])
def test_the_xp_algorithm_agrees_with_the_nash_reductions(name):
    for instance in all_instances(max_elements=6, max_sets=3):
        assert (xp(reduce(instance, name)).status == "found") == bool(exact_cover(instance))


@pytest.mark.parametrize("sets", [[], [[1, 2, 3]]])
def test_brute_force_agrees_with_the_individual_reduction(sets):
    game = reduce(X3C([1, 2, 3], sets), "individual")
    assert bool(Oracle(game, "individual").stable()) == bool(sets)


def test_the_nash_game_is_the_papers():
    game = agents("nash")
    assert [game[f"r_{j}"]["count"] for j in range(1, 5)] == [5, 7, 11, 13]
    assert game["b_1"] == {"class": "blue", "ranking": [["5/8", "7/10"], "0"]}
    assert game["r_3"]["ranking"] == ["11/14", "1"]
    assert game["z_6"]["ranking"] == ["1/7", "1"]
    assert agents("nash-strict")["b_4"]["ranking"] == ["5/8", "11/14", "13/16", "0"]


def test_the_dichotomous_game_needs_at_most_four_approvals():
    preferences = [entry.preference for entry in reduce(SIX, "nash-dichotomous").entries]
    assert all(isinstance(preference, Approval) for preference in preferences)
    assert max(len(preference.approved) for preference in preferences) == 4
    assert agents("nash-dichotomous")["z_2"]["approves"] == ["1/3"]


def test_the_individual_game_is_the_papers():
    game = agents("individual")
    assert reduce(SIX, "individual").class_sizes == (4, 6 + 0 + 1 + 2 + 3, 1, 1, 1)
    assert game["b_1"]["ranking"] == [["1:3:0:0:0", "1:4:0:0:0"], "0:1:1:1:0", "0:1:1:0:0"]
    assert game["p_4"] == {"class": "blue", "count": 3, "ranking": ["1:6:0:0:0"]}


def test_too_many_sets():
    with pytest.raises(TooLargeError, match="2,000 sets"):
        reduce(X3C(None, [[1, 2, 3]] * 2000), "nash")


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("nash-strikt", 'did you mean "nash-strict"'),
        ("no_such_module:x", "cannot be loaded: ModuleNotFoundError"),
        ("no_such_file.py:x", "cannot be loaded: FileNotFoundError"),
        ("hdg_exact.reductions:reduc", 'did you mean "reduce"'),
        ("hdg_exact.reductions:reduce", r"lacks name, stability, game\(\)"),
        ("hdg_exact.reductions:X3C", "cannot be made without arguments"),
    ],
)
def test_what_is_not_a_reduction(name, message):
    with pytest.raises(InputError, match=message):
        find_reduction(name)
