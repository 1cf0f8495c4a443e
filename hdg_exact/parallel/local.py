"""A pool of local worker processes, each fed by its own thread.

They are plain subprocesses. With `multiprocessing`, one death breaks the whole pool, and a user's
script is run again in every worker unless it guards its main code.
"""

import json
import os
import pickle
import signal
import subprocess
import sys
import threading
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from typing import Any

from hdg_exact.errors import SolverError

ATTEMPTS = 3

_START = (
    "import json, sys; sys.path[:] = json.loads(sys.argv[1]); "
    "from hdg_exact.parallel.worker import serve; serve()"
)
# The pool fills the cores, so numerical libraries must not each do so again.
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


class _Worker:
    def __init__(self) -> None:
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-c", _START, json.dumps(list(map(str, sys.path)))],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=_ONE_THREAD | dict(os.environ),
            start_new_session=True,  # Ctrl-C reaches only the parent, which then stops the group
        )

    def ask(self, request: bytes) -> bytes | None:
        """The reply, or None if the worker died."""
        assert self._process.stdin and self._process.stdout
        try:
            pickle.dump(request, self._process.stdin)
            self._process.stdin.flush()
            reply: bytes = pickle.load(self._process.stdout)
        except (OSError, EOFError, pickle.UnpicklingError):
            return None
        return reply

    def kill(self) -> None:
        """End the worker, and any solver that it started."""
        with suppress(ProcessLookupError, PermissionError):
            if sys.platform == "win32":
                self._process.kill()
            else:
                os.killpg(self._process.pid, signal.SIGKILL)

    def bury(self) -> int:
        for pipe in (self._process.stdin, self._process.stdout):
            assert pipe
            with suppress(OSError):
                pipe.close()
        return self._process.wait()


class LocalPool:
    def __init__(self, size: int) -> None:
        self._size = size
        self._threads = ThreadPoolExecutor(size)
        self._workers: dict[int, _Worker] = {}  # by the thread that feeds each
        self._lock = threading.Lock()
        self._closed = False

    def capacity(self) -> int:
        return self._size

    def submit(self, function: Callable[[Any], Any], task: object) -> Future[bytes]:
        return self._threads.submit(self._run, pickle.dumps((function, task)))

    def result(self, future: Future[bytes]) -> Any:
        answer, error = pickle.loads(future.result())
        if error is not None:
            raise error
        return answer

    def close(self) -> None:
        with self._lock:
            self._closed = True
            for worker in self._workers.values():
                worker.kill()
        self._threads.shutdown(cancel_futures=True)
        while self._workers:
            self._workers.popitem()[1].bury()

    def _run(self, request: bytes) -> bytes:
        thread = threading.get_ident()
        for _ in range(ATTEMPTS):
            with self._lock:
                if self._closed:
                    raise SolverError("the workers were stopped")
                if thread not in self._workers:
                    self._workers[thread] = _Worker()
                worker = self._workers[thread]
            if (reply := worker.ask(request)) is not None:
                return reply
            with self._lock:
                self._workers.pop(thread).kill()
            code = worker.bury()
        raise SolverError(
            f"a worker died {ATTEMPTS} times on the same task, last with exit code {code}; "
            "if memory ran out, use fewer workers"
        )
