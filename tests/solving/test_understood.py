"""What a contributor adds is refused by all code that does not list it."""

from dataclasses import dataclass
from fractions import Fraction

import pytest

from hdg_exact import InputError, certify, export, solve
from hdg_exact.encodings import assignment, shapes
from hdg_exact.engine.tree.problem import Problem
from hdg_exact.games import question as questions
from hdg_exact.games.question import Objective, Question
from hdg_exact.games.rules import NOTIONS, Notion, Rules
from hdg_exact.generators import generate
from hdg_exact.methods.brute_force import BruteForce
from hdg_exact.solving.plan import BACKENDS, TABLE
from tests.agreement import solve_by

GAME = generate("upsp", [4, 4], seed=0)


def count_groups(game, partition):
    return Fraction(len(partition))


FEW_GROUPS = Objective("min-groups", "fewest groups", count_groups, sign=-1)


@pytest.fixture
def added(monkeypatch):
    monkeypatch.setitem(questions.MINIMIZE, "groups", FEW_GROUPS)
    monkeypatch.setitem(questions.OBJECTIVES, FEW_GROUPS.name, FEW_GROUPS)
    monkeypatch.setitem(NOTIONS, "new", Notion("new", "newly stable", moves="anywhere"))
    monkeypatch.setattr("hdg_exact.solving.incumbent.ceiling", lambda _: Fraction(0))


@pytest.mark.parametrize("options", [{"minimize": "groups"}, {"stability": "new"}])
def test_only_brute_force_takes_a_new_objective_or_notion(added, options, tmp_path):
    question = Question.of(GAME, **options)
    assert not any(row.method.understands(question) for row in TABLE)
    for backend in set(BACKENDS) - {"brute"}:
        with pytest.raises(InputError, match="cannot express"):
            solve(GAME, backend=backend, **options)
    with pytest.raises(InputError, match="cannot express"):
        export(GAME, tmp_path / "model.lp", to="lp", **options)
    with pytest.raises(InputError, match="cannot express"):
        certify(solve_by([BruteForce()], GAME, **options), tmp_path / "proof")


@pytest.mark.parametrize("build", [Problem, shapes.encode, assignment.encode])
def test_no_objective_falls_through_to_another(added, build):
    with pytest.raises(InputError, match="cannot express the fewest groups"):
        build(Question.of(GAME, minimize="groups"))


def test_a_new_field_of_the_rules_is_an_extension():
    @dataclass(frozen=True)
    class MoreRules(Rules):
        colours: int | None = None

    assert list(MoreRules(NOTIONS["nash"], colours=2).extensions) == ["colours"]
    assert not MoreRules(NOTIONS["nash"]).extensions
