"""Whether the engine's machine code is there, and the method that makes it."""

from contextlib import suppress
from dataclasses import dataclass
from typing import TYPE_CHECKING

from hdg_exact.clock import OutOfTime, now, seconds_left
from hdg_exact.errors import warn
from hdg_exact.games.question import Question
from hdg_exact.methods.base import Context, Cost, Method
from hdg_exact.processes.executor import local_cores
from hdg_exact.processes.pool import call

if TYPE_CHECKING:
    from hdg_exact.engine.support.compiling import Kernel

COMPILING = (
    "the branch and bound is compiling, as it does once after installing. What is finished is kept "
    'for the next run; "hdg-exact compile" does it all now'
)


@dataclass(frozen=True)
class Compile(Method):
    """Compiles in so many `processes`, for at most its `share` of the time left. It `then` runs a
    method that was waiting."""

    then: Method | None = None
    processes: int = 1
    share: float = 1
    cost: Cost = Cost.WORKER

    @property
    def name(self) -> str:  # type: ignore[override]
        return self.then.name if self.then else "compiling"

    def understands(self, question: Question) -> bool:
        return self.then is None or self.then.understands(question)

    def run(self, question: Question, context: Context) -> bool:
        context.tell("compiling", None)
        deadline = context.settings.deadline
        if deadline is not None and self.share < 1:
            end = now() + self.share * seconds_left(deadline)
            with suppress(OutOfTime):  # only a process of its own can be stopped
                call(compile_engine, question, self.processes, deadline=end)
            if now() >= end:
                return False
        compile_engine(question, self.processes)
        context.tell("compiled", None)
        return self.then is not None and self.then.run(question, context)


def is_compiled(question: Question | None = None) -> bool:
    """Whether the branch and bound can start at once, on this question or on any."""
    from hdg_exact.engine.support.building import are_compiled

    return are_compiled(engine_kernels(question))


def compile_engine(question: Question | None = None, processes: int | None = None) -> None:
    """By default for every question, and on every core."""
    from hdg_exact.engine.support.building import build
    from hdg_exact.peaks.paths import compile_extension

    others = [compile_extension] if question is None else []
    build(engine_kernels(question), processes or local_cores(), others)


def compile_before_timing(processes: int | None = None) -> None:
    """For a long run, which would otherwise count compiling against its first games."""
    if not is_compiled():
        warn(COMPILING)
    compile_engine(processes=processes)


def engine_kernels(question: Question | None = None) -> "list[Kernel]":
    from hdg_exact.engine.classes.listing import list_profiles
    from hdg_exact.engine.heuristics.annealing import anneal
    from hdg_exact.engine.heuristics.breakout import break_out
    from hdg_exact.engine.support.building import needed_by
    from hdg_exact.engine.tree.walk import advance

    entries: list[object] = [advance]
    if question is None or question.rules.notion.name == "core":
        entries.append(break_out)
    if question is None or question.rules.max_size or question.rules.groups:
        entries += [anneal, list_profiles]
    return needed_by(*entries)
