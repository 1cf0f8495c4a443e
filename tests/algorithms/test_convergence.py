"""`convergence` against the full graph of partitions, with every agent distinguished."""

import random
from collections import Counter
from itertools import pairwise

import pytest

from hdg_exact import Agent, Game, InputError, SolverError, TooLargeError, convergence
from hdg_exact.algorithms import exploration
from hdg_exact.algorithms.states import DeviationGraph, States
from hdg_exact.generators import generate
from tests.algorithms.test_dynamics import CHASE, CYCLING
from tests.graph import FullGraph, frozen
from tests.oracle import all_partitions, random_game


def up_to_types(game, partition):
    return frozen([game.type_of[agent] for agent in group] for group in partition)


def walked(graph, partitions, moves):
    """The partitions by indices, once each is known to follow from the last by its move."""
    stations = [frozen(graph.oracle.indices(p)) for p in partitions]
    for (before, after), move in zip(pairwise(stations), moves, strict=True):
        assert after in graph.successors[before]
        assert frozen(graph.oracle.indices([(*move.target, move.agent)]))[0] in after
    return stations


def assert_is_cycle(graph, answer):
    stations = walked(graph, answer.cycle, answer.cycle_moves)
    assert answer.cycle_entry < len(stations) - 1
    ends = stations[answer.cycle_entry], stations[-1]
    assert up_to_types(graph.game, ends[0]) == up_to_types(graph.game, ends[1])
    return stations


def games():
    yield CYCLING
    for seed in range(80):
        yield random_game(seed, most=6)


@pytest.mark.parametrize("stability", ["nash", "individual"])
def test_the_answers_are_those_of_the_full_graph(stability):
    seen = Counter()
    for seed, game in enumerate(games()):
        graph, every = FullGraph(game, stability), all_partitions(game.n)
        starts = {"grand": every[0], "singletons": every[-1]}
        for start in random.Random(seed).choices(every, k=2 if seed else 50):
            starts[tuple(tuple(game.names[a] for a in group) for group in start)] = start
        for given, start in starts.items():
            answer, start = convergence(game, stability, start=given), frozen(start)
            expected = start in graph.distance, start in graph.finite
            assert (answer.possible, answer.necessary) == expected, (seed, start)
            assert answer.is_complete and answer.stuck is None
            assert (answer.path is not None, answer.cycle is None) == expected
            seen[expected] += 1
            if answer.possible:
                path = walked(graph, answer.path, answer.path_moves)
                assert (path[0], len(path) - 1) == (start, graph.distance[start])
                assert answer.shortest and not graph.successors[path[-1]]
            if not answer.necessary:
                assert assert_is_cycle(graph, answer)[0] == start

        answer = convergence(game, stability, start="any")
        expected = len(graph.distance) == len(every), len(graph.finite) == len(every)
        assert (answer.possible, answer.necessary, answer.path) == (*expected, None), seed
        assert (answer.stuck is None, answer.cycle is None) == expected
        if not answer.possible:
            assert frozen(graph.oracle.indices(answer.stuck)) not in graph.distance
        if not answer.necessary:
            assert_is_cycle(graph, answer)
    assert min(seen[True, True], seen[True, False]) > 10
    assert seen[False, False] > 10 or stability == "individual"


def test_the_states_are_the_partitions_up_to_identical_agents():
    for seed in range(60):
        game = random_game(seed, most=7)
        states = States([kind.members for kind in game.types])
        found = [up_to_types(game, states.partition(state)) for state in states]
        assert sorted(found) == sorted({up_to_types(game, p) for p in all_partitions(game.n)})


def test_the_five_agent_game_cycles():
    answer = convergence(CYCLING, "individual", start="any")
    assert (answer.possible, answer.necessary, len(answer.cycle_moves)) == (True, False, 6)


def test_identical_agents_are_searched_once():
    game = Game("anonymous", None, [Agent("a", peak=3, count=18)])
    answer = convergence(game, "individual", start="any")
    assert (answer.necessary, answer.partitions) == (True, 385)  # the ways to write 18 as a sum


def test_a_limit_leaves_a_property_undecided():
    answer = convergence(CHASE, start="any", time_limit=0)
    assert (answer.possible, answer.necessary, answer.is_complete) == (None, None, False)
    assert "time limit" in answer.message


def test_a_path_that_is_not_proven_shortest_says_so():
    game, heard = generate("upsp", [10, 10], seed=1), []
    answer = convergence(game, "is", start="singletons", memory_limit=1, progress=heard.append)
    assert (answer.possible, answer.shortest, answer.is_complete) == (True, False, False)
    assert answer.path and "memory limit of 1 MB" in answer.message
    assert 0 < heard[-1] == answer.partitions < 10_000


def test_a_step_that_the_exact_check_rejects_is_a_failure(monkeypatch):
    monkeypatch.setattr(
        DeviationGraph, "_movers_between", lambda self, source, _: self.units[:1] * (source == 1)
    )
    game = Game("anonymous", None, [Agent("a", peak=1), Agent("b", ranking=[1])])
    monkeypatch.setattr(exploration, "default_max_steps", lambda _: 0)
    with pytest.raises(SolverError, match="exact check"):
        convergence(game, start="singletons")


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"start": "random"}, "start"),
        ({"start": [["cat"]]}, "start: .*mouse"),
        ({"start": []}, "start: "),
        ({"start": "any", "stability": "core"}, '"individual" or "nash"'),
        ({"start": "any", "memory_limit": 0}, "memory limit"),
        ({"start": "any", "time_limit": -1}, "time limit"),
    ],
)
def test_bad_requests(options, words):
    with pytest.raises(InputError, match=words):
        convergence(CHASE, **options)


def test_a_huge_game_is_refused():
    with pytest.raises(TooLargeError, match="at most 1,000"):
        convergence(Game("anonymous", None, [Agent("a", peak=1, count=1001)]), start="grand")
