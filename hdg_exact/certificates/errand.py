"""Work that follows an answer. It runs in a worker, where a deadline or Ctrl-C can end it."""

import queue
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, TypeVar

from hdg_exact.errors import HdgError, InputError, SolverError
from hdg_exact.games.partitions import Partition
from hdg_exact.games.question import OBJECTIVES, Question
from hdg_exact.games.result import Result
from hdg_exact.games.rules import Rules
from hdg_exact.methods.base import Context, OutOfTime, Settings
from hdg_exact.solving.pool import Inbox, Worker

_Finding = TypeVar("_Finding")
_PULSE = 0.2  # seconds; on some systems Ctrl-C does not end a wait


class WrongAnswerError(SolverError):
    """A second look at an answer found a partition that contradicts it."""


def contradiction(question: Question, partition: Partition) -> SolverError:
    """The error for a partition that came out of a formula which should have had no model."""
    if question.is_answered_by(partition):
        return WrongAnswerError(
            "the answer was wrong: a second solver found a partition that contradicts it; "
            "please report this game"
        )
    return SolverError("the exact check rejected a second solver's partition")


def question_of(result: Result) -> Question:
    if not isinstance(result, Result):
        raise InputError("expected the Result of solve()")
    rules = Rules.of(result.stability, result.min_size, result.max_size)
    return Question(result.game, rules, OBJECTIVES.get(result.objective or ""))


def deadline_after(time_limit: float | None, default: float | None = None) -> float | None:
    seconds = default if time_limit is None else time_limit
    return Settings.of(time.monotonic(), seconds).deadline


@dataclass(frozen=True)
class _Errand:
    task: Callable[[Question], Iterator[object]]
    name = "errand"

    def run(self, question: Question, context: Context) -> bool:
        for finding in self.task(question):
            context.tell("finding", finding)
        return True


def run_errand(
    task: Callable[[Question], Iterator[_Finding]],
    question: Question,
    deadline: float | None,
    take: Callable[[_Finding], None],
) -> None:
    """Pass on what the task yields. Raises `OutOfTime` at the deadline, and the task's errors."""
    settings, inbox = Settings(deadline), Inbox()
    if settings.is_late:
        raise OutOfTime
    worker = Worker.hire(inbox)
    try:
        worker.send("job", (_Errand(task), question, settings, None))
        while (message := _next_message(inbox, settings))[0] == "finding":
            take(message[1])
        if message != ("done", True):
            error = message[1]
            raise error if isinstance(error, HdgError) else SolverError("a reply made no sense")
    except BaseException:
        worker.kill()
        raise
    worker.release()


def _next_message(inbox: Inbox, settings: Settings) -> tuple[str, Any]:
    while not settings.is_late:
        try:
            return inbox.get(timeout=_PULSE)[1:]
        except queue.Empty:
            continue
    raise OutOfTime
