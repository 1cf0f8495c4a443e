"""Jobs that run in worker processes, where a deadline or Ctrl-C can end them at any moment.

A job is a function and its arguments. They are pickled, as are its messages and its value, so
the function must be importable (not defined in `__main__`).
"""

import pickle
from collections.abc import Callable, Generator, Iterable
from contextlib import suppress
from queue import Empty, SimpleQueue
from typing import Any, Self, TypeVar

from hdg_exact.clock import OutOfTime, require_time, seconds_left
from hdg_exact.errors import SolverError
from hdg_exact.processes.child import Channel
from hdg_exact.processes.worker import Event, Worker

Item = TypeVar("Item")

WAIT_SECONDS = 0.2  # the longest single wait: on Windows, Ctrl-C does not end one

_shared_idle: list[Worker] = []


class Pool:
    """Jobs for the length of a `with` block. Leaving it kills those that still run.

    A worker whose job returned is kept for a later job, of any pool. A `private` pool has workers
    of its own, which end with it.

        with Pool() as pool:
            worker = pool.start(function, argument)  # runs function(channel, argument)
            while event := pool.receive(deadline):
                ...
    """

    def __init__(self, private: bool = False) -> None:
        self._idle = [] if private else _shared_idle
        self._busy: set[Worker] = set()
        self._events: SimpleQueue[Event] = SimpleQueue()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def start(self, function: Callable[..., object], *arguments: object) -> Worker:
        """Run `function(channel, *arguments)`, where `channel` is the job's `Channel`."""
        call = pickle.dumps((function, arguments))
        try:
            worker = self._idle_worker() or Worker()
            self._busy.add(worker)
            worker.begin(call, self._events)
        except OSError as error:
            raise SolverError(f"a worker process could not be started: {error}") from None
        return worker

    def receive(self, deadline: float | None = None) -> Event | None:
        """The next event of any job, or None once the deadline has passed or no job is left."""
        while self._busy and (left := seconds_left(deadline)):
            try:
                event = self._events.get(timeout=min(left, WAIT_SECONDS))
            except Empty:
                continue
            if event.worker not in self._busy:
                continue
            if event.kind == "returned":
                event.worker.release()
                self._busy.remove(event.worker)
                self._idle.append(event.worker)
            elif event.kind != "message":
                self.stop(event.worker)
            return event
        return None

    def stop(self, worker: Worker) -> None:
        """Kill the worker, unless its job has ended. Nothing more is received from it."""
        if worker in self._busy:
            worker.kill()
            self._busy.remove(worker)

    def close(self) -> None:
        for worker in list(self._busy):
            self.stop(worker)
        while self._idle and self._idle is not _shared_idle:
            self._idle.pop().kill()

    def _idle_worker(self) -> Worker | None:
        with suppress(IndexError):
            while not (worker := self._idle.pop()).is_alive:
                worker.kill()
            return worker
        return None


def stream(
    function: Callable[..., Iterable[Item]], *arguments: object, deadline: float | None = None
) -> Generator[Item, None, None]:
    """What `function(*arguments)` yields in a worker. Raises its error, or `OutOfTime`."""
    require_time(deadline)
    with Pool() as pool:
        pool.start(_send_each, function, *arguments)
        while (event := pool.receive(deadline)) and event.kind == "message":
            yield event.content
    if event is None:
        raise OutOfTime
    if event.kind != "returned":
        raise event.content


def call(function: Callable[..., Item], *arguments: object, deadline: float | None = None) -> Item:
    """What `function(*arguments)` returns in a worker. Raises its error, or `OutOfTime`."""
    values: list[Item] = list(stream(_once, function, *arguments, deadline=deadline))
    return values[0]


def _send_each(channel: Channel, function: Callable[..., Iterable[Any]], *arguments: Any) -> None:
    for item in function(*arguments):
        channel.send(item)


def _once(function: Callable[..., Item], *arguments: object) -> list[Item]:
    return [function(*arguments)]
