"""An unordered map over local processes or a Dask cluster."""

import os
from collections.abc import Callable, Generator, Iterable
from itertools import islice
from queue import SimpleQueue
from typing import Any, Protocol, Self, TypeVar

from hdg_exact.errors import InputError, quoted

Task = TypeVar("Task")
Answer = TypeVar("Answer")


class Pending(Protocol):
    """What a local future and a Dask future have in common."""

    def add_done_callback(self, fn: Callable[[Any], object], /) -> None: ...

    def cancel(self) -> object: ...


class Pool(Protocol):
    def capacity(self) -> int:
        """How many tasks can run at once."""

    def submit(self, function: Callable[[Any], Any], task: object) -> Pending: ...

    def result(self, future: Any) -> Any: ...

    def close(self) -> None: ...


def local_cores() -> int:
    """The cores that this process may use."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


class Executor:
    """Workers for the length of a `with` block. Leaving it, for any reason, stops their tasks.

    `workers` local processes are used, by default one a core; one worker means this process.
    With `scheduler`, the address of a Dask scheduler, its workers are used instead.

        with Executor(workers=4) as executor:
            for task, answer in executor.map(function, tasks):
                ...
    """

    def __init__(self, workers: int | None = None, scheduler: str | None = None) -> None:
        if workers is not None and (type(workers) is not int or workers < 1):
            raise InputError(f"workers must be a whole number from 1, not {quoted(workers)}")
        if workers is not None and scheduler is not None:
            raise InputError("give either workers or a scheduler, not both")
        self._pool: Pool | None = None
        if scheduler is not None:
            from hdg_exact.parallel.cluster import ClusterPool

            self._pool = ClusterPool(scheduler)
        elif (count := workers or local_cores()) > 1:
            from hdg_exact.parallel.local import LocalPool

            self._pool = LocalPool(count)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._pool is not None:
            self._pool.close()

    def map(
        self, function: Callable[[Task], Answer], tasks: Iterable[Task]
    ) -> Generator[tuple[Task, Answer], None, None]:
        """Each task with its answer, exactly once, as they finish.

        The function must be importable by the workers (so not defined in `__main__`), and tasks
        and answers picklable. Tasks are drawn only a little ahead of need, so they may be endless.
        A task whose worker dies is run again; one that keeps killing workers is a `SolverError`.
        An exception in the function is raised here.
        """
        pool, waiting = self._pool, iter(tasks)
        if pool is None:
            yield from ((task, function(task)) for task in waiting)
            return
        running: dict[Pending, Task] = {}
        finished: SimpleQueue[Pending] = SimpleQueue()
        try:
            while True:
                for task in islice(waiting, max(0, 2 * pool.capacity() - len(running))):
                    future = pool.submit(function, task)
                    running[future] = task
                    future.add_done_callback(finished.put)
                if not running:
                    return
                future = finished.get()
                yield running.pop(future), pool.result(future)
        finally:
            for future in running:
                future.cancel()
