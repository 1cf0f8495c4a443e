"""Run a plan's methods until the question is settled or time is up."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction

from hdg_exact.clock import OutOfTime, now, seconds_left
from hdg_exact.errors import as_failure
from hdg_exact.games.question import Question
from hdg_exact.methods.base import Context, Method, Settings
from hdg_exact.processes.child import Channel
from hdg_exact.processes.pool import Pool
from hdg_exact.processes.worker import Worker
from hdg_exact.solving.incumbent import Incumbent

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
        tell(*_run_method(method, incumbent.question, Context(settings, tell, incumbent.score)))


def _run_in_worker(
    channel: Channel, method: Method, question: Question, settings: Settings, best: Fraction | None
) -> tuple[str, object]:
    context = Context(settings, lambda *message: channel.send(message), best)

    def hear(score: Fraction) -> None:
        if context.best is None or score > context.best:
            context.best = score

    channel.listen(hear)
    kind, content = _run_method(method, question, context)
    if isinstance(content, Exception):
        raise content  # so that a solver that has failed is not used again
    return kind, content


def _run_method(method: Method, question: Question, context: Context) -> tuple[str, object]:
    """Run to the end, and return the last message: "done" or "error"."""
    try:
        return "done", method.run(question, context)
    except OutOfTime:
        return "done", False
    except Exception as error:
        return "error", as_failure(error)


class _Race:
    def __init__(self, incumbent: Incumbent, settings: Settings) -> None:
        self.incumbent, self.settings = incumbent, settings
        self.pool = Pool()
        self.running: dict[Worker, tuple[Method, Iterator[Method]]] = {}

    def run(self, plan: Plan, pulse: Callable[[], None]) -> None:
        self.threads = max(1, self.settings.threads // max(1, len(plan.lanes)))
        deadline, due = self.settings.deadline, now() + plan.head_start
        lanes = [iter(lane) for lane in plan.lanes]
        try:
            while (lanes or self.running) and not (
                self.incumbent.is_settled or self.settings.is_late
            ):
                if lanes and (not self.running or now() >= due):
                    self._start(lanes.pop(0))
                    continue
                speaker = self._hear_next(min(_PULSE, seconds_left(deadline)))
                pulse()
                if speaker and self.incumbent.is_settled:
                    self._let_finish(speaker)
        finally:
            self.pool.close()

    def _start(self, lane: Iterator[Method]) -> None:
        if method := next(lane, None):
            settings = Settings(self.settings.deadline, self.threads, self.settings.seed)
            job = method, self.incumbent.question, settings, self.incumbent.score
            self.running[self.pool.start(_run_in_worker, *job)] = method, lane

    def _hear_next(self, patience: float) -> Worker | None:
        """Pass on one message, and return who sent it."""
        if not (event := self.pool.receive(now() + patience)):
            return None
        worker, is_word = event.worker, event.kind in ("message", "returned")
        kind, content = event.content if is_word else ("error", event.content)
        (method, lane), before = self.running[worker], self.incumbent.score
        self.incumbent.hear(method.name, kind, content)
        if self.incumbent.has_failed(method.name) or kind in ("done", "error"):
            self.pool.stop(worker)
            del self.running[worker]
            if not self.incumbent.is_settled and not self.settings.is_late:
                self._start(lane)
        elif self.incumbent.score != before and not self.incumbent.is_settled:
            for other in self.running.keys() - {worker}:
                other.send(self.incumbent.score)
        return worker

    def _let_finish(self, winner: Worker) -> None:
        """The winner is about to say that it is done. Waiting for that saves a restart."""
        end = now() + 0.2
        while self.incumbent.is_settled and winner in self.running and now() < end:
            self._hear_next(end - now())
