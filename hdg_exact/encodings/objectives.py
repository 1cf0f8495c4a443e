"""Objectives as integers, and the way back from a solver's figure to an exact bound."""

from bisect import bisect_right
from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from itertools import pairwise
from math import gcd, lcm

from hdg_exact.encodings.ladder import Ladders
from hdg_exact.encodings.model import Model, Term
from hdg_exact.games.game import Game
from hdg_exact.games.preferences import Peak
from hdg_exact.games.question import DIVERSITY, EGALITARIAN, Question

# Maps a bound on the model's objective to a bound on `Question.score`.
Score = Callable[[int], Fraction]

ROUNDING_SCALE = 2**32  # rounding up to this grid adds less than 1e-9 to a mean


def integer_scale(game: Game, denominators: Iterable[int]) -> int:
    """A common denominator of the utilities if a workable one exists, else `ROUNDING_SCALE`."""
    has_peaks = any(isinstance(kind.preference, Peak) for kind in game.types)
    scale, limit = 1, 2**40 if has_peaks else 2**200
    for denominator in set(denominators):
        scale = lcm(scale, denominator)
        if scale > limit:
            return ROUNDING_SCALE
    return scale


def set_objective(
    model: Model, question: Question, ladders: Ladders, minority: Callable[[], Sequence[Term]]
) -> Score:
    """`minority` gives terms that count the agents outside their group's largest class."""
    if question.objective is None:
        return Fraction
    if question.objective == EGALITARIAN:
        return least_utility(model, ladders)
    if question.objective == DIVERSITY:
        k, n = len(question.game.classes), question.game.n
        model.objective = [[(variable, factor)] for factor, variable in minority()]
        return lambda value: Fraction(k * value, (k - 1) * n)
    return welfare(model, question.game, ladders, question.objective.sign)


def welfare(model: Model, game: Game, ladders: Ladders, sign: int) -> Score:
    """Each agent earns her utility above her lowest level, rounded up if it must be."""
    scale = integer_scale(game, (u.denominator for x in ladders.values() for u in x.levels))
    base, chains = Fraction(0), []
    for subtype, ladder in ladders.items():
        weights = [-(-sign * u.numerator * scale // u.denominator) for u in ladder.levels]
        base += subtype.count * sum(weights[:1])
        rungs = zip(ladder.rungs[1:], weights[1:], strict=False)
        chains.append([(rung, weight - weights[0]) for rung, weight in rungs])
    unit = gcd(*(weight for chain in chains for _, weight in chain)) or 1
    model.objective = [[(rung, weight // unit) for rung, weight in chain] for chain in chains]
    return lambda value: (base + value * unit) / (scale * game.n)


def least_utility(model: Model, ladders: Ladders) -> Score:
    """`everyone[r]` says that no agent is below the r-th of all levels. Count those that hold."""
    levels = sorted({level for ladder in ladders.values() for level in ladder.levels})
    everyone = [model.variable(1, 0 if rank else 1) for rank in range(len(levels))]
    for lower, higher in pairwise(everyone):
        model.clause(-higher, lower)
    for subtype, ladder in ladders.items():
        for level in ladder.levels:
            if (rank := bisect_right(levels, level)) < len(levels):
                model.at_least([(1, ladder.above(level)), (-subtype.count, everyone[rank])], 0)
    model.objective = [[(flag, rank) for rank, flag in enumerate(everyone) if rank]]
    return lambda value: levels[max(0, min(value, len(levels) - 1))] if levels else Fraction(0)
