"""HiGHS, through PuLP."""

from math import floor, isfinite
from typing import Any

import highspy
import pulp

from hdg_exact.backends.interface import Job, Outcome
from hdg_exact.backends.linear_program import Program
from hdg_exact.encodings.model import Model

_EVENTS = highspy.cb.HighsCallbackType
PRECISION = 40  # it computes in floats, and errs after more stages


def capacity(model: Model) -> int:
    """Keeps one unit of the objective far above the solver's tolerances."""
    return 2**16


def solve(model: Model, job: Job) -> Outcome:
    program = Program(model)

    def on_event(kind: int, _message: str, data: Any, *_: object) -> None:
        if kind == _EVENTS.kCallbackMipImprovingSolution:
            found = data.mip_solution
            job.on_solution(
                program.values(lambda x: found[x.index] if hasattr(x, "index") else None)
            )
        elif isfinite(data.mip_dual_bound):
            # PuLP hands HiGHS the negated objective.
            job.on_bound(floor(0.5 - data.mip_dual_bound))

    solver = pulp.HiGHS(
        msg=False,
        gapRel=0,
        gapAbs=0,
        threads=1,  # HiGHS fails if this changes within a process, and its search uses one
        timeLimit=job.seconds,
        random_seed=job.seed % 2**31,
        callbackTuple=(on_event, None),
        callbacksToActivate=[_EVENTS.kCallbackMipImprovingSolution, _EVENTS.kCallbackMipInterrupt],
    )
    return program.solve(solver)
