"""Rules in the tree: each part forced on small games, and followed at the sizes that it serves."""

import random
from collections import Counter
from dataclasses import replace

import pytest

from hdg_exact import InputError
from hdg_exact.engine.classes.profiles import WORD
from hdg_exact.engine.heuristics.annealing import annealed
from hdg_exact.engine.support.parameters import Technique, switches
from hdg_exact.engine.tree.debugging import cut_off_by
from hdg_exact.engine.tree.problem import Problem
from hdg_exact.engine.tree.workspace import Mode
from hdg_exact.games.deviations.stability import deviators, obeys
from hdg_exact.games.question import Question
from hdg_exact.generators import generate
from hdg_exact.methods.annealing import Annealing
from hdg_exact.methods.base import Settings
from hdg_exact.methods.branch_and_bound import BranchAndBound
from hdg_exact.methods.local_search import starting_partition
from hdg_exact.methods.model_solver import ModelSolver
from tests.agreement import assert_agrees, ruled_options, solve_by
from tests.engine.large_games import BRIEF, classroom, with_an_annealed_answer
from tests.oracle import Oracle, random_earlier, random_game, random_rules

GOALS = [{}, {"maximize": "welfare"}, {"minimize": "welfare"}, {"minimize": "deviators"}]


def is_taken(game, options):
    try:
        question = Question.of(game, **{k: v for k, v in options.items() if k != "keep"})
    except InputError:
        return False
    stages = question, replace(question, tolerated=int(question.counts_deviators))
    has_floors = question.rules.notion.includes_nash
    return all(map(BranchAndBound().takes, stages)) and (has_floors or "keep" not in options)


def agreeing(cases, **parameters):
    """How many of the cases the tree takes."""
    taken = [(game, options) for game, options in cases if is_taken(game, options)]
    for game, options in taken:
        assert_agrees(solve_by([BranchAndBound(parameters=parameters)], game, **options), options)
    return len(taken)


def test_any_notion_objective_and_rule(families):
    def cases():
        for seed in range(260):
            game = random_game(seed, least=3, **families)
            keep = {"keep": random_earlier(seed, game)} if seed % 4 == 0 else {}
            yield game, ruled_options(seed, game) | keep

    assert agreeing(cases()) > 70


def with_pairs(first, count, **kind):
    for seed in range(first, first + count):
        game = random_game(seed, least=5, most=7, **kind)
        stability = ("nash", "nash", "individual")[seed % 3]
        yield game, {"stability": stability, **GOALS[seed % 4], **random_rules(seed, game)}


@pytest.mark.parametrize(
    "parameters",
    [{}, {"pair_nodes": 2}, {"off": switches(Technique.PAIR_SEATING, Technique.GROUP_KNAPSACK)}],
    ids=["usual", "seating gives up", "solver alone"],
)
def test_pairs_and_a_number_of_groups(parameters):
    assert agreeing(with_pairs(1000, 200), **parameters) > 120


def test_earlier_groups_under_nash_stability():
    cases = [
        (game, options | {"stability": "nash", "keep": random_earlier(seed, game)})
        for seed, (game, options) in enumerate(with_pairs(2000, 60))
    ]
    assert agreeing(cases) > 40


