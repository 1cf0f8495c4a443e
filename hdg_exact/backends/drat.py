"""DRAT proofs that clauses have no model: written by CaDiCaL, checked by another program."""

import shutil
import subprocess
import tempfile
from collections.abc import Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

from hdg_exact.backends.rup import first_fault
from hdg_exact.clock import OutOfTime, is_late
from hdg_exact.errors import SolverError, quoted
from hdg_exact.processes.pool import call

Clauses = Sequence[Sequence[int]]

# A conflict costs more the more clauses there are. This many of their product take about a second.
_WORK_A_SLICE = 400_000_000
_LONG_PROOF = 2**21  # characters
_PYTHON_SLOWDOWN = 16  # of dratify without its compiled checker, as on Windows


@dataclass(frozen=True)
class ProofCheck:
    """A checker's verdict. `reason` says what it found.

    A checker that ended without one leaves the proof neither valid nor wrong, so testing such a
    result in an `if` raises `SolverError`.
    """

    valid: bool
    checker: str
    reason: str
    is_decided: bool = True

    def __bool__(self) -> bool:
        if not self.is_decided:
            raise SolverError(f"{self.checker} ended without a verdict on the proof: {self.reason}")
        return self.valid


def solve_in_slices(solver: Any, deadline: float | None, assumptions: Iterable[int] = ()) -> bool:
    """Run a PySAT solver so that Ctrl-C works. Raises `OutOfTime` at the deadline.

    CaDiCaL cannot be interrupted, so it gets a few conflicts at a time. Off the main thread,
    PySAT leaves Python's signal handler in place.
    """
    assumed = list(assumptions)
    conflicts = min(10_000, 100 + _WORK_A_SLICE // (1 + solver.nof_clauses()))
    with ThreadPoolExecutor(1) as thread:
        while not is_late(deadline):
            solver.conf_budget(conflicts)
            answer = thread.submit(solver.solve_limited, assumed).result()
            if answer is not None:
                return bool(answer)
    raise OutOfTime


def refute(clauses: Clauses, deadline: float | None = None) -> str | None:
    """The text of a proof that the clauses have no model, or None if they have one.

    The proof has not been checked. Raises `OutOfTime` at the deadline.
    """
    from pysat.solvers import Cadical195

    with Cadical195(with_proof=True) as solver:
        for clause in clauses:
            solver.add_clause(list(clause))
        if solve_in_slices(solver, deadline):
            return None
        steps = [step.strip() for step in solver.get_proof()]
    # Deletions may follow the empty clause, and a formula refuted while loading has none.
    end = steps.index("0") if "0" in steps else len(steps)
    return "\n".join([*steps[:end], "0\n"])


def check_refutation(
    clauses: Clauses,
    proof: str,
    checker: Literal["auto", "dratify", "drat-trim"] = "auto",
    deadline: float | None = None,
) -> ProofCheck:
    """Whether the proof shows that the clauses have no model. `auto` prefers drat-trim.

    Raises `OutOfTime` at the deadline, unless the proof is short enough to finish anyway, and
    `TooLargeError` if dratify would have to hold too many of its clauses at once.
    """
    if checker != "dratify" and (program := shutil.which("drat-trim")):
        return call(_check_with_drat_trim, program, dimacs(clauses), proof, deadline=deadline)
    if checker == "drat-trim":
        raise SolverError("drat-trim cannot be run: it is not on the PATH")
    from cdclkit import native

    if len(proof) * (1 if native.available() else _PYTHON_SLOWDOWN) < _LONG_PROOF:
        return _check_with_dratify(clauses, proof)
    return call(_check_with_dratify, clauses, proof, deadline=deadline)


def dimacs(clauses: Clauses, variables: int | None = None) -> str:
    """The clauses as outside programs read them. `variables` may count unused ones too."""
    if variables is None:
        variables = max((abs(literal) for clause in clauses for literal in clause), default=0)
    lines = (" ".join(map(str, (*clause, 0))) for clause in clauses)
    return "\n".join([f"p cnf {variables} {len(clauses)}", *lines, ""])


def _check_with_dratify(clauses: Clauses, proof: str) -> ProofCheck:
    fault = first_fault(clauses, proof)
    return ProofCheck(fault is None, "dratify", fault or "every step verified")


def _check_with_drat_trim(program: str, formula: str, proof: str) -> ProofCheck:
    """Runs in a worker, whose end is also that of the program and of its files."""
    files = [Path(tempfile.gettempdir(), name) for name in ("formula.cnf", "proof.drat")]
    try:
        for file, text in zip(files, (formula, proof), strict=True):
            file.write_text(text, encoding="ascii", errors="replace")
        # -U allows only RUP steps, as with dratify. It must follow the files.
        run = subprocess.run([program, *files, "-U"], capture_output=True)
    except OSError as error:
        raise SolverError(f"drat-trim cannot be run: {error.strerror}") from None
    # Its exit code differs between releases, so read the line that states the verdict.
    lines = [line.strip() for line in run.stdout.decode(errors="replace").splitlines()]
    stated = [line for line in lines if line.startswith("s ")]
    if stated in (["s VERIFIED"], ["s NOT VERIFIED"]):
        return ProofCheck(stated == ["s VERIFIED"], "drat-trim", stated[0][2:].lower())
    # Such as "s TIMEOUT", "c MEMOUT: ..." or nothing at all.
    said = (
        stated or run.stderr.decode(errors="replace").strip().splitlines() or [*filter(None, lines)]
    )
    last = f", after {quoted(said[-1])}" if said else ""
    return ProofCheck(False, "drat-trim", f"exit code {run.returncode}{last}", is_decided=False)
