"""A verdict is true in an `if` only when what it stands for is proven."""

from dataclasses import replace

from hdg_exact import Agent, Game, check_pareto, count_stable, solve
from hdg_exact.algorithms import run_dynamics
from hdg_exact.analysis import Pareto
from hdg_exact.reductions import X3C
from hdg_exact.search import GameClass, find_counterexample
from hdg_exact.validation import crosscheck, validate
from tests.cli.commands import GAMES

CHASE = GAMES["chase"]  # it has no Nash-stable partition
PAIR = Game("anonymous", None, [Agent("a", peak=2), Agent("b", peak=2)])


def test_pareto_optimality():
    assert check_pareto(PAIR, [["a", "b"]])
    assert not check_pareto(PAIR, [["a"], ["b"]])
    assert not Pareto(None)


def test_other_results_can_still_be_told_from_none():
    for answer in (solve, count_stable, run_dynamics):
        assert answer(PAIR, "nash") and answer(CHASE, "nash")
    proven = find_counterexample(GameClass("hdg", up_to=2), "individual", workers=1)
    assert proven.status == "none" and proven and all(proven.cases)


def test_validations():
    held = validate(X3C(None, [[1, 2, 3]]), "nash")
    assert held and held.checks[0]
    for valid in (False, None):
        check = replace(held.checks[0], valid=valid)
        assert not check and not replace(held, checks=(check,))


def test_crosschecks():
    def wrong(game, **question):
        return replace(solve(game, **question), status="none", partition=None)

    def checked(**methods):
        return crosscheck(PAIR, "nash", methods=methods)

    assert (agreed := checked(a=solve, b=solve)) and all(agreed.comparisons)
    for failed in (checked(a=solve, b=wrong), checked(a=solve)):
        assert not failed and not any(failed.comparisons)
