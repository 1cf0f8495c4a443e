"""CBC, the solver that comes with PuLP."""

import time

import pulp

from hdg_exact.backends.interface import Job, Outcome
from hdg_exact.backends.linear_program import CAPACITY, Program
from hdg_exact.encodings.model import Model


def capacity(model: Model) -> int:
    return CAPACITY


def solve(model: Model, job: Job) -> Outcome:
    program = Program(model)
    seconds, start = job.seconds, time.monotonic()
    # Its cuts and heuristics take far longer on these models than they save.
    options = [
        f"randomCbcSeed {1 + job.seed % 2**30}",
        "cuts off",
        "heuristics off",
        "strong 0",
        "trust 0",
    ]
    solver = pulp.PULP_CBC_CMD(msg=False, gapRel=0, gapAbs=0, timeLimit=seconds, options=options)
    outcome = program.solve(solver, job)
    # When time runs out during its preprocessing, CBC says "infeasible".
    if seconds is not None and time.monotonic() - start >= 0.9 * seconds:
        return Outcome("stopped", outcome.values)
    return outcome
