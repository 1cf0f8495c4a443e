"""Every way to answer a question, each with the signature of `solve`."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from types import MappingProxyType
from typing import Any

from hdg_exact.algorithms.catalogue import Algorithm, run_algorithm
from hdg_exact.algorithms.dynamics import run_dynamics
from hdg_exact.algorithms.xp import applies as xp_applies
from hdg_exact.clock import now
from hdg_exact.encodings.catalogue import Encoding
from hdg_exact.errors import InputError
from hdg_exact.games.game import Game
from hdg_exact.games.question import WELFARE, Question
from hdg_exact.games.result import Result
from hdg_exact.limits import MAX_BRUTE_AGENTS
from hdg_exact.methods.base import Method as SolvingMethod
from hdg_exact.methods.base import Settings
from hdg_exact.methods.branch_and_bound import BranchAndBound
from hdg_exact.methods.compiler import Compile
from hdg_exact.methods.model_solver import ModelSolver
from hdg_exact.solving.plan import Backend, Plan, plan_for
from hdg_exact.solving.solve import solve, solve_by

# Called with a game and the keywords stability, maximize, minimize, min_size, max_size and
# time_limit. It returns None if the game or the question is outside its domain.
Method = Callable[..., Result | None]

INDEPENDENT = (
    "unpresolved"  # the method that is added if all that answer share the engine's pruning
)


@dataclass(frozen=True)
class _Solver:
    backend: Backend
    encoding: Encoding | None = None

    def __call__(self, game: Game, **question: Any) -> Result | None:
        if self.backend == "brute" and game.n > MAX_BRUTE_AGENTS:
            return None
        return solve(game, backend=self.backend, encoding=self.encoding, threads=1, **question)


def _alone(method: SolvingMethod, question: Question, time_limit: float | None) -> Result | None:
    start, plan = now(), Plan(queue=[method], cold=[Compile(method)])
    result = solve_by(lambda _: plan, question, Settings.of(start, time_limit), start)
    is_too_large = result.status == "unknown" and result.message is not None
    return None if is_too_large else result


def _unpresolved(game: Game, time_limit: float | None, **options: Any) -> Result | None:
    """CP-SAT on every shape, without the presolve that `cpsat/shapes` takes from the engine."""
    return _alone(ModelSolver("cpsat"), Question.of(game, **options), time_limit)


def shares_pruning(method: Method, question: Question) -> bool:
    """Whether the engine's rules may have a part in its answer, so that one fault in them could
    mislead it and others alike."""
    if method is solve:
        method = METHODS["auto"]
    if not isinstance(method, _Solver):
        return method is _lagrangian
    plan = plan_for(question, method.backend, method.encoding, threads=1)
    return any(each.uses_engine for each in (*plan.opening, *plan.queue))


def _lagrangian(game: Game, time_limit: float | None, **options: Any) -> Result | None:
    """`auto` leaves small games to a solver, so branch and bound is also asked by itself."""
    question = Question.of(game, **options)
    return _alone(BranchAndBound(), question, time_limit) if question.objective == WELFARE else None


def _algorithm(run: Callable[[Game, str, float | None], Result | None], *notions: str) -> Method:
    """An algorithm answers only the plain question whether a stable partition exists."""

    def method(
        game: Game, stability: str, time_limit: float | None, **extras: object
    ) -> Result | None:
        if stability not in notions or any(extras.values()):
            return None
        try:
            return run(game, stability, time_limit)
        except InputError:
            return None

    return method


def _named(name: Algorithm, game: Game, _stability: str, time_limit: float | None) -> Result | None:
    if name == "xp" and not xp_applies(game):
        return None
    return run_algorithm(game, name, time_limit=time_limit)


def _dynamics(game: Game, stability: str, time_limit: float | None) -> Result | None:
    """The dynamics need not converge, so they speak only when they do."""
    result = run_dynamics(game, stability, max_steps=20 * game.n, time_limit=time_limit).result
    return result if result.status == "found" else None


METHODS: Mapping[str, Method] = MappingProxyType(
    {
        "auto": _Solver("auto"),
        "brute": _Solver("brute"),
        **{
            f"{backend}/{encoding}": _Solver(backend, encoding)
            for backend in ("sat", "cpsat", "ilp", "cbc")
            for encoding in ("shapes", "assignment")
        },
        INDEPENDENT: _unpresolved,
        "prices": _lagrangian,
        "balanced": _algorithm(partial(_named, "balanced"), "individual"),
        "bei": _algorithm(partial(_named, "bei"), "individual"),
        "dynamics": _algorithm(_dynamics, "nash", "individual"),
        "xp": _algorithm(partial(_named, "xp"), "nash"),
        "one-size": _algorithm(partial(_named, "one-size"), "nash"),
    }
)
