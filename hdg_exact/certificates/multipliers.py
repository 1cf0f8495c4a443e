"""The search for the lowest multipliers that no coalition beats. Nothing here has to be trusted."""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from heapq import nlargest

import highspy

from hdg_exact.certificates.lagrangian_bound import ShapeColumn, surplus
from hdg_exact.games.game import Game
from hdg_exact.games.partitions import Partition

_TOLERANCE = 1e-9
# Coalitions, each with what it earns.
_Rows = dict[tuple[int, ...], Fraction]


def find_multipliers(
    game: Game, columns: Sequence[ShapeColumn], partition: Partition
) -> list[Fraction]:
    """The optimum of the linear programme, made exact, and raised until it is valid."""
    largest = max(abs(x) for column in columns for own in column.earnings for x in own.values())
    unit = largest or Fraction(1)
    rough, rows = _linear_programme(game, columns, partition, unit)
    tight = {
        members: earned
        for members, earned in rows.items()
        if abs(sum(rough[a] for a in members) - float(earned / unit)) < 100 * _TOLERANCE
    }
    multipliers = _meeting(tight, [Fraction(x).limit_denominator(10**6) * unit for x in rough])
    lack = max(surplus(column, multipliers) / sum(column.shape) for column in columns)
    return [multiplier + lack for multiplier in multipliers]


def _linear_programme(
    game: Game, columns: Sequence[ShapeColumn], partition: Partition, unit: Fraction
) -> tuple[list[float], _Rows]:
    """Start with the partition's coalitions, and add any that beat their multipliers."""
    solver = highspy.Highs()
    solver.setOptionValue("output_flag", False)
    solver.setOptionValue("threads", 1)
    solver.setOptionValue("primal_feasibility_tolerance", _TOLERANCE)
    for _ in range(game.n):
        solver.addCol(1, -game.n, game.n, 0, [], [])
    scaled = [[{a: float(x / unit) for a, x in own.items()} for own in o.earnings] for o in columns]
    by_shape = {column.shape: column for column in columns}
    rows: _Rows = {}
    wanted: Iterable[tuple[int, ...]] = [tuple(sorted(group)) for group in partition]
    while wanted:
        for members in wanted:
            earnings = by_shape[game.shape(members)].earnings
            rows[members] = sum((earnings[game.class_of[a]][a] for a in members), Fraction(0))
            size = len(members)
            solver.addRow(float(rows[members] / unit), highspy.kHighsInf, size, members, [1] * size)
        solver.run()
        multipliers: list[float] = list(solver.getSolution().col_value)
        best = [_best_of(column, x, multipliers) for column, x in zip(columns, scaled, strict=True)]
        beating = (pair for pair in best if pair[0] > _TOLERANCE and pair[1] not in rows)
        wanted = [members for _, members in nlargest(game.n, beating)]
    return multipliers, rows


def _best_of(
    column: ShapeColumn, earnings: list[dict[int, float]], multipliers: list[float]
) -> tuple[float, tuple[int, ...]]:
    """The shape's best coalition, after its surplus for each member."""
    chosen = []
    for need, own in zip(column.shape, earnings, strict=True):
        chosen += sorted([(x - multipliers[a], a) for a, x in own.items()], reverse=True)[:need]
    return sum(margin for margin, _ in chosen) / len(chosen), tuple(sorted(a for _, a in chosen))


def _meeting(rows: _Rows, guess: list[Fraction]) -> list[Fraction]:
    """Multipliers that equal what the rows earn, by elimination. Those left free keep the guess."""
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
    multipliers = guess[:]
    for agent, rest, value in reversed(pivots):
        multipliers[agent] = value - sum(
            weight * multipliers[other] for other, weight in rest.items()
        )
    return multipliers
