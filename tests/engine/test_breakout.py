"""The local search for the cores, against the definitions."""

from collections import Counter
from random import Random

import pytest

from hdg_exact.engine.breakout import Breakout
from hdg_exact.engine.table import Tabulation
from hdg_exact.engine.walker import Walker
from hdg_exact.games.question import Question
from hdg_exact.generators import generate
from hdg_exact.methods.branch_and_bound import BranchAndBound
from tests.agreement import assert_agrees, random_options, solve_by
from tests.oracle import Oracle, random_game, random_limits

CORES = ["core", "strict-core"]


@pytest.mark.parametrize("stability", CORES)
def test_it_reaches_a_stable_partition_and_never_another(stability):
    outcomes = Counter()
    for seed in range(200):
        game = random_game(seed, most=7)
        options = {"stability": stability, **(random_limits(seed, game.n) if seed % 2 else {})}
        oracle = Oracle(game, **options)
        if oracle.partitions():
            partition = Breakout(Tabulation(Question.of(game, **options)), Random(seed)).advance()
            if partition is None:
                assert not oracle.stable(), (game.entries, options)
            else:
                found = tuple(sorted(tuple(sorted(group)) for group in partition))
                assert found in oracle.partitions(), (game.entries, options)
                assert oracle.is_stable(found), (game.entries, options)
            outcomes[partition is None] += 1
    assert outcomes[True] and outcomes[False]


@pytest.mark.parametrize("threads", [1, 3])
@pytest.mark.parametrize("stability", CORES)
def test_taking_turns_with_the_tree_changes_no_answer(stability, threads, monkeypatch):
    monkeypatch.setattr("hdg_exact.engine.stages._TURN", 10)
    for seed in range(200, 240):
        game = random_game(seed, most=7)
        options = random_options(seed, game, stability)
        assert_agrees(solve_by([BranchAndBound()], game, threads, **options), options)


def test_it_finds_what_the_tree_has_no_time_for(monkeypatch):
    monkeypatch.setattr("hdg_exact.engine.stages._TURN", 1)
    game = generate("upsp", [35, 35])
    assert solve_by([BranchAndBound(effort=2)], game, stability="core").status == "found"


def test_a_small_game_does_not_wait_for_it_to_be_compiled(monkeypatch):
    monkeypatch.setattr("hdg_exact.engine.stages._TURN", 1)
    monkeypatch.setattr(Walker, "is_compiled", True)
    monkeypatch.setattr(Breakout, "is_compiled", False)
    monkeypatch.setattr(Breakout, "advance", None)
    game, options = random_game(1, most=7, least=7), {"stability": "core"}
    assert_agrees(solve_by([BranchAndBound(compiles=False)], game, **options), options)
