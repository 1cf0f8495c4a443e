"""Worker processes, seen from outside. They can be killed at any moment, and are reused if not."""

import atexit
import json
import os
import pickle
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

Inbox = queue.SimpleQueue[tuple["Worker", str, object]]

_START = (
    "import json, sys; sys.path[:] = json.loads(sys.argv[1]); "
    "from hdg_exact.solving.worker import serve; serve()"
)
_living: set["Worker"] = set()


class Worker:
    """Started with `subprocess`, which unlike `multiprocessing` works inside daemon processes and
    does not run the user's script again."""

    def __init__(self, inbox: Inbox) -> None:
        self.inbox: Inbox | None = inbox
        self.owner = (os.getpid(), threading.current_thread())
        self._scratch = Path(tempfile.mkdtemp(prefix="hdg-exact-"))
        self._orders: queue.SimpleQueue[bytes] = queue.SimpleQueue()
        places = dict.fromkeys(("TMPDIR", "TEMP", "TMP"), str(self._scratch))
        try:
            with (self._scratch / "log").open("wb") as log:
                self._process = subprocess.Popen(
                    [sys.executable, "-P", "-c", _START, json.dumps(list(map(str, sys.path)))],
                    stdin=subprocess.PIPE,
                    stdout=subprocess.PIPE,
                    stderr=log,
                    env={**os.environ, **places, "OPENBLAS_NUM_THREADS": "1"},
                    start_new_session=True,  # Ctrl-C is for the parent to handle
                )
        except BaseException:
            shutil.rmtree(self._scratch, ignore_errors=True)
            raise
        _living.add(self)
        for task in (self._write, self._read):
            threading.Thread(target=task, daemon=True).start()

    @classmethod
    def hire(cls, inbox: Inbox) -> "Worker":
        """A new worker, or an idle one of this thread: it dies with the thread that made it."""
        for worker in _mine():
            if worker._process.poll() is not None and worker.inbox is None:
                worker.kill()
            elif worker.inbox is None and worker.owner[1] is threading.current_thread():
                worker.inbox = inbox
                return worker
        try:
            return cls(inbox)
        except OSError as error:
            raise SolverError(f"a solver process could not be started: {error}") from None

    def send(self, kind: str, content: object) -> None:
        self._orders.put(pickle.dumps((kind, content)))

    def release(self) -> None:
        self.inbox = None

    def kill(self) -> None:
        """End the process and its children, and remove their files."""
        self.inbox = None
        self._orders.put(b"")
        with suppress(ProcessLookupError, PermissionError):
            if sys.platform == "win32":
                self._process.kill()
            else:
                os.killpg(self._process.pid, signal.SIGKILL)
        self._process.wait()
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
        with suppress(Exception), self._process.stdout as pipe:
            while True:
                kind, content = pickle.load(pipe)
                if inbox := self.inbox:
                    inbox.put((self, kind, content))
        if inbox := self.inbox:
            inbox.put((self, "error", SolverError(self._last_words())))

    def _last_words(self) -> str:
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(0.2)
        code, lines = self._process.returncode, []
        with suppress(OSError):
            lines = (self._scratch / "log").read_text(errors="replace").strip().splitlines()
        end = f"was killed by signal {-code}" if code and code < 0 else f"ended with code {code}"
        return f"its process {end}" + "".join(f": {line[:200]}" for line in lines[-1:])


def _mine() -> list[Worker]:
    """A forked process inherits the list, but not the workers."""
    return [worker for worker in list(_living) if worker.owner[0] == os.getpid()]


@atexit.register
def dismiss_all() -> None:
    for worker in _mine():
        worker.kill()
