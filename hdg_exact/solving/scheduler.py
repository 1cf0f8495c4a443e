"""Run a plan's methods until the question is settled or time is up."""

from collections.abc import Callable, Sequence
from contextlib import closing, suppress
from dataclasses import replace
from fractions import Fraction

from hdg_exact.clock import OutOfTime, now, seconds_left
from hdg_exact.errors import as_failure
from hdg_exact.games.question import Question
from hdg_exact.games.rules import require_expressed
from hdg_exact.methods.base import Context, Cost, Method, Settings
from hdg_exact.processes.child import Channel
from hdg_exact.processes.pool import Pool
from hdg_exact.processes.worker import Worker
from hdg_exact.solving.incumbent import Incumbent
from hdg_exact.solving.log import Log
from hdg_exact.solving.plan import Plan

_PULSE = 0.2  # seconds between reports of progress
_LAST_WORD = 0.2  # seconds
_PATIENCE, _PATIENT_SHARE = 2.0, 0.1  # seconds without a partition, and part of the time limit


def schedule(
    plan: Plan, incumbent: Incumbent, settings: Settings, log: Log, pulse: Callable[[], None]
) -> None:
    for method in (*plan.opening, *plan.queue):
        if not method.understands(incumbent.question):
            require_expressed(incumbent.question.extensions, method.name, method.expresses)
    with closing(_Scheduler(plan, incumbent, settings, log)) as scheduler:
        scheduler.run(pulse)


class _Lane:
    """Methods that run in order, `width` at a time. The first starts at `opens`, and has no company
    until `widens`."""

    def __init__(self, queue: Sequence[Method], width: int, opens: float, widens: float) -> None:
        self.queue, self.width, self.opens, self.widens = list(queue), width, opens, widens
        self.running: dict[Worker, Method] = {}

    @property
    def has_room(self) -> bool:
        """For the next method of the queue."""
        if not self.queue or now() < self.opens:
            return False
        methods = self.queue[0], *self.running.values()
        is_alone = now() < self.widens or any(m.cost is Cost.ALL_THREADS for m in methods)
        return len(self.running) < (1 if is_alone else self.width)


class _Scheduler:
    """The methods that wait or run, whose messages go to the incumbent."""

    def __init__(self, plan: Plan, incumbent: Incumbent, settings: Settings, log: Log) -> None:
        self.plan, self.incumbent, self.settings, self.log = plan, incumbent, settings, log
        self.pool, self.is_cold = Pool(), False
        self.started: list[Method] = []
        due = now() + min(_PATIENCE, _PATIENT_SHARE * seconds_left(settings.deadline))
        self.main = _Lane(plan.queue, plan.width, opens=0, widens=0)
        self.standby = _Lane(plan.standby, plan.width, opens=due, widens=due + _PATIENCE)
        self.lanes = self.main, self.standby

    @property
    def is_over(self) -> bool:
        return self.incumbent.is_settled or self.settings.is_late

    def run(self, pulse: Callable[[], None]) -> None:
        for method in self.plan.opening:
            if self._is_wanted(method) and not (self.is_over or self.is_cold):
                self._run_here(method)
        self.main.widens = now() + self.plan.head_start
        while not self.is_over and any(lane.queue or lane.running for lane in self.lanes):
            if not (self.main.queue or self.main.running):
                self.standby.opens = 0
            if lane := next((lane for lane in self.lanes if lane.has_room), None):
                self._start_next(lane)
            else:
                self._listen(min(_PULSE, seconds_left(self.settings.deadline)))
                self.log.follow()
                pulse()

    def close(self) -> None:
        self.pool.close()

    def _is_wanted(self, method: Method) -> bool:
        is_too_late = method.only_finds and self.incumbent.partition is not None
        return not (is_too_late or self.incumbent.has_failed(method.name))

    def _run_here(self, method: Method) -> None:
        incumbent = self.incumbent

        def tell(kind: str, content: object) -> None:
            self._hear(method, kind, content)
            if incumbent.is_settled or not self._is_wanted(method):
                raise OutOfTime

        self._note_start(method)
        context = Context(self.settings, tell, incumbent.posed_score)
        with suppress(OutOfTime):
            tell(*_run_method(method, incumbent.posed, context))

    def _start_next(self, lane: _Lane) -> None:
        method = lane.queue.pop(0)
        if not self._is_wanted(method):
            return
        share = 1 if method.cost is Cost.ALL_THREADS else lane.width
        settings = replace(self.settings, threads=max(1, self.settings.threads // share))
        job = method, self.incumbent.posed, settings, self.incumbent.posed_score
        lane.running[self.pool.start(_run_in_worker, *job)] = method
        self._note_start(method)

    def _note_start(self, method: Method) -> None:
        self.started.append(method)
        self.log.begin(method.name)

    def _hear(self, method: Method, kind: str, content: object) -> None:
        if kind == "statistics" and isinstance(content, dict):
            self.log.count(method.name, content)
        elif kind == "uncompiled":
            self.log.note(f"not compiled: {method.name}")
            self._go_on_cold(method)
        else:
            self.incumbent.hear(method.name, kind, content)
            if kind in ("done", "error", "compiling", "compiled"):
                self.log.note(f"{kind}: {method.name}")
        self.log.follow(method.name)

    def _go_on_cold(self, uncompiled: Method) -> None:
        if self.plan.cold and not self.is_cold:
            self.is_cold = True
            self.started.remove(uncompiled)
            self.main.queue = [method for method in self.plan.cold if method not in self.started]

    def _listen(self, patience: float) -> None:
        speaker, end = self._hear_next(patience), now() + _LAST_WORD
        # A winner is about to say that it is done. Waiting for that saves a restart.
        while self.incumbent.is_settled and speaker in self._running and now() < end:
            self._hear_next(end - now())

    @property
    def _running(self) -> dict[Worker, Method]:
        return self.main.running | self.standby.running

    def _stop(self, worker: Worker) -> None:
        self.pool.stop(worker)
        for lane in self.lanes:
            lane.running.pop(worker, None)

    def _hear_next(self, patience: float) -> Worker | None:
        """Pass on one message, and return who sent it."""
        if not (event := self.pool.receive(now() + patience)):
            return None
        speaker, is_word = event.worker, event.kind in ("message", "returned")
        kind, content = event.content if is_word else ("error", event.content)
        before = self.incumbent.score
        self._hear(self._running[speaker], kind, content)
        if event.kind != "message":
            self._stop(speaker)
        is_news = self.incumbent.score != before and not self.incumbent.is_settled
        for worker, method in self._running.items():
            if not self._is_wanted(method):
                self._stop(worker)
            elif is_news and worker is not speaker:
                worker.send(self.incumbent.posed_score)
        return speaker


def _run_in_worker(
    channel: Channel, method: Method, question: Question, settings: Settings, best: Fraction | None
) -> tuple[str, object]:
    context = Context(settings, lambda *message: channel.send(message), best)
    channel.listen(context.hear)
    kind, content = _run_method(method, question, context)
    if isinstance(content, Exception):
        raise content  # so that a solver that has failed is not used again
    return kind, content


def _run_method(method: Method, question: Question, context: Context) -> tuple[str, object]:
    """Run to the end, and return the last message: "done", "error" or "uncompiled"."""
    try:
        if not method.is_ready(question):
            return "uncompiled", None
        return "done", method.run(question, context)
    except OutOfTime:
        return "done", False
    except Exception as error:
        return "error", as_failure(error)
