"""Which methods answer a question, and in what order. `docs/architecture.md` has the table too."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from math import inf, prod
from typing import Literal, NamedTuple

from hdg_exact.backends.interface import LABELS
from hdg_exact.encodings.catalogue import require_encoding
from hdg_exact.encodings.compact import has_large_counts
from hdg_exact.encodings.layout import shape_count, willing
from hdg_exact.engine.classes.scope import suits_class_profiles
from hdg_exact.errors import unknown
from hdg_exact.games.objectives.measures import count_wishes
from hdg_exact.games.question import Question
from hdg_exact.games.rules import require_expressed
from hdg_exact.games.utility import TableUtility
from hdg_exact.methods.annealing import Annealing
from hdg_exact.methods.balanced import Balanced
from hdg_exact.methods.base import Cost, Method
from hdg_exact.methods.branch_and_bound import BranchAndBound
from hdg_exact.methods.brute_force import BruteForce
from hdg_exact.methods.by_blocks import ByBlocks
from hdg_exact.methods.compiler import Compile
from hdg_exact.methods.dynamics import Dynamics
from hdg_exact.methods.headcount import Headcount
from hdg_exact.methods.model_solver import ModelSolver
from hdg_exact.methods.obedient import Obedient
from hdg_exact.methods.one_size import OneSize
from hdg_exact.methods.peak_order import PeakOrder
from hdg_exact.methods.presolved import Presolved
from hdg_exact.methods.without_objective import WithoutObjective, existence
from hdg_exact.methods.xp import Xp

Backend = Literal["auto", "sat", "cpsat", "ilp", "cbc", "brute"]
BACKENDS = ("auto", *LABELS, "brute")

_TINY = 6  # agents: PySAT answers before Numba has loaded
_FEW = 30  # agents: the solvers mostly answer long before the branch and bound is compiled
_MANY_GROUPS = 10  # from here on, the linear relaxation over blocks is nearly whole
_SOME_GROUPS = 4  # enough for that relaxation to beat a tree which does not see pairs
_MANY_ALIKE = 4  # agents of a type, on average: the tree would pay for each of them
_SEATED_QUICKLY = 40  # agents: with rules, a solver soon has a partition of so many
_LARGE = 300  # agents: beyond this a presolve costs more than it saves
_SMALL_CELLS = 300_000  # shapes times agents: no step of a quick method takes long
_FEW_SEATS = 40_000  # shapes times types: a solver's model is small enough to be worth a thread
_HEAD_START = 2.0  # seconds: on a small game, the first worker has usually finished by then
_PROBE = 1e7  # of effort: about what it takes to start a worker
_START = 1e6  # enough to round the root's solution
_BUDGET = 1e9  # on one thread, the solvers get their turn after this


@dataclass(frozen=True)
class Plan:
    """The `opening` runs in the caller's process. The `queue` then runs in workers, in order and
    `width` at a time. The first worker is alone for `head_start` seconds.

    The `standby` methods join in if no partition is known after a while. If a method turns out not
    to be compiled, the `cold` queue replaces what is left of the opening and the queue.
    """

    opening: Sequence[Method] = ()
    queue: Sequence[Method] = ()
    width: int = 1
    head_start: float = 0
    standby: Sequence[Method] = ()
    cold: Sequence[Method] = ()


class Row(NamedTuple):
    """A method runs if it takes the question, and `when` says that it is worth running. On one
    thread, its `stand_in` runs in its place."""

    method: Method
    when: Callable[[Question], bool] = lambda _: True
    stand_in: Method | None = None

    def method_for(self, threads: int) -> Method:
        return self.stand_in if self.stand_in and threads == 1 else self.method


def _is_small(question: Question) -> bool:
    game = question.game
    return prod(size + 1 for size in game.class_sizes) * game.n <= _SMALL_CELLS


def _is_tiny(question: Question) -> bool:
    return question.game.n <= _TINY


def _has_few_types(question: Question) -> bool:
    return question.game.n >= _MANY_ALIKE * len(question.game.types)


def _has_few_seats(question: Question) -> bool:
    return shape_count(question) * len(question.game.types) <= _FEW_SEATS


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
    is_modest = is_modest or _suits_blocks(question) or question.earlier is not None
    return not (is_blind or is_modest) or _has_class_profiles(question)


def _has_class_profiles(question: Question) -> bool:
    """No solver then keeps up with the tree, unless it is about who has to move."""
    return question.game.n > _FEW and not question.earlier and suits_class_profiles(question)


def _hides_pairs(question: Question) -> bool:
    """The tree's bound does not see pairs, so it needs the floors of Nash stability to prune."""
    rules = question.rules
    return bool(rules.together or rules.apart) and not rules.notion.includes_nash


