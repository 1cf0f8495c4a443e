"""Quotas, --never-alone and --avoid against brute force, and at the size of a lecture."""

import random
from itertools import combinations

import pytest

import hdg_exact as hdg
from hdg_exact import Agent, Game, InputError, solve
from hdg_exact.clock import now
from hdg_exact.games.constraints.arithmetic import unmet_quota
from hdg_exact.games.constraints.clashes import obeying_partition
from hdg_exact.games.rules import RULE_KEYS, Rules
from hdg_exact.methods.annealing import Annealing
from hdg_exact.methods.branch_and_bound import BranchAndBound
from hdg_exact.methods.by_blocks import ByBlocks
from hdg_exact.methods.model_solver import ModelSolver
from hdg_exact.reports.text import headline
from tests.agreement import Taking, assert_agrees, random_options, ruled_options, solve_by
from tests.oracle import Oracle, random_earlier, random_game, random_make_up
from tests.solving.test_objectives import random_function


def case(seed, most=6):
    rng = random.Random(f"case-{seed}")
    model = rng.choice(["hdg", "hdg", "k-hdg", "k-hdg", "k-hdg", "k-tuple"])
    game = random_game(seed, most=most, least=3, model=model)
    options = rng.choice([random_options, ruled_options])(seed, game) | random_make_up(seed, game)
    if "minimize" not in options and rng.random() < 0.3:
        goals = ["leximin", random_function(seed), *["balance"] * (len(game.classes) > 1)]
        options["maximize"] = rng.choice(goals)
    if rng.random() < 0.1:
        options["keep"] = random_earlier(seed, game)
    return game, options


def rules_in(options):
    return {key: options[key] for key in RULE_KEYS if key in options}


def possible_cases(first, count, most=6):
    """Those in which some partition obeys the rules."""
    for seed in range(first, first + count):
        game, options = case(seed, most)
        if Oracle(game, **rules_in(options)).partitions():
            yield game, options


@pytest.mark.parametrize(
    ("solver", "count"),
    [
        (("sat", "shapes"), 400),
        (("sat", "assignment"), 250),
        (("cpsat", "shapes"), 100),
        (("cpsat", "assignment"), 30),
        (("ilp", "shapes"), 40),
        (("ilp", "assignment"), 12),
        (("cbc", "shapes"), 16),
    ],
)
def test_the_solvers_agree_with_brute_force(solver, count):
    for game, options in possible_cases(count, count, most=6 if solver[0] == "sat" else 5):
        if solver[0] not in ("ilp", "cbc") or not callable(options.get("maximize")):
            assert_agrees(solve_by([ModelSolver(*solver)], game, **options), options)


@pytest.mark.parametrize(
    ("method", "count"),
    [
        (BranchAndBound(), 400),
        (BranchAndBound(parameters={"shapes_per_block": 0}), 200),
        (ByBlocks(), 200),
    ],
)
def test_our_own_methods_agree_with_brute_force(method, count):
    taking = Taking(method)
    for game, options in possible_cases(1000 + count, count, most=7):
        assert_agrees(solve_by([taking], game, **options), options)
    assert taking.taken > count / 20


@pytest.mark.parametrize("backend", ["auto", "brute"])
def test_solve_agrees_with_brute_force_and_names_a_clash(backend):
    for seed in range(2000, 2050):
        game, options = case(seed)
        assert_agrees(solve(game, backend=backend, threads=1, **options), options)


def test_pareto_optimality_is_among_the_partitions_that_obey_them():
    for number, (game, options) in enumerate(possible_cases(2500, 70, most=5)):
        options |= {"stability": ["pareto", "individual+pareto", "nash+pareto"][number % 3]}
        if options.get("minimize") != "deviators":
            assert_agrees(solve_by([ModelSolver("sat")], game, **options), options)
        rules = rules_in(options)
        assert hdg.count_stable(game, **rules).count == len(Oracle(game, **rules).stable())


