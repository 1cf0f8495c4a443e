"""PySAT: CaDiCaL decides, and the MaxSAT solver RC2 optimises."""

from pysat.examples.rc2 import RC2Stratified
from pysat.formula import WCNF
from pysat.solvers import Solver

from hdg_exact.backends.cnf import Cnf
from hdg_exact.backends.interface import Job, Outcome
from hdg_exact.encodings.model import Model
from hdg_exact.errors import SolverError

SOLVER = "cadical195"

PRECISION = None


def capacity(model: Model) -> int | None:
    return None


def solve(model: Model, job: Job) -> Outcome:
    """CaDiCaL cannot be interrupted, so the deadline is left to whoever runs this process."""
    cnf = Cnf(model)
    with Solver(name=SOLVER) as solver:
        solver.configure({"seed": job.seed % 2**30})
        solver.append_formula(cnf.clauses)
        answer = solver.solve()
        if answer is False:
            return Outcome("infeasible")
        if answer is not True:
            raise SolverError("CaDiCaL gave no answer")
        values = cnf.values(solver.get_model())
    soft, best = cnf.soft_clauses()
    if not soft:
        return Outcome("solved", values)
    job.on_solution(values)
    return Outcome("solved", cnf.values(_optimum(cnf, soft, best, job)))


def _optimum(cnf: Cnf, soft: list[tuple[int, int]], best: int, job: Job) -> list[int]:
    formula = WCNF()
    formula.hard, formula.nv = cnf.clauses, cnf.top
    for literal, weight in soft:
        formula.append([literal], weight=weight)

    class Reporting(RC2Stratified):  # type: ignore[misc]
        def process_core(self) -> None:
            super().process_core()
            job.on_bound(best - self.cost)

    with Reporting(formula, solver=SOLVER, exhaust=True, minz=True) as maxsat:
        assignment: list[int] | None = maxsat.compute()
    if assignment is None:
        raise SolverError("RC2 found no solution to a satisfiable formula")
    return assignment
