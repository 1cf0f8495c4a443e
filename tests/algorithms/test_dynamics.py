from collections import Counter
from random import Random

import pytest
from scipy.stats import chisquare

from hdg_exact import Agent, Game, InputError
from hdg_exact.algorithms import run_dynamics
from hdg_exact.algorithms.dynamics import random_partition
from hdg_exact.algorithms.scores import Scores
from hdg_exact.algorithms.walk import Walk
from hdg_exact.generators import generate
from tests.graph import after, frozen
from tests.oracle import Oracle, all_partitions, random_game

# Brandt, Bullinger and Wilczynski (AAAI 2021) showed that the dynamics can cycle.
CYCLE = "03|1|24 03|12|4 0|123|4 0|14|23 02|14|3 024|1|3 03|1|24"
CYCLING = Game(
    "hdg",
    ["red", "blue"],
    [
        Agent("0", "red", ranking=["1/3", "1/2", "3/5", "2/3", "3/4", "1"]),
        Agent("1", "red", ranking=["1/3", "1/2", "3/5", "2/3", "3/4", "1"]),
        Agent("2", "red", ranking=["3/5", "2/3", "3/4", "1", "1/2", "1/3"]),
        Agent("3", "blue", ranking=["2/3", "3/5", "1/2", "1/3", "0", "3/4"]),
        Agent("4", "blue", ranking=["3/5", "2/3", "1/2", "1/3", "0", "3/4"]),
    ],
)
CHASE = Game("hdg", ["r", "b"], [Agent("cat", "r", peak="1/2"), Agent("mouse", "b", peak=0)])


def listed(walk):
    return sorted((agent, tuple(sorted(group.members))) for agent, group in walk.deviations())


@pytest.mark.parametrize("stability", ["individual", "nash"])
def test_the_kept_deviations_are_the_true_ones_after_every_move(stability):
    moves = 0
    for seed in range(300):
        game, rng = random_game(seed, 9), Random(seed)
        oracle = Oracle(game, stability)
        walk = Walk(Scores.of(game), random_partition(game.n, rng), stability == "individual")
        for _ in range(12):
            expected = sorted(oracle.moves(frozen(walk.partition())))
            assert listed(walk) == expected
            choice = walk.choose(rng)
            assert (choice is None) == (not expected)
            if choice is None:
                break
            walk.move(*choice)
            moves += 1
    assert moves > 400


def test_every_deviation_is_as_likely():
    start = [[0, 7], [1, 8], [2, 3, 9], [4], [5], [6, 10, 11]]
    walk, rng = Walk(Scores.of(generate("upsp", (7, 5))), start, False), Random(0)
    drawn = (walk.choose(rng) for _ in range(10_000))
    counts = Counter((agent, tuple(group.members)) for agent, group in drawn)
    assert sorted(counts) == listed(walk) and len(counts) > 10
    assert chisquare(list(counts.values())).pvalue > 0.001


@pytest.mark.parametrize("n", [2, 3, 5])
def test_every_starting_partition_is_as_likely(n):
    rng = Random(n)
    counts = Counter(frozen(random_partition(n, rng)) for _ in range(15_000))
    assert set(counts) == set(map(frozen, all_partitions(n)))
    assert chisquare(list(counts.values())).pvalue > 0.001


@pytest.mark.parametrize("start", ["random", "singletons", "grand"])
def test_the_trace_leads_from_the_start_to_the_end(start):
    for seed in range(100):
        game, stability = random_game(seed), ["individual", "nash"][seed % 2]
        run = run_dynamics(game, stability, start=start, seed=seed, max_steps=20, trace=True)
        assert run == run_dynamics(
            game, stability, start=start, seed=seed, max_steps=20, trace=True
        )
        oracle = Oracle(game, stability)
        partition = oracle.indices(run.start)
        assert len(partition) == {"singletons": game.n, "grand": 1}.get(start, len(partition))
        for step in run.trace:
            agent, (source, target) = (
                game.index[step.agent],
                oracle.indices([step.source, step.target]),
            )
            assert (agent, target) in set(oracle.moves(partition))
            assert step.before == oracle.u(agent, source)
            assert step.after == oracle.u(agent, (*target, agent))
            partition = after(partition, agent, target)
        assert partition == oracle.indices(run.end) and run.steps == len(run.trace)
        assert run.converged == oracle.is_stable(partition)


def test_dichotomous_games_converge_from_the_grand_coalition_within_n_steps():
    longest = 0
    for seed in range(400):
        game = random_game(seed, 10, kinds=["approves"])
        if seed % 2:
            game = generate("approval", (4, 5), seed=seed, approved=8)
        run = run_dynamics(game, start="grand", seed=seed, max_steps=game.n, trace=True)
        assert run.converged
        assert len({step.agent for step in run.trace}) == run.steps
        longest = max(longest, run.steps)
    assert longest >= 7


def test_the_known_cycle_is_a_run_of_the_dynamics():
    stations = [frozen(map(int, group) for group in text.split("|")) for text in CYCLE.split()]
    walk = Walk(Scores.of(CYCLING), stations[0], needs_welcome=True)
    for station in stations[1:] * 2:
        here = walk.partition()
        ways = [(a, g) for a, g in walk.deviations() if after(here, a, g.members) == station]
        walk.move(*ways[0])
        assert frozen(walk.partition()) == station


def test_a_limit_is_not_convergence():
    run = run_dynamics(CHASE, "nash", max_steps=7)
    assert (run.result.status, run.result.partition, run.steps) == ("unknown", None, 7)
    assert "step limit" in run.result.message and not run.converged
    assert "time limit" in run_dynamics(CHASE, "nash", time_limit=0).result.message


def test_converging_on_the_last_allowed_step_counts():
    run = run_dynamics(CHASE, start=[["cat", "mouse"]], max_steps=1)
    assert (run.result.status, run.steps) == ("found", 1)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"stability": "core"}, "core"),
        ({"start": "singleton"}, 'did you mean "singletons"'),
        ({"start": [["cat"]]}, "mouse"),
        ({"max_steps": -1}, "step limit"),
        ({"seed": None}, "seed"),
        ({"time_limit": float("nan")}, "time limit"),
    ],
)
def test_bad_options_are_refused(options, words):
    with pytest.raises(InputError, match=words):
        run_dynamics(CHASE, **options)
