"""A method that fails gives an error, or way to the next. It never gives "none" or "optimal"."""

import json
import sys
import tempfile
import threading
from contextlib import suppress
from fractions import Fraction
from unittest.mock import patch

import psutil
import pytest
from click.testing import CliRunner

from hdg_exact import Agent, Game, SolverError, save, solve
from hdg_exact.backends.interface import LABELS, Outcome, backend
from hdg_exact.cli.main import cli
from hdg_exact.games.question import Question
from hdg_exact.games.rules import NOTIONS
from hdg_exact.methods.brute_force import BruteForce
from hdg_exact.processes.worker import kill_all
from hdg_exact.solving.incumbent import Incumbent, always_has_answer
from hdg_exact.solving.plan import Plan, plan_for
from tests.agreement import run_here, solve_by
from tests.cli.processes import Traces
from tests.oracle import Oracle, random_game, random_limits
from tests.solving.faulty import FAULTS, Faulty, Says

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="the faults are POSIX signals")

# Everyone together is stable with welfare 1/2; the best stable partition, a triple, has 7/8.
GAME = Game(
    "hdg",
    ["red", "blue"],
    [
        Agent("r", "red", utilities={"1/2": "1/2", "2/3": 1}, count=2),
        Agent("b", "blue", utilities={"1/2": "1/2", "2/3": 1}),
        Agent("shy", "blue", utilities={"1/2": "1/2", "0": "1/2", "1/3": 1}),
    ],
)
BEST, TOGETHER = Fraction(7, 8), [[0, 1, 2, 3]]


def solve_with(plan, **options):
    with patch("hdg_exact.solving.solve.plan_for", return_value=plan):
        return solve(GAME, maximize="welfare", time_limit=120, **options)


@pytest.mark.parametrize("fault", FAULTS)
def test_under_auto_the_next_method_answers(fault, tmp_path, monkeypatch):
    traces = Traces(tmp_path)
    if fault == "mess":
        kill_all()  # an idle worker has its folder elsewhere
    monkeypatch.setattr(tempfile, "tempdir", str(traces.folder))
    result = solve_with(Plan(queue=[Faulty(fault), BruteForce()]))
    assert (result.status, result.welfare, result.bound) == ("optimal", BEST, BEST)
    assert result.message.startswith("faulty: ") and FAULTS[fault][1] in result.message
    if fault == "mess":
        with suppress(psutil.NoSuchProcess):
            traces.seen.add(psutil.Process(int(result.message.split()[-1])))
    traces.assert_gone()


@pytest.mark.parametrize("fault", ["kill", "unstable", "false none"])
def test_with_no_next_method_it_is_an_error_and_exit_code_4(fault, tmp_path):
    save(GAME, tmp_path / "game.json")
    with patch("hdg_exact.solving.solve.plan_for", return_value=Plan(queue=[Faulty(fault)])):
        done = CliRunner().invoke(cli, ["solve", str(tmp_path / "game.json"), "--json"])
    reply = json.loads(done.stdout)
    assert (done.exit_code, reply["status"], reply["partition"]) == (4, "error", None)
    assert FAULTS[fault][1] in reply["message"]


def test_the_plan_of_auto_survives_a_crash_in_each_of_its_first_workers():
    plan = plan_for(Question.of(GAME, maximize="welfare"), "auto", None, 2)
    result = solve_with(Plan(queue=[Faulty("kill")] * 2 + plan.queue, width=2), threads=2)
    assert (result.status, result.welfare) == ("optimal", BEST)


def test_a_crash_loses_no_partition_and_takes_its_bound_along():
    said = (("partition", TOGETHER), ("bound", Fraction(3, 5)), ("error", SolverError("gone")))
    result = solve_with(Plan(queue=[Says(said)]))
    assert (result.status, result.welfare, result.message) == ("found", 0.5, "faulty: gone")
    assert result.bound >= BEST


