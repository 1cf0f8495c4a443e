"""Balance, leximin, and a function as the objective."""

import random
import re
from fractions import Fraction
from functools import partial
from itertools import pairwise

import numpy as np
import pytest

import hdg_exact as hdg
from hdg_exact import Agent, Game, InputError, solve
from hdg_exact.games.objectives.leximin import Leximin
from hdg_exact.generators import generate
from hdg_exact.methods.branch_and_bound import BranchAndBound
from hdg_exact.methods.by_blocks import ByBlocks
from hdg_exact.methods.model_solver import ModelSolver
from hdg_exact.methods.presolved import Presolved
from tests.agreement import Taking, assert_agrees, random_options, ruled_options, solve_by
from tests.oracle import random_earlier, random_game


def random_function(seed):
    """It tells identical agents apart, and now and then has long numbers or a veto."""
    kind = seed % 4

    def score(name, value):
        rng = random.Random(f"{seed} {name if kind else name[:2]} {value}")
        if kind == 2:
            return Fraction(rng.randint(0, 3) * 10**30 + rng.randint(0, 3), 10**30 + 7)
        return -(10**20) if kind == 3 and rng.random() < 0.2 else rng.randint(-3, 6)

    return score


def question(seed, goal, options_of, most=6):
    game = random_game(seed, most=most)
    options = {k: v for k, v in options_of(seed, game).items() if not k.endswith("imize")}
    if options_of is ruled_options and seed % 4 == 0:
        options["keep"] = random_earlier(seed, game)
    if goal == "function" or (goal == "balance" and len(game.classes) < 2):
        goal = random_function(seed)
    return game, options | {"maximize": goal}


GOALS = ["balance", "leximin", "function"]
SOLVERS = [("sat", "shapes"), ("cpsat", "shapes"), ("ilp", "shapes"), ("sat", "assignment")]


@pytest.mark.parametrize("options_of", [random_options, ruled_options])
@pytest.mark.parametrize("goal", GOALS)
@pytest.mark.parametrize("solver", SOLVERS)
def test_the_solvers_agree_with_brute_force(solver, goal, options_of):
    for seed in range(24):
        game, options = question(seed, goal, options_of, most=5)
        if solver[0] == "ilp" and seed % 4 > 1:  # floats cannot hold those scores
            continue
        assert_agrees(solve_by([ModelSolver(*solver)], game, **options), options)


@pytest.mark.parametrize("options_of", [random_options, ruled_options])
@pytest.mark.parametrize("goal", GOALS)
def test_the_tree_agrees_with_brute_force(goal, options_of):
    # With so little effort for a case of leximin, even these small games are split.
    tree = Taking(BranchAndBound(parameters={"case_effort": 1, "leximin_weight": 8}))
    for seed in range(100, 200):
        game, options = question(seed, goal, options_of, most=7)
        assert_agrees(solve_by([tree], game, **options), options)
    assert tree.taken > 30


@pytest.mark.parametrize("model", ["hdg", "k-hdg"])
def test_scores_that_are_made_from_shares_are_compared_exactly_in_few_bits(model):
    """Their denominators then fit only one share at a time, as in a large game."""
    tree = BranchAndBound(parameters={"profit_bits": 14})
    for seed in range(60):
        game = random_game(seed, most=8, least=6, model=model)
        peaks = {
            name: Fraction(random.Random(f"{seed}{name}").randint(0, 4), 4) for name in game.names
        }
        options = {"stability": "individual", "maximize": partial(nearness, peaks)}
        assert_agrees(solve_by([tree], game, **options), options)


def nearness(peaks, name, value):
    return 1 - abs(value - peaks[name])


@pytest.mark.parametrize("method", [ByBlocks(), Presolved("sat"), Presolved("cpsat")])
@pytest.mark.parametrize("goal", ["balance", "function"])
def test_the_other_methods_for_scores_agree_with_brute_force(method, goal):
    taking = Taking(method)
    for seed in range(200, 240):
        game, options = question(seed, goal, random_options)
        assert_agrees(solve_by([taking], game, **options), options)
    assert taking.taken > 10


