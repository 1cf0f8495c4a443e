"""The dynamic programme over peaks, with rounding so coarse that the exact step decides."""

import random
import subprocess
import sys
from fractions import Fraction
from functools import cache

import pytest

from hdg_exact import Agent, Game
from hdg_exact.games.question import Question
from hdg_exact.methods.branch_and_bound import BranchAndBound
from hdg_exact.methods.peak_order import PeakOrder
from hdg_exact.peaks import paths as peaks
from hdg_exact.peaks.axis import Axis
from hdg_exact.peaks.rulers import PeakRuler
from tests.agreement import assert_agrees, solve_by
from tests.oracle import Oracle, random_limits


def peak_game(seed, n=None):
    """Peaks in coarse steps, which tie, or moved off those by less than any rounding sees."""
    rng = random.Random(seed)
    n, model = n or rng.randint(2, 7), rng.choice(["hdg", "hdg", "k-hdg", "anonymous"])
    steps, blur = rng.choice([4, 10, 1000]), rng.choice([0, Fraction(1, 10**30)])
    shares = [
        Fraction(rng.randint(1, steps - 1), steps) + rng.randint(-9, 9) * blur for _ in range(n)
    ]
    if model == "anonymous":
        return Game(model, [], [Agent(f"a{i}", peak=1 + x * (n - 1)) for i, x in enumerate(shares)])
    agents = [Agent(f"a{i}", rng.choice("rb"), peak=x) for i, x in enumerate(shares)]
    return Game(model, ["r", "b"], agents)


def table_of(game, stability, **limits):
    axis = Axis(Question.of(game, stability, "welfare", **limits), game.n)
    return peaks.LossTable(PeakRuler(axis, peaks.GRID), lambda: None)


def partition_of(axis, path):
    return [group for groups in axis.coalitions(path) for group in groups]


@pytest.mark.parametrize("grid", [1, 7, 50, 2**40])
def test_the_exact_step_finds_the_best_welfare(grid, monkeypatch):
    monkeypatch.setattr(peaks, "GRID", grid)
    corrected = 0
    for seed in range(120):
        game, stability = peak_game(seed), ["rational", "any"][seed % 2]
        limits = random_limits(seed, game.n) if seed % 3 == 0 else {}
        oracle, table = Oracle(game, stability, **limits), table_of(game, stability, **limits)
        axis, best = table.axis, max(map(oracle.welfare, oracle.stable()))
        paths = peaks.BestPaths(table.ruler, table.near_best(), lambda: None)
        assert max(table.least_loss, table.ruler.certain_loss) <= paths.loss == (1 - best) * game.n
        drawn = tuple(map(tuple, partition_of(axis, paths.draw(random.Random(seed)))))
        assert oracle.is_stable(drawn) and oracle.welfare(drawn) == best
        corrected += oracle.welfare(map(tuple, partition_of(axis, table.path()))) < best
        options = {"stability": stability, "maximize": "welfare", **limits}
        assert_agrees(solve_by([PeakOrder()], game, **options), options)
    assert corrected


def test_rounding_and_compiling_change_no_optimum(monkeypatch):
    for seed in range(10):
        game, values = peak_game(seed, 30), set()
        for grid, steps in (2**40, 10**9), (2**40, 0), (100, 0):
            monkeypatch.setattr(peaks, "GRID", grid)
            monkeypatch.setattr(peaks, "_UNCOMPILED_STEPS", steps)
            result = solve_by([PeakOrder()], game, stability="rational", maximize="welfare")
            assert result.exact
            values.add(result.value)
        assert len(values) == 1


def test_a_stable_partition_is_picked_among_ties():
    rescued = 0
    for seed in range(150):
        game = peak_game(seed, 24)
        question, table = Question.of(game, "individual", "welfare"), table_of(game, "individual")
        by_position = table.axis.coalitions(table.path())
        merged = [[agent for group in groups for agent in group] for groups in by_position]
        if not any(map(question.is_answered_by, [merged, partition_of(table.axis, table.path())])):
            rescued += solve_by([PeakOrder()], game, stability="is", maximize="welfare").exact
    assert rescued


