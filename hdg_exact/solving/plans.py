"""Which methods answer a question, and in what order. `docs/solving.md` describes the choices."""

from math import prod

from hdg_exact.backends.interface import LABELS
from hdg_exact.errors import unknown
from hdg_exact.games.question import LOW_WELFARE, Question
from hdg_exact.methods.balanced import Balanced
from hdg_exact.methods.base import Method
from hdg_exact.methods.brute_force import BruteForce
from hdg_exact.methods.dynamics import Dynamics
from hdg_exact.methods.full_groups import FullGroups
from hdg_exact.methods.lagrangian import Lagrangian
from hdg_exact.methods.model_solver import ENCODINGS, ModelSolver
from hdg_exact.methods.nash_algorithm import ONE_SIZE, XP
from hdg_exact.methods.nash_branching import NashBranching
from hdg_exact.methods.peak_order import PeakOrder
from hdg_exact.methods.presolved import Presolved
from hdg_exact.methods.stars import Stars
from hdg_exact.solving.race import Plan

BACKENDS = ("auto", *LABELS, "brute")

_TINY = 6  # agents: PySAT answers before Numba has loaded
_BRUTE = 8  # agents: trying every partition takes under a second, however long the numbers
_CLASS = 50  # agents: up to here, pricing alone soon finds good groups within size limits
_LARGE = 300  # agents: beyond this a presolve costs more than it saves
_SMALL_CELLS = 300_000  # shapes times agents: no step in this process takes long
_HEAD_START = 2.0  # seconds; most games are settled by then, without starting a second solver


def plan_for(question: Question, backend: str, encoding: str | None, threads: int) -> Plan:
    if backend not in BACKENDS:
        raise unknown("back end", backend, BACKENDS)
    if encoding is not None and encoding not in ENCODINGS:
        raise unknown("encoding", encoding, ENCODINGS)
    if backend == "brute":
        return Plan(lanes=[[BruteForce()]])
    if backend == "auto" and encoding is None:
        return _auto(question, threads)
    name = _solvers(question)[0] if backend == "auto" else backend
    shapes = (Presolved if _TINY < question.game.n <= _LARGE else ModelSolver)(name)
    choices = {"shapes": shapes, "assignment": ModelSolver(name, "assignment")}
    return Plan(lanes=[[choices[encoding]] if encoding else list(choices.values())])


def _auto(question: Question, threads: int) -> Plan:
    game, rules = question.game, question.rules
    is_small = prod(size + 1 for size in game.class_sizes) * game.n <= _SMALL_CELLS
    opening: list[Method] = []
    lead = _quick(question)
    if is_small and not rules.notion.blocking:
        opening, lead = lead, []
        if _can_search(question):
            opening.append(NashBranching(nodes=max(100, 5 * game.n)))
    lead += _special(question, is_small)
    searches = _searches(question, budget=20_000 if threads == 1 else None)
    first, second = map(ModelSolver, _solvers(question))
    last = ModelSolver(first.backend, "assignment")
    if question.objective and _TINY < game.n <= _BRUTE:
        searches.append(BruteForce())
    if threads == 1:
        return Plan(opening, [[*lead, *searches, first, second, last]])
    if searches:
        lanes = [[*lead, searches[0], second, last], [*searches[1:], first]]
    else:
        lanes = [[first, last], [*lead, second]]
    head_start = _HEAD_START if len(searches) < 2 else _HEAD_START / 4
    return Plan(opening, lanes, head_start if is_small else 0)


def _searches(question: Question, budget: int | None) -> list[Method]:
    """On one thread a search has a budget, so that the solvers get their turn."""
    searches: list[Method] = [Lagrangian(budget)] if _can_price(question) else []
    if _can_search(question) and not (searches and question.rules.is_limited):
        searches.append(NashBranching(budget))
    return searches if budget is None else searches[::-1]


def _special(question: Question, is_small: bool) -> list[Method]:
    """Methods for one kind of game, which come before the searches."""
    rules, methods = question.rules, list[Method]()
    if _can_price(question) and question.objective != LOW_WELFARE:
        if not _can_search(question) and PeakOrder.applies(question):
            methods.append(PeakOrder())
        if rules.max_size and question.game.n > _CLASS:
            methods.append(FullGroups())
    if _can_search(question) and not (question.objective or rules.is_limited or is_small):
        methods.append(XP)
    return methods


def _quick(question: Question) -> list[Method]:
    """Polynomial methods that may settle the question, or give it a first partition."""
    notion, has_two_classes = question.rules.notion.name, len(question.game.classes) == 2
    if question.rules.is_limited or question.tolerated or question.rules.notion.blocking:
        return []
    if notion == "nash":
        return [] if question.objective else [ONE_SIZE]
    if not has_two_classes:
        return [Dynamics()]
    is_large = question.game.n > _LARGE  # pricing, which soon does better, is out of reach
    return [Balanced(), Stars()] if question.objective and is_large else [Balanced()]


def _can_search(question: Question) -> bool:
    is_nash = question.rules.notion.name == "nash"
    return is_nash and (question.objective is None or question.is_about_welfare)


def _can_price(question: Question) -> bool:
    """Prices bound welfare well only where stability costs little, or is part of the search."""
    if not question.is_about_welfare or question.tolerated or question.game.n <= _TINY:
        return False
    is_searched = question.rules.notion.name in ("nash", "rational", "any")
    return is_searched or not (question.objective == LOW_WELFARE or question.rules.notion.blocking)


def _solvers(question: Question) -> tuple[str, str]:
    """The back end that suits the question best, and the runner-up."""
    game = question.game
    if game.n <= _TINY:
        return "sat", "cpsat"
    if question.is_about_welfare:
        return ("ilp", "cpsat") if question.rules.is_limited else ("cpsat", "ilp")
    has_large_counts = any(kind.count > 20 for kind in game.types)  # clauses count in unary
    return ("cpsat", "sat") if question.objective or has_large_counts else ("sat", "cpsat")
