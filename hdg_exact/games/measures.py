"""Exact measures of a partition. Means are over agents, as in the paper."""

from collections import Counter
from collections.abc import Iterable
from fractions import Fraction

from hdg_exact.errors import InputError
from hdg_exact.games.game import Game
from hdg_exact.games.partitions import Partition, indexed
from hdg_exact.games.values import Shape


def utilities(game: Game, partition: Partition) -> list[Fraction]:
    """Every agent's utility, in the game's order."""
    result = [Fraction(0)] * game.n
    by_shape: dict[Shape, dict[int, Fraction]] = {}
    for group in partition:
        shape = game.shape(group)
        known = by_shape.setdefault(shape, {})
        for agent in group:
            kind = game.type_of[agent]
            if kind not in known:
                known[kind] = game.utility(agent, shape)
            result[agent] = known[kind]
    return result


def mean_utility(game: Game, partition: Partition) -> Fraction:
    # Adding by denominator keeps the numbers short.
    numerators: Counter[int] = Counter()
    for utility in utilities(game, partition):
        numerators[utility.denominator] += utility.numerator
    return sum((Fraction(p, q) for q, p in numerators.items()), Fraction(0)) / game.n


def least_utility(game: Game, partition: Partition) -> Fraction:
    return min(utilities(game, partition))


def mean_size(game: Game, partition: Partition) -> Fraction:
    return Fraction(sum(len(group) ** 2 for group in partition), game.n)


def shape_diversity(shape: Shape) -> Fraction:
    """0 for one class, 1 for equal parts of all k. For two classes it is 1 − 2|1/2 − share|."""
    k = len(shape)
    return Fraction(k * (sum(shape) - max(shape)), (k - 1) * sum(shape))


def mean_diversity(game: Game, partition: Partition) -> Fraction:
    require_classes(game)
    total = sum(len(group) * shape_diversity(game.shape(group)) for group in partition)
    return Fraction(total) / game.n


def require_classes(game: Game) -> None:
    if len(game.classes) < 2:
        raise InputError("diversity needs a game with at least two classes")


def welfare(game: Game, partition: Iterable[Iterable[str]]) -> Fraction:
    """The mean utility of the agents."""
    return mean_utility(game, indexed(game, partition))


def average_size(game: Game, partition: Iterable[Iterable[str]]) -> Fraction:
    """The mean, over agents, of the size of her group."""
    return mean_size(game, indexed(game, partition))


def average_diversity(game: Game, partition: Iterable[Iterable[str]]) -> Fraction:
    """The mean, over agents, of the diversity of her group."""
    return mean_diversity(game, indexed(game, partition))