@pytest.mark.parametrize("backend", ["auto", "brute"])
@pytest.mark.parametrize("goal", GOALS)
def test_solve_agrees_with_brute_force(goal, backend):
    for seed in range(300, 312):
        game, options = question(seed, goal, ruled_options, most=7)
        assert_agrees(solve(game, backend=backend, threads=1, **options), options)


@pytest.mark.parametrize("kind", ["upsp", "symsp", "impartial", "approval"])
def test_leximin_of_the_tree_and_of_a_solver_agree_on_larger_games(kind):
    game = generate(kind, [6, 6], seed=3)
    options = {"stability": "individual", "maximize": "leximin"}
    results = [solve_by([m], game, **options) for m in (BranchAndBound(), ModelSolver("sat"))]
    lists = [sorted(hdg.agent_utilities(game, r.partition).values()) for r in results]
    assert lists[0] == lists[1] and {r.status for r in results} == {"optimal"}


@pytest.mark.parametrize("kind", ["upsp", "symsp", "impartial"])
def test_leximin_does_not_depend_on_how_cases_are_split(kind):
    game, lists = generate(kind, [13, 13], seed=5), []
    for parameters in ({}, {"case_effort": 1, "leximin_weight": 1}):
        tree = BranchAndBound(parameters=parameters)
        result = solve_by([tree], game, stability="individual", maximize="leximin")
        lists.append(sorted(hdg.agent_utilities(game, result.partition).values()))
    assert lists[0] == lists[1]


@pytest.mark.parametrize("kind", ["upsp", "symsp", "impartial"])
def test_the_utilities_as_a_function_give_the_highest_welfare(kind):
    game = generate(kind, [33, 33], seed=1)
    tables = {name: game.utilities(name) for name in game.names}
    own = solve(game, "individual", maximize=lambda name, value: tables[name][value])
    assert (own.status, own.objective) == ("optimal", "max-function")
    assert own.value == solve(game, "individual", maximize="welfare").value


def test_leximin_that_is_stopped_after_the_least_utility_is_not_optimal():
    class OnlyTheLeast(ModelSolver):
        expresses = ModelSolver.expresses

        def run(self, asked, context):
            return asked.objective.name != "max-leximin" and super().run(asked, context)

    game = generate("upsp", [4, 4], seed=0)
    result = solve_by([OnlyTheLeast("sat")], game, stability="individual", maximize="leximin")
    least = solve(game, "individual", maximize="egalitarian").value
    assert (result.status, result.exact) == ("found", False)
    assert result.value == result.bound == least


def test_balance_spreads_a_small_class():
    agents = [
        Agent("f", "facilitator", approves=[], count=6),
        Agent("p", "other", approves=[], count=24),
    ]
    game = Game("hdg", ["facilitator", "other"], agents)
    result = solve(game, maximize="balance", min_size=5, max_size=5)
    assert [sum(name[0] == "f" for name in group) for group in result.partition] == [1] * 6
    assert result.value == 1


def test_balance_of_a_lecture_is_as_even_as_can_be():
    sizes = {"a": 110, "b": 83, "c": 47}
    game = Game("k-hdg", list(sizes), [Agent(c, c, approves=[], count=n) for c, n in sizes.items()])
    result = solve(game, maximize="balance", min_size=5, max_size=5)
    assert result.status == "optimal"
    for cls in sizes:
        counts = sorted(sum(name[0] == cls for name in group) for group in result.partition)
        assert counts[-1] - counts[0] == 1 and all(b - a <= 1 for a, b in pairwise(counts))


PAIR = Game("hdg", ["red", "blue"], [Agent("a", "red", peak=1), Agent("b", "blue", peak=0)])


def halves(name, value):
    return value / 2.0


def divides(name, value):
    share = value
    return 1 / share


