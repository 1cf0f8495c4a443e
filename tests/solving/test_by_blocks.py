"""The blocks model and its linear bound, against the definitions."""

import random
from fractions import Fraction
from itertools import product

import pytest

from hdg_exact import Agent, Game, InputError, solve
from hdg_exact.backends.duals import relax
from hdg_exact.encodings.model import Model, objective_terms, total
from hdg_exact.games.question import Question
from hdg_exact.methods import by_blocks
from hdg_exact.methods.branch_and_bound import BranchAndBound
from hdg_exact.methods.brute_force import BruteForce
from hdg_exact.methods.by_blocks import ByBlocks
from hdg_exact.methods.model_solver import ModelSolver
from tests.agreement import assert_agrees, solve_by
from tests.engine.large_games import classroom, few_types
from tests.oracle import random_game, random_rules

GOALS = {"maximize": "welfare"}, {"maximize": "welfare"}, {"minimize": "deviators"}


def cases(first, count, **kind):
    for seed in range(first, first + count):
        game = random_game(seed, least=4, most=7, **kind)
        stability = ("nash", "individual", "individual", "nash", "rational")[seed % 5]
        options = {"stability": stability, **GOALS[seed % 3], **random_rules(seed, game, stability)}
        try:
            Question.of(game, **options)
        except InputError:
            continue
        yield game, options


@pytest.mark.parametrize("model", [None, "k-hdg"])
def test_it_agrees_with_brute_force(model):
    for number, (game, options) in enumerate(cases(0, 150, model=model)):
        assert_agrees(solve_by([ByBlocks(is_rival=number % 2)], game, **options), options)


def test_profiles_are_excluded_where_the_relaxation_is_loose(monkeypatch):
    monkeypatch.setattr(by_blocks, "forbid_moves", lambda seating: None)
    for game, options in cases(200, 40):
        assert_agrees(solve_by([ByBlocks(), BruteForce()], game, **options), options)


def test_giving_up_leaves_a_true_bound(monkeypatch):
    monkeypatch.setattr(by_blocks, "forbid_moves", lambda seating: None)
    monkeypatch.setattr(by_blocks, "_MOST_EXCLUDED", 1)
    for game, options in cases(300, 40):
        assert_agrees(solve_by([ByBlocks(), BruteForce()], game, **options), options)


def test_it_needs_no_good_multipliers(monkeypatch):
    rng = random.Random(0)
    monkeypatch.setattr(
        "hdg_exact.backends.duals._duals", lambda _, rows, *__: [rng.uniform(-1, 1) for _ in rows]
    )
    for game, options in cases(400, 30):
        assert_agrees(solve_by([ByBlocks()], game, **options), options)


def test_long_utilities_are_exact():
    for seed in range(10):
        rng = random.Random(seed)
        peaks = [Fraction(rng.randint(0, 4), 5) + Fraction(1, 10**20 + i) for i in range(6)]
        game = Game(
            "hdg", ["r", "b"], [Agent(f"a{i}", "rb"[i % 2], peak=peaks[i]) for i in range(6)]
        )
        options = {"stability": "individual", "maximize": "welfare", "max_size": 3}
        assert_agrees(solve_by([ByBlocks()], game, **options), options)


def test_the_linear_bound_and_its_costs_hold_for_every_solution():
    for seed in range(60):
        rng, model = random.Random(seed), Model()
        xs = [model.variable(3, rng.randint(0, 1)) for _ in range(4)]
        model.exactly([(rng.randint(1, 3), x) for x in xs], rng.randint(8, 12))
        model.at_least([(rng.randint(-3, 3), x) for x in xs], rng.randint(-4, 0))
        model.objective = [[(x, rng.randint(-9, 9))] for x in xs]
        relaxation = relax(model, 10)
        for own in product(*(range(model.lower[x], model.upper[x] + 1) for x in xs)):
            values = [0, 1, 0, *own]
            sums = [(total(row.terms, values) - row.bound, row.is_equation) for row in model.linear]
            if all(excess == 0 if is_equation else excess >= 0 for excess, is_equation in sums):
                earned = Fraction(total(objective_terms(model.objective), values))
                assert earned <= relaxation.bound
                assert all(values[x] <= relaxation.most(model, x, earned) for x in xs)


@pytest.mark.parametrize("seed", range(8))
def test_few_types_get_the_answer_of_the_shapes_encoding(seed):
    options = {"stability": ("nash", "individual")[seed // 4], "maximize": "welfare", "max_size": 4}
    own, other = (
        solve_by([method], few_types(seed), **options)
        for method in (ByBlocks(), ModelSolver("cpsat"))
    )
    assert own.is_complete
    assert (own.status, own.value, own.message) == (other.status, other.value, None)


@pytest.mark.parametrize("seed", range(4))
def test_a_class_with_pairs_gets_the_answer_of_the_tree(seed):
    game = classroom(seed, [[16, 14], [5, 5, 5]][seed // 2])
    names = random.Random(seed).sample(game.names, 12)
    pairs = list(zip(names[::2], names[1::2], strict=True))
    options = {"min_size": 4, "max_size": 6, "groups": game.n // 5, "apart": pairs[:4]}
    options |= {"together": pairs[4:], "stability": "individual", "maximize": "welfare"}
    own, other = (solve_by([method], game, **options) for method in (ByBlocks(), BranchAndBound()))
    assert (own.status, own.value) == ("optimal", other.value)


def test_auto_proves_a_lecture():
    game = classroom(0, [120, 120])
    pairs = list(zip(game.names[:40], game.names[-40:], strict=True))
    rules = {
        "min_size": 4,
        "max_size": 6,
        "groups": 48,
        "apart": pairs[:24],
        "together": pairs[24:],
    }
    result = solve(game, "individual", maximize="welfare", **rules, threads=1)
    assert (result.status, result.exact) == ("optimal", True)
    assert "blocks model" in result.method
