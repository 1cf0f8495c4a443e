"""Testing a reduction from X3C on one instance."""

import json
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Literal, TypeVar

from hdg_exact.clock import OutOfTime, now
from hdg_exact.errors import InputError, TooLargeError
from hdg_exact.formats.files import PathLike
from hdg_exact.formats.game_json import format_game
from hdg_exact.games.game import Game
from hdg_exact.games.partitions import NamedPartition, indexed, named
from hdg_exact.games.reprs import short_repr
from hdg_exact.games.rules import Rules
from hdg_exact.games.stability import deviations
from hdg_exact.methods.base import Settings
from hdg_exact.reductions import REDUCTIONS, X3C, Reduction, exact_cover, find_reduction, reduce
from hdg_exact.reductions.catalogue import described, require_instance
from hdg_exact.reductions.x3c import Cover
from hdg_exact.reductions.x3c_files import format_x3c
from hdg_exact.reports.text import describe_deviation
from hdg_exact.solving.plan import Backend
from hdg_exact.validation.evidence import save_files
from hdg_exact.validation.shrinking import shrink, smaller_instances

# The member of the reduction that failed, or "answer" if the game's differs from the instance's.
Fault = Literal["game", "answer", "partition_from_cover", "cover_from_partition"]
Returned = TypeVar("Returned")


@dataclass(frozen=True)
class ReductionCheck:
    """One reduction on one instance. In an `if`, it is true only if it held.

    Attributes:
        reduction, instance: What was tested.
        valid: Whether the reduction held; None if a limit left it undecided.
        fault: The part that failed: building the "game", its "answer", or one of the two maps
            between covers and partitions.
        message: What went wrong, in words.
        game: The game that the reduction built.
        status: The solver's status for that game.
        partition: After a fault, the partition that shows it, if any does.
        seconds: How long the check took.

    Examples:
        >>> from hdg_exact.reductions import X3C
        >>> from hdg_exact.validation import validate
        >>> (check,) = validate(X3C(None, [[1, 2, 3]]), "nash").checks
        >>> check.valid, check.status
        (True, 'found')
    """

    reduction: Reduction
    instance: X3C
    valid: bool | None = None
    fault: Fault | None = None
    message: str | None = None
    game: Game | None = None
    status: str | None = None
    partition: NamedPartition | None = None
    seconds: float = field(default=0.0, compare=False)

    __repr__ = short_repr

    def __bool__(self) -> bool:
        return self.valid is True


@dataclass(frozen=True)
class Validation:
    """What `validate` returns. In an `if`, it is true only if every reduction held.

    Attributes:
        instance: The X3C instance.
        has_cover: Whether it has a cover; None if that search was stopped.
        cover: The sets of one.
        checks: One `ReductionCheck` for each reduction.

    Examples:
        >>> from hdg_exact.reductions import X3C
        >>> from hdg_exact.validation import validate
        >>> validate(X3C(None, [[1, 2, 3]]), "nash").cover
        ((1, 2, 3),)
    """

    instance: X3C
    has_cover: bool | None
    cover: Cover | None
    checks: tuple[ReductionCheck, ...]

    __repr__ = short_repr

    def __bool__(self) -> bool:
        return self.valid is True

    @property
    def valid(self) -> bool | None:
        """True if every reduction held, False if one failed, and otherwise None."""
        verdicts = {check.valid for check in self.checks}
        return False if False in verdicts else None if None in verdicts else True


@dataclass(frozen=True)
class Counterexample:
    """What `shrink_failure` returns.

    Attributes:
        check: The failed check, on the smallest instance found.
        is_minimal: Whether the fault goes when any one set, or any three elements, are removed.

    Examples:
        >>> from hdg_exact.reductions import LITERAL_DICHOTOMOUS, X3C
        >>> from hdg_exact.validation import shrink_failure, validate
        >>> (check,) = validate(X3C([1, 2, 3], []), LITERAL_DICHOTOMOUS).checks
        >>> found = shrink_failure(check)
        >>> found.is_minimal, (found.save("faults") / "instance.json").exists()
        (True, True)
    """

    check: ReductionCheck
    is_minimal: bool

    def save(self, parent: PathLike) -> Path:
        """Write the instance, its game and the partition into a new folder, which is returned."""
        check = self.check
        files = {
            "instance.json": format_x3c(check.instance),
            "fault.txt": f"{check.reduction.name}: {check.message}\n",
        }
        if check.game is not None:
            files["game.json"] = format_game(check.game)
        if check.partition is not None:
            files["partition.json"] = json.dumps(check.partition, ensure_ascii=False) + "\n"
        return save_files(parent, check.reduction.name, files)


def validate(
    instance: X3C,
    *reductions: str | Reduction,
    backend: Backend = "auto",
    time_limit: float | None = None,
    threads: int | None = None,
) -> Validation:
    """Test reductions on an instance.

    The instance is decided by a search of its own, and each game by the general solver, which
    sees only the game. The answers must match. A cover must map to a stable partition, and back.

    Args:
        instance: The X3C instance.
        *reductions: As `find_reduction` takes them; by default the four built-in ones.
        backend: What solves the games, as in `solve`.
        time_limit: Seconds for each search.
        threads: How many cores to use, as in `solve`.

    Returns:
        A `Validation`. A fault in a reduction is reported there, and not raised.

    Raises:
        InputError: A reduction cannot be found, or an option cannot be used.

    Examples:
        >>> from hdg_exact.reductions import X3C
        >>> from hdg_exact.validation import validate
        >>> validate(X3C(None, [[1, 2, 3]]), "nash").valid
        True
    """
    require_instance(instance)
    Settings.of(now(), time_limit, threads)  # refuses bad ones, even if no game is solved
    checks = [ReductionCheck(find_reduction(r), instance) for r in reductions or REDUCTIONS]
    try:
        cover = exact_cover(instance, time_limit=time_limit)
    except OutOfTime as error:
        return Validation(
            instance, None, None, tuple(replace(check, message=str(error)) for check in checks)
        )
    how = {"backend": backend, "time_limit": time_limit, "threads": threads}
    done = tuple(_Trial(check, cover).run(how) for check in checks)
    return Validation(instance, cover is not None, cover, done)


