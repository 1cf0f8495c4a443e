"""Exact optimisation with numbers too long for a solver: a few leading bits at a time."""

from collections.abc import Iterable
from copy import copy
from dataclasses import replace
from itertools import pairwise

from hdg_exact.backends.interface import Backend, Job, Outcome
from hdg_exact.encodings.model import Chain, Model, objective_terms, total
from hdg_exact.errors import SolverError, TooLargeError

_MARGIN = 64


def optimise(backend: Backend, model: Model, job: Job) -> Outcome:
    """Solve the model, reporting every solution and bound to the job.

    A stage maximises the weights divided by `unit` and rounded up. A true optimum falls short of
    that stage's optimum by a small `slack`, so the next stage is left with the slack and with what
    the rounding added, which are shorter numbers.
    """
    chains, settled, longest = model.objective, 0, 0
    original = chains
    while True:
        largest = max((abs(weight) for chain in chains or () for _, weight in chain), default=0)
        capacity = backend.capacity(model) or largest
        # The rounded weights become a constraint, which is harder on a solver than an objective.
        unit = 1 if largest <= capacity else 1 << (largest * _MARGIN // capacity).bit_length()
        model, longest = copy(model), max(longest, largest)
        if chains is not None:
            model.objective = [[(x, -(-weight // unit)) for x, weight in chain] for chain in chains]

        def on_bound(bound: int, settled: int = settled, unit: int = unit) -> None:
            job.on_bound(settled + unit * bound)

        wanted = None if job.wanted is None or chains is not original else -(-job.wanted // unit)
        outcome = backend.solve(model, replace(job, on_bound=on_bound, wanted=wanted))
        if outcome.values is not None:
            job.on_solution(outcome.values)
        if outcome.status == "infeasible" and chains is not original:
            raise SolverError("the solver called a model infeasible after finding a solution")
        if outcome.status != "solved" or outcome.values is None or chains is None:
            return outcome
        rounded = objective_terms(model.objective or ())
        top, exact = total(rounded, outcome.values), total(objective_terms(chains), outcome.values)
        on_bound(top)
        if exact == unit * top:
            return outcome
        if backend.PRECISION and longest >> backend.PRECISION >= unit:
            gap = unit * top - exact
            if gap * _MARGIN > _least_difference(original or ()):
                raise TooLargeError("the utilities have too many digits for it")
            return outcome._replace(gap=gap)
        model.lower, model.upper, model.linear = model.lower[:], model.upper[:], model.linear[:]
        slack = model.variable((unit * top - exact) // unit)
        model.at_least([*rounded, (1, slack)], top)  # as an equation it misleads HiGHS
        chains = [[(x, -(-weight % unit)) for x, weight in chain] for chain in chains]
        chains.append([(slack, -unit)])
        settled += unit * top


def _least_difference(chains: Iterable[Chain]) -> int:
    """Between two utilities of one agent. A gap that is far smaller hides none of them."""
    ladders = (sorted({0, *(weight for _, weight in chain)}) for chain in chains)
    return min(high - low for weights in ladders for low, high in pairwise(weights))
