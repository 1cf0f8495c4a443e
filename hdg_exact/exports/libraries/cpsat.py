"""A `CpModel` of OR-Tools."""

from collections.abc import Sequence

from ortools.sat.python import cp_model

from hdg_exact.backends.cpsat import translate
from hdg_exact.encodings.model import Model, Term, Values
from hdg_exact.errors import InputError, SolverError, quoted
from hdg_exact.exports.libraries.base import Library, NoValues

_MOST = 2**52  # the solver reports an objective and its bound as floats


class CpSat(Library):
    """Variable x has the index x − 1."""

    def __init__(self, model: Model) -> None:
        self.model: cp_model.CpModel = translate(model)
        self._ours = len(model.variables)

    def new_flag(self) -> int:
        return self.model.new_bool_var("").index + 1

    def add_clause(self, literals: Sequence[int]) -> None:
        self.model.add_bool_or(self.variable(x) if x > 0 else ~self.variable(-x) for x in literals)

    def add_choice(self, flag: int, options: Sequence[int]) -> None:
        self.model.add_exactly_one(~self.variable(flag), *map(self.variable, options))

    def variable(self, flag: int) -> cp_model.IntVar:
        return self.model.get_bool_var_from_proto_index(flag - 1)

    def count(self, flags: Sequence[int]) -> cp_model.LinearExpr:
        return cp_model.LinearExpr.sum([self.variable(flag) for flag in flags])

    def weighted_sum(self, terms: Sequence[Term], constant: Term) -> cp_model.LinearExpr | None:
        weights, flags = zip(constant, *terms, strict=True)
        if sum(map(abs, weights)) > _MOST:
            return None
        return cp_model.LinearExpr.weighted_sum([self.variable(x) for x in flags], weights)

    def read(self, solution: object) -> Values | NoValues:
        if not isinstance(solution, cp_model.CpSolver | cp_model.CpSolverSolutionCallback):
            raise InputError(f"expected the CpSolver that solved the model, not {quoted(solution)}")
        try:
            response = solution.response_proto
        except RuntimeError:
            raise InputError("the solver has not run; call solver.solve(encoded.model)") from None
        if response.status == cp_model.MODEL_INVALID:
            raise SolverError(f"CP-SAT calls the model invalid: {response.solution_info}")
        if response.status == cp_model.INFEASIBLE:
            return "infeasible"
        is_callback = isinstance(solution, cp_model.CpSolverSolutionCallback)
        if response.status == cp_model.UNKNOWN and not is_callback:
            return "stopped"
        if len(response.solution) < self._ours:
            raise InputError("the solver has solved another model")
        return [0, *response.solution]
