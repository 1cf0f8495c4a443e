"""One worker process, seen from its parent.

It is a plain subprocess. Unlike `multiprocessing`, that works inside Dask's daemon processes, and
does not run the user's script again.
"""

import atexit
import json
import os
import shutil
import sys
import tempfile
import threading
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from queue import SimpleQueue
from subprocess import PIPE, TimeoutExpired
from typing import IO, Any, Literal, NamedTuple

from hdg_exact.errors import SolverError
from hdg_exact.processes.lifeline import Lifeline
from hdg_exact.processes.wire import GREETING, pack, receive

# The package's own `__init__` imports far more than a job needs, so it runs only on demand.
_START = """
import importlib.util, json, sys
sys.path[:] = json.loads(sys.argv[1])
spec = importlib.util.find_spec("hdg_exact")
package = sys.modules["hdg_exact"] = importlib.util.module_from_spec(spec)
def load(name):
    if name.startswith("_") and name not in ("__all__", "__version__"):
        raise AttributeError(name)
    del package.__getattr__
    spec.loader.exec_module(package)
    return getattr(package, name)
package.__getattr__ = load
from hdg_exact.processes.child import serve
serve(sys.argv[2])
"""
# Workers fill the cores, so numerical libraries must not each do so again.
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")

_living: set["Worker"] = set()


class Event(NamedTuple):
    """A job sends any number of messages, and then ends in one of the three other ways.

    `content` is the message, the value, the exception, or a `SolverError` with the cause of death.
    """

    worker: "Worker"
    kind: Literal["message", "returned", "raised", "died"]
    content: Any


class Worker:
    """Runs one job at a time. It has a scratch folder only during a job, so a caller that never
    runs its exit handlers leaves no file behind."""

    def __init__(self) -> None:
        self._events: SimpleQueue[Event] | None = None
        self._scratch: str | None = None
        self._orders: SimpleQueue[bytes] = SimpleQueue()
        self._last_line: deque[bytes] = deque(maxlen=1)
        self._is_replying, self._is_idle = True, False
        self._lifeline = Lifeline()
        path = json.dumps(list(map(str, sys.path)))
        command = [sys.executable, "-P", "-c", _START, path, self._lifeline.name]
        try:
            self._process = process = self._lifeline.start(
                command, stdin=PIPE, stdout=PIPE, stderr=PIPE, env=os.environ | _ONE_THREAD
            )
        except BaseException:
            self._lifeline.close()
            raise
        _living.add(self)
        # Each pipe has a thread, since a full or silent one would hold the caller past a deadline.
        self._log_reader = _serve(self._read_log, process.stderr)
        _serve(self._read_replies, process.stdout)
        _serve(self._write_orders, process.stdin)

    @property
    def is_alive(self) -> bool:
        return self in _living and self._is_replying and self._process.poll() is None

    def begin(self, call: bytes, events: SimpleQueue[Event]) -> None:
        self._events, self._is_idle = events, False
        self._scratch = tempfile.mkdtemp(prefix="hdg-exact-")
        self._orders.put(pack("job", (self._scratch, call)))
        if not self._is_replying:
            self._report_death()  # it may have been reported to nobody

    def send(self, message: object) -> None:
        """For the listener of the job's `Channel`. This never waits."""
        self._orders.put(pack("message", message))

    def release(self) -> None:
        """Forget the job, and remove its files."""
        if self._scratch:
            shutil.rmtree(self._scratch, ignore_errors=True)
        self._events, self._scratch, self._is_idle = None, None, True

    def kill(self) -> None:
        """End the process and all that it started."""
        if self in _living:
            self._events = None
            self._lifeline.kill(self._process)
            self._orders.put(b"")
            self._process.wait()
            self.release()
            _living.discard(self)
            self._lifeline.close()

    def _write_orders(self, pipe: IO[bytes]) -> None:
        while order := self._orders.get():
            pipe.write(order)
            pipe.flush()

    def _read_log(self, pipe: IO[bytes]) -> None:
        self._last_line.extend(filter(bytes.strip, pipe))

    def _read_replies(self, pipe: IO[bytes]) -> None:
        try:
            # A site's start-up code may print before the worker has set the pipe aside.
            next((line for line in pipe if line.endswith(GREETING)), None)
            while True:
                self._report(*receive(pipe))
        except EOFError:
            self._death = self._how_it_ended()
        except Exception:
            self._death = "sent something that is not a reply"
        self._is_replying = False
        self._report_death()

    def _report(self, kind: Any, content: object) -> None:
        if events := self._events:
            events.put(Event(self, kind, content))

    def _report_death(self) -> None:
        self._report("died", SolverError(f"its process {self._death}"))

    def _how_it_ended(self) -> str:
        if self._is_idle:  # not waited for, so that its number is still its own in `kill`
            return "ended"
        try:
            code = self._process.wait(1)
        except TimeoutExpired:
            return "stopped replying"
        if code == -9:  # SIGKILL
            return "was killed, perhaps for lack of memory"
        self._log_reader.join(1)
        end = f"was killed by signal {-code}" if code < 0 else f"ended with code {code}"
        last_line = b"".join(self._last_line).decode(errors="replace").strip()
        return f"{end}: {last_line[:200]}" if last_line else end


def _serve(loop: Callable[[IO[bytes]], None], pipe: IO[bytes] | None) -> threading.Thread:
    def run() -> None:
        assert pipe
        with suppress(OSError), pipe:
            loop(pipe)

    thread = threading.Thread(target=run, daemon=True)
    thread.start()
    return thread


@atexit.register
def kill_all() -> None:
    for worker in list(_living):
        worker.kill()


def _disown_all() -> None:
    """A fork of the parent must neither use its workers nor keep them alive."""
    while _living:
        _living.pop()._lifeline.close()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_disown_all)
