"""Reductions with a `decide` or a `question`, in Python."""

from dataclasses import replace
from fractions import Fraction
from types import SimpleNamespace

import numpy as np
import pytest

from hdg_exact import Agent, Game, InputError, SolverError, load, solve
from hdg_exact.reductions import REDUCTIONS, X3C, Reduction, random_instances
from hdg_exact.validation import game_question, shrink_failure, validate
from tests.oracle import Oracle, random_game, random_rules

TINY = Fraction(1, 10**30)


def pairs(n):
    return Game("anonymous", None, [Agent(f"a{i}", approves=[2]) for i in range(n)])


def even(**members):
    """A number is even exactly when that many agents can all be in pairs."""
    usual = {
        "name": "even",
        "stability": "nash",
        "decide": lambda n: n % 2 == 0,
        "game": pairs,
        "question": lambda n: {"maximize": "welfare", "at_least": 1},
    }
    return SimpleNamespace(**usual | members)


def checked(instance, reduction, **how):
    (check,) = validate(instance, reduction, **how).checks
    return check


def asking(game, stability, is_yes, question, **members):
    members |= {"decide": lambda _: is_yes, "game": lambda game: game}
    reduction = even(stability=stability, question=lambda _: question, **members)
    return checked(game, reduction, backend="brute")


def named(game, partition):
    return [[game.names[agent] for agent in group] for group in partition]


@pytest.mark.parametrize("seed", range(30))
def test_thresholds_and_rules_against_brute_force(seed):
    game = random_game(seed, most=5, least=2)
    stability = ("nash", "individual", "exchange")[seed % 3]
    rules = random_rules(seed, game, stability)
    oracle = Oracle(game, stability, **rules)
    stable = oracle.stable()
    assert asking(game, stability, bool(stable), rules).valid is True
    assert asking(game, stability, not stable, rules).fault == "answer"

    def mine(name, value):
        return len(name) + (value == 1)

    goal, value, among = [
        ({"maximize": "welfare"}, oracle.welfare, stable),
        ({"maximize": "leximin"}, oracle.egalitarian, stable),
        ({"maximize": mine}, lambda p: oracle.mean_of(mine, p), stable),
        ({"minimize": "welfare"}, oracle.welfare, stable),
        ({"minimize": "deviators"}, lambda p: len(oracle.deviators(p)), oracle.partitions()),
    ][seed % 5]
    key, sign = ("at_least", 1) if "maximize" in goal else ("at_most", -1)
    best = sign * max((sign * value(p) for p in among), default=0)
    for threshold, is_yes in ((best, bool(among)), (best + sign * TINY, False)):
        question = {**rules, **goal, key: threshold}
        assert asking(game, stability, is_yes, question).valid is True
        assert asking(game, stability, not is_yes, question).fault == "answer"
    # The map passes with exactly those partitions that prove the yes.
    for partition in Oracle(game).partitions()[:: game.n] if among else ():
        maps = {
            "solution": lambda _, p=partition: p,
            "partition_from_solution": named,
        }
        check = asking(game, stability, True, {**rules, **goal, key: best}, **maps)
        proves = partition in among and value(partition) == best
        assert check.fault == (None if proves else "partition_from_solution")


def test_a_wrong_answer_gives_both_numbers():
    low = even(question=lambda n: {"maximize": "welfare", "at_least": 0.6})
    assert "says no, but" in checked(3, low).message
    assert "has welfare 2/3, which is at least 3/5" in checked(3, low).message
    message = checked(3, even(decide=lambda n: True)).message
    assert "welfare at least 1 was expected" in message and message.endswith(" is 2/3")


def test_size_limits_that_fit_nothing_are_a_no():
    rooms = even(question=lambda n: {"min_size": 2, "max_size": 2})
    assert [checked(n, rooms).game_is_yes for n in (1, 2, 3, 4)] == [False, True, False, True]
    rooms.decide = lambda n: True
    rooms.solution, rooms.partition_from_solution = int, lambda n, _: [pairs(n).names]
    assert "do not fit 3 agents" in checked(3, rooms).message


