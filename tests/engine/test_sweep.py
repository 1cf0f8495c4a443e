"""The sweep of the axis, forced at every node and on every shape."""

import random
from collections import Counter
from itertools import islice

import pytest

from hdg_exact.engine.support.parameters import Parameters, Technique, switches
from hdg_exact.engine.tree import walker
from hdg_exact.engine.tree.leaves import stable_leaves
from hdg_exact.engine.tree.problem import Problem
from hdg_exact.engine.tree.workspace import Mode
from hdg_exact.games.question import Question
from tests.engine.large_games import classroom, with_a_planted_answer
from tests.engine.test_large_games import assert_kept, behind_bystanders
from tests.engine.test_rules import GOALS, agreeing
from tests.oracle import Oracle, random_game, random_limits, random_make_up, random_rules

FORCED = {"axis_peaked": 0, "sweep_patience": 0, "least_swept": 1, "shortest_run": 1}


@pytest.fixture
def dropped(tune, monkeypatch):
    """Forces the sweep. Gives how many shapes or nodes it has ruled out in this test."""
    tune(**FORCED, first_runs=2, most_runs=16)
    monitors, workspace_for = [], walker.workspace_for

    def watched(*arguments):
        work = workspace_for(*arguments)
        monitors.append(work.monitor)
        return work

    monkeypatch.setattr(walker, "workspace_for", watched)
    return lambda: sum(monitor.effects[Technique.SWEEP] for monitor in monitors)


def choices_of(question, parameters=None, most=None):
    leaves = islice(stable_leaves(Problem(question, parameters), lambda: None), most)
    return Counter(frozenset(zip(leaf.shapes, leaf.copies, strict=True)) for leaf in leaves)


def test_it_keeps_every_nash_stable_choice_of_shapes(dropped):
    for seed in range(200):
        game = random_game(seed, least=5, most=7, model="hdg")
        limits = random_limits(seed, game.n) if seed % 3 == 0 else {}
        stable = Oracle(game, **limits).stable()
        expected = {frozenset(Counter(map(game.shape, p)).items()) for p in stable}
        assert choices_of(Question.of(game, **limits)) == Counter(expected), (game.entries, limits)
    assert dropped() >= 20


def test_it_keeps_the_best_partition_under_any_rules_and_with_deviators(dropped):
    def cases():
        for seed in range(160):
            game = random_game(seed, least=5, most=7, model="hdg")
            rules = [{}, random_rules(seed, game), random_make_up(seed, game)][seed % 3]
            goal = [*GOALS, {"maximize": "egalitarian"}][seed % 5]
            yield game, {"stability": ("nash", "nash+exchange")[seed % 7 == 0], **goal, **rules}

    assert agreeing(cases()) > 120
    assert dropped() >= 20


def test_it_keeps_an_answer_that_is_only_just_stable_or_turns_on_the_second_word(dropped):
    for seed in range(0, 8, 2):
        assert_kept(*with_a_planted_answer(seed, "nash"), Mode.HALL_SETS)
    for seed in range(30):
        assert_kept(*behind_bystanders(seed), Mode.HALL_SETS)
    assert dropped()


def test_round_peaks_have_the_same_stable_choices_without_it(dropped):
    """Only games with few of them, as there can be millions."""
    compared = 0
    for seed in range(0, 80, 2):
        rng = random.Random(seed)
        question = Question.of(classroom(seed, [rng.randint(28, 45), rng.randint(28, 45)]))
        without = Parameters(off=switches(Technique.SWEEP))
        plain = choices_of(question, without, most=200)
        if 0 < len(plain) < 200:
            assert choices_of(question) == plain
            compared += 1
    assert compared >= 5 and dropped() >= 1000
