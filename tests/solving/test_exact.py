"""`exact` is never true of a beaten partition, and a rounded claim says that it is one."""

import random
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise

import pytest

from hdg_exact import Agent, Game, check_pareto, prices, solve
from hdg_exact.analysis import Prices
from hdg_exact.backends.interface import FLOATING_POINT
from hdg_exact.engine.tree.problem import Problem
from hdg_exact.formats.game_json import from_document, to_document
from hdg_exact.formats.result_json import to_reply
from hdg_exact.games.objectives.vetoes import Moderated
from hdg_exact.games.question import Question
from hdg_exact.games.wording.tolerance import rounded_up
from hdg_exact.methods.branch_and_bound import BranchAndBound
from hdg_exact.methods.brute_force import partitions
from hdg_exact.methods.model_solver import ModelSolver
from hdg_exact.methods.presolved import Presolved
from hdg_exact.reports.analysis import describe_prices
from hdg_exact.reports.text import headline
from hdg_exact.solving.incumbent import Incumbent
from hdg_exact.solving.plan import BACKENDS, TABLE
from tests.agreement import assert_agrees, random_options, solve_by
from tests.oracle import Oracle, random_game, random_limits
from tests.solving.test_faults import GAME, TOGETHER


def changed(game, change):
    """The game with `change` applied to every listed utility and peak."""
    document = to_document(game)
    for agent in document["agents"]:
        if "peak" in agent:
            agent["peak"] = change(Fraction(agent["peak"]))
        else:
            agent["utilities"] = {v: change(Fraction(u)) for v, u in agent["utilities"].items()}
    return from_document(document)


EXTREMES = [
    [-(10**20)],
    [10**20],
    [-(10**20), 3 * 10**20, -999_999_999],
    [-(10**20), 1 - 10**20, Fraction(-(10**30), 7)],
    [Fraction(1, 10**30), 10**9],
]


def with_a_few_extremes(seed, least=3, most=7):
    """Some games also have agents with peaks or rankings."""
    rng = random.Random(seed)
    extremes, chance = rng.choice(EXTREMES), rng.choice([0.05, 0.2, 0.6])
    kinds = ("utilities",) * 3 + rng.choice([(), ("peak", "ranking")])
    document = to_document(random_game(seed, most, kinds=kinds, least=least))
    for table in (agent.get("utilities", {}) for agent in document["agents"]):
        table.update({value: rng.choice(extremes) for value in table if rng.random() < chance})
    return from_document(document)


def awkward(seed, least=3, most=7):
    """Utilities scaled by 1e-60 to 1e60, or of mixed sizes, or unequal in the 15th digit only, or
    ordinary but for a few."""
    rng = random.Random(seed)
    factor = Fraction(10) ** rng.randint(-60, 60)

    def nudge():
        return Fraction(rng.randint(1, 9), 10**15 + rng.randint(0, 3))

    if seed % 5 == 4:
        return with_a_few_extremes(seed, least, most)
    if seed % 4 == 0:
        game = random_game(seed, most, rng.choice(["hdg", "k-hdg"]), ("peak",), least)
        return changed(game, lambda peak: abs(Fraction(round(4 * peak), 4) - nudge()))
    change = [
        lambda u: u * factor,
        lambda u: u * Fraction(10) ** rng.choice([-61, -10, 0, 60]),
        lambda u: (min(2, round(u)) + nudge()) * factor,
    ][seed % 4 - 1]
    return changed(random_game(seed, most, kinds=("utilities",), least=least), change)


def asked(seed, game):
    rng = random.Random(f"asked-{seed}")
    stability = rng.choice(["nash", "individual", "any", "core"])
    limits = random_limits(seed, game.n) if rng.random() < 0.3 else {}
    return {"stability": stability, rng.choice(["maximize", "minimize"]): "welfare", **limits}


def least_difference(game):
    """Between two utilities of one agent."""
    ladders = (sorted(set(game.utilities(name).values())) for name in game.names)
    return min(high - low for ladder in ladders for low, high in pairwise(ladder))


def assert_truthful(result, options):
    game, sign = result.game, 1 if "maximize" in options else -1
    oracle = Oracle(game, options["stability"], options.get("min_size"), options.get("max_size"))
    scores = [sign * oracle.welfare(partition) for partition in oracle.stable()]
    if "too many digits" in (result.message or "") and result.status == "found":
        assert sign * result.value <= max(scores) <= sign * result.bound and not result.exact
        return
    assert result.status == ("optimal" if scores else "none"), result
    assert to_reply(result)["exact"] is result.exact
    is_hedged = "floating-point" in headline(result) or "(rounded)" in headline(result)
    assert result.exact == (result.message is None) == (not is_hedged), result
    if scores:
        assert sign * result.value <= max(scores) <= sign * result.bound, result
        gap = abs(result.bound - result.value)
        assert gap == 0 or (not result.exact and gap * game.n < least_difference(game)), result


