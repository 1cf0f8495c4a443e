"""The linear relaxation of a model: HiGHS suggests multipliers, and the bound is exact for them."""

from fractions import Fraction
from math import floor
from typing import NamedTuple

import highspy
import numpy as np

from hdg_exact.encodings.model import TRUE, Linear, Model, objective_terms

_DIGITS = 2**40  # of a multiplier, counted from the largest weight


class Relaxation(NamedTuple):
    """No solution's objective is above `bound`. Each unit by which a variable is above its lower
    limit takes its `cost` off that."""

    bound: Fraction
    cost: dict[int, Fraction]

    def most(self, model: Model, variable: int, target: Fraction) -> int:
        """In a solution whose objective reaches the target."""
        if variable not in self.cost:
            return model.upper[variable]
        affordable = floor((self.bound - target) / self.cost[variable])
        return min(model.upper[variable], model.lower[variable] + affordable)


def relax(model: Model, seconds: float) -> Relaxation:
    """It uses only the linear constraints that always hold. Any multipliers give a true bound, so
    if HiGHS fails or finds no solution, the bound is merely weak."""
    rows = [row for row in model.linear if row.only_if == TRUE]
    weights = objective_terms(model.objective or ())
    largest = max((abs(weight) for weight, _ in weights), default=1)
    reduced, total = [0] * len(model.upper), 0
    for weight, variable in weights:
        reduced[variable] = weight * _DIGITS
    costs = np.array([weight / (largest * _DIGITS) for weight in reduced])
    for row, dual in zip(rows, _duals(model, rows, costs, seconds), strict=True):
        multiplier = round(dual * _DIGITS) * largest
        if multiplier < 0 or row.is_equation:
            total += multiplier * row.bound
            for factor, variable in row.terms:
                reduced[variable] -= multiplier * factor
    for variable in model.variables:
        limit = model.upper if reduced[variable] > 0 else model.lower
        total += reduced[variable] * limit[variable]
    cost = {x: Fraction(-reduced[x], _DIGITS) for x in model.variables if reduced[x] < 0}
    return Relaxation(Fraction(total, _DIGITS), cost)


def _duals(model: Model, rows: list[Linear], costs: np.ndarray, seconds: float) -> list[float]:
    program = highspy.HighsLp()
    program.sense_ = highspy.ObjSense.kMaximize
    program.num_col_, program.num_row_ = len(costs), len(rows)
    program.col_cost_ = costs
    program.col_lower_ = np.array(model.lower, float)
    # An upper limit that binds would take a price away from the rows, and so from other variables.
    program.col_upper_ = np.array(model.upper, float) + 1
    program.row_lower_ = np.array([row.bound for row in rows], float)
    program.row_upper_ = np.array([row.bound if row.is_equation else np.inf for row in rows])
    matrix = program.a_matrix_
    matrix.format_ = highspy.MatrixFormat.kRowwise
    matrix.start_ = np.cumsum([0, *(len(row.terms) for row in rows)])
    matrix.index_ = np.array([variable for row in rows for _, variable in row.terms], np.int32)
    matrix.value_ = np.array([factor for row in rows for factor, _ in row.terms], float)

    solver = highspy.Highs()
    # The centre of the optimal face gives a cost to every variable that no optimum uses.
    options = {"solver": "ipm", "run_crossover": "off", "presolve": "off"}
    for name, value in {**options, "output_flag": False, "threads": 1}.items():
        solver.setOptionValue(name, value)
    solver.setOptionValue("time_limit", max(0.0, seconds))
    solver.passModel(program)
    solver.run()
    duals = np.array(solver.getSolution().row_dual)
    is_usable = len(duals) == len(rows) and np.isfinite(duals).all()
    return list(duals.tolist()) if is_usable else [0.0] * len(rows)
