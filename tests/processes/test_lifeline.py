"""Nothing outlives the parent, by the means of Linux, of macOS and of Windows."""

import ctypes
import os
import signal
import subprocess
import sys
from pathlib import Path
from unittest.mock import Mock

import psutil
import pytest

from hdg_exact.processes.executor import _apply
from hdg_exact.processes.lifeline import JobLifeline
from hdg_exact.processes.pool import Pool
from tests.cli.processes import is_running, wait_for
from tests.processes.tasks import sleep_with_a_child, wait_until

PARENT = """
import os, signal, sys
from hdg_exact.processes.pool import Pool
from tests.processes.tasks import hold_the_lock_with_a_child
signal.signal(signal.SIGINT, signal.default_int_handler)
with Pool() as pool:
    pool.start(hold_the_lock_with_a_child)
    pid = pool.receive().content
    if not os.fork():  # this must not keep the worker alive
        sys.stdin.read()
        os._exit(0)
    print(pid, flush=True)
    pool.receive()
"""
NOT_LINUX = "import fcntl, os; vars(fcntl).pop('F_SETSIG', 0); vars(os).pop('sched_getaffinity', 0)"


@pytest.mark.skipif(sys.platform == "win32", reason="signals and forks")
@pytest.mark.parametrize("ending", ["SIGINT", "SIGKILL"])
@pytest.mark.parametrize("site", ["", NOT_LINUX], ids=["this system", "no Linux-only call"])
def test_a_worker_that_runs_no_python_dies_with_its_children(tmp_path, site, ending):
    (tmp_path / "sitecustomize.py").write_text(site)
    path = os.pathsep.join(map(str, (tmp_path, Path(__file__).parents[2])))
    environment = os.environ | {"PYTHONPATH": path, "TMPDIR": str(tmp_path)}
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
    with subprocess.Popen([sys.executable, "-c", PARENT], env=environment, **pipes) as parent:
        try:
            worker = psutil.Process(int(parent.stdout.readline()))
            family = [worker, *worker.children()]
        finally:
            parent.send_signal(getattr(signal, ending))
        wait_for(lambda: not any(map(is_running, family)))
    has_watcher = bool(site) or sys.platform != "linux"
    assert len(family) == 2 + has_watcher


@pytest.mark.skipif(sys.platform == "win32", reason="the job object holds the children")
def test_a_worker_that_loses_its_orders_before_its_lifeline_takes_its_children_along(tmp_path):
    with Pool() as pool:
        worker = pool.start(_apply, sleep_with_a_child, tmp_path)
        wait_for(lambda: len(list(tmp_path.iterdir())) == 2)
        family = [psutil.Process(int(mark.name)) for mark in tmp_path.iterdir()]
        worker._process.stdin.close()
        wait_until(lambda: not any(map(is_running, family)), 30)


class Kernel:
    """Job objects, as Microsoft documents them, for one job and one process."""

    def __init__(self):
        self.handles, self.kills_on_close, self.process = set(), False, "outside"

    def CreateJobObjectW(self, security, name):
        self.name = name
        self.handles.add(4)
        return 4

    def OpenJobObjectW(self, access, inherit, name):
        if name != self.name or not self.handles or not access & 1 or inherit:
            return 0
        self.handles.add(8)
        return 8

    def SetInformationJobObject(self, job, kind, limits, length):
        size, whole = ctypes.c_size_t, ctypes.c_uint32
        basic = [ctypes.c_int64] * 2 + [whole, size, size, whole, size, whole, whole]
        types = basic + [ctypes.c_uint64] * 6 + [size] * 4
        fields = [(f"f{i}", field) for i, field in enumerate(types)]
        layout = type("Limits", (ctypes.Structure,), {"_fields_": fields})
        self.kills_on_close = layout.from_buffer_copy(limits).f2 == 0x2000
        return job.value in self.handles and kind == 9 and length == ctypes.sizeof(layout)

    def AssignProcessToJobObject(self, job, process):
        self.process = "inside"
        return job.value in self.handles and process.value == ctypes.c_void_p(-1).value

    def TerminateJobObject(self, job, code):
        self.process = "killed"
        return job.value in self.handles

    def CloseHandle(self, handle):
        self.handles.remove(handle.value)
        if not self.handles and self.kills_on_close and self.process == "inside":
            self.process = "killed"
        return 1


@pytest.fixture
def kernel(monkeypatch):
    kernel = Kernel()
    monkeypatch.setattr(ctypes, "WinDLL", lambda *_, **__: kernel, raising=False)
    monkeypatch.setattr(ctypes, "WinError", OSError, raising=False)
    monkeypatch.setattr(ctypes, "get_last_error", lambda: 2, raising=False)
    return kernel


@pytest.mark.parametrize("end", [JobLifeline.close, lambda lifeline: lifeline.kill(Mock())])
def test_on_windows_the_parent_holds_the_last_handle_of_the_job(kernel, end):
    lifeline = JobLifeline()
    JobLifeline.attach(lifeline.name)
    assert kernel.process == "inside"
    end(lifeline)
    assert kernel.process == "killed"


def test_on_windows_a_worker_whose_parent_is_gone_does_not_start(kernel):
    lifeline = JobLifeline()
    lifeline.close()
    with pytest.raises(OSError):
        JobLifeline.attach(lifeline.name)