def in_three_classes(first, count):
    for seed in range(first, first + count):
        game = random_game(seed, least=5, most=8, model="k-hdg")
        if len(game.classes) > 2:
            rules = random_rules(seed, game) if seed % 2 else {}
            yield game, {"max_size": 2 + seed % 3, **rules, **GOALS[seed // 2 % 4]}


def test_class_profiles_lose_no_answer(tune):
    tune(shapes_per_block=10)
    cases = [case for case in in_three_classes(3000, 300) if is_taken(*case)]
    questions = [Question.of(game, **options) for game, options in cases]
    listed = [Problem(q).list_class_profiles(1, 1e9) for q in questions if q.rules.counts(q.game.n)]
    assert sum(listed) > 80
    agreeing(cases)


def test_a_class_has_just_the_profiles_that_it_can_be_seated_in():
    """In a game where only that class cares, those are the profiles of the stable partitions."""
    for seed in range(40):
        game = classroom(seed, [4, 2, 2], indifferent=[1, 2])
        problem = Problem(Question.of(game, max_size=3 + seed % 2))
        assert problem.list_class_profiles(1, 1e9)
        profiles, sizes = problem.class_profiles, problem.tabulation.block_sizes
        looks = dict(zip(profiles.look, zip(sizes, problem.table.count, strict=True), strict=True))
        sets = profiles.at_least.reshape(profiles.looks, profiles.most_groups + 2, -1)
        listed = []
        for word in range(profiles.first_word[profiles.size_lists]):
            for bit in (bit for bit in range(WORD) if sets[0, 0, word] >> bit & 1):
                copies = (sets[:, 1:, word] >> bit & 1).sum(axis=1)
                listed.append(sorted(Counter({looks[at]: copies[at] for at in looks}).elements()))
        stable = Oracle(game, max_size=3 + seed % 2).stable()
        expected = {tuple(sorted((len(g), game.shape(g)[0]) for g in p)) for p in stable}
        assert sorted(map(tuple, listed)) == sorted(expected)


@pytest.mark.parametrize("seed", range(2))
def test_class_profiles_agree_with_the_lagrangian_bound_on_a_seminar(seed):
    game = classroom(seed, [12, 12, 11])
    names = random.Random(seed).sample(game.names, 12)
    pairs = list(zip(names[::2], names[1::2], strict=True))
    options = {"min_size": 4, "max_size": 6, "groups": 7, "minimize": "deviators"}
    options |= {"apart": pairs[:4], "together": pairs[4:]}
    with_them, without = (
        solve_by([BranchAndBound(parameters={"off": off})], game, **options)
        for off in (0, switches(Technique.CLASS_PROFILES))
    )
    assert with_them.status == without.status == "optimal"
    assert (len(with_them.deviators), with_them.value) == (len(without.deviators), without.value)


@pytest.mark.parametrize("seed", range(4))
def test_a_class_with_pairs_gets_the_answer_of_cpsat(seed):
    game = classroom(seed, [11, 9])
    names = random.Random(seed).sample(game.names, 10)
    options = {"min_size": 3, "max_size": 5, "groups": 5, "minimize": "deviators"}
    options |= {"apart": [names[:2], names[1:3], names[3:5]], "together": [names[5:7], names[6:8]]}
    own, other = (solve_by([m], game, **options) for m in (BranchAndBound(), ModelSolver("cpsat")))
    assert own.status == other.status == "optimal"
    assert (len(own.deviators), own.value) == (len(other.deviators), other.value)


@pytest.mark.parametrize("seed", range(6))
def test_no_technique_cuts_off_an_annealed_answer(seed):
    question, partition = with_an_annealed_answer(seed)
    mode = Mode.CLASS_PROFILES if seed % 3 == 0 else Mode.BOUND
    culprit = cut_off_by(question, partition, mode, BRIEF)
    assert culprit is None, f"{culprit.name} cuts off an answer"


def test_annealing_keeps_the_rules_and_usually_finds_the_best():
    best = tried = 0
    for game, options in with_pairs(4000, 150):
        options = {k: v for k, v in options.items() if not k.endswith("imize")}
        if not is_taken(game, options | {"maximize": "welfare"}) or game.model == "k-tuple":
            continue
        question = Question.of(game, **options, maximize="welfare")
        if (start := starting_partition(question, Settings())) is None:
            continue
        partition = annealed(Problem(question), start, 4000, 0, lambda: None)
        assert obeys(game, partition, question.rules)
        oracle = Oracle(game, **options)
        alike = [p for p in oracle.partitions() if len(p) == len(start)]
        lowest = min((len(oracle.deviators(p)), -oracle.welfare(p)) for p in alike)
        own = len(deviators(game, partition, question.rules)), -question.score(partition)
        best, tried = best + (own == lowest), tried + 1
    assert best > 0.9 * tried > 60


def test_annealing_seats_a_lecture():
    game = generate("symsp", [80] * 3, seed=0)
    pairs = list(zip(game.names[:40], game.names[-40:], strict=True))
    options = {"min_size": 4, "max_size": 6, "groups": 48, "apart": pairs[:24]}
    options |= {"together": pairs[24:], "stability": "individual", "maximize": "welfare"}
    assert solve_by([Annealing()], game, **options).welfare > 0.9
