"""CBC, the solver that comes with PuLP."""

from contextlib import chdir

import pulp

from hdg_exact.backends.interface import Job, Outcome
from hdg_exact.backends.linear_program import Program
from hdg_exact.encodings.model import Model
from hdg_exact.errors import SolverError

# On these models its cuts and heuristics take far longer than they save.
_OPTIONS = ("cuts off", "heuristics off", "presolve off")
PRECISION = 40  # it computes in floats, and errs after more stages


def capacity(model: Model) -> int:
    return 2**18


def solve(model: Model, job: Job) -> Outcome:
    """CBC's preprocessing loses solutions of some models, so it is off. Without it, CBC crashes
    on a model that its bounds alone refute; only that verdict is then taken from a second run."""
    program = Program(model)
    try:
        return _run(program, job, "preprocess off")
    except SolverError:
        outcome = _run(program, job, "preprocess sos")
        if outcome.status == "solved":
            raise
        return outcome


def _run(program: Program, job: Job, preprocessing: str) -> Outcome:
    options = [*_OPTIONS, preprocessing, f"randomCbcSeed {1 + job.seed % 2**30}"]
    solver = pulp.PULP_CBC_CMD(
        msg=False, gapRel=0, gapAbs=0, timeLimit=job.seconds, options=options
    )
    if not any(map(str.isspace, solver.tmpDir)):
        return program.solve(solver)
    with chdir(solver.tmpDir):  # PuLP splits CBC's arguments at spaces, so name no folder
        solver.tmpDir = ""
        return program.solve(solver)
