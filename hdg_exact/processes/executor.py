"""An unordered map over local processes or a Dask cluster."""

import os
from collections.abc import Callable, Generator, Iterable, Iterator
from itertools import islice
from typing import Any, Self, TypeVar

from hdg_exact.errors import InputError, SolverError
from hdg_exact.games.values import whole_option
from hdg_exact.processes.child import Channel
from hdg_exact.processes.cluster import Cluster
from hdg_exact.processes.cpu_quota import quota_cores
from hdg_exact.processes.pool import Pool
from hdg_exact.processes.worker import Worker

Task = TypeVar("Task")
Answer = TypeVar("Answer")

ATTEMPTS = 3


def local_cores() -> int:
    """The cores that this process may use, and that its CPU quota can keep busy."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(filter(None, (cores, quota_cores())), default=1)


def either_count(workers: int | None, threads: int | None) -> int | None:
    """As on the command line, the two words mean the same."""
    if workers is not None and threads is not None:
        raise InputError("give either workers or threads, which mean the same")
    return workers if threads is None else whole_option(threads, "threads", 1)


class Executor:
    """Workers for the length of a `with` block. Leaving it, for any reason, stops their tasks.

    `workers` local processes are used, by default one a core; one worker means this process.
    With `scheduler`, the address of a Dask scheduler, its workers are used instead.

        with Executor(workers=4) as executor:
            for task, answer in executor.map(function, tasks):
                ...
    """

    def __init__(self, workers: int | None = None, scheduler: str | None = None) -> None:
        if workers is not None:
            workers = whole_option(workers, "workers", 1)
        if workers is not None and scheduler is not None:
            raise InputError("give either workers or a scheduler, not both")
        self._size = workers or local_cores()
        self._pool = Pool(private=True) if scheduler is None else Cluster(scheduler)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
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
        if isinstance(self._pool, Cluster):
            yield from self._pool.map(function, iter(tasks))
        elif self._size > 1:
            yield from _map_locally(self._pool, self._size, function, iter(tasks))
        else:
            yield from ((task, function(task)) for task in tasks)


def _map_locally(
    pool: Pool, size: int, function: Callable[[Task], Answer], tasks: Iterator[Task]
) -> Iterator[tuple[Task, Answer]]:
    running: dict[Worker, tuple[Task, int]] = {}

    def start(task: Task, attempt: int = 1) -> None:
        running[pool.start(_apply, function, task)] = task, attempt

    try:
        for task in islice(tasks, size):
            start(task)
        while event := pool.receive():
            task, attempt = running.pop(event.worker)
            if event.kind == "returned":
                for following in islice(tasks, 1):  # first, so that no worker waits for the caller
                    start(following)
                yield task, event.content
            elif event.kind == "raised":
                raise event.content
            elif attempt < ATTEMPTS:
                start(task, attempt + 1)
            else:
                raise SolverError(
                    f"a worker died {ATTEMPTS} times on the same task ({event.content}); "
                    "if memory ran out, use fewer workers"
                )
    finally:
        for worker in running:
            pool.stop(worker)


def _apply(_: Channel, function: Callable[[Any], object], task: object) -> object:
    return function(task)
