"""No signal is lost, and none cuts the saving short. A few lines stand in for the compiler."""

import signal
import sys

import pytest

from tests.cli.processes import Traces

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="signals")

PROGRAM = """
import atexit, ctypes, signal, time
from hdg_exact.cli.commands import compile
from hdg_exact.cli.main import main

def send():
    signal.raise_signal({number})

swallow = ctypes.CFUNCTYPE(None)(send)  # a callback from C, as in llvmlite

def work():
{work}

compile.command.callback = work
main()
"""
SAVING = """
    try:
        send()
    except KeyboardInterrupt:
        send()
        time.sleep(2.5)  # past the alarm
        print("saved")
        raise
"""


def run_with(tmp_path, work, number=signal.SIGTERM, **options):
    command = (sys.executable, "-c", PROGRAM.format(number=int(number), work=work))
    traces = Traces(tmp_path)
    with traces.running("compile", command=command, **options) as process:
        output, errors = traces.finish(process)
    return process.returncode, output, errors


@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM", "SIGHUP"])
def test_a_swallowed_signal_never_ends_in_success(tmp_path, name):
    number = signal.Signals[name]
    assert run_with(tmp_path, "    swallow()", number) == (128 + number, "", "Interrupted.\n")


@pytest.mark.parametrize("then", ["time.sleep(1000)", "raise RuntimeError('no compiled object')"])
def test_a_swallowed_signal_still_stops_the_work(tmp_path, then):
    assert run_with(tmp_path, f"    swallow(); {then}") == (143, "", "Interrupted.\n")


def test_a_signal_during_the_exit_handlers_is_no_success(tmp_path):
    assert run_with(tmp_path, "    atexit.register(send)") == (-signal.SIGTERM, "", "")


def test_sigterm_sent_twice_lets_the_saving_finish(tmp_path):
    assert run_with(tmp_path, SAVING) == (143, "saved\n", "Interrupted.\n")


def test_a_second_ctrl_c_stops_at_once(tmp_path):
    assert run_with(tmp_path, SAVING, signal.SIGINT) == (130, "", "Interrupted.\n")


def test_under_nohup_a_hangup_stays_ignored(tmp_path):
    def nohup():
        signal.signal(signal.SIGHUP, signal.SIG_IGN)

    done = run_with(tmp_path, "    send(); print('done')", signal.SIGHUP, preexec_fn=nohup)
    assert done == (0, "done\n", "")
