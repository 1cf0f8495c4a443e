"""OR-Tools CP-SAT."""

from math import floor, isfinite

from ortools.sat.python import cp_model

from hdg_exact.backends.interface import Job, Outcome
from hdg_exact.encodings.model import TRUE, Model, Term, objective_terms
from hdg_exact.errors import SolverError

PRECISION = None


def capacity(model: Model) -> int:
    """The solver reports its bound as a float, which holds 53 bits."""
    units = sum(model.upper[chain[0][0]] for chain in model.objective or () if chain)
    return 2**52 // max(1, units)


class _Solutions(cp_model.CpSolverSolutionCallback):
    def __init__(self, job: Job) -> None:
        super().__init__()
        self.job = job

    def on_solution_callback(self) -> None:
        self.job.on_solution([0, *self.response_proto.solution])


def solve(model: Model, job: Job) -> Outcome:
    solver = cp_model.CpSolver()
    options = solver.parameters
    options.num_workers, options.random_seed = job.threads, job.seed % 2**31
    options.catch_sigint_signal = False
    options.absolute_gap_limit = 0
    # The presolve of OR-Tools 9.15 is reported to turn some feasible models infeasible.
    options.cp_model_presolve = False
    if job.seconds is not None:
        options.max_time_in_seconds = job.seconds
    if model.objective is not None:
        _choose_search(options, model, job.threads)

        def on_bound(bound: float) -> None:
            if isfinite(bound):
                job.on_bound(floor(bound + 0.5))

        solver.best_bound_callback = on_bound
    status = solver.solve(translate(model, job.wanted), _Solutions(job))
    if status == cp_model.INFEASIBLE:
        return Outcome("infeasible")
    if status in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        values = [0, *solver.response_proto.solution]
        return Outcome("solved" if status == cp_model.OPTIMAL else "stopped", values)
    if status == cp_model.UNKNOWN and job.deadline is not None:
        return Outcome("stopped")
    raise SolverError(f"CP-SAT ended with the status {solver.status_name(status)}")


def _choose_search(options: cp_model.SatParameters, model: Model, threads: int) -> None:
    if model.search in ("lean", "lean, by conflicts"):
        options.linearization_level, options.add_lp_constraints_lazily = 1, False
        options.cp_model_probing_level = options.symmetry_level = 0
        if model.search == "lean":
            given, by_relaxation = cp_model.PARTIAL_FIXED_SEARCH, cp_model.LP_SEARCH
            options.search_branching = given if model.first_choices else by_relaxation
        return
    options.linearization_level = 2
    if model.search == "without cuts":
        options.cut_level, options.add_lp_constraints_lazily = 0, False
    if threads > 1:
        options.extra_subsolvers.append("max_lp")


def translate(model: Model, wanted: int | None = None) -> cp_model.CpModel:
    target = cp_model.CpModel()
    variables = [target.new_int_var(model.lower[x], model.upper[x], "") for x in model.variables]

    def index(literal: int) -> int:
        return literal - 1 if literal > 0 else literal  # CP-SAT writes "not i" as −i − 1

    def expression(terms: list[Term]) -> cp_model.LinearExpr:
        factors = [factor for factor, _ in terms]
        return cp_model.LinearExpr.weighted_sum([variables[x - 1] for _, x in terms], factors)

    constraints = target.proto.constraints
    for clause in model.clauses:
        constraints.add().bool_or.literals.extend([index(literal) for literal in clause])
    for terms, bound, is_equation, only_if in model.linear:
        constraint = constraints.add()
        constraint.linear.vars.extend([x - 1 for _, x in terms])
        constraint.linear.coeffs.extend([factor for factor, _ in terms])
        constraint.linear.domain.extend([bound, bound if is_equation else cp_model.INT_MAX])
        if only_if != TRUE:
            constraint.enforcement_literal.append(index(only_if))
    if terms := objective_terms(model.objective or ()):
        target.maximize(expression(terms))
        if wanted is not None:
            least, most = model.span(terms)
            wanted = min(max(least, wanted), most + 1)  # so that it fits in 64 bits
            # CP-SAT minimises the negated terms.
            target.proto.objective.domain.extend([cp_model.INT_MIN + 1, -wanted])
    if model.first_choices and model.search == "lean":
        first = [variables[x - 1] for x in model.first_choices]
        target.add_decision_strategy(first, cp_model.CHOOSE_FIRST, cp_model.SELECT_MIN_VALUE)
    return target