def test_checking_and_counting_agree_with_brute_force():
    for game, options in possible_cases(3000, 300):
        rules = rules_in(options)
        oracle = Oracle(game, **rules)
        stable = oracle.stable()
        assert hdg.count_stable(game, **rules).count == len(stable), options
        listed = hdg.enumerate_stable(game, distinguish=True, **rules)
        assert sorted(tuple(sorted(oracle.indices(p))) for p, _ in listed) == sorted(stable)
        for partition in oracle.partitions()[:20]:
            named = [[game.names[agent] for agent in group] for group in partition]
            assert hdg.is_stable(game, named, **rules) == (partition in stable), options


def test_arithmetic_rules_out_only_what_cannot_be():
    reasons = 0
    for seed in range(4000, 4600):
        game, options = case(seed)
        keywords = {k: v for k, v in rules_in(options).items() if k not in ("apart", "together")}
        if unmet_quota(game, Rules.of(**keywords)):
            reasons += 1
            assert not Oracle(game, **keywords).partitions(), options
    assert reasons > 100


def lecture(sizes, wishes=False, women=lambda number: number % 3 == 0):
    rng, people = random.Random(0), [cls for cls, count in sizes.items() for _ in range(count)]
    wish = (lambda: {"peak": f"{rng.randint(1, 9)}/10"}) if wishes else (lambda: {"approves": []})
    agents = [Agent(f"p{number}", cls, **wish()) for number, cls in enumerate(people)]
    game = Game("k-hdg", list(sizes), agents)
    game.columns = {"Gender": {f"p{i}": "F" if women(i) else "M" for i in range(game.n)}}
    return game


FIVES = {"min_size": 5, "max_size": 5}


@pytest.mark.parametrize(
    ("rules", "words"),
    [
        ({"quotas": {"design": "1.."}}, "48 groups need at least 48 from design, and there are 40"),
        ({"quotas": {"cs": 0}}, "no group has room for those from cs, and there are 120"),
        ({"quotas": {"cs": "..2"}}, "48 groups hold at most 96 from cs, and there are 120"),
        (
            {"quotas": {"art": 1}, "never_alone": "art"},
            "need at least 96 from art, and there are 80",
        ),
        ({"quotas": {"Gender:F": "2.."}}, "need at least 96 from Gender:F, and there are 80"),
        ({"quotas": {"design": "..1"}, "never_alone": "design"}, "has room for only 1"),
        (
            {"quotas": {"cs": "..2", "design": "1.."}, "min_size": 2, "max_size": 8},
            "the 120 from cs need 60 groups, but 60 groups need at least 60 from design, and",
        ),
    ],
)
def test_quotas_that_cannot_be_met_get_a_sentence_of_arithmetic(rules, words):
    result = solve(lecture({"cs": 120, "art": 80, "design": 40}), **FIVES | rules)
    assert result.status == "none" and words in result.message


def test_a_clash_that_takes_a_search_lists_the_rules():
    game = lecture({"cs": 4, "art": 4}, women=lambda number: number < 3)
    result = solve(game, min_size=4, max_size=4, quotas={"cs": 2}, never_alone=["Gender:F"])
    assert result.status == "none"
    assert "must have exactly 2 from cs and none or at least 2 from Gender:F" in result.message


def test_a_lecture_gets_new_teams_twice():
    game, earlier = lecture({"cs": 110, "art": 80, "design": 50}), []
    rules = {**FIVES, "quotas": dict.fromkeys(game.classes, "1.."), "never_alone": ["Gender:F"]}
    for _ in range(3):
        earlier.append(solve(game, avoid=earlier, **rules).partition)
    pairs = [frozenset(p) for teams in earlier for team in teams for p in combinations(team, 2)]
    assert len(pairs) == len(set(pairs)) == 3 * 480
    for team in (team for teams in earlier for team in teams):
        assert all(game.shape(game.index[name] for name in team))
        assert sum(game.columns["Gender"][name] == "F" for name in team) != 1


@pytest.mark.parametrize("never_alone", [["art"], ["Gender:F"]])
def test_annealing_keeps_the_rules_and_comes_near_the_optimum(never_alone):
    game = lecture({"cs": 30, "art": 18, "design": 12}, wishes=True)
    options = {**FIVES, "quotas": {"cs": "1..3"}, "never_alone": never_alone, "maximize": "welfare"}
    best, annealed = solve(game, **options), solve_by([Annealing()], game, **options)
    assert best.status == "optimal" and 0.95 * best.value <= annealed.value <= best.value


