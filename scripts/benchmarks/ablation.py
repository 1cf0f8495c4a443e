"""What each technique of the engine, and each row of `auto`'s table, is worth: switch it off."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cache, partial
from itertools import product
from math import exp, log
from statistics import fmean
from time import process_time
from typing import Any, NamedTuple
from unittest.mock import patch

from benchmarks.suites import FAMILIES, options_for
from hdg_exact import Result, solve
from hdg_exact.clock import now
from hdg_exact.engine.support.parameters import ESSENTIAL, Technique, switches
from hdg_exact.errors import require_known
from hdg_exact.games.question import Question
from hdg_exact.methods.base import Settings
from hdg_exact.methods.branch_and_bound import BranchAndBound
from hdg_exact.methods.compiler import compile_engine
from hdg_exact.processes.executor import Executor
from hdg_exact.processes.worker import kill_all
from hdg_exact.solving import plan
from hdg_exact.solving.solve import solve_by

_SHIFT = 0.05  # seconds, added to each time so that trivial games do not decide a mean

# A family, a task, the agents, and the number of seeds. Five seeds make one game of each kind of
# preferences. The largest games are not settled, and so show what a heuristic finds.
_FOR_TECHNIQUES = (
    ("2-hdg", "nash", 140, 10),
    ("3-hdg", "nash", 60, 5),
    ("5-hdg", "nash", 60, 5),
    ("2-hdg", "nash-welfare", 80, 5),
    ("2-hdg", "individual-welfare", 80, 10),
    ("2-hdg", "individual-welfare", 200, 5),
    ("3-hdg", "individual-welfare", 48, 5),
    ("5-hdg", "individual-welfare", 50, 5),
    ("5-hdg", "individual-welfare", 120, 5),
    ("anonymous", "individual-welfare", 100, 5),
    ("round-peaks", "individual-welfare", 60, 5),
    ("2-hdg", "groups-3-to-5", 101, 5),
    ("4-hdg", "groups-3-to-5", 203, 5),
    ("2-hdg", "deviators", 30, 5),
    ("2-hdg", "class:deviators", 60, 5),
    ("3-hdg", "class:deviators", 45, 5),
    ("2-hdg", "egalitarian", 70, 10),
    ("2-hdg", "diversity", 100, 5),
    ("2-hdg", "worst", 30, 10),
    ("2-hdg", "core", 50, 5),
    ("2-hdg", "strict-core", 100, 5),
)
_LARGE = (
    ("2-hdg", "nash", 220, 5),
    ("5-hdg", "nash", 80, 5),
    ("round-peaks", "nash", 260, 5),
    ("2-hdg", "individual-welfare", 150, 5),
    ("upsp", "individual-welfare", 160, 5),
    ("3-hdg", "individual-welfare", 90, 5),
    ("round-peaks", "individual-welfare", 120, 3),
    ("2-hdg", "groups-3-to-5", 298, 5),
    ("4-hdg", "groups-3-to-5", 47, 5),
    ("2-hdg", "deviators", 44, 5),
)
_FOR_ROWS = (
    *((family, task, 6, 3) for family in ("2-hdg", "3-hdg") for task in ("nash", "egalitarian")),
    ("symsp", "individual", 1000, 3),
    ("5-hdg", "individual", 200, 3),
    ("one-size", "nash", 2000, 2),
    ("three-reds", "nash", 400, 2),
    ("x3c-nash", "nash", 3000, 2),
    ("symsp", "individual-welfare", 600, 2),
    ("upsp", "individual-welfare", 320, 2),
    ("2-hdg", "nash", 200, 3),
    ("2-hdg", "individual-welfare", 100, 3),
    ("2-hdg", "worst", 30, 5),
    ("10-hdg", "individual-welfare", 30, 5),
    ("3-hdg", "groups-3-to-5", 61, 3),
    ("2-hdg", "contractual-worst", 8, 3),
    ("2-hdg", "individual-deviators", 25, 3),
    ("3-hdg", "class:individual-welfare", 30, 3),
    ("3-hdg", "class:egalitarian", 20, 3),
    ("unequal", "class:individual-welfare", 120, 2),
    ("symsp", "rooms-envy-free", 60, 3),
)

_Table = tuple[tuple[str, str, int, int], ...]


class Case(NamedTuple):
    family: str
    task: str
    agents: int
    seed: int
    limit: float  # seconds


class Outcome(NamedTuple):
    seconds: float
    is_settled: bool
    score: Fraction | None  # higher is better
    ran: frozenset[str]  # the techniques or methods


def _cases(table: _Table, first_seed: int, limit: float) -> list[Case]:
    return [
        Case(family, task, agents, seed, limit)
        for family, task, agents, seeds in table
        for seed in range(first_seed, first_seed + seeds)
    ]


def _outcome(result: Result, ran: Any) -> Outcome:
    score = result.value
    if score is not None:
        score = (-score if result.objective == "min-welfare" else score) - len(
            result.deviators or ()
        )
    return Outcome(result.seconds, result.is_complete, score, frozenset(ran))


@dataclass(frozen=True)
class _CpuSettings(Settings):
    """With a deadline in CPU seconds, which other work on the machine does not move."""

    end: float = 0

    @property
    def is_late(self) -> bool:
        return process_time() >= self.end


@cache
def _question(case: Case) -> Question:
    game = FAMILIES[case.family](case.agents, case.seed)
    question = Question.of(game, **options_for(game, case.task, case.limit))
    assert game.types  # made now, and not within the first run's time
    return question


def _with_technique_off(job: tuple[Case, Technique | None]) -> Outcome:
    """On one thread, with no other method."""
    question, technique = _question(job[0]), job[1]
    method = BranchAndBound(parameters={"off": switches(technique) if technique else 0})
    compile_engine(question, processes=1)
    with (
        patch("hdg_exact.solving.log._write"),
        patch("hdg_exact.solving.solve.few_deviators", return_value=None),
    ):
        start = process_time()
        settings = _CpuSettings(is_verbose=True, end=start + job[0].limit)
        result = solve_by(lambda _: plan.Plan(opening=[method]), question, settings, now())
    result = replace(result, seconds=process_time() - start)
    return _outcome(result, (result.statistics or {}).get("techniques", ()))


def _on_and_off(job: tuple[Case, Technique]) -> tuple[Outcome, Outcome]:
    """One right after the other, and in either order, since a machine's pace drifts."""
    if job[0].seed % 2:
        return _with_technique_off((job[0], None)), _with_technique_off(job)
    off = _with_technique_off(job)
    return _with_technique_off((job[0], None)), off


