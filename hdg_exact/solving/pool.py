"""Worker processes, seen from outside. They can be killed at any moment, and are reused if not."""

import atexit
import json
import os
import queue
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
from contextlib import suppress
from pathlib import Path

from hdg_exact.errors import SolverError
from hdg_exact.solving.wire import GREETING, pack, receive

Inbox = queue.SimpleQueue[tuple["Worker", str, object]]

_START = (
    "import json, sys; sys.path[:] = json.loads(sys.argv[1]); "
    "from hdg_exact.solving.worker import serve; serve()"
)
_living: set["Worker"] = set()


class Worker:
    """Started with `subprocess`, which unlike `multiprocessing` works inside daemon processes and
    does not run the user's script again.

    It has a scratch folder only while at work, so a caller that never runs its exit handlers
    leaves no file behind.
    """

    def __init__(self, inbox: Inbox) -> None:
        self.inbox: Inbox | None = inbox
        self.owner = (os.getpid(), threading.current_thread())
        self._orders: queue.SimpleQueue[bytes] = queue.SimpleQueue()
        self._log = tempfile.TemporaryFile()  # noqa: SIM115  (`kill` closes it)
        self._scratch = Path(tempfile.mkdtemp(prefix="hdg-exact-"))
        places = dict.fromkeys(("TMPDIR", "TEMP", "TMP"), str(self._scratch))
        try:
            self._process = subprocess.Popen(
                [sys.executable, "-P", "-c", _START, json.dumps(list(map(str, sys.path)))],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=self._log,
                env={**os.environ, **places, "OPENBLAS_NUM_THREADS": "1"},
                start_new_session=True,  # Ctrl-C is for the parent to handle
            )
        except BaseException:
            self._log.close()
            shutil.rmtree(self._scratch, ignore_errors=True)
            raise
        _living.add(self)
        for task in (self._write, self._read):
            threading.Thread(target=task, daemon=True).start()

    @classmethod
    def hire(cls, inbox: Inbox) -> "Worker":
        """A new worker, or an idle one of this thread: it dies with the thread that made it."""
        for worker in _mine():
            thread = worker.owner[1]
            if not thread.is_alive():
                worker.kill()
            elif thread is threading.current_thread() and worker.inbox is None:
                if worker._resume(inbox):
                    return worker
                worker.kill()
        try:
            return cls(inbox)
        except OSError as error:
            raise SolverError(f"a solver process could not be started: {error}") from None

    def _resume(self, inbox: Inbox) -> bool:
        try:
            self._scratch.mkdir(mode=0o700)
        except OSError:
            return False
        self.inbox = inbox
        return self._process.poll() is None

    def send(self, kind: str, content: object) -> None:
        self._orders.put(pack(kind, content))

    def release(self) -> None:
        self.inbox = None
        shutil.rmtree(self._scratch, ignore_errors=True)

    def kill(self) -> None:
        """End the process and its children, and remove their files."""
        if self not in _living:
            return
        self.inbox = None
        self._orders.put(b"")
        with suppress(ProcessLookupError, PermissionError):
            if sys.platform == "win32":
                self._process.kill()
            else:
                os.killpg(self._process.pid, signal.SIGKILL)
        self._process.wait()
        self._log.close()
        shutil.rmtree(self._scratch, ignore_errors=True)
        _living.discard(self)

    def _write(self) -> None:
        # On its own thread, since a full pipe would otherwise hold the caller past her deadline.
        assert self._process.stdin
        with suppress(OSError), self._process.stdin as pipe:
            while order := self._orders.get():
                pipe.write(order)
                pipe.flush()

    def _read(self) -> None:
        assert self._process.stdout
        with self._process.stdout as pipe:
            try:
                # A site's start-up code may print before the worker has set the pipe aside.
                next((line for line in pipe if line.endswith(GREETING)), None)
                while True:
                    self._deliver(*receive(pipe))
            except EOFError:
                cause = self._last_words()
            except Exception:
                cause = "its process sent something that is not a reply"
            self._deliver("error", SolverError(cause))

    def _deliver(self, kind: str, content: object) -> None:
        if inbox := self.inbox:
            inbox.put((self, kind, content))

    def _last_words(self) -> str:
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(1)
        code, lines = self._process.returncode, []
        if code == -9:  # SIGKILL
            return "its process was killed, perhaps for lack of memory"
        with suppress(OSError, ValueError):
            self._log.seek(max(0, self._log.seek(0, os.SEEK_END) - 2**12))
            lines = self._log.read().decode(errors="replace").strip().splitlines()
        end = f"was killed by signal {-code}" if code and code < 0 else f"ended with code {code}"
        end = "stopped replying" if code is None else end
        return f"its process {end}" + "".join(f": {line[:200]}" for line in lines[-1:])


def _mine() -> list[Worker]:
    """A forked process inherits the list, but not the workers."""
    return [worker for worker in list(_living) if worker.owner[0] == os.getpid()]


@atexit.register
def dismiss_all() -> None:
    for worker in _mine():
        worker.kill()