def shrink_failure(
    check: ReductionCheck,
    *,
    backend: Backend = "auto",
    time_limit: float | None = None,
    seconds: float | None = 60,
    threads: int | None = None,
) -> Counterexample:
    """Find a smaller part of the instance on which a reduction has the same fault.

    Args:
        check: One that failed, from `validate`.
        backend: What solves the games, as in `solve`.
        time_limit: Seconds for each search.
        threads: How many cores to use, as in `solve`.
        seconds: For all of them together.

    Returns:
        A `Counterexample` with the smallest instance found.

    Raises:
        InputError: The check did not fail.

    Examples:
        >>> from hdg_exact.reductions import LITERAL_DICHOTOMOUS, X3C
        >>> from hdg_exact.validation import shrink_failure, validate
        >>> (check,) = validate(X3C(range(1, 7), [[1, 2, 3]]), LITERAL_DICHOTOMOUS).checks
        >>> len(shrink_failure(check).check.instance.elements)
        3
    """
    if check.valid is not False:
        raise InputError("only a check that failed can be shrunk")
    failed = {check.instance: check}

    def fails(instance: X3C) -> bool | None:
        (new,) = validate(
            instance, check.reduction, backend=backend, time_limit=time_limit, threads=threads
        ).checks
        if new.fault == check.fault:
            failed[instance] = new
        return None if new.valid is None else new.fault == check.fault

    smallest, is_minimal = shrink(check.instance, smaller_instances, fails, seconds)
    return Counterexample(failed[smallest], is_minimal)


class _RefutedError(Exception):
    def __init__(self, fault: Fault, message: str, partition: NamedPartition | None = None) -> None:
        self.fault, self.message, self.partition = fault, message, partition


class _Trial:
    def __init__(self, check: ReductionCheck, cover: Cover | None) -> None:
        self.check, self.cover = check, cover
        self.reduction, self.instance = check.reduction, check.instance
        self.stable = Rules.of(check.reduction.stability).notion.adjective

    def run(self, how: dict[str, Any]) -> ReductionCheck:
        started = now()
        try:
            self._test(how)
        except _RefutedError as why:
            self.check = replace(
                self.check,
                valid=False,
                fault=why.fault,
                message=why.message,
                partition=why.partition,
            )
        except TooLargeError as error:
            self.check = replace(self.check, message=str(error))
        return replace(self.check, seconds=now() - started)

    def _test(self, how: dict[str, Any]) -> None:
        from hdg_exact.solving.solve import solve

        game = _calling("game", lambda: reduce(self.instance, self.reduction))
        self.check = replace(self.check, game=game)
        result = solve(game, self.reduction.stability, **how)
        self.check = replace(self.check, status=result.status, partition=result.partition)
        if self.cover is None and result.partition is not None:
            message = f"the instance has no cover, but a partition of its game is {self.stable}"
            raise _RefutedError("answer", message, result.partition)
        if self.cover is not None:
            if result.status == "none":
                message = f"the instance has a cover, but no partition of its game is {self.stable}"
                raise _RefutedError("answer", message, self._attempt(game, self.cover))
            self._test_cover_from(self._tested_partition_from(game, self.cover))
        if result.partition is not None:
            self._test_cover_from(result.partition)
        if result.is_complete:
            self.check = replace(self.check, valid=True)
        else:
            self.check = replace(self.check, message=result.message or "the solver was stopped")

    def _partition_from(self, game: Game, cover: Cover) -> NamedPartition:
        build = self.reduction.partition_from_cover
        return _calling(
            "partition_from_cover", lambda: named(game, indexed(game, build(self.instance, cover)))
        )

    def _attempt(self, game: Game, cover: Cover) -> NamedPartition | None:
        """The partition that should have been stable, as evidence."""
        try:
            return self._partition_from(game, cover)
        except _RefutedError:
            return None

    def _tested_partition_from(self, game: Game, cover: Cover) -> NamedPartition:
        partition = self._partition_from(game, cover)
        if moves := deviations(game, partition, self.reduction.stability, best_only=True):
            why = describe_deviation(game, moves[0]).rstrip(".")
            message = f"the partition built from a cover is not {self.stable}: {why}"
            raise _RefutedError("partition_from_cover", message, partition)
        return partition

    def _test_cover_from(self, partition: NamedPartition) -> None:
        def read() -> Iterable[Iterable[int | str]]:
            return self.reduction.cover_from_partition(self.instance, partition)

        if not _calling("cover_from_partition", lambda: self.instance.is_cover(read()), partition):
            message = f"a partition is {self.stable}, but the sets read from it are not a cover"
            raise _RefutedError("cover_from_partition", message, partition)


def _calling(
    member: Fault, call: Callable[[], Returned], partition: NamedPartition | None = None
) -> Returned:
    """Whatever goes wrong in a reduction's own code is a fault of the reduction."""
    try:
        return call()
    except TooLargeError:
        raise
    except Exception as error:
        raise _RefutedError(member, f"{member}() failed: {described(error)}", partition) from error
