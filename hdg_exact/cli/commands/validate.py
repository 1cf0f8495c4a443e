"""`hdg-exact validate`."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import click

from hdg_exact.cli import options, verdicts
from hdg_exact.cli.verdicts import Verdict
from hdg_exact.reductions import (
    LITERAL_DICHOTOMOUS,
    REDUCTIONS,
    X3C,
    Reduction,
    all_instances,
    find_reduction,
    load_x3c,
    random_instances,
)
from hdg_exact.reports.text import plural
from hdg_exact.solving.plan import Backend
from hdg_exact.validation import ReductionCheck, shrink_failure, validate

FORMAT = "hdg-validation/1"


@options.command("validate")
@click.argument("paths", nargs=-1, metavar="[X3C]...")
@click.option(
    "--to",
    "--reduction",
    "names",
    multiple=True,
    metavar="REDUCTION",
    help=f"By default {', '.join(REDUCTIONS)}. Also {LITERAL_DICHOTOMOUS.name}, which is "
    "wrong, or your own as module:name or file.py:name. May be repeated.",
)
@options.number("--random", "Test N random instances, half of them without a cover.")
@click.option("--all", "every", is_flag=True, help="Test all instances up to a small size.")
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
    """Test reductions from X3C on concrete instances.

    An exact-cover search decides each instance and the general solver decides its game. The
    answers must match, and both witness maps must work. A failure is shrunk and saved.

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
        raise click.UsageError("give X3C files, --random N or --all")
    if sizes and not (random or every):
        raise click.UsageError("--max-elements and --max-sets go with --random or --all")
    reductions = [find_reduction(name) for name in dict.fromkeys(names or REDUCTIONS)]
    how = {"backend": backend, "time_limit": time_limit, "threads": threads}
    run = _Run(reductions, how, save_to, shrink_time)
    generated = {
        "all": all_instances(**sizes) if every else (),
        "random": random_instances(random, seed=seed, **sizes) if random else (),
    }

    def cases() -> Iterator[tuple[str, Callable[[], Verdict]]]:
        for path in paths:
            yield path, partial(run.judge_file, path)
        for source, instances in generated.items():
            for number, instance in enumerate(instances, start=1):
                yield f"{source} {number}", partial(run.judge, instance)

    blank = {"has_cover": None, "valid": None, "format": FORMAT}
    verdicts.report_each(cases(), noun="instance", blank=blank, words=("valid", "invalid"))


@dataclass
class _Run:
    reductions: list[Reduction]
    how: dict[str, Any]  # to solve
    save_to: str
    shrink_time: float
    shrunk: set[tuple[str, str | None]] = field(default_factory=set)

    def judge_file(self, path: str) -> Verdict:
        self.shrunk.clear()  # among generated instances, only the first of each fault is shrunk
        return self.judge(load_x3c(path))

    def judge(self, instance: X3C) -> Verdict:
        found = validate(instance, *self.reductions, **self.how)
        cover = {True: "has a cover", False: "has no cover", None: "cover unknown"}[found.has_cover]
        word = {True: "valid", False: "INVALID", None: "undecided"}[found.valid]
        lines = [f"{word} ({_size(instance)}, {cover})"]
        reply = {
            "has_cover": found.has_cover,
            "valid": found.valid,
            "elements": instance.elements,
            "sets": instance.sets,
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
            "agents": check.game and check.game.n,
            "fault": check.fault,
            "message": check.message,
            "seconds": round(check.seconds, 4),
            "counterexample": smallest,
        }

    def _shrink(self, check: ReductionCheck, lines: list[str]) -> dict[str, object]:
        found = shrink_failure(check, seconds=self.shrink_time, **self.how)
        instance, folder = found.check.instance, verdicts.saved(found.save, self.save_to)
        sets = " ".join(map(_braced, instance.sets)) or "none"
        heading = "Minimal instance" if found.is_minimal else "Smallest instance found"
        lines.append(f"  {heading}: elements {_braced(instance.elements)}, sets {sets}")
        if folder:
            lines.append(f"  Saved in {folder}")
        return {
            "elements": instance.elements,
            "sets": instance.sets,
            "minimal": found.is_minimal,
            "message": found.check.message,
            "saved": folder,
        }


def _size(instance: X3C) -> str:
    return f"{plural(len(instance.elements), 'element')}, {plural(len(instance.sets), 'set')}"


def _braced(elements: tuple[object, ...]) -> str:
    return "{" + ", ".join(map(str, elements)) + "}"
