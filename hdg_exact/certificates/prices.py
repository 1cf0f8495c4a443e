"""The bound that prices prove, in exact arithmetic and straight from the game.

If no possible coalition earns more than its members' prices, no partition earns more than all
the prices together.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import product
from math import floor, lcm, prod

from hdg_exact.games.measures import shape_diversity
from hdg_exact.games.question import DIVERSITY, EGALITARIAN, Question
from hdg_exact.games.values import Shape
from hdg_exact.limits import MAX_PRICED_SEATS


@dataclass(frozen=True)
class Offer:
    """For each class, the agents who may sit in the shape, each with what she adds to the score."""

    shape: Shape
    earnings: list[dict[int, Fraction]]


def can_be_priced(question: Question) -> bool:
    """Whether the objective is a mean over agents, and the shapes are few enough to list."""
    game = question.game
    shapes = prod(size + 1 for size in game.class_sizes)
    return question.objective not in (None, EGALITARIAN) and shapes * game.n <= MAX_PRICED_SEATS


def offers(question: Question) -> Iterator[Offer]:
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
            yield Offer(shape, earnings)


def surplus(offer: Offer, prices: Sequence[Fraction]) -> Fraction:
    """The most by which a coalition of this shape earns more than its members' prices."""
    total = Fraction(0)
    for need, earnings in zip(offer.shape, offer.earnings, strict=True):
        margins = sorted((earned - prices[a] for a, earned in earnings.items()), reverse=True)
        total += sum(margins[:need])
    return total


def priced_bound(market: Sequence[Offer], prices: Sequence[Fraction]) -> Fraction | None:
    """What no answer's score exceeds, or None if some coalition earns more than its prices."""
    if any(surplus(offer, prices) > 0 for offer in market):
        return None
    # Every total is a multiple of 1/grid, so the bound can be rounded down to one.
    grid = lcm(*{x.denominator for offer in market for own in offer.earnings for x in own.values()})
    return Fraction(floor(sum(prices) * grid), grid * len(prices))
