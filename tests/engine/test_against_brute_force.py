"""Each fast path, forced on small games, against the definitions."""

import random
from collections import Counter
from dataclasses import replace
from fractions import Fraction
from itertools import product

import pytest

from hdg_exact import Agent, Game, InputError, solve
from hdg_exact.engine.heuristics.rounding import rounded
from hdg_exact.engine.support.parameters import ESSENTIAL, Parameters, Technique, switches
from hdg_exact.engine.tree.leaves import stable_leaves
from hdg_exact.engine.tree.node import chosen
from hdg_exact.engine.tree.problem import Problem
from hdg_exact.engine.tree.search import Search
from hdg_exact.engine.tree.walk import Stop
from hdg_exact.engine.tree.walker import Walker
from hdg_exact.engine.tree.workspace import Mode
from hdg_exact.games.question import Question
from hdg_exact.generators import generate
from hdg_exact.methods.branch_and_bound import BranchAndBound
from hdg_exact.methods.peak_order import PeakOrder
from hdg_exact.methods.presolved import Presolved
from tests.agreement import assert_agrees, random_options, solve_by
from tests.oracle import Oracle, random_game, random_limits

GOALS = [{"maximize": "welfare"}, {"minimize": "welfare"}]


def cases(first, number, **kind):
    """Games with, one time in three, size limits."""
    for seed in range(first, first + number):
        game = random_game(seed, most=7, **kind)
        yield seed, game, random_limits(seed, game.n) if seed % 3 == 0 else {}


def shapes_of(game, partition):
    return Counter(game.shape(group) for group in partition)


def test_the_tree_has_every_nash_stable_choice_of_shapes_once(families):
    for _, game, limits in cases(0, 250, **families):
        found = [
            frozenset(zip(choice.shapes, choice.copies, strict=True))
            for choice in stable_leaves(Problem(Question.of(game, **limits)), lambda: None)
        ]
        stable = {frozenset(shapes_of(game, p).items()) for p in Oracle(game, **limits).stable()}
        assert Counter(found) == Counter(stable), (game.entries, limits)


OTHER_GOALS = [{"minimize": "deviators"}, {"maximize": "diversity"}, {"maximize": "egalitarian"}]


def is_taken(game, options):
    """IS with deviators is left to the solvers, once it turns out that there must be some."""
    try:
        question = Question.of(game, **options)
    except InputError:
        return False
    oracle = Oracle(game, options["stability"], options.get("min_size"), options.get("max_size"))
    is_deviating = options.get("minimize") == "deviators" and not oracle.stable()
    return BranchAndBound().takes(replace(question, tolerated=int(is_deviating)))


