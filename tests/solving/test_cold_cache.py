"""What `solve` does before the engine is compiled. A flag file stands for the machine code."""

import warnings
from dataclasses import replace
from unittest.mock import patch

import pytest

from hdg_exact import InputWarning, solve
from hdg_exact.generators import generate
from hdg_exact.methods.compiler import Compile
from hdg_exact.solving import plan as plans
from tests.solving.faulty import Gated, SlowCompile


def cold_solve(game, flag, finishes=True, **options):
    def gated(method):
        if isinstance(method, Compile):
            return SlowCompile(flag, finishes, method.then)
        inner = getattr(method, "method", method)
        return Gated(method, flag) if inner.uses_engine else method

    def plan_for(*arguments, **keywords):
        plan = plans.plan_for(*arguments, **keywords)
        lists = "opening", "queue", "standby", "cold"
        return replace(plan, **{name: list(map(gated, getattr(plan, name))) for name in lists})

    with patch("hdg_exact.solving.solve.plan_for", plan_for):
        return solve(game, **options)


@pytest.mark.parametrize("backend", ["auto", "cpsat"])
@pytest.mark.parametrize("goal", [{}, {"maximize": "welfare"}])
def test_one_thread_gives_the_same_partition_as_with_a_warm_cache(tmp_path, backend, goal):
    for seed in range(3):
        game, flag = generate("upsp", [5, 5], seed=seed), tmp_path / str(seed)
        options = {"stability": "nash", "threads": 1, "backend": backend, **goal}
        with pytest.warns(InputWarning, match="is compiling"):
            cold = cold_solve(game, flag, **options)
        warm = solve(game, **options)
        assert (cold.partition, cold.method, cold.message) == (warm.partition, warm.method, None)


@pytest.mark.parametrize("backend", ["auto", "cpsat"])
def test_a_solver_answers_and_says_so_if_compiling_does_not_end_in_time(tmp_path, backend):
    game = generate("upsp", [5, 5], seed=0)
    with pytest.warns(InputWarning, match="is compiling"):
        result = cold_solve(game, tmp_path / "flag", False, threads=1, backend=backend)
    assert result.status == solve(game).status and "not compiled in time" in result.message


@pytest.mark.parametrize("backend", ["auto", "cpsat"])
def test_several_threads_leave_a_small_game_to_a_solver(tmp_path, backend):
    game = generate("upsp", [5, 5], seed=0)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        result = cold_solve(game, tmp_path / "flag", False, threads=2, backend=backend)
    assert (result.status, result.message) == (solve(game).status, None)
    assert "encoding" in result.method
