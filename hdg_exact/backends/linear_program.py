"""A model as a PuLP problem, and the reading of PuLP's answer."""

from collections import Counter
from typing import Any

import pulp

from hdg_exact.backends.interface import Outcome
from hdg_exact.clock import now
from hdg_exact.encodings.model import TRUE, Model, Term, objective_terms
from hdg_exact.errors import SolverError


class Program:
    """Variable x is named `x<number>`, so that no user's text reaches a solver or a file."""

    def __init__(self, model: Model) -> None:
        self.problem = pulp.LpProblem("hdg", pulp.LpMaximize)
        self.variables = {
            x: self.problem.add_variable(f"x{x}", model.lower[x], model.upper[x], pulp.LpInteger)
            for x in model.variables
        }
        self.lower = model.lower
        self.problem.setObjective(self._sum(objective_terms(model.objective or ()) or [(0, TRUE)]))
        for clause in model.clauses:
            negated = sum(literal < 0 for literal in clause)
            self._add([(1 if x > 0 else -1, abs(x)) for x in clause], 1 - negated)
        for terms, bound, is_equation, only_if in model.linear:
            if only_if != TRUE:
                room = bound - model.span(terms)[0]
                terms = [*terms, (-room if only_if > 0 else room, abs(only_if))]
                bound -= room * (only_if > 0)
            self._add(terms, bound, is_equation)

    def _sum(self, terms: list[Term]) -> Any:
        factors: Counter[int] = Counter()
        for factor, variable in terms:
            factors[variable] += factor
        return pulp.LpAffineExpression([(self.variables[x], f) for x, f in factors.items()])

    def _add(self, terms: list[Term], bound: int, is_equation: bool = False) -> None:
        sense = pulp.LpConstraintEQ if is_equation else pulp.LpConstraintGE
        self.problem.addConstraint(pulp.LpConstraint(self._sum(terms), sense, rhs=bound))

    def values(self, read: Any) -> list[int]:
        """`read` gives a variable's value, or None for one that is in no constraint."""
        found = ((x, read(variable)) for x, variable in self.variables.items())
        return [0, *(self.lower[x] if value is None else round(value) for x, value in found)]

    def solve(self, solver: Any) -> Outcome:
        start = now()
        try:
            self.problem.solve(solver)
        except pulp.PulpSolverError as error:
            raise SolverError(f"{solver.name} failed: {error}") from None
        is_late = solver.timeLimit and now() - start >= 0.9 * solver.timeLimit
        # After a time-out `status` still says "Optimal"; only `sol_status` tells.
        status = self.problem.sol_status
        if status in (pulp.LpSolutionOptimal, pulp.LpSolutionIntegerFeasible):
            values = self.values(lambda variable: variable.varValue)
            return Outcome("solved" if status == pulp.LpSolutionOptimal else "stopped", values)
        if is_late:  # CBC can say "infeasible" when its time has run out
            return Outcome("stopped")
        if self.problem.status == pulp.LpStatusInfeasible:
            return Outcome("infeasible")
        raise SolverError(f"{solver.name} ended as {pulp.LpStatus[self.problem.status]}")
