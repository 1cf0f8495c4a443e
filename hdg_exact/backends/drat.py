"""DRAT proofs that clauses have no model: written by CaDiCaL, checked by another program."""

import shutil
import subprocess
import tempfile
import time
from collections.abc import Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

from hdg_exact.errors import SolverError, printable

Clauses = Sequence[Sequence[int]]

_CONFLICTS_A_SLICE = 10_000


@dataclass(frozen=True)
class ProofCheck:
    """A checker's verdict. `reason` says what it found."""

    valid: bool
    checker: str
    reason: str


def solve_in_slices(solver: Any, deadline: float | None, assumptions: Iterable[int] = ()) -> bool:
    """Run a PySAT solver so that Ctrl-C works. Raises `TimeoutError` at the deadline.

    `deadline` is a reading of `time.monotonic`. CaDiCaL cannot be interrupted, so it gets a few
    conflicts at a time. Off the main thread, PySAT leaves Python's signal handler in place.
    """
    assumed = list(assumptions)
    with ThreadPoolExecutor(1) as thread:
        while deadline is None or time.monotonic() < deadline:
            solver.conf_budget(_CONFLICTS_A_SLICE)
            answer = thread.submit(solver.solve_limited, assumed).result()
            if answer is not None:
                return bool(answer)
    raise TimeoutError


def refute(clauses: Clauses, deadline: float | None = None) -> str | None:
    """The text of a proof that the clauses have no model, or None if they have one.

    The proof has not been checked. Raises `TimeoutError` at the deadline.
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
    clauses: Clauses, proof: str, checker: Literal["auto", "dratify", "drat-trim"] = "auto"
) -> ProofCheck:
    """Whether the proof shows that the clauses have no model. `auto` prefers drat-trim."""
    if checker == "drat-trim" or (checker == "auto" and shutil.which("drat-trim")):
        return _check_with_drat_trim(clauses, proof)
    return _check_with_dratify(clauses, proof)


def dimacs(clauses: Clauses) -> str:
    """The clauses as the text that an outside checker reads beside the proof."""
    variables = max((abs(literal) for clause in clauses for literal in clause), default=0)
    lines = (" ".join(map(str, (*clause, 0))) for clause in clauses)
    return "\n".join([f"p cnf {variables} {len(clauses)}", *lines, ""])


def _check_with_dratify(clauses: Clauses, proof: str) -> ProofCheck:
    import cdclkit  # noqa: F401  (importing it registers the compiled checker)
    import dratify

    formula = dratify.CNF()
    for clause in clauses:
        formula.add_dimacs(clause)
    try:
        verdict = dratify.check_proof(formula, proof)
    except ValueError as error:
        return ProofCheck(False, "dratify", printable(str(error)[:200]))
    step = f"step {verdict.failed_step}: " if verdict.failed_step > 0 else ""
    return ProofCheck(bool(verdict.ok), "dratify", step + verdict.reason)


def _check_with_drat_trim(clauses: Clauses, proof: str) -> ProofCheck:
    with tempfile.TemporaryDirectory() as folder:
        formula, steps = Path(folder, "formula.cnf"), Path(folder, "proof.drat")
        formula.write_text(dimacs(clauses), encoding="ascii")
        steps.write_text(proof, encoding="ascii", errors="replace")
        try:
            run = subprocess.run(["drat-trim", formula, steps], capture_output=True)
        except OSError as error:
            raise SolverError(f"drat-trim cannot be run: {error.strerror}") from None
    # Its exit code differs between releases, so read the line that states the verdict.
    lines = [line.strip() for line in run.stdout.decode(errors="replace").splitlines()]
    verdicts = [line for line in lines if line.startswith("s ")]
    reason = printable(verdicts[-1][2:].lower()) if verdicts else "it gave no verdict"
    return ProofCheck(verdicts == ["s VERIFIED"], "drat-trim", reason)
