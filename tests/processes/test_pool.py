import _thread
import os
import re
import signal
import subprocess
import sys
import threading
from pathlib import Path
from queue import SimpleQueue

import pytest

from hdg_exact import SolverError
from hdg_exact.clock import OutOfTime, now
from hdg_exact.processes.pool import Pool, call, stream
from hdg_exact.processes.worker import Worker, kill_all
from tests.cli.processes import PATIENCE
from tests.processes import tasks


def test_a_job_hears_early_and_late_messages_and_answers_them():
    with Pool() as pool:
        worker = pool.start(tasks.double_until_zero)
        worker.send(1)
        assert pool.receive() == (worker, "message", 2)
        worker.send("ab" * 10**6)
        assert pool.receive() == (worker, "message", "ab" * 2 * 10**6)
        worker.send(0)
        assert pool.receive() == (worker, "returned", "bye")
        assert pool.receive() is None


def test_a_message_that_comes_after_a_job_does_not_reach_the_next():
    with Pool() as pool:
        first = pool.start(tasks.double_until_zero)
        first.send(0)
        assert pool.receive().kind == "returned"
        first.send(7)
        assert pool.start(tasks.double_until_zero) is first
        first.send(1)
        assert pool.receive().content == 2


def test_nothing_is_received_from_a_stopped_job():
    with Pool() as pool:
        stopped, other = pool.start(tasks.chatter), pool.start(tasks.double_until_zero)
        assert pool.receive().worker is stopped
        pool.stop(stopped)
        other.send(0)
        assert pool.receive() == (other, "returned", "bye")
    assert other.is_alive and not stopped.is_alive


def test_a_worker_is_used_again_unless_its_job_failed():
    first = call(os.getpid)
    assert call(os.getpid) == first != os.getpid()
    with pytest.raises(ZeroDivisionError):
        call(divmod, 1, 0)
    assert call(os.getpid) != first


def test_an_error_or_a_value_that_cannot_be_sent_is_still_an_error():
    with pytest.raises(SolverError, match="Unsendable: 1 and 2"):
        call(tasks.raise_unsendable)
    with pytest.raises(TypeError, match="pickle"):
        call(threading.Lock)


def test_a_stream_ends_at_its_deadline_and_is_never_taken_for_finished():
    assert list(stream(range, 3)) == [0, 1, 2]
    with pytest.raises(OutOfTime):
        list(stream(range, 10**18, deadline=now() + 0.2))
    with pytest.raises(SolverError, match="ended with code 0"):
        list(stream(os._exit, 0))


def test_a_death_before_the_first_job_is_reported_with_its_cause():
    worker, events = Worker(), SimpleQueue()
    worker._process.kill()
    tasks.wait_until(lambda: not worker._is_replying)
    worker.begin(b"", events)
    event = events.get_nowait()
    worker.kill()
    assert event.kind == "died" and re.search("was killed|with code", str(event.content))


def test_the_files_of_a_job_are_removed():
    assert not Path(call(tasks.make_a_file)).parent.exists()


def test_ctrl_c_is_heard_where_it_does_not_end_a_wait(request):
    """`interrupt_main` only sets a flag, as Ctrl-C does on Windows."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)  # `&` makes it ignored
    request.addfinalizer(lambda: signal.signal(signal.SIGINT, before))
    with pytest.raises(KeyboardInterrupt), Pool() as pool:
        worker = pool.start(tasks.double_until_zero)
        threading.Timer(0.1, _thread.interrupt_main).start()
        pool.receive()
    assert not worker.is_alive


@pytest.mark.parametrize("closed", [[0], [2], [0, 1, 2]])
def test_a_caller_may_have_closed_its_standard_streams(closed):
    program = (
        "import os, sys; from hdg_exact.processes.pool import call\n"
        f"for number in {closed}: os.close(number)\n"
        "sys.exit(call(abs, -7))"
    )
    assert subprocess.run([sys.executable, "-c", program], timeout=PATIENCE).returncode == 7


def test_no_pipe_is_left_on_standard_input():
    """On Windows, a thread that waits on it hangs the import of NumPy."""
    assert call(tasks.input_is_the_null_device)


def test_a_worker_imports_the_whole_package_only_on_demand():
    kill_all()
    loaded = call(eval, "list(__import__('sys').modules)")
    folders = {name.split(".")[1] for name in loaded if name.startswith("hdg_exact.")}
    assert folders == {"processes", "errors", "clock"}
    assert call(eval, "__import__('hdg_exact').solve.__name__") == "solve"


@pytest.mark.skipif(sys.platform == "win32", reason="it has no fork")
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_fork_has_workers_of_its_own():
    mine = call(os.getpid)
    if not (fork := os.fork()):
        try:
            os._exit(call(os.getppid, deadline=now() + 120) != os.getpid())
        finally:
            os._exit(1)
    assert os.waitpid(fork, 0)[1] == 0
    assert call(os.getpid) == mine
