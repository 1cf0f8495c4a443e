"""Run the real command, and see what it leaves behind."""

import os
import subprocess
import sys
import time
from contextlib import contextmanager, suppress

import psutil

PATIENCE = 120  # seconds; only a hang takes this long, however busy the machine
COMMAND = (sys.executable, "-m", "hdg_exact")


def wait_for(condition):
    end = time.monotonic() + PATIENCE
    while not (found := condition()):
        assert time.monotonic() < end, "it never happened"
        time.sleep(0.05)
    return found


def is_running(process):
    with suppress(psutil.NoSuchProcess):
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    return False


class Traces:
    """A folder for temporary files, and the child processes seen so far."""

    def __init__(self, tmp_path):
        self.folder = tmp_path / "temporary"
        self.folder.mkdir()
        self.seen = set()

    def watch(self, process):
        """The process's descendants, which are remembered until they must be gone."""
        with suppress(psutil.Error):
            self.seen.update(family := psutil.Process(process.pid).children(recursive=True))
            return family
        return []

    def finish(self, process):
        """Its output, once it has ended."""
        wait_for(lambda: not self.watch(process) and process.poll() is not None)
        return process.communicate()

    def assert_gone(self):
        wait_for(lambda: not any(map(is_running, self.seen)))
        assert not list(self.folder.iterdir())

    @contextmanager
    def running(self, *words, command=COMMAND, **options):
        """The command as a terminal's foreground job. It must leave nothing behind."""
        environment = {**os.environ, "TMPDIR": str(self.folder)}
        options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True} | options
        with subprocess.Popen(
            [*command, *map(str, words)], env=environment, process_group=0, **options
        ) as process:
            try:
                yield process
                self.assert_gone()
            finally:
                process.kill()
