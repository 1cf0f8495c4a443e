"""DRAT proofs that clauses have no model: written by CaDiCaL, checked by another program."""

import json
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import astuple, dataclass
from math import inf
from pathlib import Path
from typing import Any, Literal

from hdg_exact.errors import SolverError, printable

Clauses = Sequence[Sequence[int]]

# A conflict costs more the more clauses there are. This many of their product take about a second.
_WORK_A_SLICE = 400_000_000
_LONG_PROOF = 2**21  # characters
_LONGEST_WAIT = 2_000_000  # seconds; the system's timer overflows soon after
_DRATIFY = (
    "import json, sys; sys.path[:] = json.loads(sys.argv[1]); "
    "from hdg_exact.backends.drat import _check_files; _check_files(*sys.argv[2:])"
)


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
    conflicts = min(10_000, 100 + _WORK_A_SLICE // (1 + solver.nof_clauses()))
    with ThreadPoolExecutor(1) as thread:
        while deadline is None or time.monotonic() < deadline:
            solver.conf_budget(conflicts)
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
    clauses: Clauses,
    proof: str,
    checker: Literal["auto", "dratify", "drat-trim"] = "auto",
    deadline: float | None = None,
) -> ProofCheck:
    """Whether the proof shows that the clauses have no model. `auto` prefers drat-trim.

    Raises `TimeoutError` at the deadline, unless the proof is short enough to finish anyway.
    """
    if checker == "drat-trim" or (checker == "auto" and shutil.which("drat-trim")):
        return _check_with_drat_trim(clauses, proof, deadline)
    if len(proof) < _LONG_PROOF:
        return _check_with_dratify(dimacs(clauses), proof)
    # The compiled checker cannot be interrupted, but a process can be ended.
    command = [sys.executable, "-P", "-c", _DRATIFY, json.dumps(list(map(str, sys.path)))]
    try:
        return ProofCheck(*json.loads(_run("dratify", command, clauses, proof, deadline)))
    except ValueError:
        raise SolverError(
            "dratify ended without a verdict; it may have run out of memory"
        ) from None


def dimacs(clauses: Clauses, variables: int | None = None) -> str:
    """The clauses as outside programs read them. `variables` may count unused ones too."""
    if variables is None:
        variables = max((abs(literal) for clause in clauses for literal in clause), default=0)
    lines = (" ".join(map(str, (*clause, 0))) for clause in clauses)
    return "\n".join([f"p cnf {variables} {len(clauses)}", *lines, ""])


def _check_with_dratify(formula: str, proof: str) -> ProofCheck:
    import cdclkit  # noqa: F401  (importing it registers the compiled checker)
    import dratify

    try:
        # dratify 0.1.10 accepts some forged RAT steps, and CaDiCaL writes none.
        verdict = dratify.check_proof(dratify.parse_dimacs(formula), proof, check_rat=False)
    except ValueError as error:
        return ProofCheck(False, "dratify", printable(str(error)[:200]))
    step = f"step {verdict.failed_step}: " if verdict.failed_step > 0 else ""
    return ProofCheck(bool(verdict.ok), "dratify", step + verdict.reason)


def _check_files(*paths: str) -> None:
    """The child process of a long check."""
    verdict = _check_with_dratify(*(Path(path).read_text(encoding="ascii") for path in paths))
    print(json.dumps(astuple(verdict)))


def _check_with_drat_trim(clauses: Clauses, proof: str, deadline: float | None) -> ProofCheck:
    # Its exit code differs between releases, so read the line that states the verdict.
    lines = _run("drat-trim", ["drat-trim"], clauses, proof, deadline).splitlines()
    verdicts = [line.strip() for line in lines if line.startswith("s ")]
    reason = printable(verdicts[-1][2:].lower()) if verdicts else "it gave no verdict"
    return ProofCheck(verdicts == ["s VERIFIED"], "drat-trim", reason)


def _run(
    name: str, command: list[str], clauses: Clauses, proof: str, deadline: float | None
) -> str:
    """What a checker prints when it is given the formula and the proof as files."""
    with tempfile.TemporaryDirectory() as folder:
        formula, steps = Path(folder, "formula.cnf"), Path(folder, "proof.drat")
        try:
            formula.write_text(dimacs(clauses), encoding="ascii")
            steps.write_text(proof, encoding="ascii", errors="replace")
            left = inf if deadline is None else deadline - time.monotonic()
            seconds = left if left < _LONGEST_WAIT else None
            run = subprocess.run([*command, formula, steps], capture_output=True, timeout=seconds)
        except subprocess.TimeoutExpired:
            raise TimeoutError from None
        except OSError as error:
            raise SolverError(f"{name} cannot be run: {error.strerror}") from None
    return run.stdout.decode(errors="replace")