def techniques(table: _Table, limit: float, first_seed: int, only: Sequence[str]) -> Iterator[str]:
    """One game runs on each core."""
    optional = {each.name.lower(): each for each in Technique if each not in ESSENTIAL}
    require_known("technique", optional, *only)
    cases = _cases(table, first_seed, limit)
    with Executor() as executor:
        ran = {
            job[0]: run.ran
            for job, run in executor.map(_with_technique_off, product(cases, [None]))
        }
        yield from _heading("Technique")
        for name in only or optional:
            jobs = [(case, optional[name]) for case in cases if name in ran[case]]
            yield _line(name, [pair for _, pair in executor.map(_on_and_off, jobs)])


def _with_rows(case: Case, table: tuple[plan.Row, ...]) -> Outcome:
    """`ran` has the numbers of the rows whose methods started."""
    game = FAMILIES[case.family](case.agents, case.seed)
    options = options_for(game, case.task, case.limit)
    started: list[object] = []
    kill_all()  # or the second of two runs would find its workers started
    with (
        patch.object(plan, "TABLE", table),
        patch("hdg_exact.solving.scheduler._Scheduler._note_start", started.append),
    ):
        result = solve(game, **options, time_limit=case.limit, threads=2)
    question = Question.of(game, **options)
    suited = (
        i
        for i, row in enumerate(plan.TABLE, 1)
        if row.method_for(threads=2) in started and row.when(question)
    )
    return _outcome(result, map(str, suited))


def rows(first_seed: int, only: Sequence[str]) -> Iterator[str]:
    """On two threads."""
    numbered = {str(number): row for number, row in enumerate(plan.TABLE, 1)}
    require_known("row", numbered, *only)
    compile_engine()
    cases = _cases(_FOR_ROWS, first_seed, limit=4)
    ran = {case: _with_rows(case, plan.TABLE).ran for case in cases}
    yield from _heading("Row")
    for number in only or numbered:
        table = tuple(row for row in plan.TABLE if row is not numbered[number])
        own = (case for case in cases if number in ran[case])
        pairs = [(_with_rows(case, plan.TABLE), _with_rows(case, table)) for case in own]
        yield _line(f"{number}. {numbered[number].method.name}", pairs)


def _heading(subject: str) -> Iterator[str]:
    figures = "Games | Time without | Most | Settled with | Without | Better with | Without"
    yield f"| {subject} | {figures} |"
    yield "|" + " --- |" * 8


def _line(name: str, pairs: list[tuple[Outcome, Outcome]]) -> str:
    """The last two count the games in which that side ends with a better partition."""
    ratios = [
        (off.seconds + _SHIFT) / (on.seconds + _SHIFT)
        for on, off in pairs
        if on.is_settled or off.is_settled
    ]
    times = [f"{exp(fmean(map(log, ratios))):.2f}", f"{max(ratios):.1f}"] if ratios else ["–"] * 2
    settled = [sum(pair[side].is_settled for pair in pairs) for side in (0, 1)]
    better = [sum(_is_better(pair[side], pair[1 - side]) for pair in pairs) for side in (0, 1)]
    return "| " + " | ".join(map(str, [name, len(pairs), *times, *settled, *better])) + " |"


def _is_better(one: Outcome, other: Outcome) -> bool:
    return one.score is not None and (other.score is None or one.score > other.score)


ABLATIONS = {
    "techniques": partial(techniques, _FOR_TECHNIQUES, 1.5),
    "large": partial(techniques, _LARGE, 4),
    "rows": rows,
}
