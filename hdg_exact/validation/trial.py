"""The steps of testing one reduction on one instance."""

from collections import Counter
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Any, Literal

from hdg_exact.clock import now
from hdg_exact.errors import SolverError, TooLargeError, place
from hdg_exact.games.game import Game
from hdg_exact.games.partitions import NamedPartition, indexed, named
from hdg_exact.games.result import Result
from hdg_exact.games.values import plain
from hdg_exact.games.wording.reprs import short_repr
from hdg_exact.own_code import described
from hdg_exact.reductions import X3C, AnyReduction, reduce
from hdg_exact.reductions.calling import lent
from hdg_exact.reductions.instance_files import shown
from hdg_exact.reductions.members import is_from_x3c, member
from hdg_exact.reductions.x3c import Cover
from hdg_exact.validation.game_question import GameQuestion

# The member of the reduction that failed, or "answer" if the game's differs from the instance's.
Fault = Literal[
    "decide",
    "game",
    "question",
    "answer",
    "partition_from_cover",
    "cover_from_partition",
    "solution",
    "is_solution",
    "partition_from_solution",
    "solution_from_partition",
]


@dataclass(frozen=True)
class ReductionCheck:
    """One reduction on one instance. In an `if`, it is true only if it held.

    Attributes:
        reduction, instance: What was tested.
        valid: Whether the reduction held. None if a limit left it undecided, or if the game's
            "no" rests on floating point.
        fault: "answer" if the game's answer is not the instance's. Otherwise the member that
            failed, such as "game" or "cover_from_partition".
        message: What went wrong, in words.
        game: The game that the reduction built.
        status: The solver's status for that game.
        partition: After a fault, the partition that shows it, if any does.
        seconds: How long the check took.
        is_yes: Whether the instance is a yes-instance; None if that is not known.
        game_is_yes: The same for the game.
        question: What the reduction's `question` gave, if it has one.

    Examples:
        >>> from hdg_exact.reductions import X3C
        >>> from hdg_exact.validation import validate
        >>> (check,) = validate(X3C(None, [[1, 2, 3]]), "nash").checks
        >>> check.valid, check.status, check.is_yes, check.game_is_yes
        (True, 'found', True, True)
    """

    reduction: AnyReduction
    instance: Any
    valid: bool | None = None
    fault: Fault | None = None
    message: str | None = None
    game: Game | None = None
    status: str | None = None
    partition: NamedPartition | None = None
    seconds: float = field(default=0.0, compare=False)
    is_yes: bool | None = None
    game_is_yes: bool | None = None
    question: Mapping[str, Any] | None = field(default=None, compare=False)

    __repr__ = short_repr

    def __bool__(self) -> bool:
        return self.valid is True


class _RefutedError(Exception):
    def __init__(self, fault: Fault, message: str, partition: NamedPartition | None = None) -> None:
        self.fault, self.message, self.partition = fault, message, partition


