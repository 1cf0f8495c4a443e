import signal
import subprocess
import sys
from itertools import count, islice
from pathlib import Path

import psutil
import pytest

from hdg_exact import InputError, SolverError
from hdg_exact.games.values import parse_share
from hdg_exact.processes.executor import Executor
from tests.processes import tasks


@pytest.mark.parametrize("workers", [1, 3])
def test_every_task_is_answered_once(workers):
    with Executor(workers) as executor:
        answers = sorted(executor.map(tasks.noisy_square, range(40)))
        assert list(executor.map(tasks.noisy_square, [])) == []
    assert answers == [(number, number**2) for number in range(40)]


def test_tasks_may_be_endless():
    with Executor(2) as executor:
        first = dict(islice(executor.map(tasks.noisy_square, count()), 10))
    assert len(first) == 10 and all(square == n * n for n, square in first.items())


def test_the_task_of_a_killed_worker_is_run_again(tmp_path):
    mark = tmp_path / "killed"
    with Executor(2) as executor:
        answers = [a for _, a in executor.map(tasks.die_once, [(n, mark) for n in range(10)])]
    assert mark.exists() and sorted(answers) == list(range(10))


def test_a_task_that_kills_every_worker_is_an_error():
    with pytest.raises(SolverError, match="died 3 times"), Executor(2) as executor:
        list(executor.map(tasks.die, [0]))


def test_an_error_in_a_task_keeps_its_type():
    with pytest.raises(InputError, match="above 1"), Executor(2) as executor:
        list(executor.map(parse_share, ["1/2", "7"]))


@pytest.mark.parametrize("options", [{"workers": 0}, {"workers": 1.5}, {"scheduler": " "}])
def test_bad_options_are_refused(options):
    with pytest.raises(InputError):
        Executor(**options)


def is_gone(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGKILL])
def test_no_worker_or_solver_outlives_the_parent(tmp_path, ending):
    script = (
        "import signal, sys\n"
        "from hdg_exact.processes.executor import Executor\n"
        "from tests.processes.tasks import sleep_with_a_child\n"
        "signal.signal(signal.SIGINT, signal.default_int_handler)\n"
        "with Executor(2) as executor:\n"
        "    list(executor.map(sleep_with_a_child, [sys.argv[1]] * 5))\n"
    )
    command, root = [sys.executable, "-c", script, tmp_path], Path(__file__).parents[2]
    with subprocess.Popen(command, cwd=root, stderr=subprocess.DEVNULL) as parent:
        try:
            tasks.wait_until(lambda: len(list(tmp_path.iterdir())) == 4)
        finally:
            parent.send_signal(ending)
    tasks.wait_until(lambda: all(is_gone(int(mark.name)) for mark in tmp_path.iterdir()), 30)
    assert len(list(tmp_path.iterdir())) == 4
