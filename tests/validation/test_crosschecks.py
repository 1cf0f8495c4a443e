from collections import Counter
from dataclasses import replace
from fractions import Fraction

import pytest

from hdg_exact import Agent, Game, InputError, TooLargeError, load
from hdg_exact.formats.game_json import format_game, parse_game
from hdg_exact.games.preferences import KINDS
from hdg_exact.games.shrinking import descend
from hdg_exact.games.values import MODELS
from hdg_exact.generators import generate
from hdg_exact.validation import METHODS, crosscheck, random_games, shrink_disagreement
from hdg_exact.validation.shrinking import smaller_games

brute = METHODS["brute"]
# Together they have welfare 1. Apart they have 0, which is stable only in the sense of "any".
FRIENDS = Game("anonymous", agents=[Agent("a", approves=[2]), Agent("b", approves=[2])])
APART = {"partition": (("a",), ("b",)), "welfare": Fraction(0)}
NOTHING = {"partition": None, "welfare": None, "bound": None}


def altered(**fields):
    return {"brute": brute, "broken": lambda game, **q: replace(brute(game, **q), **fields)}


def confuses_the_notions(game, **question):
    """Answers every question about individual stability as if it were about Nash stability."""
    return brute(game, **{**question, "stability": "nash"})


def test_all_methods_agree_and_each_takes_part():
    decided = Counter()
    for game in random_games(10, max_agents=4):
        found = crosscheck(game)
        assert found.agree is True, [c.conflicts for c in found.comparisons]
        decided.update(a.method for c in found.comparisons for a in c.answers if a.is_decided)
    found = crosscheck(FRIENDS, methods=["brute", "one-size"], maximize=None, stability="ns")
    assert found.agree is True
    assert {*decided, "one-size"} == set(METHODS)


@pytest.mark.parametrize(
    "question",
    [
        {"stability": "core", "maximize": "egalitarian"},
        {"stability": "contractual", "minimize": "welfare"},
        {"stability": "nash", "minimize": "deviators", "max_size": 3},
    ],
)
def test_other_questions(question):
    for game in random_games(6, max_agents=5, seed=1):
        assert crosscheck(game, **question, methods=["auto", "brute", "xp"]).agree is True


def test_a_broken_method_is_caught_and_its_game_shrunk(tmp_path):
    methods = {"brute": brute, "broken": confuses_the_notions}
    games = random_games(100, where=lambda game: game.n >= 5)
    checks = (crosscheck(game, "individual", maximize=None, methods=methods) for game in games)
    (comparison,) = next(found for found in checks if found.agree is False).comparisons
    assert [conflict.methods for conflict in comparison.conflicts] == [("broken", "brute")]

    smallest = shrink_disagreement(comparison, methods=methods)
    game = load(smallest.save(tmp_path) / "game.json")
    assert smallest.is_minimal
    assert game == smallest.comparison.game
    assert game.n < comparison.game.n
    assert crosscheck(game, "individual", maximize=None, methods=methods).agree is False
    for smaller in smaller_games(game):
        assert crosscheck(smaller, "individual", maximize=None, methods=methods).agree is True


@pytest.mark.parametrize(
    ("stability", "fields", "message"),
    [
        ("nash", {"status": "none", **NOTHING}, "no such partition exists, but brute found one"),
        ("nash", {"status": "none"}, 'said "none" with a partition'),
        ("nash", NOTHING, 'said "optimal" without a partition'),
        ("nash", APART, "not Nash-stable"),
        ("nash", {"partition": (("a",),)}, 'no group holds "b"'),
        ("nash", {"welfare": Fraction(2)}, "gave the welfare 2 for a partition with 1"),
        ("nash", {"bound": Fraction(1, 2)}, "gave the bound 1/2, but itself found"),
        ("any", {**APART, "bound": Fraction(0)}, "gave the bound 0, but brute found a partition"),
        ("any", APART, "called 0 optimal with the bound 1"),
        ("any", {"status": "unknown", **NOTHING, "bound": Fraction(0)}, "gave the bound 0"),
        ("nash", {"no_such_field": 1}, "broken failed: TypeError"),
    ],
)
def test_each_kind_of_wrong_answer_is_caught(stability, fields, message):
    found = crosscheck(FRIENDS, stability, methods=altered(**fields))
    assert found.agree is False
    assert message in found.comparisons[1].conflicts[0].message


def test_wrong_minima_are_caught():
    def conflict(stability, minimize, **fields):
        options = {"maximize": None, "minimize": minimize, "methods": altered(**fields)}
        return crosscheck(FRIENDS, stability, **options).comparisons[1].conflicts[0].message

    together = {"partition": (("a", "b"),), "welfare": Fraction(1), "bound": Fraction(1)}
    assert "bound 1, but brute found a partition with 0" in conflict("any", "welfare", **together)
    assert "named 0 deviators in a partition with 2" in conflict("nash", "deviators", **APART)
    restless = {**APART, "bound": Fraction(0), "deviators": ("a", "b"), "deviators_bound": 2}
    assert "at least 2 would move" in conflict("nash", "deviators", **restless)


def test_undecided_is_never_agreement():
    def too_large(game, **question):
        raise TooLargeError("too large")

    sound = {"brute": brute, "again": brute}
    stopped = altered(status="unknown", **NOTHING)
    assert crosscheck(FRIENDS, methods=sound).agree is True
    assert crosscheck(FRIENDS, methods={**sound, **stopped}).agree is None
    assert crosscheck(FRIENDS, methods=altered(status="found")).agree is None
    assert crosscheck(FRIENDS, methods={"brute": brute, "other": too_large}).agree is None
    assert crosscheck(FRIENDS, methods=["brute", "balanced"]).agree is None


def test_an_undecided_step_leaves_minimality_open():
    assert descend(9, range, lambda n: n >= 4, None) == (4, True)
    assert descend(9, range, lambda n: None if n == 2 else n >= 4, None) == (4, False)


def test_methods_by_name():
    def names(methods):
        return [a.method for a in crosscheck(FRIENDS, methods=methods).comparisons[0].answers]

    assert names(["sat", "xp"]) == ["sat/shapes", "sat/assignment", "xp"]
    with pytest.raises(InputError, match='did you mean "brute"'):
        names(["brut"])


def test_random_and_shrunk_games_are_varied_and_can_be_saved():
    games = list(random_games(60))
    assert {game.model for game in games} == set(MODELS)
    assert {entry.preference.key for game in games for entry in game.entries} == set(KINDS)
    for game in games:
        for smaller in [game, *list(smaller_games(game))[-4:]]:
            assert parse_game(format_game(smaller)) == smaller
    with pytest.raises(InputError, match="no random game"):
        next(random_games(1, max_agents=2, where=lambda game: game.n > 2))


def test_a_method_without_the_engines_pruning_always_takes_part():
    game = generate("upsp", [4, 4], seed=0)

    def answers(*methods):
        found = crosscheck(game, "nash", maximize=None, methods=methods)
        return {answer.method: answer.shares_pruning for answer in found.comparisons[0].answers}

    assert answers("auto", "sat/shapes") == {"auto": True, "sat/shapes": True, "unpresolved": False}
    assert answers("auto", "brute") == {"auto": True, "brute": False}
