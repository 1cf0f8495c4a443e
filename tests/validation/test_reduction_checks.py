import json
import tomllib
from pathlib import Path

import pytest

from hdg_exact import Agent, Game, InputError, is_stable, load
from hdg_exact.reductions import (
    LITERAL_DICHOTOMOUS,
    REDUCTIONS,
    X3C,
    all_instances,
    exact_cover,
    load_x3c,
    random_instances,
)
from hdg_exact.solving.solve import solve
from hdg_exact.validation import shrink_failure, validate

X3C_FILES = Path(__file__).parents[2] / "instances" / "x3c"
EXPECTED = tomllib.loads((X3C_FILES / "expected.toml").read_text())
YES, NO = load_x3c(X3C_FILES / "six-yes.json"), load_x3c(X3C_FILES / "six-no.json")
NASH = REDUCTIONS["nash"]


class Altered:
    """The Nash reduction with some members swapped for others."""

    name, stability = "altered", "nash"

    def __init__(self, **members):
        for key in ("game", "partition_from_cover", "cover_from_partition"):
            setattr(self, key, members.get(key, getattr(NASH, key)))


def without_filling_agents_for_set_2(instance):
    game = NASH.game(instance)
    return Game("hdg", game.classes, [entry for entry in game.entries if entry.name != "r_2"])


def test_every_stored_instance_has_an_expected_answer():
    assert {path.name for path in X3C_FILES.iterdir()} == {*EXPECTED, "expected.toml"}


@pytest.mark.parametrize("name", EXPECTED)
def test_stored_instances(name):
    found = validate(load_x3c(X3C_FILES / name))
    assert (found.has_cover, found.valid) == (EXPECTED[name]["has_cover"], True)
    statuses = {check.reduction.name: check.status for check in found.checks}
    assert statuses == dict.fromkeys(REDUCTIONS, "found" if found.has_cover else "none")


def test_small_and_random_instances():
    for instance in [*all_instances(max_sets=2), *random_instances(6, max_elements=9)]:
        assert validate(instance).valid is True


def test_the_printed_dichotomous_reduction_is_refuted_and_shrunk(tmp_path):
    (check,) = validate(NO, LITERAL_DICHOTOMOUS).checks
    assert (check.valid, check.fault) == (False, "answer")
    smallest = shrink_failure(check)
    assert smallest.is_minimal
    assert (len(smallest.check.instance.elements), smallest.check.instance.sets) == (3, ())
    folder = smallest.save(tmp_path)
    assert exact_cover(load_x3c(folder / "instance.json")) is None
    assert is_stable(
        load(folder / "game.json"), json.loads((folder / "partition.json").read_text())
    )


@pytest.mark.parametrize(
    ("members", "fault", "message"),
    [
        ({"game": lambda instance: 1 / 0}, "game", "ZeroDivisionError"),
        ({"game": lambda instance: None}, "game", "not a Game"),
        ({"game": without_filling_agents_for_set_2}, "answer", "has a cover, but no partition"),
        (
            {"partition_from_cover": lambda i, _: [[name] for name in NASH.game(i).names]},
            "partition_from_cover",
            "not Nash-stable: z_1 would join b_",
        ),
        ({"partition_from_cover": lambda *_: [["b_1"]]}, "partition_from_cover", "no group holds"),
        (
            {"cover_from_partition": lambda i, _: i.sets},
            "cover_from_partition",
            "element 1 occurs 2 times",
        ),
        (
            {"cover_from_partition": lambda *_: [[1, 2, 6]]},
            "cover_from_partition",
            "(1, 2, 6) is not a",
        ),
        ({"cover_from_partition": lambda *_: None}, "cover_from_partition", "TypeError"),
    ],
)
def test_each_kind_of_fault_is_caught(members, fault, message):
    found = validate(YES, "nash", Altered(**members))
    assert [check.valid for check in found.checks] == [True, False]
    assert (found.valid, found.checks[1].fault) == (False, fault)
    assert message in found.checks[1].message


def test_the_solvers_own_partition_goes_through_the_map_too():
    game = Game("anonymous", agents=[Agent("a", approves=[]), Agent("b", approves=[])])
    found = solve(game).partition
    other = [["a", "b"]] if len(found) == 2 else [["a"], ["b"]]
    reduction = Altered(
        game=lambda _: game,
        partition_from_cover=lambda *_: other,
        cover_from_partition=lambda i, partition: [] if partition == found else exact_cover(i),
    )
    (check,) = validate(YES, reduction).checks
    assert (check.fault, check.partition) == ("cover_from_partition", found)


def test_shrinking_keeps_what_the_fault_needs():
    (check,) = validate(YES, Altered(game=without_filling_agents_for_set_2)).checks
    smallest = shrink_failure(check)
    assert smallest.is_minimal
    assert smallest.check.instance == X3C(range(1, 7), [[1, 2, 3], [4, 5, 6]])
    unfinished = shrink_failure(check, seconds=0)
    assert (unfinished.check, unfinished.is_minimal) == (check, False)


def test_a_limit_is_never_a_pass():
    found = validate(YES, time_limit=0)
    assert (found.has_cover, found.valid) == (None, None)
    assert validate(NO, "nash", backend="brute").valid is None
    with pytest.raises(InputError, match="only a check that failed"):
        shrink_failure(found.checks[0])


@pytest.mark.parametrize("key", ["max_size", "groups", "maximize", "at_least", "largest_group"])
@pytest.mark.parametrize("stated", [3, property(lambda self: 3), lambda self, instance: 3])
def test_what_a_reduction_states_is_understood_or_refused(key, stated):
    with pytest.raises(InputError, match=f'states "{key}", which would be ignored'):
        validate(YES, type("Stating", (Altered,), {key: stated})())


def test_a_reduction_may_have_helpers_but_no_rule_among_them():
    class Wrapper:
        name, stability, max_size, _note = "wrapper", "nash", None, "mine"
        partition_from_cover = NASH.partition_from_cover
        cover_from_partition = NASH.cover_from_partition
        base = NASH

        def game(self, instance):
            return self.build(instance, self.max_size)

        def build(self, instance, _):
            return self.base.game(instance)

    assert validate(YES, Wrapper).valid
    Wrapper.max_size = 3
    with pytest.raises(InputError, match='states "max_size", which'):
        validate(YES, Wrapper)


def test_avoid_is_such_a_rule_and_a_deadline_is_none():
    def stating(key, game):
        members = {"name": "stating", "stability": "nash", "game": game, key: 3}
        return type("Stating", (), members)

    assert validate(YES, stating("deadline", lambda self, x: self.deadline and NASH.game(x))).valid
    with pytest.raises(InputError, match='states "avoid", which'):
        validate(YES, stating("avoid", lambda self, x: self.avoid and NASH.game(x)))
