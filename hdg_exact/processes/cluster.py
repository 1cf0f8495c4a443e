"""The workers of a Dask scheduler, which itself runs a dead worker's tasks again."""

import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from itertools import islice
from queue import Empty, SimpleQueue
from typing import Any

from hdg_exact.clock import now
from hdg_exact.errors import InputError, SolverError, quoted
from hdg_exact.processes.pool import WAIT_SECONDS

CONNECT_SECONDS = 10
RECOUNT_SECONDS = 5


class Cluster:
    def __init__(self, address: str) -> None:
        try:
            import distributed
        except ImportError:
            raise InputError('a scheduler needs Dask: pip install "hdg-exact[cluster]"') from None
        # Given no address, Dask would start a cluster of its own.
        if not isinstance(address, str) or not address.strip():
            raise InputError('the scheduler must be an address like "tcp://HOST:8786"')
        try:
            self._client = distributed.Client(
                address, timeout=CONNECT_SECONDS, set_as_default=False
            )
        except (OSError, ValueError, TypeError) as error:
            raise InputError(f"cannot use the Dask scheduler {quoted(address)}: {error}") from None
        self._killed = distributed.KilledWorker
        self._threads, self._counted = self._count_threads(), now()
        if not self._threads:
            warnings.warn("the Dask scheduler has no workers yet; waiting for one", stacklevel=3)

    def map(self, function: Callable[[Any], Any], tasks: Iterator[Any]) -> Iterator[Any]:
        running: dict[Any, object] = {}
        finished: SimpleQueue[Any] = SimpleQueue()
        try:
            while True:
                for task in islice(tasks, max(0, 2 * self._capacity() - len(running))):
                    with self._connection():
                        future = self._client.submit(_Call(function, task), pure=False)
                    running[future] = task
                    future.add_done_callback(finished.put)
                if not running:
                    return
                try:
                    future = finished.get(timeout=WAIT_SECONDS)
                except Empty:
                    continue
                yield running.pop(future), self._result(future)
        finally:
            for future in running:
                future.cancel()

    def close(self) -> None:
        with suppress(OSError):
            self._client.close()

    def _capacity(self) -> int:
        # Workers come and go during a run.
        if now() - self._counted > RECOUNT_SECONDS:
            self._threads, self._counted = self._count_threads(), now()
        return max(1, self._threads)

    def _result(self, future: Any) -> Any:
        with self._connection():
            if future.status != "error":
                return future.result()
            error = future.exception()
        if isinstance(error, self._killed):
            raise SolverError("Dask workers kept dying on the same task")
        raise error

    def _count_threads(self) -> int:
        with self._connection():
            return sum(self._client.nthreads().values())

    @contextmanager
    def _connection(self) -> Iterator[None]:
        """Dask reports a lost scheduler in many ways, depending on when it notices."""
        lost = SolverError("the Dask scheduler was lost, or cancelled a task")
        if self._client.status != "running":
            raise lost
        try:
            yield
        except Exception as error:
            if isinstance(error, OSError | CancelledError) or self._client.status != "running":
                raise lost from error
            raise


class _Call:
    """Hides the task from Dask, which would search it for futures and rebuild its containers."""

    def __init__(self, function: Callable[[Any], Any], task: object) -> None:
        self.function, self.task = function, task

    def __call__(self) -> Any:
        return self.function(self.task)
