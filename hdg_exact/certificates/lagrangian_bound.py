"""The bound that multipliers prove, in exact arithmetic and straight from the game.

If no possible coalition earns more than its members' multipliers, no partition earns more than all
the multipliers together.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import product
from math import floor, lcm, prod

from hdg_exact.games.objectives.measures import shape_diversity
from hdg_exact.games.question import DIVERSITY, EGALITARIAN, Question
from hdg_exact.games.values import Shape
from hdg_exact.limits import MAX_LAGRANGIAN_SEATS


@dataclass(frozen=True)
class ShapeColumn:
    """For each class, the agents who may sit in the shape, each with what she adds to the score."""

    shape: Shape
    earnings: list[dict[int, Fraction]]


def has_lagrangian_bound(question: Question) -> bool:
    """Whether the objective is a mean over agents, and the shapes are few enough to list."""
    game = question.game
    shapes = prod(size + 1 for size in game.class_sizes)
    return question.objective not in (None, EGALITARIAN) and shapes * game.n <= MAX_LAGRANGIAN_SEATS


def shape_columns(question: Question) -> Iterator[ShapeColumn]:
    """Every shape that can be filled, within the size limits, by agents who would not leave it."""
    game, objective, sizes = (
        question.game,
        question.objective,
        question.rules.sizes(question.game.n),
    )
    assert objective is not None
    alone = [kind.utility(game.alone(kind.cls)) for kind in game.types]
    for shape in product(*(range(size + 1) for size in game.class_sizes)):
        if sum(shape) not in sizes:
            continue
        earnings: list[dict[int, Fraction]] = [{} for _ in shape]
        for kind, floor_utility in zip(game.types, alone, strict=True):
            if shape[kind.cls]:
                utility = game.utility(kind.members[0], shape)
                if utility >= floor_utility or not question.is_rational:
                    earned = shape_diversity(shape) if objective == DIVERSITY else utility
                    earnings[kind.cls] |= dict.fromkeys(kind.members, objective.sign * earned)
        if all(len(agents) >= need for agents, need in zip(earnings, shape, strict=True)):
            yield ShapeColumn(shape, earnings)


def surplus(column: ShapeColumn, multipliers: Sequence[Fraction]) -> Fraction:
    """The most by which a coalition of this shape earns more than its members' multipliers."""
    total = Fraction(0)
    for need, earnings in zip(column.shape, column.earnings, strict=True):
        margins = sorted((earned - multipliers[a] for a, earned in earnings.items()), reverse=True)
        total += sum(margins[:need])
    return total


def lagrangian_bound(
    columns: Sequence[ShapeColumn], multipliers: Sequence[Fraction]
) -> Fraction | None:
    """What no answer's score exceeds, or None if some coalition earns more than its multipliers."""
    if any(surplus(column, multipliers) > 0 for column in columns):
        return None
    # Every total is a multiple of 1/grid, so the bound can be rounded down to one.
    grid = lcm(
        *{x.denominator for column in columns for own in column.earnings for x in own.values()}
    )
    return Fraction(floor(sum(multipliers) * grid), grid * len(multipliers))
