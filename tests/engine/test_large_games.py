"""The engine at the sizes that it serves, where a class takes several words of agents."""

import os
import random
import subprocess
import sys
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import pytest

from hdg_exact import Agent, Game
from hdg_exact.algorithms.dynamics import repaired
from hdg_exact.engine.support.parameters import Parameters, Technique
from hdg_exact.engine.support.simd import LANES
from hdg_exact.engine.tree.debugging import _Watch, cut_off_by
from hdg_exact.engine.tree.node import DROPPED, entry_count
from hdg_exact.engine.tree.workspace import Mode
from hdg_exact.games.deviations.stability import deviators
from hdg_exact.games.partitions import indexed
from hdg_exact.games.question import Question
from hdg_exact.methods.branch_and_bound import BranchAndBound
from hdg_exact.methods.model_solver import ModelSolver
from tests.agreement import solve_by
from tests.engine.large_games import BRIEF, few_types, with_a_known_answer, with_a_planted_answer
from tests.oracle import Oracle, random_game, random_limits

MODES = Mode.HALL_SETS, Mode.BOUND


def assert_kept(question, partition, mode, parameters=None):
    culprit = cut_off_by(question, partition, mode, parameters)
    assert culprit is None, f"{culprit.name} cuts off an answer"


@pytest.mark.parametrize("seed", range(16))
def test_few_types_get_the_answer_of_cpsat_without_the_presolve(seed):
    game, stability = few_types(seed), ("nash", "individual", "nash", "strict-core")[seed // 4]
    options = {"stability": stability, "max_size": 3 + seed % 2}
    options |= [{"maximize": "welfare"}, {"maximize": "egalitarian"}, {}][seed % 3]
    expected = solve_by([ModelSolver("cpsat")], game, **options)
    assert expected.is_complete
    if expected.partition:
        assert_kept(Question.of(game, **options), indexed(game, expected.partition), Mode.BOUND)
    result = solve_by([BranchAndBound()], game, **options)
    assert (result.status, result.value, result.message) == (expected.status, expected.value, None)


@pytest.mark.parametrize("first", [0, 24, 36])
def test_no_technique_cuts_off_an_answer_of_the_dynamics(first):
    cases = list(filter(None, map(with_a_known_answer, range(first, first + 12))))
    assert len(cases) >= 8
    for number, (question, partition) in enumerate(cases):
        assert_kept(question, partition, MODES[number % 2], BRIEF)


@pytest.mark.parametrize("stability", ["nash", "core", "strict-core"])
def test_no_technique_cuts_off_an_answer_that_is_only_just_stable(stability):
    cases = list(filter(None, (with_a_planted_answer(seed, stability) for seed in range(8))))
    assert len(cases) >= 3
    for question, partition in cases:
        assert_kept(question, partition, Mode.BOUND)


def behind_bystanders(seed):
    """A few agents in the second word of each class, and a partition with few deviators or none.

    In a large random game, some agent makes up for one whom a rule misreads. Here the first word
    cannot: its agents keep to their own class, in full groups. No welfare is asked for, since that
    would reorder the columns.
    """
    rng, size = random.Random(f"bystanders-{seed}"), 4
    shares = sorted({Fraction(part, s) for s in range(1, size + 1) for part in range(s + 1)})
    agents = [
        Agent(f"{cls}{i}", cls, approves=[int(cls == "r")]) for cls in "rb" for i in range(LANES)
    ]
    partition = [list(range(first, first + size)) for first in range(0, len(agents), size)]
    for i in range(rng.randint(3, 7)):
        partition.append([len(agents)])
        agents.append(Agent(f"a{i}", rng.choice("rb"), ranking=rng.sample(shares, len(shares))))
    game = Game("hdg", ["r", "b"], agents, warn=False)
    question = Question.of(game, max_size=size)
    if seed % 2:
        partition = repaired(game, partition, question.rules, seed)
    if count := len(deviators(game, partition, question.rules)):
        question = replace(Question.of(game, minimize="deviators", max_size=size), tolerated=count)
    return question, partition


def test_no_technique_cuts_off_an_answer_that_turns_on_the_second_word():
    for seed in range(60):
        assert_kept(*behind_bystanders(seed), Mode.HALL_SETS, Parameters(axis_peaked=0))


@pytest.mark.parametrize("stability", ["nash", "individual", "core", "strict-core"])
def test_the_debug_mode_finds_every_answer_of_a_small_game(families, stability):
    followed = 0
    for seed in range(30):
        game = random_game(seed, most=5, **families)
        limits = random_limits(seed, game.n) if seed % 3 == 0 else {}
        goal = [{}, {"maximize": "welfare"}, {"minimize": "welfare"}, {"maximize": "egalitarian"}]
        question = Question.of(game, stability, **goal[seed % 4], **limits)
        for partition in Oracle(game, stability, **limits).stable()[:6]:
            assert_kept(question, partition, MODES[followed % 2])
            followed += 1
    assert followed >= 30


@pytest.mark.parametrize("technique", [Technique.SEAT_SUPPLY, Technique.TEMPTED_OUTSIDERS])
def test_the_debug_mode_names_the_technique_that_does_the_harm(technique, monkeypatch):
    hear = _Watch._hear

    def after_harm(watch, number, effect):
        if number == technique:
            node = watch.walker.node()
            blocks = node.entry[: entry_count(node)]
            blocks[
                blocks
                == watch.walker.problem.tabulation.blocks(next(iter(watch.known.copies)).shape)[0]
            ] = DROPPED
        hear(watch, number, effect)

    monkeypatch.setattr(_Watch, "_hear", after_harm)
    assert cut_off_by(*with_a_planted_answer(0, "nash")) is technique


def test_the_kernels_stay_within_their_arrays(request):
    """The checked code takes a while to compile, and is kept until the engine changes."""
    cache = request.config.cache.mkdir("bounds-checked")
    environment = os.environ | {"NUMBA_BOUNDSCHECK": "1", "NUMBA_CACHE_DIR": str(cache)}
    command = [sys.executable, "-m", "tests.engine.bounds_checked"]
    subprocess.run(command, env=environment, cwd=Path(__file__).parents[2], check=True)
