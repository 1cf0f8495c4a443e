"""`hdg-exact validate`."""

import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import redirect_stdout
from dataclasses import dataclass, field
from functools import partial
from textwrap import shorten
from typing import Any

import click

from hdg_exact.cli import options, verdicts
from hdg_exact.cli.output import complain
from hdg_exact.cli.verdicts import Verdict
from hdg_exact.errors import InputError, warn
from hdg_exact.reductions import (
    LITERAL_DICHOTOMOUS,
    REDUCTIONS,
    X3C,
    AnyReduction,
    all_instances,
    find_reduction,
    random_instances,
)
from hdg_exact.reductions.instance_files import load_instance, shown
from hdg_exact.reductions.members import have_same_instances, is_from_x3c, member
from hdg_exact.reports.text import plural
from hdg_exact.solving.plan import Backend
from hdg_exact.validation import Counterexample, ReductionCheck, shrink_failure, validate
from hdg_exact.validation.game_question import keywords_in_words
from hdg_exact.validation.reduction_checks import can_shrink

FORMAT = "hdg-validation/1"
_WIDEST_PARTITION = 200  # characters; the saved file has all of it


@options.command("validate")
@click.argument("paths", nargs=-1, metavar="[INSTANCE]...")
@click.option(
    "--to",
    "--reduction",
    "names",
    multiple=True,
    metavar="REDUCTION",
    help=f"By default {', '.join(REDUCTIONS)}. Also {LITERAL_DICHOTOMOUS.name}, which is "
    "wrong, or your own as module:name or file.py:name. May be repeated.",
)
@options.number(
    "--random", "Test N random instances: the reduction's own, or X3C with and without a cover."
)
@click.option("--all", "every", is_flag=True, help="Test all X3C instances up to a small size.")
@options.number("--max-elements", "By default 15 for --random and 6 for --all.", least=3)
@options.number(
    "--max-sets", "By default the number of elements for --random, and 4 for --all.", least=0
)
@options.backend
@options.time_limit
@options.solver_threads
@options.seed
@verdicts.save_to
@verdicts.shrink_time
@options.as_json
def command(
    paths: tuple[str, ...],
    names: tuple[str, ...],
    random: int | None,
    every: bool,
    max_elements: int | None,
    max_sets: int | None,
    backend: Backend,
    time_limit: float | None,
    threads: int | None,
    seed: int,
    save_to: str,
    shrink_time: float,
) -> None:
    """Test reductions on concrete instances.

    An exact-cover search decides each X3C instance, and your reduction's decide() one of any other
    problem. The general solver decides its game. The answers must match, and the reduction's maps
    must work. A failure is shrunk and saved.

    \b
    Examples:
      hdg-exact validate instance.json
      hdg-exact validate --random 200 --max-elements 15
      hdg-exact validate --all --to nash-dichotomous-literal
      hdg-exact validate --random 50 --to my_module:MyReduction
    """
    given = {"max_elements": max_elements, "max_sets": max_sets}
    sizes = {key: size for key, size in given.items() if size is not None}
    if not (paths or random or every):
        raise click.UsageError("give instance files, --random N or --all")
    if sizes and not (random or every):
        raise click.UsageError("--max-elements and --max-sets go with --random or --all")
    with redirect_stdout(sys.stderr):  # a user's own code may print
        reductions = [find_reduction(name) for name in dict.fromkeys(names or REDUCTIONS)]
    first = reductions[0]
    if not all(have_same_instances(first, other) for other in reductions):
        raise click.UsageError("these reductions take different instances; test one at a time")
    if every and not is_from_x3c(first):
        raise click.UsageError("--all is for reductions from X3C; give files or --random N")
    # With --all, the sizes have a use even if the reduction draws its own instances.
    drawn = {} if every and member(first, "random_instance") else sizes
    how = {"backend": backend, "time_limit": time_limit, "threads": threads}
    run = _Run(reductions, how, save_to, shrink_time)
    generated = {
        "all": all_instances(**sizes) if every else (),
        "random": random_instances(random, seed=seed, reduction=first, **drawn) if random else (),
    }

    def cases() -> Iterator[tuple[str, Callable[[], Verdict]]]:
        for path in paths:
            yield path, partial(run.judge_file, path)
        for source, instances in generated.items():
            for number, instance in enumerate(_quietly(instances), start=1):
                yield f"{source} {number}", partial(run.judge, instance)
        if (random or 0) > 1 and len(run.answers) == 1:
            word = "yes" if True in run.answers else "no"
            warn(f"only {word}-instances were decided, so one direction is untested")

    blank = {"has_cover": None, "valid": None, "is_yes": None, "format": FORMAT}
    verdicts.report_each(cases(), noun="instance", blank=blank, words=("valid", "invalid"))


