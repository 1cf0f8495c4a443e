"""Rules for groups: their names, their clashes, and what they leave possible."""

import random
from dataclasses import replace

import pytest

import hdg_exact as hdg
from hdg_exact.games.constraints.clashes import describe_clash, obeying_partition
from hdg_exact.games.partitions import named
from hdg_exact.games.rules import Notion, Rules
from tests.oracle import Oracle, all_partitions, random_game, random_limits, random_rules

NAMES = ["Zoé Roy", "Ben", "Cy", "Di", "Ed", "007"]
CLASS = hdg.Game("anonymous", None, [hdg.Agent(name, peak=2) for name in NAMES])


def test_the_quick_search_finds_a_partition_exactly_when_one_obeys_the_rules():
    verdicts = set()
    for seed in range(400):
        game = random_game(seed, kinds=("approves",))
        options = random_rules(seed, game)
        rules, oracle = Rules.of("any", **options), Oracle(game, "any", **options)
        found, obeying = obeying_partition(game, rules), oracle.partitions()
        verdicts.add(found is None)
        assert oracle.indices(named(game, found)) in obeying if found else not obeying, seed
        partition = random.Random(seed).choice(all_partitions(game.n))
        is_obeyed = hdg.is_stable(game, named(game, partition), "any", **options)
        assert is_obeyed == (partition in obeying), seed
        unpaired = Oracle(game, "any", **options | {"apart": (), "together": ()}).partitions()
        assert set(rules.usable_sizes(game.n)) == {len(g) for p in unpaired for g in p}, seed
    assert verdicts == {True, False}


@pytest.mark.parametrize(
    ("rules", "clash"),
    [
        (
            {"together": [("Ben", "Cy"), ("Di", "Cy"), ("Di", "Ed")], "apart": [("Di", "Ben")]},
            "Ben must be with Cy and Cy with Di, but Ben must be apart from Di",
        ),
        (
            {"together": [("Ben", "Cy"), ("Cy", "Di"), ("Ed", "007")], "max_size": 2},
            "Ben must be with Cy and Cy with Di, but 6 people cannot be split into groups of "
            "at most 2 in that way",
        ),
        (
            {"apart": [("Ben", "Cy"), ("Cy", "Di"), ("Ben", "Di"), ("Di", "Ed")], "groups": 2},
            "Ben must be apart from Cy, Ben apart from Di and Cy apart from Di, but 6 people "
            "cannot be split into 2 groups in that way",
        ),
        ({"groups": 7}, "6 people cannot be split into 7 groups"),
        ({"groups": 2, "max_size": 2}, "6 people cannot be split into 2 groups of at most 2"),
    ],
)
@pytest.mark.parametrize("goal", [{}, {"minimize": "deviators"}])
def test_a_clash_is_named_with_only_the_rules_that_it_needs(rules, clash, goal):
    result = hdg.solve(CLASS, **rules, **goal)
    assert (result.status, result.exact) == ("none", True)
    assert result.message == f"the rules clash: {clash}"
    assert describe_clash(CLASS, Rules.of("nash", **rules)) == result.message
    assert hdg.count_stable(CLASS, **rules).count == 0


@pytest.mark.parametrize("goal", [{}, {"minimize": "deviators"}])
def test_a_clash_that_the_quick_search_misses_is_still_called_one(goal, monkeypatch):
    monkeypatch.setattr("hdg_exact.games.constraints.clashes._STEPS", -2)
    triangle = [("Ben", "Cy"), ("Cy", "Di"), ("Ben", "Di")]
    result = hdg.solve(CLASS, groups=2, apart=triangle, **goal)
    assert result.status == "none" and result.message.startswith("the rules clash: Ben must be")
    assert hdg.solve(CLASS, groups=3, apart=triangle, **goal).partition


def test_names_are_matched_as_in_a_groups_file():
    rules = Rules.of("nash", apart=[(" zoe\u0301  ROY", "7"), ("007", "Zoé Roy")]).among(CLASS)
    assert rules.apart == (("007", "Zoé Roy"),)


def test_a_games_own_pairs_are_added():
    game = hdg.Game("anonymous", None, [hdg.Agent("a", peak=2, count=2)])
    game.apart = (("a#1", "a#2"),)
    assert not hdg.is_stable(game, [["a#1", "a#2"]])
    assert hdg.solve(game, backend="brute").partition == (("a#1",), ("a#2",))


@pytest.mark.parametrize(
    ("rules", "complaint"),
    [
        ({"apart": [("Zoe Roy", "Ben")]}, 'unknown person "Zoe Roy"; did you mean "Zoé Roy"'),
        ({"apart": ("Cy", "Di")}, "takes pairs of names"),
        ({"together": [("Cy", "Di", "Ed")]}, "takes pairs of names"),
        ({"together": [("Cy", 7)]}, "takes pairs of names"),
        ({"together": [("Cy", "cy")]}, 'names "Cy" twice'),
        ({"groups": 0}, "a whole number from 1"),
        ({"groups": 2, "stability": "core"}, "about founding a group"),
        ({"groups": 2, "stability": "exchange+ir"}, '"rational" stability is about founding'),
        ({"stability": "nash+exchnge"}, 'did you mean "exchange"'),
        ({"stability": "nash+"}, "unknown stability"),
    ],
)
def test_bad_rules_are_refused(rules, complaint):
    with pytest.raises(hdg.InputError, match=complaint):
        hdg.solve(CLASS, **rules)


def test_a_sum_has_one_name_however_it_is_written():
    assert Notion.of("Exchange + NS+nash") == Notion.of("nash+exchange")
    assert Notion.of("cns+contractual-nash").name == "contractual-nash"


def test_limits_leave_no_move_exactly_when_every_group_is_always_full():
    for seed in range(150):
        game = random_game(seed, kinds=("approves",))
        limits = random_limits(seed, game.n) | {"groups": [None, 2, 3][seed % 3]}
        rules, partitions = Rules.of("nash", **limits), Oracle(game, **limits).partitions()
        sizes = {len(group) for partition in partitions for group in partition}
        is_stuck = sizes == {limits["max_size"]} and 1 < limits["max_size"] < game.n
        assert rules.leave_no_move(game.n) == is_stuck, seed
        assert not replace(rules, notion=Notion.of("nash+exchange")).leave_no_move(game.n)
