"""Run a plan's methods until the question is settled or time is up."""

import queue
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from math import inf

from hdg_exact.methods.base import Context, Method, OutOfTime, Settings
from hdg_exact.solving.incumbent import Incumbent
from hdg_exact.solving.pool import Inbox, Worker
from hdg_exact.solving.worker import run_method

_PULSE = 0.2  # seconds between reports of progress


@dataclass(frozen=True)
class Plan:
    """`opening` methods are quick and watch the clock, so they run in this process. Then the
    `lanes` run side by side in workers, each trying its methods in turn. The first lane runs
    alone for `head_start` seconds."""

    opening: Sequence[Method] = ()
    lanes: Sequence[Sequence[Method]] = ()
    head_start: float = 0


def race(plan: Plan, incumbent: Incumbent, settings: Settings, pulse: Callable[[], None]) -> None:
    for method in plan.opening:
        if not incumbent.is_settled and not settings.is_late:
            _run_here(method, incumbent, settings)
    if not incumbent.is_settled and not settings.is_late:
        _Race(incumbent, settings).run(plan, pulse)


def _run_here(method: Method, incumbent: Incumbent, settings: Settings) -> None:
    def tell(kind: str, content: object) -> None:
        incumbent.hear(method.name, kind, content)
        if incumbent.is_settled or incumbent.has_failed(method.name):
            raise OutOfTime

    with suppress(OutOfTime):
        run_method(method, incumbent.question, Context(settings, tell, incumbent.score))


class _Race:
    def __init__(self, incumbent: Incumbent, settings: Settings) -> None:
        self.incumbent, self.settings = incumbent, settings
        self.inbox: Inbox = queue.SimpleQueue()
        self.running: dict[Worker, tuple[Method, Iterator[Method]]] = {}

    def run(self, plan: Plan, pulse: Callable[[], None]) -> None:
        self.threads = max(1, self.settings.threads // max(1, len(plan.lanes)))
        deadline, due = self.settings.deadline, time.monotonic() + plan.head_start
        lanes = [iter(lane) for lane in plan.lanes]
        try:
            while (lanes or self.running) and not (
                self.incumbent.is_settled or self.settings.is_late
            ):
                if lanes and (not self.running or time.monotonic() >= due):
                    self._start(lanes.pop(0))
                    continue
                left = inf if deadline is None else deadline - time.monotonic()
                speaker = self._hear_next(min(_PULSE, left))
                pulse()
                if speaker and self.incumbent.is_settled:
                    self._let_finish(speaker)
        finally:
            for worker in self.running:
                worker.kill()

    def _start(self, lane: Iterator[Method]) -> None:
        if method := next(lane, None):
            worker = Worker.hire(self.inbox)
            self.running[worker] = method, lane
            settings = Settings(self.settings.deadline, self.threads, self.settings.seed)
            worker.send("job", (method, self.incumbent.question, settings, self.incumbent.score))

    def _hear_next(self, patience: float) -> Worker | None:
        """Pass on one message, and return who sent it."""
        try:
            worker, kind, content = self.inbox.get(timeout=max(0, patience))
        except queue.Empty:
            return None
        if worker not in self.running:
            return None
        (method, lane), before = self.running[worker], self.incumbent.score
        self.incumbent.hear(method.name, kind, content)
        has_failed = self.incumbent.has_failed(method.name) or kind == "error"
        if has_failed or kind == "done":
            worker.kill() if has_failed else worker.release()
            del self.running[worker]
            if not self.incumbent.is_settled and not self.settings.is_late:
                self._start(lane)
        elif self.incumbent.score != before and not self.incumbent.is_settled:
            for other in self.running.keys() - {worker}:
                other.send("best", self.incumbent.score)
        return worker

    def _let_finish(self, winner: Worker) -> None:
        """The winner is about to say that it is done. Waiting for that saves a restart."""
        end = time.monotonic() + 0.2
        while self.incumbent.is_settled and winner in self.running and time.monotonic() < end:
            self._hear_next(end - time.monotonic())