def _quietly(instances: Iterable[object]) -> Iterator[object]:
    """What a user's code prints while it draws one must not get among the replies."""
    waiting = iter(instances)
    while True:
        with redirect_stdout(sys.stderr):
            instance = next(waiting, None)
        if instance is None:
            return
        yield instance


@dataclass
class _Run:
    reductions: list[AnyReduction]
    how: dict[str, Any]  # to solve
    save_to: str
    shrink_time: float
    shrunk: set[tuple[str, str | None]] = field(default_factory=set)
    answers: set[bool] = field(default_factory=set)

    def judge_file(self, path: str) -> Verdict:
        self.shrunk.clear()  # among generated instances, only the first of each fault is shrunk
        return self.judge(load_instance(path, self.reductions[0]))

    def judge(self, instance: object) -> Verdict:
        found = validate(instance, *self.reductions, **self.how)
        if found.is_yes is not None:
            self.answers.add(found.is_yes)
        if is_from_x3c(self.reductions[0]):
            kinds = {True: "has a cover", False: "has no cover", None: "cover unknown"}
            about = f"{_size(found.instance)}, {kinds[found.has_cover]}"
        else:
            about = {True: "yes-instance", False: "no-instance", None: "answer unknown"}[
                found.is_yes
            ]
        word = {True: "valid", False: "INVALID", None: "undecided"}[found.valid]
        lines = [f"{word} ({about})"]
        reply = {
            "has_cover": found.has_cover,
            "valid": found.valid,
            "is_yes": found.is_yes,
            **_fields(instance),
            "cover": found.cover,
            "reductions": [self._report(check, lines) for check in found.checks],
            "format": FORMAT,
        }
        return Verdict(found.valid, lines, reply)

    def _report(self, check: ReductionCheck, lines: list[str]) -> dict[str, object]:
        name, smallest = check.reduction.name, None
        if not check.valid:
            lines.append(f"{name}: {check.message}")
        if check.valid is False and (name, check.fault) not in self.shrunk:
            self.shrunk.add((name, check.fault))
            smallest = self._shrink(check, lines)
        return {
            "name": name,
            "valid": check.valid,
            "status": check.status,
            "game_is_yes": check.game_is_yes,
            "question": keywords_in_words(check.question or {}) or None,
            "agents": check.game and check.game.n,
            "fault": check.fault,
            "message": check.message,
            "seconds": round(check.seconds, 4),
            "counterexample": smallest,
        }

    def _shrink(self, check: ReductionCheck, lines: list[str]) -> dict[str, object]:
        try:
            found = shrink_failure(check, seconds=self.shrink_time, **self.how)
        except InputError as error:  # a fault in smaller() must not hide the one that was found
            complain(error)
            found = Counterexample(check, is_minimal=False)
        instance, folder = found.check.instance, verdicts.saved(found.save, self.save_to)
        heading = "Minimal instance" if found.is_minimal else "Smallest instance found"
        if not can_shrink(check):
            heading = "Instance, which a smaller() would shrink"
        lines.append(f"  {heading}: {_written(instance)}")
        if found.check.message != check.message:
            lines.append(f"  There, {found.check.message}")
        if found.check.partition:
            groups = " ".join(map(_braced, found.check.partition))
            lines.append(f"  Partition: {shorten(groups, _WIDEST_PARTITION, placeholder=' ...')}")
        if folder:
            lines.append(f"  Saved in {folder}")
        return {
            **_fields(instance),
            "minimal": found.is_minimal,
            "message": found.check.message,
            "saved": folder,
        }


def _fields(instance: object) -> dict[str, object]:
    if isinstance(instance, X3C):
        return {"elements": instance.elements, "sets": instance.sets}
    return {"repr": repr(instance)}


def _written(instance: object) -> str:
    if not isinstance(instance, X3C):
        return shown(instance)
    sets = " ".join(map(_braced, instance.sets)) or "none"
    return f"elements {_braced(instance.elements)}, sets {sets}"


def _size(instance: X3C) -> str:
    return f"{plural(len(instance.elements), 'element')}, {plural(len(instance.sets), 'set')}"


def _braced(elements: tuple[object, ...]) -> str:
    return "{" + ", ".join(map(str, elements)) + "}"
