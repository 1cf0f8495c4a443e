"""Run a plan's methods until the question is settled or time is up."""

from collections.abc import Callable
from contextlib import closing, suppress
from dataclasses import replace
from fractions import Fraction

from hdg_exact.clock import OutOfTime, now, seconds_left
from hdg_exact.errors import as_failure
from hdg_exact.games.question import Question
from hdg_exact.games.rules import require_expressed
from hdg_exact.limits import EXTRA_SECONDS
from hdg_exact.methods.base import Context, Cost, Method, Settings
from hdg_exact.processes.child import Channel
from hdg_exact.processes.pool import Pool
from hdg_exact.processes.worker import Worker
from hdg_exact.solving.incumbent import Incumbent
from hdg_exact.solving.plan import Plan

_PULSE = 0.2  # seconds between reports of progress
_LAST_WORD = 0.2  # seconds


def schedule(
    plan: Plan, incumbent: Incumbent, settings: Settings, pulse: Callable[[], None]
) -> None:
    for method in (*plan.opening, *plan.queue):
        require_expressed(incumbent.question.extensions, method.name, method.expresses)
    for method in plan.opening:
        if not (incumbent.is_settled or settings.is_late):
            _run_here(method, incumbent, settings)
    queue, due = list(plan.queue), now() + plan.head_start
    with closing(_Workers(incumbent)) as workers:
        while (queue or workers.running) and not (incumbent.is_settled or settings.is_late):
            if provers := incumbent.rounded_provers:  # only the exact last step is left
                queue = [method for method in queue if method.refines(incumbent.question)]
                workers.keep_refining(provers)
                settings = replace(settings, deadline=settings.deadline or now() + EXTRA_SECONDS)
            if queue and workers.has_room(queue[0], plan.width if now() >= due else 1):
                method = queue.pop(0)
                share = 1 if method.cost is Cost.ALL_THREADS else plan.width
                workers.start(method, replace(settings, threads=max(1, settings.threads // share)))
            elif workers.running:
                workers.listen(min(_PULSE, seconds_left(settings.deadline)))
                pulse()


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


class _Workers:
    """The methods that are running, whose messages go to the incumbent."""

    def __init__(self, incumbent: Incumbent) -> None:
        self.incumbent, self.pool = incumbent, Pool()
        self.running: dict[Worker, Method] = {}

    def has_room(self, method: Method, width: int) -> bool:
        if any(each.cost is Cost.ALL_THREADS for each in (method, *self.running.values())):
            width = 1
        return len(self.running) < width

    def start(self, method: Method, settings: Settings) -> None:
        job = method, self.incumbent.question, settings, self.incumbent.score
        self.running[self.pool.start(_run_in_worker, *job)] = method

    def keep_refining(self, provers: list[str]) -> None:
        """Stop the methods that have no part in making a rounded proof exact."""
        for worker, method in list(self.running.items()):
            if method.name not in provers and not method.refines(self.incumbent.question):
                self._stop(worker)

    def listen(self, patience: float) -> None:
        speaker, end = self._hear_next(patience), now() + _LAST_WORD
        # A winner is about to say that it is done. Waiting for that saves a restart.
        while self.incumbent.is_settled and speaker in self.running and now() < end:
            self._hear_next(end - now())

    def close(self) -> None:
        self.pool.close()

    def _stop(self, worker: Worker) -> None:
        self.pool.stop(worker)
        del self.running[worker]

    def _hear_next(self, patience: float) -> Worker | None:
        """Pass on one message, and return who sent it."""
        if not (event := self.pool.receive(now() + patience)):
            return None
        worker, is_word = event.worker, event.kind in ("message", "returned")
        kind, content = event.content if is_word else ("error", event.content)
        method, before = self.running[worker], self.incumbent.score
        self.incumbent.hear(method.name, kind, content)
        if self.incumbent.has_failed(method.name) or kind in ("done", "error"):
            self._stop(worker)
        elif self.incumbent.score != before and not self.incumbent.is_settled:
            for other in self.running.keys() - {worker}:
                other.send(self.incumbent.score)
        return worker
