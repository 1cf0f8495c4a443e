"""A model as a PuLP problem, and the reading of PuLP's answer."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

import pulp

from hdg_exact.backends.interface import Outcome
from hdg_exact.clock import now
from hdg_exact.encodings.model import TRUE, Model, Term, objective_terms
from hdg_exact.errors import SolverError


class Program:
    """Variable x is named by the prefix and x, so that no user's text reaches a solver or file."""

    def __init__(self, model: Model, prefix: str = "x") -> None:
        self.problem, self.prefix = pulp.LpProblem("hdg", pulp.LpMaximize), prefix
        self.variables: dict[int, Any] = {}
        for x in model.variables:
            self.add_variable(model.lower[x], model.upper[x])
        self.lower = model.lower
        objective = objective_terms(model.objective or ())
        self.problem.setObjective(self.expression(objective or [(0, TRUE)]))
        for clause in model.clauses:
            self.add_clause(clause)
        for terms, bound, is_equation, only_if in model.linear:
            if only_if != TRUE:
                room = bound - model.span(terms)[0]
                terms = [*terms, (-room if only_if > 0 else room, abs(only_if))]
                bound -= room * (only_if > 0)
            self.add_row(terms, bound, is_equation)

    def add_variable(self, lower: int, upper: int) -> int:
        x = len(self.variables) + 1
        name = f"{self.prefix}{x}"
        self.variables[x] = self.problem.add_variable(name, lower, upper, pulp.LpInteger)
        return x

    def add_clause(self, literals: Sequence[int]) -> None:
        negated = sum(literal < 0 for literal in literals)
        self.add_row([(1 if x > 0 else -1, abs(x)) for x in literals], 1 - negated)

    def expression(self, terms: Sequence[Term]) -> Any:
        factors: Counter[int] = Counter()
        for factor, variable in terms:
            factors[variable] += factor
        return pulp.LpAffineExpression([(self.variables[x], f) for x, f in factors.items()])

    def add_row(self, terms: list[Term], bound: int, is_equation: bool = False) -> None:
        sense = pulp.LpConstraintEQ if is_equation else pulp.LpConstraintGE
        self.problem.addConstraint(pulp.LpConstraint(self.expression(terms), sense, rhs=bound))

    def values(self, read: Any) -> list[int]:
        """Of the model's variables. `read` gives one's value, or None if it is in no constraint."""
        found = ((x, read(self.variables[x])) for x in range(1, len(self.lower)))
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
