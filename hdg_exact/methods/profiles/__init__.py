"""Rules for small groups: choose the shapes first, and let a solver seat the people.

See `encodings/profiles.md`. NumPy and SciPy are loaded only when a method runs.
"""

from math import comb, prod

from hdg_exact.games.question import Question
from hdg_exact.methods.base import Context, Method
from hdg_exact.methods.model_solver import ModelSolver

_MOST_AGENTS, _MOST_SHAPES = 500, 2000
_MOST_PROFILES = 300_000  # as `_estimate` counts, which is a few times too low


def _shapes(question: Question) -> int:
    """About how many there are."""
    sizes = question.game.class_sizes
    usable, k = question.rules.usable_sizes(question.game.n), len(sizes)
    return min(prod(size + 1 for size in sizes), sum(comb(s + k - 1, k - 1) for s in usable))


def _is_modest(question: Question) -> bool:
    is_small = question.game.n <= _MOST_AGENTS
    return bool(question.extensions) and is_small and 0 < _shapes(question) <= _MOST_SHAPES


def _estimate(question: Question) -> int:
    """The lists of shapes, over the class totals that they may have."""
    most = question.rules.counts(question.game.n)[-1]
    totals = prod(size + 1 for size in question.game.class_sizes)
    return comb(_shapes(question) + most - 1, most) // totals


class EveryProfile(Method):
    """It gives up if too many profiles survive their bounds."""

    name = "bounds on every profile"
    expresses = ModelSolver.expresses  # a bound may drop a constraint; the solver has them all

    def takes(self, question: Question) -> bool:
        has_floors = question.rules.notion.includes_nash
        is_guided = has_floors or (question.is_about_welfare and not question.earlier)
        return is_guided and _is_modest(question) and _estimate(question) <= _MOST_PROFILES

    def run(self, question: Question, context: Context) -> bool:
        from hdg_exact.methods.profiles.searches import try_every_profile

        return try_every_profile(question, context)


class ProfileWalk(Method):
    name = "local search over profiles"
    expresses = ModelSolver.expresses

    def takes(self, question: Question) -> bool:
        return _is_modest(question) and question.most_moved is None

    def run(self, question: Question, context: Context) -> bool:
        from hdg_exact.methods.profiles.searches import walk

        walk(question, context)
        return False
