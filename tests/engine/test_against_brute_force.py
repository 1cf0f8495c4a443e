"""Each fast path, forced on small games, against the definitions."""

import random
from collections import Counter
from fractions import Fraction

import pytest

from hdg_exact import Agent, Game, solve
from hdg_exact.engine.table import Table
from hdg_exact.games.question import Question
from hdg_exact.games.rules import BASIC_NOTIONS
from hdg_exact.methods.lagrangian import Lagrangian
from hdg_exact.methods.lagrangian.relaxation import can_merge, domains_within, relax, whole_node
from hdg_exact.methods.nash_branching import NashBranching
from hdg_exact.methods.nash_branching.floors import Floors
from hdg_exact.methods.nash_branching.hall import complete_choices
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


def test_the_nash_search_finds_every_stable_choice_of_shapes_once():
    for _, game, limits in cases(0, 250):
        table = Table(Question.of(game, **limits))
        order = table.size.argsort()
        found = [
            frozenset(zip((table.shapes[row] for row in rows), copies.tolist(), strict=True))
            for rows, copies, _, _ in complete_choices(Floors(table), order, lambda: None)
        ]
        stable = {frozenset(shapes_of(game, p).items()) for p in Oracle(game, **limits).stable()}
        assert Counter(found) == Counter(stable), (game.entries, limits)


@pytest.mark.parametrize("goal", [{}, *GOALS, {"minimize": "deviators"}], ids=str)
def test_the_nash_search(goal):
    for _, game, limits in cases(300, 120):
        assert_agrees(solve_by([NashBranching()], game, **goal, **limits), goal | limits)


@pytest.mark.parametrize("stability", BASIC_NOTIONS)
def test_branch_and_bound(stability):
    for seed, game, limits in cases(600, 120 if stability in ("nash", "individual") else 30):
        options = {"stability": stability, **GOALS[seed % 4 == 1], **limits}
        assert_agrees(solve_by([Lagrangian()], game, **options), options)


def assert_domains_hold(game, domains, partition):
    for shape, copies in shapes_of(game, partition).items():
        assert domains[shape].copies >= copies
    for group in partition:
        assert {game.type_of[agent] for agent in group} <= domains[game.shape(group)].types


def test_probing_keeps_every_nash_stable_partition():
    dropped = 0
    for _, game, limits in cases(900, 120):
        table = Table(Question.of(game, **limits))
        domains = Floors(table).domains(lambda: None)
        dropped += len(table.shapes) - len(domains)
        for partition in Oracle(game, **limits).stable():
            assert_domains_hold(game, domains, partition)
    assert dropped


@pytest.mark.parametrize("steps", [1, 60])
def test_the_price_filter_keeps_every_partition_that_reaches_the_target(steps):
    dropped = 0
    for seed, game, limits in cases(1200, 100):
        table, oracle = (
            Table(Question.of(game, "ir", "welfare", **limits)),
            Oracle(game, "rational", **limits),
        )
        merged, scaled = can_merge(table), table.scaled
        node = whole_node(table, merged)
        relaxed = relax(table, node, table.level[node.rows] >= 0, 0, steps, 0.1, 10).node
        welfare = {partition: oracle.welfare(partition) for partition in oracle.stable()}
        assert scaled.score(relaxed.bound) >= max(welfare.values())
        threshold = random.Random(seed).choice(sorted(welfare.values())[-10:])
        domains = domains_within(table, relaxed, scaled.above(threshold), merged)
        dropped += len(table.shapes) - len(domains)
        for partition in (p for p in welfare if welfare[p] > threshold):
            assert_domains_hold(game, domains, partition)
    assert dropped


@pytest.mark.parametrize("backend", ["sat", "cpsat", "ilp"])
def test_presolved_back_ends(backend):
    for seed, game, limits in cases(1500, 60):
        goal = [{}, *GOALS][seed // 3 % 3]
        options = {"stability": ["nash", "individual"][seed % 2], **goal, **limits}
        assert_agrees(solve_by([Presolved(backend)], game, **options), options)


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
    [PeakOrder(), Lagrangian(), Presolved("cpsat"), Presolved("ilp")],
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
    monkeypatch.setattr("hdg_exact.solving.plan._CLASS", 3)
    monkeypatch.setattr("hdg_exact.solving.plan._BRUTE", 4)
    for seed in range(80):
        game = random_game(2100 + seed)
        options = random_options(seed, game)
        assert_agrees(solve(game, threads=threads, **options), options)


def test_a_stopped_search_for_the_fewest_deviators_still_gives_groups():
    for _, game, limits in cases(2300, 40):
        result = solve_by([], game, minimize="deviators", **limits)
        oracle = Oracle(game, **limits)
        partition = oracle.indices(result.partition)
        assert (result.status, result.deviators_bound) == ("found", 0)
        assert partition in oracle.partitions()
        assert {game.index[name] for name in result.deviators} == oracle.deviators(partition)
        assert result.bound >= max(map(oracle.welfare, oracle.partitions()))