@pytest.mark.parametrize("says", [True, False])
def test_neither_floats_nor_a_time_out_give_a_verdict(says):
    reduction = even(decide=lambda n: says)
    for how in ({"backend": "ilp"}, {"backend": "sat", "time_limit": 0}):
        check = checked(5, reduction, **how)
        assert (check.valid, check.is_yes, check.game_is_yes) == (None, says, None)
    assert checked(4, reduction, backend="ilp").valid is says  # a partition is checked exactly


def test_a_none_in_floating_point_is_undecided():
    chase = Game("anonymous", None, [Agent("a", peak=1), Agent("b", peak=2)])
    check = checked(1, even(game=lambda n: chase, question=None), backend="ilp")
    assert (check.status, check.valid) == ("none", None) and "floating point" in check.message


def test_her_own_time_out_is_no_fault():
    def decide(n):
        raise TimeoutError

    assert checked(2, even(decide=decide)).valid is None


MAPS = {
    "solution": lambda n: n // 2,
    "is_solution": lambda n, half: 2 * half == n,
    "partition_from_solution": lambda n, half: ([f"a{i}", f"a{i + half}"] for i in range(half)),
    "solution_from_partition": lambda n, partition: len(partition),
}


@pytest.mark.parametrize("key", ["decide", "game", "question", *MAPS])
def test_an_exception_names_the_member_and_her_line(key):
    def broken(*_):
        return 1 // 0

    assert checked(4, even(**MAPS)).valid
    check = checked(4, even(**MAPS | {key: broken}))
    line = broken.__code__.co_firstlineno + 1
    assert check.fault == key and f"test_any_problem.py, line {line}, in broken" in check.message


@pytest.mark.parametrize(
    ("key", "returned", "message"),
    [
        ("decide", None, "returned None, where True or False was expected"),
        ("decide", (False, None), "returned (False, None), where"),
        ("solution", 3, "gave 3: not a solution"),
        ("partition_from_solution", [["a0", "a1", "a2", "a3"]], "welfare 0, where at least 1 was"),
        ("partition_from_solution", [["a0", "a1"], ["a2"], ["a3"]], "a2 would join a3"),
        ("solution_from_partition", 7, "7 was read from it, where a solution was expected"),
    ],
)
def test_a_fault_says_what_was_read(key, returned, message):
    check = checked(4, even(**MAPS | {key: lambda *_: returned}))
    assert check.fault == key and message in check.message


def test_a_solver_that_the_map_refutes_is_not_believed(monkeypatch):
    def wrong(*arguments, **keywords):
        return replace(solve(*arguments, **keywords), status="none", partition=None)

    monkeypatch.setattr(game_question, "solve", wrong)
    with pytest.raises(SolverError, match="said no"):
        validate(4, even(**MAPS))


@pytest.mark.parametrize(
    ("question", "message"),
    [
        (None, "expected a dictionary"),
        ({"max_sise": 2}, 'did you mean "max_size"'),
        ({"stability": "core"}, "a member of the reduction"),
        ({"at_least": 1}, 'needs "maximize"'),
        ({"minimize": "welfare", "at_least": 1}, 'needs "maximize"'),
        ({"maximize": "welfare", "at_least": None}, "expected a number"),
        ({"maximize": "welfare", "at_least": 5 / 6}, "looks rounded"),
        ({"maximize": "welfare", "at_least": 1, "keep": [["a0"]]}, "cannot go with"),
        ({"apart": [("a0", "nobody")]}, "unknown person"),
        ({"backend": "sat"}, "given both"),
    ],
)
def test_a_question_is_understood_or_refused(question, message):
    with pytest.raises(InputError, match=f"^even: .*{message}"):
        validate(2, even(question=lambda n: question), backend="brute")


