"""Run the real command, and see what it leaves behind."""

import os
import signal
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


def _as_in_the_foreground():
    """A suite that was started with `&` or `nohup` ignores signals, and its children would too."""
    import resource

    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        signal.signal(number, signal.SIG_DFL)
    # If the suite is killed, nothing else would end a search without a time limit.
    with suppress(ValueError):  # a lower limit is already set
        resource.setrlimit(resource.RLIMIT_CPU, (5 * PATIENCE, 5 * PATIENCE))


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
        options.setdefault("preexec_fn", _as_in_the_foreground)
        options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True} | options
        with subprocess.Popen(
            [*command, *map(str, words)], env=environment, process_group=0, **options
        ) as process:
            try:
                yield process
                self.assert_gone()
            finally:
                self.watch(process)
                process.kill()
                for child in self.seen:
                    with suppress(psutil.Error):
                        child.kill()
