"""`solve` under Pareto optimality, against brute force."""

import random
from dataclasses import replace
from fractions import Fraction

import pytest

import hdg_exact as hdg
from hdg_exact.encodings import assignment, shapes
from hdg_exact.games.question import Question
from hdg_exact.methods.base import Method
from hdg_exact.methods.branch_and_bound import BranchAndBound
from hdg_exact.methods.brute_force import BruteForce
from hdg_exact.methods.model_solver import ModelSolver
from hdg_exact.solving.front import Front
from hdg_exact.solving.plan import BACKENDS, TABLE
from hdg_exact.validation import crosscheck
from tests.agreement import assert_agrees, solve_by
from tests.oracle import PARETO, Oracle, random_earlier, random_game, random_rules

# Only a pair and a single are Pareto optimal.
TRIO = hdg.Game("anonymous", None, [hdg.Agent(name, peak=2) for name in ("ann", "bo", "cy")])


def score(name, value):
    return Fraction(random.Random(f"{name} {value}").randint(-3, 3))


def random_question(seed, **sizes):
    rng, game = random.Random(seed), random_game(seed, **sizes)
    options = {"stability": rng.choice(PARETO)}
    goals = ["welfare", "egalitarian", "leximin", score]
    goals += ["diversity", "balance"] * (len(game.classes) > 1)
    options |= rng.choice(
        [{}, {}, *[{"minimize": "welfare"}] * 3, *({"maximize": g} for g in goals)]
    )
    if rng.random() < 0.5:
        options |= random_rules(seed, game, options["stability"])
    if rng.random() < 0.25:
        options["keep"] = random_earlier(seed, game)
    return game, options


@pytest.mark.parametrize(
    ("method", "count"),
    [
        (BruteForce(), 40),
        (ModelSolver("sat"), 90),
        (ModelSolver("sat", "assignment"), 30),
        (ModelSolver("cpsat"), 30),
        (ModelSolver("ilp"), 12),
        (ModelSolver("cbc"), 4),
    ],
    ids=lambda each: getattr(each, "name", each),
)
def test_each_method_agrees_with_brute_force(method, count):
    for seed in range(count):
        game, options = random_question(f"{method.name}-{seed}", most=5, least=3)
        result = solve_by([method], game, **options)
        assert_agrees(result, options)
        assert method.name in result.method or not result.partition


@pytest.mark.parametrize("backend", BACKENDS)
def test_a_named_back_end_decides(backend):
    game = random_game(3, least=4, most=5)
    options = {"stability": "individual+pareto", "minimize": "welfare"}
    assert_agrees(hdg.solve(game, backend=backend, threads=1, **options), options)


def test_the_tree_agrees_with_brute_force():
    for seed in range(20):
        game, options = random_question(f"tree-{seed}", least=4)
        options = {key: options[key] for key in options if key not in ("keep", "minimize")}
        options |= {"maximize": score, "stability": PARETO[seed % 3]}
        assert_agrees(solve_by([BranchAndBound()], game, **options), options)


@pytest.mark.parametrize("encode", [shapes.encode, assignment.encode])
def test_no_model_or_check_passes_over_the_notion(encode):
    question = Question.of(TRIO, "nash+pareto")
    assert not any(row.method.understands(question) for row in TABLE)
    with pytest.raises(hdg.InputError, match="cannot express"):
        encode(question)
    with pytest.raises(hdg.InputError, match="cannot express"):
        question.is_answered_by([[0, 1, 2]])


@pytest.mark.parametrize("stability", ["pareto", "nash+pareto"])
def test_what_cannot_search_refuses(stability, tmp_path):
    result = solve_by([BruteForce()], TRIO, stability=stability)
    for refused in (
        lambda: hdg.export(TRIO, tmp_path / "model.lp", to="lp", stability=stability),
        lambda: hdg.certify(result, tmp_path / "proof"),
        lambda: hdg.convergence(TRIO, stability, start="grand"),
        lambda: hdg.solve(TRIO, stability, minimize="deviators"),
        lambda: crosscheck(TRIO, stability=stability),
    ):
        with pytest.raises(hdg.InputError, match="pareto"):
            refused()


class Stalling(Method):
    """It solves the user's game, but gives up on every search for a dominating partition."""

    name, expresses = "stalling", BruteForce.expresses

    def run(self, question, context):
        return question.game is TRIO and BruteForce().run(question, context)


def test_a_partition_whose_optimality_is_unproven_is_not_shown():
    result = solve_by([Stalling()], TRIO, stability="rational+pareto", maximize="welfare")
    assert (result.status, result.partition) == ("unknown", None)
    assert result.bound == hdg.solve(TRIO, "rational", maximize="welfare").welfare


def test_running_out_of_time_at_any_step_gives_no_false_claim(monkeypatch):
    game, oracle = (game := random_game(5, least=5, most=5)), Oracle(game, "rational+pareto")
    lowest, run, statuses = min(map(oracle.welfare, oracle.stable())), Front.run, []
    while "optimal" not in statuses:
        steps = iter(range(len(statuses)))

        def hurried(front, *args, steps=steps):
            if next(steps, None) is None:
                front.settings = replace(front.settings, deadline=0)
            run(front, *args)

        monkeypatch.setattr(Front, "run", hurried)
        result = solve_by([BruteForce()], game, stability="rational+pareto", minimize="welfare")
        assert result.bound <= lowest
        assert result.partition is None or oracle.is_stable(oracle.indices(result.partition))
        statuses.append(result.status)
    assert result.welfare == lowest and set(statuses) == {"unknown", "found", "optimal"}


class Mistaken(Method):
    """In floating point, it takes every partition for Pareto optimal."""

    name, expresses = "mistaken", BruteForce.expresses

    def run(self, question, context):
        context.declare_floats()
        if question.game is TRIO:
            return BruteForce().run(question, context)
        context.bound(context.best)
        return True


def test_floating_point_cannot_prove_optimality():
    result = solve_by([Mistaken()], TRIO, stability="pareto", minimize="welfare")
    assert sorted(map(len, result.partition)) == [1, 2] and not result.exact