@pytest.mark.parametrize("stability", ["nash", "individual", "core", "strict-core"])
def test_branch_and_bound(families, stability):
    goals = [{}, *GOALS, *OTHER_GOALS]
    for seed, game, limits in cases(300, 72 if "core" in stability else 216, **families):
        if is_taken(game, options := {"stability": stability, **goals[seed // 3 % 6], **limits}):
            assert_agrees(solve_by([BranchAndBound()], game, **options), options)


def test_any_techniques_can_be_switched_off(families):
    optional = sorted(set(Technique) - ESSENTIAL)
    for seed in range(2500, 2650):
        game, rng = random_game(seed, most=7, **families), random.Random(seed)
        off = rng.sample(optional, rng.choice([1, 5, len(optional) // 2, len(optional)]))
        method = BranchAndBound(parameters={"off": switches(*off)})
        if is_taken(game, options := random_options(seed, game)):
            assert_agrees(solve_by([method], game, **options), options)


@pytest.mark.parametrize("kinds", [("peak",), ("ranking", "approves", "utilities")])
def test_the_rule_of_the_axis_is_safe_for_any_preferences(kinds, tune):
    tune(axis_peaked=0)
    for seed in range(800, 950):
        game = random_game(seed, most=7, model="hdg", kinds=kinds)
        if is_taken(game, options := random_options(seed, game)):
            assert Problem(Question.of(game, **options)).table.has_axis
            assert_agrees(solve_by([BranchAndBound()], game, **options), options)


def test_branch_and_bound_on_several_threads(families, tune):
    """The threads trade nodes after every step, and every stage is cut short."""
    tune(slice_effort=1, plunge_effort=1, part_effort=1, bisection_effort=1, diving_effort=1)
    tune(first_small_size=1, rounding_groups=1)
    for seed in range(600, 720):
        game = random_game(seed, most=7, **families)
        if is_taken(game, options := random_options(seed, game)):
            assert_agrees(solve_by([BranchAndBound()], game, threads=3, **options), options)


def coarse_peaks(seed, n):
    """Many partitions tie."""
    rng = random.Random(seed)
    agents = [
        Agent(f"a{i}", rng.choice("rb"), peak=Fraction(rng.randrange(5), 4)) for i in range(n)
    ]
    return Game("hdg", ["r", "b"], agents)


@pytest.mark.parametrize("stability", ["individual", "rational", "nash"])
def test_ties_are_pruned_but_no_better_partition(stability, tune):
    tune(profit_bits=11)
    rounded = 0
    for seed in range(60):
        game, options = coarse_peaks(seed, 7), {"stability": stability, **GOALS[seed % 2]}
        rounded += Problem(Question.of(game, **options)).scaling.profits.unit > 0
        assert_agrees(solve_by([BranchAndBound()], game, **options), options)
    assert rounded >= 50


@pytest.mark.parametrize("stability", ["individual", "rational", "any"])
def test_the_bound_of_consecutive_peaks_keeps_the_best_partition(families, stability):
    options = {"stability": stability, "maximize": "welfare"}
    for seed in range(1500, 1550):
        game = random_game(
            seed, most=7, least=6, model=families.get("model", "hdg"), kinds=("peak",)
        )
        tree = Problem(Question.of(game, **options), uses_order=True)
        assert tree.merges and tree.scaling.profits.is_ordered
        assert_agrees(solve_by([BranchAndBound()], game, **options), options)


def test_consents_of_candidates_keep_the_worst_partition():
    options = {"stability": "individual", "minimize": "welfare"}
    for seed in range(1000, 1100):
        game = random_game(seed, most=7, least=6, model="hdg")
        assert_agrees(solve_by([BranchAndBound()], game, **options), options)


def test_neighbourhoods_lose_no_partition(families, monkeypatch, tune):
    """The dive counts as unfinished, so that they get their turn."""
    tune(neighbourhood_failures=3)
    kept, root, explore = [], Problem.root, Search.explore

    def noted_root(tree, *arguments, **options):
        kept.extend(options.get("kept", ()))
        return root(tree, *arguments, **options)

    def short_dive(search, *arguments, **options):
        return explore(search, *arguments, **options) and not search.is_diving

    monkeypatch.setattr(Problem, "root", noted_root)
    monkeypatch.setattr(Search, "explore", short_dive)
    for seed, game, limits in cases(1200, 40, **families):
        options = {"stability": "individual", **GOALS[seed % 2], **limits}
        assert_agrees(solve_by([BranchAndBound()], game, **options), options)
    assert len(kept) >= 20


def test_rounding_seats_its_shapes_best(families):
    for seed in range(1300, 1360):
        game = random_game(seed, most=7, **families)
        limits = random_limits(seed, game.n)
        oracle = Oracle(game, **limits)
        partition = rounded(
            Question.of(game, minimize="deviators", **limits), Parameters(), lambda: None
        )
        partition = tuple(sorted(tuple(sorted(group)) for group in partition))
        scores = {
            p: (-len(oracle.deviators(p)), oracle.welfare(p))
            for p in oracle.partitions()
            if shapes_of(game, p) == shapes_of(game, partition)
        }
        assert scores[partition] == max(scores.values()), (game.entries, limits)


def test_a_shape_earns_its_own_diversity_once_its_copies_are_apart():
    game = generate("impartial", [3, 3, 2, 2], seed=114)
    options = {"stability": "individual", "maximize": "diversity"}
    assert solve_by([BranchAndBound()], game, **options).value == Fraction(2, 3)
    tree = Problem(Question.of(game, **options))
    for shape in product(range(1, 4), range(4), range(3), range(3)):
        bonus = tree.scaling.profits.bonus[tree.tabulation.blocks(shape)[0]]
        assert bonus == (sum(shape) - max(shape)) * tree.scaling.scale * Fraction(4, 3)


@pytest.mark.parametrize("stability", ["rational", "any"])
def test_seating_in_the_order_of_peaks_is_best(stability):
    tried = 0
    for _, game, limits in cases(1800, 200, kinds=("peak", "approves")):
        options = {"stability": stability, "maximize": "welfare", **limits}
        if PeakOrder().takes(Question.of(game, **options)):
            tried += 1
            assert_agrees(solve_by([PeakOrder()], game, **options), options)
    assert tried >= 20


def long_peaks(seed):
    """Too many digits for one common denominator."""
    rng = random.Random(seed)
    peaks = [Fraction(rng.randrange(10**15), 10**15 + i) for i in range(6)]
    return Game(
        "hdg", ["r", "b"], [Agent(f"a{i}", rng.choice("rb"), peak=p) for i, p in enumerate(peaks)]
    )


@pytest.mark.parametrize(
    "method",
    [PeakOrder(), BranchAndBound(), Presolved("cpsat"), Presolved("ilp")],
    ids=lambda m: m.name,
)
def test_rounding_stays_in_the_bound(method):
    for game in map(long_peaks, range(15)):
        oracle = Oracle(game, "rational")
        result = solve_by([method], game, stability="rational", maximize="welfare")
        best = max(map(oracle.welfare, oracle.stable()))
        assert result.status == "optimal"
        assert result.welfare <= best <= result.bound <= result.welfare + Fraction(1, 10**9)


@pytest.mark.parametrize("threads", [1, 2])
def test_auto(threads, monkeypatch):
    monkeypatch.setattr("hdg_exact.solving.plan._TINY", 3)
    monkeypatch.setattr("hdg_exact.solving.plan._FEW", 4)
    monkeypatch.setattr("hdg_exact.solving.plan._FEW_SEATS", 60)
    for seed in range(80):
        game = random_game(2100 + seed)
        options = random_options(seed, game)
        assert_agrees(solve(game, threads=threads, **options), options)


def test_a_stopped_search_for_the_fewest_deviators_still_gives_groups():
    for _, game, limits in cases(2300, 40):
        result = solve_by([], game, minimize="deviators", **limits)
        oracle = Oracle(game, **limits)
        partition = oracle.indices(result.partition)
        is_perfect = not result.deviators and result.welfare == result.bound
        assert (result.status, result.deviators_bound) == ("optimal" if is_perfect else "found", 0)
        assert partition in oracle.partitions()
        assert {game.index[name] for name in result.deviators} == oracle.deviators(partition)
        assert result.bound >= max(map(oracle.welfare, oracle.partitions()))


def test_the_tree_in_the_manual():
    reds = [Agent("Ann", "red", ranking=["1/3"]), Agent("Amy", "red", ranking=["2/3"])]
    blues = [Agent(name, "blue", ranking=["1/3", "2/3"]) for name in ("Ben", "Bob")]
    walker = Walker(problem := Problem(Question.of(Game("hdg", ["red", "blue"], reds + blues))))
    walker.load(problem.root())
    visits, stop = [], None
    while stop is not Stop.LEAF:
        stop, node = walker.advance(1, 0, Mode.HALL_SETS), walker.node()
        if walker.work.monitor.nodes > len(visits):
            visits.append([walker.shape(node, slot) for slot in chosen(node)])
    assert visits == [[], [(2, 0)], [(1, 0)], [(1, 0), (1, 2)]]
    assert walker.partition() == [[1], [0, 2, 3]]