def test_too_many_ties_leave_a_rounded_claim(monkeypatch):
    monkeypatch.setattr(PeakRuler, "most_edges", 0)
    inexact = 0
    for game in map(peak_game, range(30)):
        oracle = Oracle(game, "rational")
        result = solve_by([PeakOrder()], game, stability="rational", maximize="welfare")
        assert result.value <= max(map(oracle.welfare, oracle.stable())) <= result.bound
        assert result.exact == (result.value == result.bound)
        inexact += not result.exact
    assert inexact


def test_ties_everywhere_need_no_graph(monkeypatch):
    monkeypatch.setattr(PeakRuler, "most_edges", 0)
    agents = [Agent("r", "r", peak="1/2", count=30), Agent("b", "b", peak="1/2", count=20)]
    result = solve_by(
        [PeakOrder()], Game("hdg", ["r", "b"], agents), stability="is", maximize="welfare"
    )
    assert (result.value, result.exact) == (Fraction(9, 10), True)


def falling_off(game, seed):
    """A score that is concave in the distance from the peak, plus a part for the agent alone and
    one for her class and value alone. The size of all that differs widely."""
    rng = random.Random(f"scores-{seed}")
    power, has_parts = rng.randint(1, 3), rng.random() < 0.5
    factor = rng.choice([1, 1, 10**30, Fraction(1, 10**30)])
    agents = {agent.name: agent for agent in game.agents}

    @cache
    def score(name, value):
        agent = agents[name]
        parts = (
            random.Random(f"{seed}{key}").randint(-2, 2) for key in (name, (agent.class_, value))
        )
        distance = abs(value - Fraction(agent.peak))
        return factor * (Fraction(has_parts * sum(parts), 10) - distance**power)

    return score


@pytest.mark.parametrize("grid", [7, 2**40])
def test_scores_that_follow_the_peaks_get_their_optimum(grid, monkeypatch):
    monkeypatch.setattr(peaks, "GRID", grid)
    for seed in range(80):
        game = peak_game(seed)
        limits = random_limits(seed, game.n) if seed % 3 == 0 else {}
        stability = ["rational", "any"][seed % 2]
        options = {"stability": stability, "maximize": falling_off(game, seed), **limits}
        assert_agrees(solve_by([PeakOrder()], game, **options), options)


def test_other_scores_are_left_to_other_methods():
    """One score is changed, by much or by less than any rounding sees."""
    left = 0
    for seed in range(80):
        game, rng = peak_game(seed), random.Random(seed)
        plain, odd = falling_off(game, seed), rng.choice(game.names)
        at = rng.choice(list(game.utilities(odd)))
        change = rng.choice([1, -1]) * rng.choice([Fraction(1, 3), Fraction(1, 10**70)])

        def score(name, value, plain=plain, place=(odd, at), change=change):
            return plain(name, value) + change * ((name, value) == place)

        options = {"stability": "any", "maximize": score}
        result = solve_by([PeakOrder()], game, **options)
        if result.status == "unknown":
            left += 1
        else:
            assert_agrees(result, options)
    assert 15 <= left <= 65


def test_scores_get_the_optimum_of_the_tree_beyond_brute_force(monkeypatch):
    monkeypatch.setattr(peaks, "_UNCOMPILED_STEPS", 0)
    for seed in range(8):
        game = peak_game(seed, 18)
        options = {"stability": "rational", "maximize": falling_off(game, seed)}
        own, tree = (solve_by([m], game, **options) for m in (PeakOrder(), BranchAndBound()))
        assert own.exact and tree.exact and own.value == tree.value


def test_a_small_game_does_not_load_numba():
    code = """
import sys, hdg_exact as hdg
agents = [hdg.Agent(f"a{i}", "rb"[i % 2], peak=f"{i + 1}/61") for i in range(60)]
result = hdg.solve(hdg.Game("hdg", ["r", "b"], agents), "rational", maximize="welfare")
print(result.exact, result.method, "numba" in sys.modules)
"""
    said = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    assert said.stdout == f"True {PeakOrder.name} False\n"