def delegates(name, value):
    return divides(name, value)


def asks_for_a_stranger(name, value):
    return PAIR.utilities("zed")[value]


def with_factor(factor, name, value):
    return factor


@pytest.mark.parametrize(
    ("function", "offset", "words"),
    [
        (halves, 0, 'gave 0.5 for "a" at 1; return an int or a Fraction, since a float'),
        (divides, 2, 'failed for "b" at 0: ZeroDivisionError'),
        (delegates, -3, "in divides) failed"),
        (asks_for_a_stranger, 1, 'failed for "a" at 1: unknown agent "zed"'),
        (partial(with_factor, None), 0, "gave None for"),
        (partial(with_factor, 10**300), 0, "over 200 digits"),
        (with_factor, 0, "TypeError: with_factor() missing 1 required"),
    ],
)
def test_a_bad_function_is_named_by_its_line(function, offset, words):
    line = getattr(function, "func", function).__code__.co_firstlineno + offset
    with pytest.raises(InputError) as caught:
        solve(PAIR, maximize=function)
    assert re.search(rf"test_objectives.py, line {line}\b", str(caught.value))
    assert words in str(caught.value)


@pytest.mark.parametrize("score", [True, np.int64(1), np.bool_(True)])
def test_other_whole_numbers_are_scores(score):
    assert solve(PAIR, maximize=lambda name, value: score).value == 1


def test_a_function_is_asked_only_about_what_can_happen():
    asked = []
    game = Game(
        "hdg", ["r", "b"], [Agent("r", "r", peak=1, count=2), Agent("b", "b", peak=0, count=2)]
    )
    solve(game, "any", maximize=lambda *pair: asked.append(pair) or 0, min_size=2, max_size=2)
    assert sorted(value for name, value in asked if name == "r#2") == [Fraction(1, 2), 1]
    assert len(asked) == 8


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"maximize": ["welfare", "diversity"]}, "one objective, not a list"),
        ({"minimize": {"welfare": 1}}, "one objective, not a dict"),
        ({"minimize": halves}, "give its negative"),
        ({"maximize": 3}, "unknown objective 3"),
    ],
)
def test_what_is_no_objective_is_refused(options, words):
    with pytest.raises(InputError, match=words):
        solve(PAIR, **options)


@pytest.mark.parametrize("goal", ["balance", "leximin", lambda name, value: value])
def test_results_are_saved_and_certificates_refuse(goal, tmp_path):
    result = solve(PAIR, maximize=goal)
    hdg.save_groups(result, tmp_path / "groups.csv")
    hdg.save_report(result, tmp_path / "page.html")
    assert hdg.load_saved_rules(tmp_path / "groups.csv")["stability"] == "nash"
    with pytest.raises(InputError, match="cannot express"):
        hdg.certify(result, tmp_path / "proof")


def test_the_leximin_number_is_short_and_keeps_close_utilities_apart():
    n, peak = 1400, Fraction(2, 7)
    agents = [hdg.Agent(cls, cls, peak=peak, count=n // 2) for cls in "rb"]
    leximin = Leximin(hdg.Game("hdg", ["r", "b"], agents), range(1, n + 1))
    low, high = (1 - abs(Fraction(1, size) - peak) for size in (n, n - 1))
    worse, better = (low, *[Fraction(1)] * (n - 1)), (high,) * n
    assert leximin.number(worse) < leximin.number(better) < 2 ** (32 * n)
    assert [leximin.utilities(leximin.number(own)) for own in (worse, better)] == [worse, better]


def test_a_function_is_not_called_once_the_time_is_up():
    game = hdg.Game("anonymous", None, [hdg.Agent("a", peak=2, count=4)])
    result = hdg.solve(game, maximize=lambda name, size: 1 // 0, time_limit=0)
    assert (result.status, result.bound, result.exact) == ("unknown", None, False)
    assert "time ran out" in result.message and "time ran out" in result._repr_html_()
