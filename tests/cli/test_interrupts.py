"""The time limit, Ctrl-C and a killed solver, through the real command, on very hard games."""

import json
import os
import select
import signal
import sys
from contextlib import contextmanager, suppress

import psutil
import pytest

from hdg_exact import Interrupted, is_stable, load, save, solve
from hdg_exact.generators import generate
from hdg_exact.processes.worker import kill_all
from hdg_exact.solving.plan import BACKENDS
from tests.cli.processes import Traces, wait_for

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="signals and process groups")

HARD = {"stability": "contractual", "minimize": "welfare"}
# Runs the command with a solver that says "none" at once, so that what follows can be stopped.
AFTER_NONE = """
from dataclasses import replace
from hdg_exact.cli.commands import solve
from hdg_exact.cli.main import main
real = solve.solve
solve.solve = lambda game, **_: replace(real(game, time_limit=0), status="none")
main()
"""


@pytest.fixture(scope="module")
def games(tmp_path_factory):
    """A model of `building` takes long to build, and one of `solving` long to solve."""
    folder = tmp_path_factory.mktemp("games")
    sizes = {"building": (75, 75), "solving": (14, 14), "brute": (6, 6)}
    for name, size in sizes.items():
        save(generate("symsp", size, seed=1), folder / f"{name}.json")
    return {name: folder / f"{name}.json" for name in sizes}


@pytest.fixture
def traces(tmp_path):
    return Traces(tmp_path)


def hard(games, backend, phase="solving"):
    game = games[{"brute": "brute", "auto": "building"}.get(backend, phase)]
    return "solve", game, "--backend", backend, "--json", *(f"--{k}={v}" for k, v in HARD.items())


def at_work(traces, process, seconds):
    """Wait until the command's processes have used this much CPU time, and return them."""

    def busy():
        assert process.poll() is None, process.communicate()
        with suppress(psutil.Error):
            family = traces.watch(process)
            return sum(sum(child.cpu_times()[:2]) for child in family) >= seconds and family

    return wait_for(busy)


def stopped_reply(output):
    reply = json.loads(output)
    assert reply["status"] in ("found", "unknown")
    assert reply["partition"] is None or is_stable(
        load(reply["game"]), reply["partition"], reply["stability"]
    )
    return reply


@pytest.mark.parametrize(
    ("backend", "phase"), [*((name, "solving") for name in BACKENDS), ("sat", "building")]
)
def test_the_time_limit_ends_the_search(games, traces, backend, phase):
    with traces.running(*hard(games, backend, phase), "--time-limit", 1.5) as process:
        output, errors = traces.finish(process)
    assert (process.returncode, errors) == (3, "")
    assert stopped_reply(output)["seconds"] < 15


@pytest.mark.parametrize("backend", BACKENDS)
def test_ctrl_c_prints_what_is_known_and_leaves_nothing_behind(games, traces, backend):
    with traces.running(*hard(games, backend)) as process:
        at_work(traces, process, 0.3 if backend in ("auto", "brute") else 1.5)
        os.killpg(process.pid, signal.SIGINT)
        output, errors = traces.finish(process)
    assert (process.returncode, errors) == (130, "Interrupted.\n")
    stopped_reply(output)


@contextmanager
def with_a_best_so_far(games, traces, groups, *streams):
    """The command with these streams on a terminal, and a function that closes that terminal."""
    screen, terminal = os.openpty()
    shown = bytearray()

    def progress_names_a_best():
        traces.watch(process)
        if select.select([screen], [], [], 0)[0]:
            shown.extend(os.read(screen, 4096))
        return b"best" in shown

    words = (*hard(games, "brute"), "-o", groups)
    with (
        os.fdopen(screen) as window,
        os.fdopen(terminal),
        traces.running(*words, **dict.fromkeys(streams, terminal)) as process,
    ):
        wait_for(progress_names_a_best)
        yield process, window.close


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGHUP])
def test_a_signal_prints_and_saves_the_best_so_far(games, traces, tmp_path, number):
    groups = tmp_path / "groups.json"
    with with_a_best_so_far(games, traces, groups, "stderr") as (process, _):
        os.killpg(process.pid, number)
        reply = stopped_reply(traces.finish(process)[0])
    assert (process.returncode, reply["status"]) == (128 + number, "found")
    assert json.loads(groups.read_text())["partition"] == reply["partition"]


