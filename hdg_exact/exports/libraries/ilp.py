"""An `LpProblem` of PuLP."""

from collections.abc import Mapping, Sequence
from typing import Any

import pulp

from hdg_exact.backends.linear_program import Program
from hdg_exact.encodings.model import Model, Term, Values, ones
from hdg_exact.errors import InputError, quoted
from hdg_exact.exports.libraries.base import Library, NoValues

_PREFIX = "hdg_"  # users call their own variables x1, x2 and so on
_MOST_WEIGHT = 2**16  # keeps one unit far above a solver's tolerances
_MOST_CONSTANT = 2**30  # nor is one unit lost in rounding the sum


class Ilp(Library):
    def __init__(self, model: Model) -> None:
        self._program = Program(model, _PREFIX)
        self.model = self._program.problem
        # As in a new problem, so that the user's objective means what PuLP's manual says.
        self.model.sense, self.model.objective = pulp.LpMinimize, None

    def new_flag(self) -> int:
        return self._program.add_variable(0, 1)

    def add_clause(self, literals: Sequence[int]) -> None:
        self._program.add_clause(literals)

    def add_choice(self, flag: int, options: Sequence[int]) -> None:
        self._program.add_row([*ones(options), (-1, flag)], 0, is_equation=True)

    def variable(self, flag: int) -> Any:
        return self._program.variables[flag]

    def count(self, flags: Sequence[int]) -> Any:
        return self._program.expression(ones(flags))

    def weighted_sum(self, terms: Sequence[Term], constant: Term) -> Any:
        if abs(constant[0]) > _MOST_CONSTANT or any(
            abs(weight) > _MOST_WEIGHT for weight, _ in terms
        ):
            return None
        return self._program.expression([constant, *terms])

    def read(self, solution: object) -> Values | NoValues:
        if isinstance(solution, pulp.LpProblem):
            if solution.status == pulp.LpStatusInfeasible:
                return "infeasible"
            # After a time-out the variables hold values all the same; only `sol_status` tells.
            if solution.sol_status not in (pulp.LpSolutionOptimal, pulp.LpSolutionIntegerFeasible):
                return "stopped"
            solution = {variable.name: variable.varValue for variable in solution.variables()}
        if not isinstance(solution, Mapping):
            raise InputError(
                f"expected the solved problem, or its values by name, not {quoted(solution)}"
            )
        if not any(variable.name in solution for variable in self._program.variables.values()):
            raise InputError(f"it has no value for a variable of this model, such as {_PREFIX}3")
        try:
            return self._program.values(lambda variable: solution.get(variable.name))
        except (TypeError, ValueError, OverflowError):
            raise InputError("the values of the variables must be finite numbers") from None
