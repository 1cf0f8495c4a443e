"""Which methods answer a question, and in what order. `docs/solving.md` shows the same table."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from math import comb, inf, prod
from typing import Literal, NamedTuple

from hdg_exact.backends.interface import LABELS
from hdg_exact.encodings.catalogue import require_encoding
from hdg_exact.encodings.compact import has_large_counts
from hdg_exact.encodings.layout import willing
from hdg_exact.errors import unknown
from hdg_exact.games.question import Question
from hdg_exact.games.utility import TableUtility
from hdg_exact.methods.balanced import Balanced
from hdg_exact.methods.base import Cost, Method
from hdg_exact.methods.branch_and_bound import BranchAndBound
from hdg_exact.methods.brute_force import BruteForce
from hdg_exact.methods.dynamics import Dynamics
from hdg_exact.methods.highs_partitions import HighsPartitions
from hdg_exact.methods.model_solver import ModelSolver
from hdg_exact.methods.one_size import OneSize
from hdg_exact.methods.peak_order import PeakOrder
from hdg_exact.methods.presolved import Presolved
from hdg_exact.methods.profiles import EveryProfile, ProfileWalk
from hdg_exact.methods.stars import Stars
from hdg_exact.methods.xp import Xp

Backend = Literal["auto", "sat", "cpsat", "ilp", "cbc", "brute"]
BACKENDS = ("auto", *LABELS, "brute")

_TINY = 6  # agents: PySAT answers before Numba has loaded
_BRUTE = 8  # agents: trying every partition takes under a second, however long the numbers
_FEW = 30  # agents: the solvers answer long before the branch and bound is compiled
_SEATED_QUICKLY = 40  # agents: with rules, a solver soon has a partition of so many
_LARGE = 300  # agents: beyond this a presolve costs more than it saves
_SMALL_CELLS = 300_000  # shapes times agents: no step of a quick method takes long
_FEW_SEATS = 40_000  # shapes times types: a solver's model is small enough to be worth a thread
_PROBE = 3e7  # of effort: about what it takes to start a worker
_BUDGET = 1e9  # on one thread, the solvers get their turn after this


@dataclass(frozen=True)
class Plan:
    """The `opening` runs in the caller's process. The `queue` then runs in workers, in order and
    `width` at a time. The first worker is alone for `head_start` seconds."""

    opening: Sequence[Method] = ()
    queue: Sequence[Method] = ()
    width: int = 1
    head_start: float = 0


class Row(NamedTuple):
    """A method runs if it takes the question, and `when` says that it is worth running. With
    `parallel` True or False, it runs only on several threads, or only on one."""

    method: Method
    when: Callable[[Question], bool] = lambda _: True
    parallel: bool | None = None


def _is_small(question: Question) -> bool:
    game = question.game
    return prod(size + 1 for size in game.class_sizes) * game.n <= _SMALL_CELLS


def _is_tiny(question: Question) -> bool:
    return question.game.n <= _TINY


def _has_few_seats(question: Question) -> bool:
    game, k = question.game, len(question.game.class_sizes)
    largest = question.rules.sizes(game.n)[-1]
    shapes = min(prod(size + 1 for size in game.class_sizes), comb(largest + k, k))
    return shapes * len(game.types) <= _FEW_SEATS


def _suits_sat(question: Question) -> bool:
    """Clauses count in unary."""
    return _is_tiny(question) or not (question.objective or has_large_counts(question.game))


def _is_sparse(question: Question) -> bool:
    """Whether a large game has about as few usable shapes as agents, since few agents take a
    value that they do not list."""
    game = question.game
    tables = [kind.utility for kind in game.types if isinstance(kind.utility, TableUtility)]
    return (
        game.n > _LARGE
        and len(tables) == len(game.types)
        and sum(len(table.listed) for table in tables) <= game.n
        and prod(agents + 1 for agents in willing(question).unlisted) <= game.n
    )


def _is_beyond_solvers(question: Question) -> bool:
    """Without an objective to lead it, the tree sees who is welcome only at its leaves."""
    is_blind = question.rules.notion.needs_welcome and question.objective is None
    is_modest = question.game.n <= _FEW or _has_few_seats(question) or _is_sparse(question)
    return not (is_blind or is_modest)


def _wants_a_start(question: Question) -> bool:
    """The walk is led by floors and welfare, so it knows nothing of use about swaps alone."""
    is_guided = question.objective is not None or question.rules.notion.moves is not None
    return is_guided and question.game.n > _SEATED_QUICKLY


def _wants_cpsat_first(question: Question) -> bool:
    return question.objective is None and _is_sparse(question)


TABLE = (
    Row(OneSize()),
    Row(Balanced()),
    Row(Stars(), lambda q: q.objective is not None and q.game.n > _LARGE),
    Row(ModelSolver("cpsat"), _wants_cpsat_first),
    Row(Dynamics(), lambda q: not Balanced().takes(q)),
    Row(Xp(), lambda q: not _is_small(q)),
    Row(PeakOrder(), lambda q: not _is_tiny(q) and q.rules.notion.name != "nash"),
    Row(BranchAndBound(_PROBE, False, Cost.QUICK), lambda q: _is_small(q) and not _is_tiny(q)),
    Row(BranchAndBound(inf, False, Cost.ALL_THREADS), _is_beyond_solvers),
    Row(BranchAndBound(_BUDGET / 10, False), lambda q: q.game.n <= _FEW and not _is_small(q)),
    Row(BranchAndBound(_BUDGET), lambda q: q.game.n > _FEW, parallel=False),
    Row(BranchAndBound(), lambda q: q.game.n > _FEW, parallel=True),
    Row(BruteForce(), lambda q: q.objective is not None and _TINY < q.game.n <= _BRUTE),
    Row(EveryProfile(), lambda q: q.objective is not None and q.game.n > _BRUTE),
    Row(ProfileWalk(), _wants_a_start),
    Row(ModelSolver("sat"), _suits_sat),
    Row(ModelSolver("cpsat"), lambda q: not _wants_cpsat_first(q)),
    Row(HighsPartitions(), lambda q: not _is_tiny(q)),
    Row(ModelSolver("sat"), lambda q: not (_suits_sat(q) or q.is_about_welfare or _is_sparse(q))),
    Row(ModelSolver("sat", "assignment"), _suits_sat),
    Row(ModelSolver("cpsat", "assignment"), lambda q: not _suits_sat(q)),
)


def plan_for(question: Question, backend: str, encoding: str | None, threads: int) -> Plan:
    if backend not in BACKENDS:
        raise unknown("back end", backend, BACKENDS)
    require_encoding(encoding)
    if backend == "brute":
        return Plan(queue=[BruteForce()])
    if backend == "auto" and encoding is None:
        return _from_table(question, threads)
    if backend == "auto":
        backend = "sat" if _suits_sat(question) else "cpsat"
    is_presolved = _TINY < question.game.n <= _LARGE and Presolved(backend).understands(question)
    shapes = (Presolved if is_presolved else ModelSolver)(backend)
    choices = shapes, ModelSolver(backend, "assignment")
    return Plan(queue=[method for method in choices if encoding in (None, method.encoding)])


def _from_table(question: Question, threads: int) -> Plan:
    methods = [
        method
        for method, when, parallel in TABLE
        if parallel in (None, threads > 1) and method.understands(question)
        if method.takes(question) and when(question)
    ]
    if not _is_small(question):
        return Plan(queue=methods, width=min(2, threads))
    opening = [method for method in methods if method.cost is Cost.QUICK]
    queue = [method for method in methods if method.cost is not Cost.QUICK]
    head_start = min((method.delay for method in queue[1:]), default=0)
    return Plan(opening, queue, min(2, threads), head_start)
