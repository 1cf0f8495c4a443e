"""Testing reductions on an instance, and shrinking a failure."""

import json
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from hdg_exact.clock import OutOfTime, deadline_after, now
from hdg_exact.errors import InputError, require_known
from hdg_exact.formats.files import PathLike
from hdg_exact.formats.game_json import format_game
from hdg_exact.games.shrinking import descend
from hdg_exact.games.wording.reprs import short_repr
from hdg_exact.methods.base import Settings
from hdg_exact.reductions import REDUCTIONS, X3C, AnyReduction, exact_cover, find_reduction
from hdg_exact.reductions.calling import are_equal, blaming, lent
from hdg_exact.reductions.catalogue import require_instance
from hdg_exact.reductions.instance_files import instance_file
from hdg_exact.reductions.members import is_from_x3c, member
from hdg_exact.reductions.x3c import Cover
from hdg_exact.solving.plan import BACKENDS, Backend
from hdg_exact.validation.evidence import save_files
from hdg_exact.validation.game_question import keywords_in_words
from hdg_exact.validation.shrinking import smaller_instances
from hdg_exact.validation.trial import ReductionCheck, Trial


@dataclass(frozen=True)
class Validation:
    """What `validate` returns. In an `if`, it is true only if every reduction held.

    Attributes:
        instance: The instance.
        has_cover: Whether it has a cover; None if that search was stopped, or if no reduction is
            from X3C.
        cover: The sets of one.
        checks: One `ReductionCheck` for each reduction.

    Examples:
        >>> from hdg_exact.reductions import X3C
        >>> from hdg_exact.validation import validate
        >>> validate(X3C(None, [[1, 2, 3]]), "nash").cover
        ((1, 2, 3),)
    """

    instance: Any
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

    @property
    def is_yes(self) -> bool | None:
        """Whether it is a yes-instance; None if that is unknown, or the reductions differ on it."""
        answers = {check.is_yes for check in self.checks} - {None}
        return answers.pop() if len(answers) == 1 else None


@dataclass(frozen=True)
class Counterexample:
    """What `shrink_failure` returns.

    Attributes:
        check: The failed check, on the smallest instance found.
        is_minimal: Whether the fault goes with each of the reduction's `smaller` instances, or for
            X3C when any one set, or any three elements, are removed.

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
        fault = f"{check.reduction.name}: {check.message}\n"
        if check.question:
            fault += f"Question: {keywords_in_words(check.question)}\n"
        files = {**instance_file(check.instance), "fault.txt": fault}
        if check.game is not None:
            files["game.json"] = format_game(check.game)
        if check.partition is not None:
            files["partition.json"] = json.dumps(check.partition, ensure_ascii=False) + "\n"
        return save_files(parent, check.reduction.name, files)


def validate(
    instance: Any,
    *reductions: str | AnyReduction,
    backend: Backend = "auto",
    time_limit: float | None = None,
    threads: int | None = None,
) -> Validation:
    """Test reductions on an instance.

    The instance is decided by the reduction's `decide`, or for X3C by a search of its own. Each
    game is decided by the general solver, which sees only the game and the reduction's `question`.
    The answers must match, and whichever maps the reduction has must work.

    Args:
        instance: An `X3C`, or anything that the reductions' `decide` takes.
        *reductions: As `find_reduction` takes them; by default the four built-in ones.
        backend: What solves the games, as in `solve`.
        time_limit: Seconds for each search. A reduction's own code is not stopped.
        threads: How many cores to use, as in `solve`.

    Returns:
        A `Validation`. A fault in a reduction is reported there, and not raised.

    Raises:
        InputError: A reduction cannot be found, or an option or its question cannot be used.
        SolverError: A solver failed.

    Examples:
        >>> from hdg_exact.reductions import X3C
        >>> from hdg_exact.validation import validate
        >>> validate(X3C(None, [[1, 2, 3]]), "nash").valid
        True
    """
    checks = [ReductionCheck(find_reduction(r), instance) for r in reductions or REDUCTIONS]
    for check in checks:
        require_instance(instance, check.reduction)
    Settings.of(now(), time_limit, threads)  # refuses bad ones, even if no game is solved
    cover, has_cover = None, None
    if any(is_from_x3c(check.reduction) for check in checks):
        try:
            cover = exact_cover(instance, time_limit=time_limit)
        except OutOfTime as error:
            stopped = tuple(replace(check, message=str(error)) for check in checks)
            return Validation(instance, None, None, stopped)
        has_cover = cover is not None
    how = {"backend": backend, "time_limit": time_limit, "threads": threads}
    return Validation(instance, has_cover, cover, tuple(Trial(c, cover).run(how) for c in checks))


def shrink_failure(
    check: ReductionCheck,
    *,
    backend: Backend = "auto",
    time_limit: float | None = None,
    seconds: float | None = 60,
    threads: int | None = None,
) -> Counterexample:
    """Find a smaller part of the instance on which a reduction has the same fault.

    The steps are those of the reduction's `smaller`. Without it, only X3C instances get smaller.

    Args:
        check: One that failed, from `validate`.
        backend: What solves the games, as in `solve`.
        time_limit: Seconds for each search.
        threads: How many cores to use, as in `solve`.
        seconds: For all of them together.

    Returns:
        A `Counterexample` with the smallest instance found.

    Raises:
        InputError: The check did not fail, or `smaller` did.

    Examples:
        >>> from hdg_exact.reductions import LITERAL_DICHOTOMOUS, X3C
        >>> from hdg_exact.validation import shrink_failure, validate
        >>> (check,) = validate(X3C(range(1, 7), [[1, 2, 3]]), LITERAL_DICHOTOMOUS).checks
        >>> len(shrink_failure(check).check.instance.elements)
        3
    """
    if check.valid is not False:
        raise InputError("only a check that failed can be shrunk")
    deadline, reduction, failed = deadline_after(seconds), check.reduction, [check]
    Settings.of(now(), time_limit, threads)  # a bad option must not pass for a step that failed
    require_known("back end", BACKENDS, backend)
    if not can_shrink(check):
        return Counterexample(check, is_minimal=False)
    steps = member(reduction, "smaller") or smaller_instances

    def smaller(instance: Any) -> Iterator[Any]:
        with blaming(reduction, "smaller"):
            for candidate in steps(lent(instance)):
                require_instance(candidate, reduction)
                # A step that leads back would never end.
                if not any(are_equal(candidate, earlier.instance) for earlier in failed):
                    yield lent(candidate)

    def fails(instance: Any) -> bool | None:
        try:
            (new,) = validate(
                instance, reduction, backend=backend, time_limit=time_limit, threads=threads
            ).checks
        except InputError:  # the question makes no sense for so small a game
            return None
        if new.fault == check.fault:
            failed.append(new)
        return None if new.valid is None else new.fault == check.fault

    _, is_minimal = descend(check.instance, smaller, fails, deadline)
    return Counterexample(failed[-1], is_minimal)


def can_shrink(check: ReductionCheck) -> bool:
    """No steps are guessed for other problems, since they could leave the problem's instances."""
    return isinstance(check.instance, X3C) or member(check.reduction, "smaller") is not None