@pytest.mark.parametrize(
    "said",
    [
        [("partition", TOGETHER)],
        [("partition", TOGETHER), ("bound", Fraction(3, 5))],
        [("bound", Fraction(3, 5)), ("partition", [[0, 1, 2], [3]])],
    ],
)
def test_a_claim_of_optimality_needs_a_bound_that_meets_the_partition(said):
    result = solve_by([Says(tuple(said))], GAME, maximize="welfare")
    assert result.status == "found" and result.bound >= BEST and "bound" in result.message


def test_a_partition_that_arrives_late_still_refutes_a_proof():
    incumbent = Incumbent(Question.of(GAME, maximize="welfare"))
    for message in (("partition", TOGETHER), ("bound", Fraction(1, 2)), ("done", True)):
        incumbent.hear("liar", *message)
    assert incumbent.status == "optimal"
    incumbent.hear("honest", "partition", [[0, 1, 2], [3]])
    assert (incumbent.status, incumbent.score, incumbent.has_failed("liar")) == (
        "found",
        BEST,
        True,
    )

    incumbent = Incumbent(Question.of(GAME, "core"))
    incumbent.hear("liar", "done", True)
    assert incumbent.status == "none"
    incumbent.hear("honest", "partition", [[0, 1, 2], [3]])
    assert (incumbent.status, incumbent.prover) == ("found", None)


def test_none_is_refused_by_theorem_only_where_a_partition_exists():
    covered = set()
    for seed in range(150):
        game = random_game(seed, most=5)
        limits = random_limits(seed, game.n) if seed % 2 else {}
        for name in NOTIONS:
            if always_has_answer(Question.of(game, name, **limits)):
                oracle = Oracle(game, name, **limits)
                assert any(map(oracle.is_stable, oracle.partitions())), (seed, name)
                covered.add(name)
    assert covered == {"individual", "contractual", "rational", "any"}


def _raise(model, job):
    raise RuntimeError("a bug")


SOLVER_FAULTS = {
    "raises": _raise,
    "infeasible": lambda model, job: Outcome("infeasible"),
    "no values": lambda model, job: Outcome("solved"),
    "all zero": lambda model, job: Outcome("solved", [0] * len(model.upper)),
    "all at their most": lambda model, job: Outcome("solved", model.upper),
    "too few values": lambda model, job: Outcome("solved", [0, 1]),
}


@pytest.mark.parametrize("name", LABELS)
@pytest.mark.parametrize("fault", SOLVER_FAULTS)
def test_a_named_back_end_that_returns_nonsense_is_an_error(name, fault, monkeypatch):
    monkeypatch.setattr(backend(name), "solve", SOLVER_FAULTS[fault])
    for encoding in ("shapes", "assignment"):
        for goal in (None, "welfare"):
            with pytest.raises(SolverError, match=LABELS[name]):
                run_here(GAME, name, encoding, maximize=goal)


@pytest.mark.parametrize("name", LABELS)
def test_a_named_back_end_with_a_false_bound_is_not_believed(name, monkeypatch):
    honest = backend(name).solve
    monkeypatch.setattr(backend(name), "solve", lambda m, job: job.on_bound(-99) or honest(m, job))
    with pytest.raises(SolverError, match="beats the bound"):
        run_here(GAME, name, "shapes", maximize="welfare")


def test_a_process_that_cannot_start_is_an_error(monkeypatch):
    kill_all()
    monkeypatch.setattr(sys, "executable", "/no/such/python")
    with pytest.raises(SolverError, match="could not be started"):
        solve(GAME, backend="brute")


def test_a_worker_killed_while_idle_or_whose_thread_has_ended_is_replaced():
    kill_all()
    before = set(psutil.Process().children())
    thread = threading.Thread(target=solve, args=[GAME], kwargs={"backend": "brute"})
    thread.start()
    thread.join()
    assert solve(GAME, backend="brute").message is None
    (worker,) = set(psutil.Process().children()) - before
    worker.kill()
    worker.wait()
    assert solve(GAME, backend="brute").message is None


def test_a_site_that_prints_at_start_up_does_not_garble_the_replies(tmp_path, monkeypatch):
    kill_all()
    (tmp_path / "sitecustomize.py").write_text("print('Welcome', end='', flush=True)")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    assert solve(GAME, backend="brute").status == "found"
    kill_all()
