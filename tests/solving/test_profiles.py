"""The searches over profiles, against the definitions."""

import random

import pytest
from hdg_exact.methods.profiles import EveryProfile, ProfileWalk, searches
from hdg_exact.methods.profiles.bounds import Profiles

from hdg_exact.games.question import Question
from hdg_exact.methods.base import Context, Settings
from hdg_exact.methods.brute_force import BruteForce
from tests.agreement import assert_agrees, random_options, solve_by
from tests.oracle import Oracle, random_earlier, random_game, random_rules

SEEDS = 60


def cases(name, notions, count):
    """Games with options that the searches take."""
    for seed in (f"{name}-{index}" for index in range(count)):
        game, rng = random_game(seed, least=3), random.Random(seed)
        stability = rng.choice(notions)
        options = {
            k: v for k, v in random_options(seed, game, stability).items() if "size" not in k
        }
        options |= random_rules(seed, game, stability)
        if ProfileWalk().takes(Question.of(game, **options)):
            yield game, options, {"keep": random_earlier(seed, game)} if rng.random() < 0.4 else {}


@pytest.mark.parametrize("span", [2**24, 3])
def test_the_bounds_lose_no_answer(span, monkeypatch):
    """With a span of 3, nearly every utility is rounded."""
    monkeypatch.setattr("hdg_exact.methods.profiles.bounds._SPAN", span)
    for game, options, keep in cases(span, ["nash", "individual", "nash+exchange"], SEEDS):
        assert_agrees(solve_by([EveryProfile()], game, **options, **keep), options | keep)


def test_giving_up_leaves_a_true_bound(monkeypatch):
    monkeypatch.setattr(searches, "_MOST_SOLVED", {True: 1, False: 1})
    for game, options, keep in cases("giving up", ["nash", "individual", "envy-free"], SEEDS):
        methods = [EveryProfile(), BruteForce()]
        assert_agrees(solve_by(methods, game, **options, **keep), options | keep)


def test_every_profile_is_listed_once():
    for game, options, _ in cases("listed", ["nash"], SEEDS):
        question = Question.of(game, **options)
        profiles = Profiles(question, lambda: None)
        rows = (row for count in question.rules.counts(game.n) for row in profiles.every(count))
        listed = [tuple(sorted(profiles.shapes[index] for index in row)) for row in rows]
        limits = {key: options.get(key) for key in ("min_size", "max_size", "groups")}
        partitions = Oracle(game, **limits).partitions()
        assert sorted(listed) == sorted({tuple(sorted(map(game.shape, p))) for p in partitions})


def test_a_walk_offers_only_answers_and_usually_has_one(monkeypatch):
    monkeypatch.setattr(searches, "_ROUNDS", (0, 60))
    outcomes = []
    for game, options, _ in cases("walk", ["nash", "individual", "exchange"], SEEDS // 3):
        question, heard = Question.of(game, **options), []
        context = Context(Settings(), lambda *message, heard=heard: heard.append(message))
        assert ProfileWalk().run(question, context) is False
        assert {kind for kind, _ in heard} <= {"partition", "fallback"}
        assert all(question.is_answered_by(p) for kind, p in heard if kind == "partition")
        if solve_by([EveryProfile()], game, **options).partition:
            outcomes.append(bool(heard))
    assert sum(outcomes) > 0.8 * len(outcomes)
