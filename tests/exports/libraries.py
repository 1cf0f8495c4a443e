"""The three libraries behind one face, used as their own users would."""

import pulp
from ortools.sat.python import cp_model
from pysat.solvers import Solver


class CpSat:
    def __init__(self, encoded):
        self.model, self.solver = encoded.model, cp_model.CpSolver()
        self.solver.parameters.num_workers = 1
        self.solver.parameters.cp_model_presolve = False  # it takes longer than the search

    def own_variable(self):
        return self.model.new_bool_var("x1")

    def require_one(self, wishes):
        """Some variable has the truth value beside it."""
        self.model.add_bool_or([x if wanted else ~x for x, wanted in wishes])

    def solve(self):
        """Whether there is a solution. `answer` is then what `decode` takes."""
        self.answer, status = self.solver, self.solver.solve(self.model)
        assert status in (cp_model.OPTIMAL, cp_model.INFEASIBLE)
        return status == cp_model.OPTIMAL

    def value(self, expression):
        assert isinstance(expression, cp_model.LinearExpr)
        return self.solver.value(expression)


class Sat:
    def __init__(self, encoded):
        self.model, self.solver, self.loaded = encoded.model, Solver(name="glucose4"), 0

    def own_variable(self):
        own = self.model.nv + 1
        self.model.clauses.append([own, -own])  # behind the back of `nv`
        return own

    def require_one(self, wishes):
        self.model.append([x if wanted else -x for x, wanted in wishes])

    def solve(self):
        self.solver.append_formula(self.model.clauses[self.loaded :])
        self.loaded, is_solved = len(self.model.clauses), self.solver.solve()
        self.answer = self.solver.get_model()
        return is_solved

    def value(self, expression):
        literals = expression if isinstance(expression, list) else [expression]
        return sum(self.answer[x - 1] > 0 for x in literals)


class Ilp:
    def __init__(self, encoded):
        self.model = self.answer = encoded.model
        self.own = 0

    def own_variable(self):
        self.own += 1
        return self.model.add_variable(f"x{self.own}", 0, 1, pulp.LpInteger)

    def require_one(self, wishes):
        self.model += pulp.lpSum(x if wanted else 1 - x for x, wanted in wishes) >= 1

    def solve(self):
        status = self.model.solve(pulp.HiGHS(msg=False, threads=1))
        assert status in (pulp.LpStatusOptimal, pulp.LpStatusInfeasible)
        return status == pulp.LpStatusOptimal

    def value(self, expression):
        return round(expression.value())


USERS = {"cpsat": CpSat, "sat": Sat, "ilp": Ilp}