def _suits_blocks(question: Question) -> bool:
    least = _SOME_GROUPS if _hides_pairs(question) else _MANY_GROUPS
    has_many_groups = question.rules.counts(question.game.n).start >= least
    return has_many_groups and ByBlocks().understands(question) and ByBlocks().takes(question)


def _wants_blocks_first(question: Question) -> bool:
    is_better = _has_few_types(question) or _hides_pairs(question)
    return is_better and not _has_class_profiles(question) and _suits_blocks(question)


def _wants_rounding(question: Question) -> bool:
    """Annealing keeps the number of groups, which suits only rules and deviators."""
    is_free = not (question.is_ruled or question.counts_deviators)
    return is_free and _wants_blocks_first(question)


def _wants_annealing(question: Question) -> bool:
    is_wanted = question.is_ruled or _wants_blocks_first(question)
    return is_wanted and question.game.n > _SEATED_QUICKLY and not _wants_rounding(question)


def _may_be_enough_to_obey(question: Question) -> bool:
    rules, game = question.rules, question.game
    if not count_wishes(game):
        return True  # its groups have even sizes, unlike the first that a search comes upon
    is_unjudged = rules.notion.name == "any" or rules.leave_no_move(game.n)
    return game.n > _SEATED_QUICKLY and is_unjudged


def _wants_cpsat_first(question: Question) -> bool:
    """Near earlier groups it has few shapes to try, while the tree would try them all. And where
    only swaps count, the tree has nothing to prune by; without an objective, PySAT is quicker."""
    notion = question.rules.notion
    if question.objective and notion.swaps and not (notion.moves or notion.blocking):
        return True
    if question.earlier:
        return question.game.n > _SEATED_QUICKLY
    return question.objective is None and _is_sparse(question)