def test_the_best_is_saved_when_a_batch_system_ends_the_workers_too(games, traces, tmp_path):
    groups = tmp_path / "groups.json"
    with with_a_best_so_far(games, traces, groups, "stderr") as (process, _):
        for member in (process, *traces.watch(process)):
            with suppress(psutil.NoSuchProcess):
                member.terminate()
        traces.finish(process)
    assert (process.returncode, stopped_reply(groups.read_text())["status"]) == (143, "found")


def test_the_best_is_saved_when_the_terminal_is_gone(games, traces, tmp_path):
    groups = tmp_path / "groups.json"
    with with_a_best_so_far(games, traces, groups, "stdout", "stderr") as (process, hang_up):
        hang_up()
        process.send_signal(signal.SIGHUP)
        traces.finish(process)
    assert (process.returncode, stopped_reply(groups.read_text())["status"]) == (129, "found")


def test_ctrl_c_while_the_game_is_read(traces, tmp_path):
    os.mkfifo(tmp_path / "game.json")
    with traces.running("solve", tmp_path / "game.json") as process:
        with (tmp_path / "game.json").open("w"):  # returns once the command has opened it too
            os.killpg(process.pid, signal.SIGINT)
        assert traces.finish(process) == ("", "Interrupted.\n")
    assert process.returncode == 130


@pytest.mark.parametrize("extra", ["certificate", "explanation"])
@pytest.mark.parametrize("code", [3, 130])
def test_stopping_what_follows_the_answer_never_loses_it(games, traces, tmp_path, extra, code):
    words = ["--certificate", tmp_path / "proof"] if extra == "certificate" else ["--explain"]
    words += ["--json", *(["--time-limit", 0.8] if code == 3 else [])]
    command = (sys.executable, "-c", AFTER_NONE)
    with traces.running("solve", games["building"], *words, command=command) as process:
        if code == 130:
            at_work(traces, process, 0.4)
            os.killpg(process.pid, signal.SIGINT)
        reply = json.loads(traces.finish(process)[0])
    assert (process.returncode, reply["status"], reply[extra]) == (code, "none", None)
    assert not (tmp_path / "proof").exists()


@pytest.mark.parametrize("backend", [name for name in BACKENDS if name != "auto"])
def test_a_killed_solver_is_an_error(games, traces, backend):
    existence = [word for word in hard(games, backend) if "--minimize" not in str(word)]
    with traces.running(*existence, "--encoding", "shapes") as process:
        at_work(traces, process, 0)[0].kill()
        reply = json.loads(traces.finish(process)[0])
    assert (process.returncode, reply["status"]) == (4, "error")
    assert "was killed" in reply["message"]


@pytest.mark.parametrize("backend", BACKENDS)
def test_from_python_ctrl_c_is_a_keyboard_interrupt_and_the_handler_stays(games, backend):
    def handler(*_):
        raise KeyboardInterrupt

    kill_all()
    game, others = load(hard(games, backend)[1]), set(psutil.Process().children())
    before = signal.signal(signal.SIGINT, handler)
    try:
        with pytest.raises(KeyboardInterrupt) as caught:
            solve(
                game,
                backend=backend,
                progress=lambda _: signal.raise_signal(signal.SIGINT),
                **HARD,
            )
        assert signal.getsignal(signal.SIGINT) is handler
        with pytest.raises(KeyboardInterrupt):
            signal.raise_signal(signal.SIGINT)
    finally:
        signal.signal(signal.SIGINT, before)
    assert isinstance(caught.value, Interrupted) and not caught.value.result.is_complete
    assert set(psutil.Process().children()) <= others
