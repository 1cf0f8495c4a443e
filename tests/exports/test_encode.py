"""What `encode` refuses, and what its `decode` will and will not claim."""

import subprocess
import sys
from dataclasses import replace
from fractions import Fraction

import pulp
import pytest
from ortools.sat.python import cp_model

import hdg_exact as hdg
from hdg_exact import Agent, Game, InputError
from hdg_exact.games.rules import NOTIONS
from tests.exports.libraries import USERS

GAME = Game(
    "hdg",
    ["red", "blue"],
    [Agent("ann", "red", peak="1/2"), Agent("bo", "blue", peak="1/2", count=2)],
)
each_library = pytest.mark.parametrize("library", USERS)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda e: e.sees("an", 1), 'unknown agent "an"; did you mean "ann"'),
        (lambda e: e.together("ann", "bo"), 'unknown agent "bo"'),
        (lambda e: e.utility_at_least(0, 1), "unknown agent 0"),
        (lambda e: e.sees("ann", "half"), 'the value: "half" is not a number'),
        (lambda e: e.sees("ann", 50), "is above 1"),
        (lambda e: e.forms((1, 1, 0)), "one count for each of the 2 classes"),
        (lambda e: e.forms("11"), "one count for each of the 2 classes"),
        (lambda e: e.count(2), "one count for each of the 2 classes"),
        (lambda e: e.forms((0, 0)), "has nobody in it"),
        (lambda e: e.forms((-1, 2)), "must be a whole number"),
        (lambda e: e.utility_at_least("ann", 5 / 6), "looks rounded"),
        (lambda e: e.utility_at_least("ann", None), "the utility: expected a number"),
        (lambda e: e.welfare(), "a CNF has no sums; use to_wcnf"),
        (lambda e: e.decode(True), "expected the literals"),
        (lambda e: e.decode([]), "expected the literals"),
        (lambda e: e.decode([True, False]), "expected the literals"),
        (lambda e: setattr(e, "model", e.model.copy()), "not replaced"),
        (lambda _: hdg.encode(GAME, "cp-sat"), 'did you mean "cpsat"'),
        (lambda _: hdg.encode(GAME, "sat", encoding="shape"), 'did you mean "shapes"'),
        (lambda _: hdg.encode("game.json", "sat"), "expected a Game"),
        (lambda _: hdg.encode(GAME, "ilp").to_wcnf(), "maximise welfare"),
        (lambda _: hdg.encode(GAME, "ilp").decode([1]), "expected the solved problem"),
        (lambda _: hdg.encode(GAME, "ilp").decode({"x3": 1}), "no value for a variable"),
        (lambda _: hdg.encode(GAME, "ilp").decode({"hdg_3": "yes"}), "finite numbers"),
        (lambda _: hdg.encode(GAME, "cpsat").decode(cp_model.OPTIMAL), "expected the CpSolver"),
        (lambda _: hdg.encode(GAME, "cpsat").decode(cp_model.CpSolver()), "has not run"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(InputError, match=message):
        call(hdg.encode(GAME, "sat"))


def test_a_notion_that_is_not_listed_is_refused(monkeypatch, tmp_path):
    monkeypatch.setitem(NOTIONS, "popular", replace(NOTIONS["any"], name="popular"))
    with pytest.raises(InputError, match=r'encode cannot express "nash\+popular" stability'):
        hdg.encode(GAME, "sat", "nash+popular")
    with pytest.raises(InputError, match='an export cannot express "popular" stability'):
        hdg.export(GAME, tmp_path / "m.cnf", "dimacs", "popular", complete=True)


@each_library
def test_a_value_that_cannot_occur_is_never_seen_and_draws_a_warning(library):
    encoded = hdg.encode(GAME, library, "any")
    with pytest.warns(hdg.InputWarning, match='no coalition has the value "0.33"'):
        flag = encoded.sees("ann", "0.33")
    user = USERS[library](encoded)
    user.require_one([(flag, True)])
    assert not user.solve()
    result = encoded.decode(user.answer)
    assert (result.status, result.partition, result.exact) == ("unknown", None, False)


def test_asking_twice_adds_nothing():
    encoded = hdg.encode(GAME, "sat")
    first = [encoded.sees("ann", "1/3"), encoded.together("ann", "bo#1"), encoded.forms((1, 1))]
    size = len(encoded.model.clauses)
    again = [encoded.sees("ann", 1 / 3), encoded.together("bo#1", "ann"), encoded.forms([1, 1])]
    assert (again, len(encoded.model.clauses)) == (first, size)


def test_a_stopped_search_is_no_verdict():
    encoded, solver = hdg.encode(GAME, "cpsat", "any"), cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = 0
    assert solver.solve(encoded.model) == cp_model.UNKNOWN
    assert "stopped early" in encoded.decode(solver).message

    encoded = hdg.encode(GAME, "ilp", "any")
    assert USERS["ilp"](encoded).solve()
    encoded.model.sol_status = pulp.LpSolutionNoSolutionFound  # and `status` still says "Optimal"
    assert encoded.decode(encoded.model).status == "unknown"


def test_a_solution_is_checked():
    encoded = hdg.encode(GAME, "sat", "any")
    with pytest.raises(hdg.SolverError, match="seated 0 of 3 agents; is this a solution of"):
        encoded.decode([1, -2])
    # These two models have the same seats, but only one forbids swaps.
    game = Game("anonymous", None, [Agent("a", peak=2), Agent("b", peak=1), Agent("c", peak=2)])
    lax = hdg.encode(game, "sat", "any", groups=2)
    lax.model.append([lax.sees("a", 1)])
    user = USERS["sat"](lax)
    assert user.solve()
    with pytest.raises(hdg.SolverError, match="fails the exact check"):
        hdg.encode(game, "sat", "exchange", groups=2).decode(user.solver)


def test_a_callback_gets_each_solution():
    encoded, found = hdg.encode(GAME, "cpsat", "any"), set()

    class Collect(cp_model.CpSolverSolutionCallback):
        def on_solution_callback(self):
            found.add(encoded.decode(self).partition)

    solver = cp_model.CpSolver()
    solver.parameters.enumerate_all_solutions = True
    solver.solve(encoded.model, Collect())
    assert len(found) == 5


def test_a_pulp_problem_starts_as_a_new_one_does():
    encoded = hdg.encode(GAME, "ilp", "any")
    encoded.model += encoded.count()
    assert USERS["ilp"](encoded).solve()
    assert len(encoded.decode(encoded.model).partition) == 1


@pytest.mark.parametrize(("library", "digits"), [("cpsat", 16), ("ilp", 5)])
def test_welfare_is_refused_rather_than_rounded(library, digits):
    def welfare(digits):
        utilities = {1: Fraction(1, 10**digits), 2: 1}
        game = Game("anonymous", None, [Agent("a", utilities=utilities, count=2)])
        return hdg.encode(game, library, "any").welfare()

    assert welfare(digits - 1)[1] == 2 * 10 ** (digits - 1)
    with pytest.raises(hdg.TooLargeError, match="too long"):
        welfare(digits)


def test_the_assignment_encoding_takes_over_where_the_shapes_are_too_many(monkeypatch):
    assert hdg.encode(GAME, "sat").encoding == "shapes"
    monkeypatch.setattr("hdg_exact.encodings.layout.MAX_SHAPES", 1)
    assert hdg.encode(GAME, "sat").encoding == "assignment"
    with pytest.raises(hdg.TooLargeError):
        hdg.encode(GAME, "sat", encoding="shapes")


def test_only_the_library_that_is_asked_for_is_imported():
    code = (
        "import sys, hdg_exact as hdg;"
        "hdg.encode(hdg.Game('anonymous', None, [hdg.Agent('a', peak=1)]), 'sat');"
        "print(*(name in sys.modules for name in ('pysat', 'ortools', 'pulp')))"
    )
    assert (
        subprocess.check_output([sys.executable, "-c", code]).split() == b"True False False".split()
    )
