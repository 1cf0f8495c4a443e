"""Work that follows an answer. It runs in a worker, where a deadline or Ctrl-C can end it."""

from collections.abc import Callable, Iterator
from typing import TypeVar

from hdg_exact.clock import OutOfTime
from hdg_exact.errors import InputError, SolverError, as_failure
from hdg_exact.games.partitions import Partition
from hdg_exact.games.question import Question
from hdg_exact.games.result import Result, rules_of
from hdg_exact.games.rules import Extensions, require_expressed
from hdg_exact.processes.pool import stream

_Finding = TypeVar("_Finding")


class WrongAnswerError(SolverError):
    """A second look at an answer found a partition that contradicts it.

    Examples:
        >>> import hdg_exact as hdg
        >>> game = hdg.Game("anonymous", None, [hdg.Agent("a", peak=1)])
        >>> wrong = hdg.Result(status="none", method="", seconds=0, stability="nash", game=game)
        >>> hdg.certify(wrong, "proof")
        Traceback (most recent call last):
        hdg_exact.certificates.follow_up.WrongAnswerError: ...
    """


def contradiction(question: Question, partition: Partition) -> SolverError:
    """The error for a partition that came out of the search for a proof that there is none."""
    if question.is_answered_by(partition):
        return WrongAnswerError(
            "the answer was wrong: a second solver found a partition that contradicts it; "
            "please report this game"
        )
    return SolverError("the exact check rejected a second solver's partition")


def question_of(result: Result) -> Question:
    """Without its objective, on which a "none" does not depend."""
    if not isinstance(result, Result):
        raise InputError("expected the Result of solve()")
    rules = rules_of(result)
    keeping: Extensions = {} if result.changes is None else {"keep": "--keep"}
    question = Question(result.game, rules)
    require_expressed(question.extensions | keeping, "a certificate or an explanation")
    return question


def follow_up(
    task: Callable[[Question], Iterator[_Finding]],
    question: Question,
    deadline: float | None,
    take: Callable[[_Finding], None],
) -> None:
    """Pass on what the task yields. Raises `OutOfTime` at the deadline, and the task's errors."""
    try:
        for finding in stream(task, question, deadline=deadline):
            take(finding)
    except OutOfTime:
        raise
    except Exception as error:
        raise as_failure(error) from None
