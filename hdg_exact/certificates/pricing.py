"""The search for the lowest prices that no coalition beats. Nothing here has to be trusted."""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from heapq import nlargest

import highspy

from hdg_exact.certificates.prices import Offer, surplus
from hdg_exact.games.game import Game
from hdg_exact.games.partitions import Partition

_TOLERANCE = 1e-9
# Coalitions, each with what it earns.
_Rows = dict[tuple[int, ...], Fraction]


def find_prices(game: Game, market: Sequence[Offer], partition: Partition) -> list[Fraction]:
    """The optimum of the linear programme, made exact, and raised until it is valid."""
    largest = max(abs(x) for offer in market for own in offer.earnings for x in own.values())
    unit = largest or Fraction(1)
    rough, rows = _linear_programme(game, market, partition, unit)
    tight = {
        members: earned
        for members, earned in rows.items()
        if abs(sum(rough[a] for a in members) - float(earned / unit)) < 100 * _TOLERANCE
    }
    prices = _meeting(tight, [Fraction(x).limit_denominator(10**6) * unit for x in rough])
    lack = max(surplus(offer, prices) / sum(offer.shape) for offer in market)
    return [price + lack for price in prices]


def _linear_programme(
    game: Game, market: Sequence[Offer], partition: Partition, unit: Fraction
) -> tuple[list[float], _Rows]:
    """Start with the partition's coalitions, and add any that beat their prices."""
    solver = highspy.Highs()
    solver.setOptionValue("output_flag", False)
    solver.setOptionValue("threads", 1)
    solver.setOptionValue("primal_feasibility_tolerance", _TOLERANCE)
    for _ in range(game.n):
        solver.addCol(1, -game.n, game.n, 0, [], [])
    scaled = [[{a: float(x / unit) for a, x in own.items()} for own in o.earnings] for o in market]
    by_shape = {offer.shape: offer for offer in market}
    rows: _Rows = {}
    wanted: Iterable[tuple[int, ...]] = [tuple(sorted(group)) for group in partition]
    while wanted:
        for members in wanted:
            earnings = by_shape[game.shape(members)].earnings
            rows[members] = sum((earnings[game.class_of[a]][a] for a in members), Fraction(0))
            size = len(members)
            solver.addRow(float(rows[members] / unit), highspy.kHighsInf, size, members, [1] * size)
        solver.run()
        prices: list[float] = list(solver.getSolution().col_value)
        best = [_best_of(offer, x, prices) for offer, x in zip(market, scaled, strict=True)]
        beating = (pair for pair in best if pair[0] > _TOLERANCE and pair[1] not in rows)
        wanted = [members for _, members in nlargest(game.n, beating)]
    return prices, rows


def _best_of(
    offer: Offer, earnings: list[dict[int, float]], prices: list[float]
) -> tuple[float, tuple[int, ...]]:
    """The shape's best coalition, after its surplus for each member."""
    chosen = []
    for need, own in zip(offer.shape, earnings, strict=True):
        chosen += sorted([(x - prices[a], a) for a, x in own.items()], reverse=True)[:need]
    return sum(margin for margin, _ in chosen) / len(chosen), tuple(sorted(a for _, a in chosen))


def _meeting(rows: _Rows, guess: list[Fraction]) -> list[Fraction]:
    """Prices that equal what the rows earn, by elimination. Those left free keep the guess."""
    pivots: list[tuple[int, dict[int, Fraction], Fraction]] = []
    for members, total in rows.items():
        row = dict.fromkeys(members, Fraction(1))
        for agent, rest, value in pivots:
            if factor := row.pop(agent, 0):
                total -= factor * value
                for other, weight in rest.items():
                    row[other] = row.get(other, 0) - factor * weight
        if row := {agent: weight for agent, weight in row.items() if weight}:
            agent, lead = row.popitem()
            pivots.append((agent, {a: weight / lead for a, weight in row.items()}, total / lead))
        if len(pivots) == len(guess):
            break
    prices = guess[:]
    for agent, rest, value in reversed(pivots):
        prices[agent] = value - sum(weight * prices[other] for other, weight in rest.items())
    return prices
