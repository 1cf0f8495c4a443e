"""What every back end is given and gives back."""

from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module
from typing import Literal, NamedTuple, Protocol

from hdg_exact.clock import seconds_left
from hdg_exact.encodings.model import Model, Values

LABELS = {"sat": "PySAT", "cpsat": "CP-SAT", "ilp": "HiGHS", "cbc": "CBC"}
FLOATING_POINT = ("ilp", "cbc")


def _ignore(_: object) -> None:
    return None


@dataclass(frozen=True)
class Job:
    """The callbacks hear of progress as it is made. A solver may call a model infeasible if no
    solution's objective reaches what is `wanted`."""

    deadline: float | None = None
    threads: int = 1
    seed: int = 0
    on_solution: Callable[[Values], None] = _ignore
    on_bound: Callable[[int], None] = _ignore
    wanted: int | None = None

    @property
    def seconds(self) -> float | None:
        """What is left, less a little in which to hand over a last solution."""
        if self.deadline is None:
            return None
        left = seconds_left(self.deadline)
        return max(0.01, left - min(0.5, left / 10))


class Outcome(NamedTuple):
    """`solved` means that `values` is a solution, and a best one if there is an objective. Where
    a solver's precision ends, it may fall short of the best by up to `gap`."""

    status: Literal["solved", "infeasible", "stopped"]
    values: Values | None = None
    gap: int = 0


class Backend(Protocol):
    PRECISION: int | None  # how many bits of an objective it can be trusted with, over all stages

    def solve(self, model: Model, job: Job) -> Outcome:
        """Anything other than an answer or a time-out is a `SolverError`."""

    def capacity(self, model: Model) -> int | None:
        """The largest weight in an objective that the solver handles exactly."""


def backend(name: str) -> Backend:
    module: Backend = import_module(f"hdg_exact.backends.{name}")
    return module