TABLE = (
    Row(OneSize()),
    Row(Balanced()),
    Row(ModelSolver("cpsat"), _wants_cpsat_first),
    Row(Dynamics(), lambda q: not Balanced().takes(q)),
    Row(Obedient(), _may_be_enough_to_obey),
    Row(Xp(), lambda q: not _is_small(q)),
    Row(Headcount(), lambda q: not _is_small(q) and _has_few_types(q)),
    Row(PeakOrder(), lambda q: not _is_tiny(q) and q.rules.notion.name != "nash"),
    Row(BranchAndBound(_PROBE, Cost.QUICK), lambda q: _is_small(q) and not _is_tiny(q)),
    Row(BranchAndBound(_START), _wants_rounding),
    Row(Annealing(), _wants_annealing),
    Row(ByBlocks(), _wants_blocks_first),
    Row(ByBlocks(is_rival=True), _wants_blocks_first),
    Row(BranchAndBound(inf, Cost.ALL_THREADS), _is_beyond_solvers),
    Row(BranchAndBound(), lambda q: not _is_tiny(q), stand_in=BranchAndBound(_BUDGET)),
    Row(ByBlocks(), lambda q: _suits_blocks(q) and not _wants_blocks_first(q)),
    Row(ModelSolver("sat"), _suits_sat),
    Row(ModelSolver("cpsat"), lambda q: not _wants_cpsat_first(q)),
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
    return _for_one_solver(question, backend, encoding, threads)


def _for_one_solver(question: Question, backend: str, encoding: str | None, threads: int) -> Plan:
    choices = ModelSolver(backend), ModelSolver(backend, "assignment")
    unaided: list[Method] = [method for method in choices if encoding in (None, method.encoding)]
    queue, presolved = list(unaided), Presolved(backend)
    suits_presolve = encoding != "assignment" and _TINY < question.game.n <= _LARGE
    if suits_presolve and presolved.understands(question) and presolved.takes(question):
        queue[0] = presolved
    easier: list[Method] = []
    if _has_easier_form(question):
        first = _for_one_solver(existence(question), backend, encoding, threads).queue[0]
        easier.append(WithoutObjective(first))
    if threads == 1:
        cold = [_compile_first(question), *easier, queue[0], *unaided]
        return Plan(queue=[*easier, *queue], cold=list(dict.fromkeys(cold)))
    if queue == unaided:
        return Plan(queue=queue, standby=easier)
    cold = [unaided[0], Compile(presolved, threads), *unaided[1:]]
    return Plan(queue=queue, width=2, head_start=_HEAD_START, standby=easier, cold=cold)


def _from_table(question: Question, threads: int) -> Plan:
    methods = _rows(question, threads)
    if not any(method.is_complete for method in methods):
        require_expressed(question.extensions, '"auto"', ModelSolver.expresses)
    standby = _easier_methods(question, methods, threads)
    if threads == 1 and standby:
        # A race would change the answer from run to run, so they take turns.
        quick = [method for method in methods if method.cost is Cost.QUICK or method.is_start]
        has_start = any(method.is_start for method in methods)
        is_probed = BranchAndBound(_PROBE, Cost.QUICK).takes(question) and not has_start
        if is_probed and not _is_small(question) and any(m.uses_engine for m in methods):
            quick.append(BranchAndBound(_PROBE, Cost.QUICK))
        methods = [*quick, *standby, *(method for method in methods if method not in quick)]
        standby = []
    opening = [m for m in methods if m.cost is Cost.QUICK and _is_small(question)]
    queue = [method for method in methods if method not in opening]
    head_start = _HEAD_START if opening else 0
    cold = _while_compiling(question, methods, threads)
    return Plan(opening, queue, min(2, threads), head_start, standby, cold)


def _rows(question: Question, threads: int) -> list[Method]:
    return [
        row.method_for(threads)
        for row in TABLE
        if row.method.understands(question) and row.method.takes(question) and row.when(question)
    ]


def _has_easier_form(question: Question) -> bool:
    return question.objective is not None and not question.tolerated and not _is_tiny(question)


def _easier_methods(question: Question, methods: list[Method], threads: int) -> list[Method]:
    """Those that would decide whether a stable partition exists, and that do not run anyway."""
    if not _has_easier_form(question):
        return []
    easier = _rows(existence(question), threads)
    if question.rules.has_few_stable_partitions:  # the tree then ignores the objective at first
        easier = [method for method in easier if not method.uses_engine]
        if any(method.uses_engine and method.cost is Cost.ALL_THREADS for method in methods):
            return []
    return [WithoutObjective(m) for m in easier if m.is_complete or m not in methods]


def _compile_first(question: Question) -> Method:
    """One thread waits, so that its answer does not depend on the cache. The solvers can answer
    for few agents, and so keep half of a time limit."""
    return Compile(share=0.5 if question.game.n <= _FEW else 1)


def _while_compiling(question: Question, methods: list[Method], threads: int) -> list[Method]:
    if threads == 1:
        return [_compile_first(question), *methods]
    others = [m for m in methods if not m.uses_engine and m.cost is not Cost.QUICK]
    if _is_beyond_solvers(question):
        # Beside a solver that will not finish, a short run would compile next to nothing.
        return [Compile(BranchAndBound(), threads, cost=Cost.ALL_THREADS), *others]
    return [*others[:1], Compile(BranchAndBound(), threads), *others[1:]]