@pytest.mark.parametrize("name", BACKENDS)
def test_small_games_get_the_exact_optimum_unless_the_solver_uses_floats(name):
    for seed in range(48 if name == "auto" else 24):
        game = awkward(seed)
        options = asked(seed, game)
        result = solve(game, backend=name, threads=1 + seed // 4 % 2, **options)
        assert_truthful(result, options)
        assert result.exact or name in FLOATING_POINT, (seed, result)


@pytest.mark.parametrize(
    "method",
    [BranchAndBound(), Presolved("cpsat"), ModelSolver("cpsat", "assignment")],
    ids=lambda method: method.name,
)
def test_a_method_by_itself_is_exact(method):
    for seed in range(100, 160):
        game = awkward(seed, most=6)
        options = asked(seed, game)
        if method.takes(Question.of(game, **options)):
            result = solve_by([method], game, **options)
            assert_truthful(result, options)
            assert result.exact, seed


@pytest.mark.parametrize("method", [BranchAndBound(), ModelSolver("ilp")], ids=lambda m: m.name)
def test_a_positive_factor_changes_no_claim(method):
    for seed in (seed for seed in range(200, 230) if seed % 4 and seed % 5 != 4):
        claims = set()
        for factor in (Fraction(1, 10**60), Fraction(7, 3), 10**60):
            game = changed(awkward(seed, most=6), lambda u, factor=factor: u * factor)
            result = solve_by([method], game, stability="any", maximize="welfare")
            claims.add((result.status, result.exact, result.value / factor, result.bound / factor))
        assert len(claims) == 1, seed


def test_a_rounded_bound_leads_to_the_exact_optimum_beyond_brute_force():
    rng = random.Random(0)
    peaks = [Fraction(rng.randrange(10**15), 10**15) for _ in range(12)]
    game = Game(
        "hdg", ["r", "b"], [Agent(str(p), "rb"[i % 2], peak=p) for i, p in enumerate(peaks)]
    )
    options = {"stability": "rational", "maximize": "welfare"}
    assert Problem(Question.of(game, **options)).scaling.is_rounded
    results = [solve_by([m], game, **options) for m in (BranchAndBound(), ModelSolver("cpsat"))]
    assert {(result.exact, result.value, result.bound) for result in results} == {
        (True, results[1].value, results[1].value)
    }


def test_a_few_extreme_utilities_leave_every_answer_exact():
    for seed in range(150):
        game = with_a_few_extremes(seed, most=6)
        options = random_options(seed, game)
        assert_agrees(solve(game, threads=1, **options), options)
        options = asked(seed, game)
        result = solve_by([BranchAndBound()], game, **options)
        assert_truthful(result, options)
        assert result.exact, seed


def test_the_moderate_game_has_the_same_answers_and_its_bounds_carry_over():
    moderated = 0
    for seed in range(200):
        game = with_a_few_extremes(seed, most=5)
        question = Question.of(game, **asked(seed, game))
        moderate = Moderated(question)
        moderated += moderate.question is not question
        scores = set()
        for partition in partitions(game.n):
            is_answer = question.is_answered_by(partition)
            assert moderate.question.is_answered_by(partition) == is_answer, seed
            if is_answer:
                scores.add((moderate.question.score(partition), question.score(partition)))
        assert all(moderate.true_score(posed) == true for posed, true in scores), seed
        for (low, true_low), (high, true_high) in pairwise(sorted(scores)):
            assert true_low < true_high, seed
            for part in range(1, 8):
                assert true_low <= moderate.true_score(low + (high - low) * part / 8), seed
    assert moderated >= 80


@pytest.mark.parametrize("limits", [{}, {"min_size": 2}])
def test_a_veto_costs_the_search_no_precision(limits):
    rng, shares = random.Random(0), [Fraction(i, 12) for i in range(13)]
    tables = [{share: rng.randrange(10) for share in shares} for _ in range(20)]
    tables[0][Fraction(1, 2)] = -(10**20)
    agents = [Agent(f"a{i}", "rb"[i % 2], utilities=table) for i, table in enumerate(tables)]
    question = Question.of(Game("hdg", ["r", "b"], agents), "individual", "welfare", **limits)
    assert Problem(question).scaling.is_rounded
    assert not Problem(Moderated(question).question).scaling.is_rounded


@pytest.mark.parametrize(
    ("said", "status"),
    [
        ([], "found"),
        ([("gap", Fraction(1, 10**12))], "unknown"),
        ([("floats", None), ("gap", Fraction(1, 10**13))], "found"),
        ([("floats", None), ("gap", Fraction(1, 10**12))], "optimal"),
    ],
)
def test_only_a_floating_point_solver_may_leave_the_gap_that_it_declares(said, status):
    incumbent = Incumbent(Question.of(GAME, maximize="welfare"))
    for message in said:
        incumbent.hear("method", *message)
    incumbent.hear("method", "partition", TOGETHER)
    incumbent.hear("method", "bound", Fraction(1, 2) + Fraction(1, 10**12))
    assert incumbent.status != "optimal"
    incumbent.hear("method", "done", True)
    assert incumbent.status == status


def test_auto_has_no_method_that_computes_in_floats():
    assert not any(getattr(row.method, "backend", None) in FLOATING_POINT for row in TABLE)


def test_a_stopped_search_is_not_exact():
    result = solve(GAME, maximize="welfare", backend="sat", time_limit=0)
    assert (result.status, result.exact) == ("unknown", False)


def test_tiny_utilities_give_the_true_prices_and_pareto_verdict():
    table = {4: "1e-61", 2: "1e-10"}
    game = Game("anonymous", None, [Agent("a", utilities=table, count=4)])
    found = prices(game)
    assert (found.best.welfare, found.of_stability) == (Fraction(1, 10**10), 1)
    assert found.is_exact and found.of_anarchy == 10**51
    assert check_pareto(game, [game.names]).optimal is False

    blurred = replace(found.worst, exact=False, bound=Fraction(0))
    rough = Prices(found.optimum, found.best, blurred)
    assert (rough.of_stability, rough.of_anarchy, rough.is_exact) == (1, None, False)
    assert "rounded" in describe_prices(rough).splitlines()[0]


def test_a_gap_is_never_understated():
    assert rounded_up(Fraction(2301, 10**413)) == "2.4e-410"
