"""Objectives as integers, and the way back from a solver's figure to an exact bound."""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from itertools import pairwise
from math import gcd, lcm

from hdg_exact.encodings.ladder import Ladder, Ladders, Subtype
from hdg_exact.encodings.model import TRUE, Model, Term, ones
from hdg_exact.errors import TooLargeError
from hdg_exact.games.constraints.splitting import unsplit
from hdg_exact.games.game import Game
from hdg_exact.games.preferences import Peak
from hdg_exact.games.question import DIVERSITY, EGALITARIAN, LEXIMIN, Question, unexpressed

# Maps a bound on the model's objective to a bound on `Question.score`.
Score = Callable[[int], Fraction]

ROUNDING_SCALE = 2**32  # rounding up to this grid adds less than 1e-9 to a mean
_MAX_BITS = 2**31  # of all exact weights together


def common_denominator(denominators: Iterable[int], limit: int) -> int | None:
    """The least one, or None if that passes the limit."""
    scale = 1
    for denominator in set(denominators):
        scale = lcm(scale, denominator)
        if scale > limit:
            return None
    return scale


def integer_scale(game: Game, denominators: Iterable[int]) -> int:
    """A short common denominator, or else `ROUNDING_SCALE`. Released certificates fix this."""
    has_peaks = any(isinstance(kind.preference, Peak) for kind in game.types)
    return common_denominator(denominators, 2**40 if has_peaks else 2**200) or ROUNDING_SCALE


def exact_scale(denominators: Sequence[int]) -> int:
    bits = min(_MAX_BITS // max(1, len(denominators)), 2**22)
    if scale := common_denominator(denominators, 1 << bits):
        return scale
    raise TooLargeError("the utilities have too many digits to be added exactly")


def set_objective(
    model: Model,
    question: Question,
    ladders: Ladders,
    minority: Callable[[], Sequence[Term]],
    score_ladder: Callable[[Subtype], Ladder],
    exact: bool,
    staying: Sequence[Term] = (),
) -> Score:
    """`minority` gives terms that count the agents outside their group's largest class, and
    `score_ladder` a ladder of scores in place of utilities. `staying` counts those who are in their
    earlier group."""
    if question.objective is None:
        return Fraction
    if question.earlier and question.minimises_moved:
        model.objective, placed = [[(seat, 1)] for _, seat in staying], len(question.earlier.home)
        return lambda value: Fraction(value - placed)
    if question.objective == EGALITARIAN:
        return least_utility(model, ladders)
    if question.objective == DIVERSITY:
        k, n = len(unsplit(question.game).classes), question.game.n
        model.objective = [[(variable, factor)] for factor, variable in minority()]
        return lambda value: Fraction(k * value, (k - 1) * n)
    if question.is_about_welfare:
        return welfare(model, question.game, ladders, question.objective.sign, exact)
    if question.is_additive:
        scores = {subtype: score_ladder(subtype) for subtype in ladders}
        return welfare(model, question.scoring, scores, 1, exact)
    if question.objective == LEXIMIN:
        beat(model, ladders, question.to_beat)
        return Fraction
    raise unexpressed(question.objective, "the encodings")


def welfare(model: Model, game: Game, ladders: Ladders, sign: int, exact: bool) -> Score:
    """Each agent earns her utility above her lowest level, perhaps rounded up unless `exact`."""
    denominators = [u.denominator for ladder in ladders.values() for u in ladder.levels]
    scale = exact_scale(denominators) if exact else integer_scale(game, denominators)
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


def beat(model: Model, ladders: Ladders, utilities: Sequence[Fraction]) -> None:
    """The agents' utilities are better than these sorted ones, in the leximin order.

    While the two lists are `tied`, no more agents are below the next level. Either fewer are at it
    too, which `wins`, or the tie goes on.
    """
    tied, agents = TRUE, len(utilities)
    for level in sorted(set(utilities)):
        reaching = ones(ladder.at_least(level) for ladder in ladders.values())
        above = ones(ladder.above(level) for ladder in ladders.values())
        wins, goes_on = model.variable(), model.variable()
        model.at_least(reaching, agents - bisect_left(utilities, level), only_if=tied)
        model.at_least(above, agents - bisect_right(utilities, level) + 1, only_if=wins)
        model.clause(-tied, wins, goes_on)
        tied = goes_on
    if utilities:
        model.clause(-tied)