def test_avoid_equals_apart_for_each_pair(tmp_path):
    game = lecture({"cs": 3, "art": 3}, wishes=True)
    groups = [["p0", "p1", "p3"], ["p2", "p4"], ["p5"]]
    first = solve(game, "any", keep=groups)
    hdg.save_groups(first, tmp_path / "old.csv")
    apart = (("p0", "p1"), ("p0", "p3"), ("p1", "p3"), ("p2", "p4"))
    for avoid in ([groups], groups, first, [first.labelled], [tmp_path / "old.csv"]):
        assert solve(game, "any", avoid=avoid).apart == apart
    assert hdg.count_stable(game, "any", avoid=[groups]) == hdg.count_stable(
        game, "any", apart=apart
    )
    assert not hdg.is_stable(game, groups, "any", avoid=[groups])
    with pytest.warns(hdg.InputWarning, match="avoid: .* have left"):
        assert solve(game, "any", avoid=[[["p0", "gone", "p1"]]]).apart == (("p0", "p1"),)


@pytest.mark.parametrize(
    ("rules", "words"),
    [
        ({"quotas": {"sc": 1}}, '--quota: unknown class "sc"'),
        ({"quotas": {"cs": (3, 1)}}, "at least 3 and at most 1"),
        ({"quotas": {"cs": range(1, 3)}}, "a number or a range"),
        ({"quotas": {"cs": (-1, 2)}}, "whole number from 0"),
        ({"quotas": {"cs": "1-3"}}, "as in 2, 1..3"),
        ({"quotas": ["cs"]}, "a range for each class"),
        ({"never_alone": [1]}, "never_alone takes classes"),
        ({"never_alone": ["F"]}, 'write "Gender:F"'),
        ({"never_alone": ["Gender:W"]}, 'unknown value "W"'),
        ({"never_alone": ["Sex:F"]}, 'unknown column "Sex"'),
        ({"avoid": 3}, "avoid: expected groups"),
    ],
)
def test_a_rule_that_makes_no_sense_is_refused(rules, words):
    with pytest.raises(InputError, match=words):
        solve(lecture({"cs": 3, "art": 3}), **rules)


def test_a_group_to_avoid_may_have_more_people_than_there_are_groups():
    game = lecture({"cs": 120, "art": 80, "design": 40})
    earlier = [game.names[first::12] for first in range(12)]
    result = solve(game, min_size=14, max_size=20, avoid=[earlier])
    assert result.status == "none"
    assert result.message.endswith(
        "and 8 more must all be apart, which takes 20 groups, and there can be at most 17"
    )
    assert hdg.count_stable(game, min_size=14, max_size=20, avoid=[earlier]).complete


def test_the_quick_search_for_obeying_groups_stops_at_the_deadline():
    game = lecture({"cs": 120, "art": 80, "design": 40})
    earlier = [game.names[first::48] for first in range(48)]
    pairs = [pair for team in earlier for pair in combinations(team, 2)]
    rules = Rules.of("any", **FIVES, apart=pairs, never_alone=["Gender:F"])
    assert obeying_partition(game, rules)
    with pytest.raises(hdg.TooLargeError):
        obeying_partition(game, rules, deadline=now())


def test_an_edited_column_counts_in_the_next_question():
    game = lecture({"cs": 3, "art": 3})
    groups, rules = [["p0", "p3"], ["p1", "p2", "p4", "p5"]], {"never_alone": ["Gender:F"]}
    assert hdg.is_stable(game, groups, **rules)
    game.columns["Gender"]["p1"] = "F"
    assert not hdg.is_stable(game, groups, **rules)


@pytest.mark.parametrize(
    ("rules", "sentence"),
    [
        ({"quotas": {"cs": 1}}, "There is a partition that gives every group exactly 1 from cs."),
        ({"quotas": {"cs": 3}}, "There is no partition that gives every group exactly 3 from cs."),
        ({"apart": [("p0", "p1")]}, "A partition that keeps 1 pair apart exists."),
    ],
)
def test_a_headline_does_not_put_its_verb_after_the_make_up(rules, sentence):
    assert headline(solve(lecture({"cs": 2, "art": 2}), **rules)) == sentence
