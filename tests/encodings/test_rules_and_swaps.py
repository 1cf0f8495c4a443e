"""Rules for groups, swaps and sums of notions, in both encodings, against the definitions."""

import random

import pytest
from pysat.solvers import Solver

from hdg_exact.backends.cnf import Cnf
from hdg_exact.encodings import assignment, shapes
from hdg_exact.games.question import Question
from tests.agreement import assert_agrees, ruled_options, run_here
from tests.encodings.test_against_brute_force import everywhere, seeds
from tests.oracle import DIRECT, SUMS, Oracle, random_earlier, random_game, random_rules

SEEDS = 10


def solutions(encoded):
    """The partition of each way to fill the seats."""
    cnf = Cnf(encoded.model)
    seats = [x for place in encoded.places for _, seat in place.seats for x in cnf.digits[seat]]
    with Solver(bootstrap_with=cnf.clauses) as solver:
        while solver.solve():
            true = set(solver.get_model())
            yield tuple(sorted(tuple(sorted(g)) for g in encoded.partition(cnf.values(true))))
            solver.add_clause([-x if x in true else x for x in seats])


def form(encoded, partition):
    subtype = {agent: p.members[0] for p in encoded.ladders for agent in p.members}
    return tuple(sorted(tuple(sorted(map(subtype.get, group))) for group in partition))


@pytest.mark.parametrize("encode", [shapes.encode, assignment.encode])
@pytest.mark.parametrize("stability", [*DIRECT, *SUMS])
def test_the_solutions_are_exactly_the_stable_partitions(encode, stability):
    """The best partition seldom has a swap, so optima alone would miss a lost constraint."""
    for seed in range(SEEDS):
        game = random_game(f"{stability}-{seed}", most=5, least=3)
        rules = random_rules(f"{stability}-{seed}", game, stability)
        question, oracle = Question.of(game, stability, **rules), Oracle(game, stability, **rules)
        answers = oracle.stable()
        if not question.extensions:
            continue  # pooling keeps only some partitions
        if seed % 3 == 0 and "core" not in stability:
            question = Question(game, question.rules, tolerated=random.Random(seed).randint(1, 2))
            moving = {p: len(oracle.deviators(p)) for p in oracle.partitions()}
            answers = [p for p in moving if moving[p] <= question.tolerated]
        encoded = encode(question)
        found = {form(encoded, partition) for partition in solutions(encoded)}
        assert found == {form(encoded, partition) for partition in answers}, (seed, rules)
        if encode is shapes.encode:  # merging the copies of a shape loses none of them
            merged = shapes.encode(question, apart=())
            seated = {_by_shape(merged, partition) for partition in solutions(merged)}
            assert seated >= {_by_shape(merged, partition) for partition in answers}, (seed, rules)


def _by_shape(encoded, partition):
    groups = form(encoded, partition)
    return tuple(sorted((a, encoded.game.shape(group)) for group in groups for a in group))


@everywhere
def test_every_rule_notion_and_objective(backend, encoding):
    for seed in seeds(backend, encoding, SEEDS * 15):
        game = random_game(5000 + seed, most=6 if encoding == "shapes" else 5)
        options = ruled_options(seed, game)
        assert_agrees(run_here(game, backend, encoding, **options), options)


@everywhere
def test_keeping_earlier_groups(backend, encoding):
    for seed in seeds(backend, encoding, SEEDS * 8):
        game = random_game(7000 + seed, most=6 if encoding == "shapes" else 5)
        options = ruled_options(seed, game) | {"keep": random_earlier(seed, game)}
        assert_agrees(run_here(game, backend, encoding, **options), options)


def test_slots_by_size(monkeypatch):
    monkeypatch.setattr("hdg_exact.encodings.layout.SHAPES_PER_COUNT", 0)
    for seed in range(SEEDS * 6):
        game = random_game(6000 + seed, model="k-hdg")
        options = ruled_options(seed, game)
        options |= {"keep": random_earlier(seed, game)} if seed % 2 else {}
        assert_agrees(run_here(game, "sat", "shapes", **options), options)