@pytest.mark.parametrize(
    ("members", "message"),
    [
        ({"question": {"max_size": 2}}, "must be a method"),
        ({"at_least": 1}, "would be ignored"),
        ({"is_solution": max}, "would be ignored"),
        ({"partition_from_solution": max}, r"without solution\(\)"),
        ({"solution_from_partition": max}, r"without is_solution\(\)"),
        ({"decide": None, **MAPS}, r"needs decide\(\)"),
        ({"decide": None}, "expected an X3C instance"),
        ({"partition_from_cover": max}, "expected an X3C instance"),
    ],
)
def test_members_that_could_not_be_tested_are_refused(members, message):
    with pytest.raises(InputError, match=message):
        validate(2, even(**members))


@pytest.mark.filterwarnings("ignore:no group of 1")
def test_a_rule_may_be_a_member_that_the_question_reads():
    class Rooms:
        name, stability, max_size = "rooms", "nash", 1
        game, decide = staticmethod(pairs), staticmethod(lambda n: False)

        def question(self, n):
            return {"max_size": self.max_size, "maximize": "welfare", "at_least": 1}

    assert validate(2, Rooms)


def test_a_draft_from_x3c_needs_no_maps():
    class Draft(Reduction):
        name, stability, game = "draft", "nash", REDUCTIONS["nash"].game

    class OneMap(Draft):
        def cover_from_partition(self, instance, partition):
            return []

    class Mistaken(OneMap):
        def decide(self, instance):
            return False

    found = validate(X3C(None, [[1, 2, 3]]), Draft, OneMap, Mistaken)
    assert [check.fault for check in found.checks] == [None, "cover_from_partition", "decide"]


def test_an_instance_may_be_changed_by_a_member_or_be_an_array():
    def decide(items):
        return bool(items.pop()) and len(items) % 2 == 1

    instance = [1, 1]
    assert validate(instance, even(decide=decide, game=lambda items: pairs(len(items))))
    assert instance == [1, 1]
    sums = even(decide=lambda array: array.sum() % 2 == 0, game=lambda array: pairs(array.sum()))
    assert validate(np.array([1, 3]), sums).is_yes is True


def test_shrinking_takes_her_steps_and_never_goes_round():
    wrong = {"decide": lambda n: n % 2 == 0 and n < 4}
    found = shrink_failure(checked(8, even(**wrong, smaller=lambda n: [n, 8, n - 1, n - 2])))
    assert (found.check.instance, found.is_minimal) == (4, True)
    found = shrink_failure(checked(8, even(**wrong)))
    assert (found.check.instance, found.is_minimal) == (8, False)
    with pytest.raises(InputError, match=r"smaller\(\) failed: ZeroDivisionError.*line \d+"):
        shrink_failure(checked(8, even(**wrong, smaller=lambda n: 1 // 0)))


def test_a_game_as_the_instance_is_saved_as_one(tmp_path):
    folder = shrink_failure(asking(pairs(2), "nash", False, {"max_size": 2})).save(tmp_path)
    assert load(folder / "instance.json") == pairs(2)
    assert "Question: max_size=2" in (folder / "fault.txt").read_text()


def test_her_random_instances_follow_the_seed():
    reduction = even(random_instance=lambda rng: rng.randrange(10**9))
    first, again, other = (
        list(random_instances(3, seed=s, reduction=reduction)) for s in (1, 1, 2)
    )
    assert first == again and len({*first, *other}) == 6
    with pytest.raises(InputError, match="sets their size"):
        random_instances(1, max_sets=9, reduction=reduction)
    with pytest.raises(InputError, match="give the reduction a random_instance"):
        random_instances(1, reduction=even())


def test_a_dominated_partition_fails_under_pareto():
    paired = even(stability="pareto", **MAPS)
    assert checked(2, paired).valid and checked(3, paired).valid
    paired.question, paired.partition_from_solution = None, lambda *_: [["a0"], ["a1"]]
    assert "is not Pareto" in checked(2, paired).message
