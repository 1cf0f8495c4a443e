"""The local search for the core, against the definitions."""

from collections import Counter

import pytest

from hdg_exact.engine.heuristics.breakout import Breakout
from hdg_exact.engine.model.tabulation import Tabulation
from hdg_exact.engine.support.parameters import Parameters
from hdg_exact.games.question import Question
from hdg_exact.generators import generate
from hdg_exact.methods.branch_and_bound import BranchAndBound
from tests.agreement import assert_agrees, random_options, solve_by
from tests.oracle import Oracle, random_game, random_limits


def test_it_reaches_a_stable_partition_and_never_another():
    outcomes = Counter()
    for seed in range(200):
        game = random_game(seed, most=7)
        options = {"stability": "core", **(random_limits(seed, game.n) if seed % 2 else {})}
        oracle = Oracle(game, **options)
        if oracle.partitions():
            partition = Breakout(
                Tabulation(Question.of(game, **options), Parameters()), seed
            ).advance(200_000)
            if partition is None:
                assert not oracle.stable(), (game.entries, options)
            else:
                found = tuple(sorted(tuple(sorted(group)) for group in partition))
                assert found in oracle.partitions(), (game.entries, options)
                assert oracle.is_stable(found), (game.entries, options)
            outcomes[partition is None] += 1
    assert outcomes[True] and outcomes[False]


@pytest.mark.parametrize("threads", [1, 3])
def test_taking_turns_with_the_tree_changes_no_answer(threads, monkeypatch, tune):
    tune(slice_effort=1, breakout_looks=1000)
    found, advance = [], Breakout.advance
    monkeypatch.setattr(Breakout, "advance", lambda *a: found.append(p := advance(*a)) or p)
    for seed in range(200, 280):
        game = random_game(seed, most=7)
        options = random_options(seed, game, "core")
        assert_agrees(solve_by([BranchAndBound()], game, threads, **options), options)
    assert sum(map(bool, found)) >= 20


def test_it_finds_what_the_tree_has_too_little_effort_for(monkeypatch):
    game, method = generate("upsp", [35, 35]), BranchAndBound(effort=2e6)
    assert solve_by([method], game, stability="core").status == "found"
    monkeypatch.setattr(Breakout, "advance", lambda *_: None)
    assert solve_by([method], game, stability="core").status == "unknown"


def test_the_seed_decides_which_partition_is_found():
    game = generate("upsp", [35, 35])
    first, again, other = (
        solve_by([BranchAndBound()], game, stability="core", seed=seed).partition
        for seed in (0, 0, 1)
    )
    assert first == again != other