class Trial:
    """`cover` is one of the instance, if that is of X3C and has one."""

    def __init__(self, check: ReductionCheck, cover: Cover | None) -> None:
        self.check, self.cover = check, cover
        self.reduction, self.instance = check.reduction, check.instance
        self.is_from_x3c = is_from_x3c(check.reduction)

    def run(self, how: Mapping[str, Any]) -> ReductionCheck:
        started = now()
        try:
            self._test(how)
        except _RefutedError as why:
            self._note(valid=False, fault=why.fault, message=why.message, partition=why.partition)
        except (TooLargeError, TimeoutError) as error:
            self._note(message=str(error) or "a time limit was reached")
        return replace(self.check, seconds=now() - started)

    def _note(self, **findings: Any) -> None:
        self.check = replace(self.check, **findings)

    def _test(self, how: Mapping[str, Any]) -> None:
        is_yes = self._decide()
        self._note(is_yes=is_yes)
        with _running("game"):
            game = reduce(lent(self.instance), self.reduction)
        self._note(game=game)
        question = self._question()
        with place(self.reduction.name):
            result = question.solved(game, how)
        answer = question.answer(result)
        self._note(status=result.status, partition=result.partition, game_is_yes=answer)
        if answer and not is_yes:
            raise self._wrong_yes(question, result)
        if is_yes and answer is False:
            raise self._wrong_no(question, result)
        if is_yes and (built := self._built_partition(game)):
            if flaw := question.flaw(result, built):
                message = f"the partition built from a {self._witness} {flaw}"
                raise _RefutedError(self._forward, message, built)
            self._test_reading(question, built)
        if answer and result.partition:
            self._test_reading(question, result.partition)
        if answer is None:
            self._note(message=result.message or "the solver was stopped")
        else:
            self._note(valid=True)

    def _call(self, key: Fault, *arguments: object, shows: NamedPartition | None = None) -> Any:
        with _running(key, shows):
            returned = getattr(self.reduction, key)(lent(self.instance), *arguments)
            return list(returned) if isinstance(returned, Iterator) else returned

    def _truth(self, key: Fault, *arguments: object, shows: NamedPartition | None = None) -> bool:
        returned = self._call(key, *arguments, shows=shows)
        if not isinstance(plain(returned), bool):
            message = f"{key}() returned {shown(returned)}, where True or False was expected"
            raise _RefutedError(key, message, shows)
        return bool(returned)

    def _decide(self) -> bool:
        if not member(self.reduction, "decide"):
            return self.cover is not None
        is_yes = self._truth("decide")
        if self.is_from_x3c and is_yes != (self.cover is not None):
            raise _RefutedError("decide", f"decide() returned {is_yes}, but {self._premise}")
        return is_yes

    def _question(self) -> GameQuestion:
        has_question = member(self.reduction, "question") is not None
        given = self._call("question") if has_question else {}
        with place(f"{self.reduction.name}: question()"):
            question = GameQuestion.of(self.reduction.stability, given)
        if has_question:
            self._note(question={**given, **question.keywords})
        return question

    @property
    def _premise(self) -> str:
        if self.is_from_x3c:
            return f"the instance has {'no' if self.cover is None else 'a'} cover"
        return f"decide() says {'yes' if self.check.is_yes else 'no'}"

    @property
    def _witness(self) -> str:
        return "cover" if self.is_from_x3c else "solution"

    @property
    def _forward(self) -> Fault:
        return "partition_from_cover" if self.is_from_x3c else "partition_from_solution"

    def _wrong_yes(self, question: GameQuestion, result: Result) -> _RefutedError:
        message = f"{self._premise}, but a partition of its game is {question.adjective}"
        if question.threshold is not None:
            value = question.measured(result)
            message += f" and has {question.measure} {value}, which is {question.limit}"
        return _RefutedError("answer", message, result.partition)

    def _wrong_no(self, question: GameQuestion, result: Result) -> _RefutedError:
        if result.partition is None:
            message = f"{self._premise}, but no partition of its game is {question.adjective}"
            message += f": {result.message}" if result.message else ""
        else:
            message = (
                f"{self._premise}, so {question.measure} {question.limit} was expected, but the "
                f"best of a partition that is {question.adjective} is {question.measured(result)}"
            )
        try:
            built = self._built_partition(result.game)  # it should have proved a yes
        except (_RefutedError, TooLargeError, TimeoutError):
            built = None
        if built and not question.flaw(result, built):
            raise SolverError(f"{result.method} said no, but the reduction's partition says yes")
        return _RefutedError("answer", message, built or result.partition)

    def _built_partition(self, game: Game) -> NamedPartition | None:
        """Of a yes-instance; None if the reduction has no such map."""
        if not member(self.reduction, self._forward):
            return None
        groups = self._call(self._forward, self.cover if self.is_from_x3c else self._solution())
        with _running(self._forward):
            return named(game, indexed(game, groups))

    def _solution(self) -> object:
        solution = self._call("solution")
        if solution is None or (
            member(self.reduction, "is_solution") and not self._truth("is_solution", solution)
        ):
            message = f"decide() says yes, but solution() gave {shown(solution)}: not a solution"
            raise _RefutedError("solution", message)
        return solution

    def _test_reading(self, question: GameQuestion, partition: NamedPartition) -> None:
        """The map back must work on any partition that proves a yes."""
        but = f"a partition is {question.adjective}, but"
        if member(self.reduction, "cover_from_partition"):
            read = self._call("cover_from_partition", partition, shows=partition)
            with _running("cover_from_partition", partition):
                sets = [tuple(each) for each in read]
                flaw = None if self.instance.is_cover(sets) else _why_no_cover(self.instance, sets)
            if flaw:
                message = f"{but} the sets read from it are not a cover: in {shown(sets)}, {flaw}"
                raise _RefutedError("cover_from_partition", message, partition)
        elif member(self.reduction, "solution_from_partition"):
            read = self._call("solution_from_partition", partition, shows=partition)
            if not self._truth("is_solution", read, shows=partition):
                message = f"{but} {shown(read)} was read from it, where a solution was expected"
                raise _RefutedError("solution_from_partition", message, partition)


def _why_no_cover(instance: X3C, sets: list[tuple[Any, ...]]) -> str:
    known = set(map(frozenset, instance.sets))
    for each in sets:
        if frozenset(each) not in known:
            return f"{shown(each)} is not a set of the instance"
    held = Counter(element for each in sets for element in each)
    element = next(element for element in instance.elements if held[element] != 1)
    return f"the element {shown(element)} occurs {held[element]} times, where once was expected"


@contextmanager
def _running(key: Fault, partition: NamedPartition | None = None) -> Iterator[None]:
    """Whatever goes wrong in a reduction's own code is a fault of the reduction, but a limit."""
    try:
        yield
    except (TooLargeError, TimeoutError):
        raise
    except Exception as error:
        raise _RefutedError(key, f"{key}() failed: {described(error)}", partition) from error
