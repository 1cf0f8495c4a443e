"""A node of a proof as arrays, and what its Lagrangian bound says about it."""

from dataclasses import dataclass
from itertools import accumulate
from operator import mul

import numpy as np

from hdg_exact.certificates.checker import Node, Shape, Table
from hdg_exact.certificates.descent import Relaxation, descend
from hdg_exact.engine.bundle import CUTS, Floats, bundle_for
from hdg_exact.engine.compiling import uncompiled
from hdg_exact.engine.seating import assign

_DIGITS = 10**6  # to which a multiplier is written, of the range of the earnings
_STEPS = 150  # after these, the node is made smaller first
_CELLS = 30_000


@dataclass(frozen=True)
class Estimate:
    """`numbers` are those of a `bound` step. `gap` is by how much their bound passes the claim's,
    and `usage` is each ratio's total in the bound's mean solution."""

    multipliers: Floats
    numbers: list[int]
    gap: float
    is_stalled: bool
    usage: dict[Shape, float]


class Estimator:
    """Earnings are shifted and scaled, so that each agent's best is 0 and none is below −1."""

    def __init__(self, table: Table) -> None:
        self.table, game = table, table.game
        self._rows = {ratio: row for row, ratio in enumerate(table.earns)}
        earns = np.array([*table.earns.values()], object)
        is_seat = np.array([*table.earns])[:, game.cls] > 0
        self._tops = np.where(is_seat, earns, earns.min()).max(axis=0)
        losses = np.where(is_seat, earns - self._tops, 0)
        self._span = -losses.min() or table.unit
        self._earns = (losses / self._span).astype(float)
        self._target = (table.target - self._tops.sum()) / self._span
        self._denominator = 10 ** len(str(table.unit * _DIGITS // self._span))
        self._by_class = np.concatenate(table.members).astype(np.int64)

    def estimate(self, node: Node, start: Floats, progress: float) -> Estimate:
        table, n = self.table, self.table.game.n
        cells = (node.left[0] + 1) * (node.left[-1] + 1) * len(node.further)
        weights = (
            [node.left[1] + 1, 1]
            if len(node.left) == 2 and cells <= _CELLS
            else [1] * len(node.left)
        )
        relaxation, multipliers = self._relaxation(node, weights), start.copy()
        bundle, used = bundle_for(n), np.zeros((CUTS, len(relaxation.ratio)))
        target, bound, is_stalled = self._target - n / _DIGITS, -np.inf, True
        if relaxation.best.shape[1]:
            scratch = np.zeros((2, n))
            bound, is_stalled = descend(
                relaxation, bundle, multipliers, used, scratch, target, progress, _STEPS
            )
        exact = (int(x * 2**40) * self._span >> 40 for x in multipliers.tolist())
        written = [
            x * self._denominator // table.unit for x in self._tops + np.array([*exact], object)
        ]
        usage = dict(zip(node.further, (bundle.weight @ used)[len(node.formed) :], strict=True))
        numbers = [self._denominator, *weights, *written]
        gap = (bound - target) * (self._span / table.unit) / n
        return Estimate(multipliers, numbers, gap, is_stalled, usage)

    def _relaxation(self, node: Node, weights: list[int]) -> Relaxation:
        table, game = self.table, self.table.game
        pools = _pools(node)
        ratios = np.array([ratio for ratio, _, _ in pools], np.int64)
        flags = np.frombuffer(b"".join(table.flags(who) for _, who, _ in pools), np.uint8)
        pool, column = np.nonzero(flags.reshape(-1, game.n)[:, self._by_class])
        order = self._by_class[column]
        counts = np.bincount(pool * game.k + np.array(game.cls)[order], minlength=ratios.size)
        totals = np.array([total for _, _, own in pools for total in own], np.int64)
        first = np.array([*accumulate((len(own) for _, _, own in pools), initial=0)], np.int64)
        weight = ratios @ np.array(weights, np.int64)
        room = (
            sum(map(mul, weights, node.left))
            - (weight * totals[first[:-1]])[len(node.formed) :].sum()
        )
        return Relaxation(
            self._earns[[self._rows[game.ratio(ratio)] for ratio, _, _ in pools]],
            order,
            np.append(0, np.cumsum(counts)),
            ratios,
            totals,
            first,
            weight,
            np.empty((len(pools) + 1, max(0, room + 1))),
            np.empty(game.n),
            np.empty(len(totals)),
        )

    def seat(self, node: Node) -> tuple[list[list[int]], list[int]]:
        """The best seating of a node whose totals are known, pool by pool. Its dual values are
        multipliers whose bound is just what it earns; they come as the numbers of a step."""
        table, game, pools = self.table, self.table.game, _pools(node)
        earns = np.array([table.earns[game.ratio(shape)] for shape, _, _ in pools], object)
        is_barred = np.array([[*table.flags(who)] for _, who, _ in pools]) == 0
        earns[is_barred] = -game.n * abs(earns).max() - abs(table.target) - 1
        multipliers = np.zeros(game.n, object)
        seating: list[list[int]] = [[] for _ in pools]
        for cls, own in enumerate(table.members):
            home, scratch = np.zeros(len(own), np.int64), np.zeros((5, len(pools)), object)
            need = np.array([total * shape[cls] for shape, _, (total,) in pools])
            uncompiled(assign)(earns[:, own], need, home, scratch)
            multipliers[own] = (earns[:, own] - scratch[1][:, None]).max(axis=0)
            for agent, pool in zip(own, home.tolist(), strict=True):
                seating[pool].append(agent)
        return seating, [table.unit, *[1] * game.k, *multipliers]


def _pools(node: Node) -> list[tuple[Shape, int, list[int]]]:
    """The formed coalitions and then the ratios, each with its set and its totals."""
    further = ((ratio, node.content(ratio), totals) for ratio, (_, totals) in node.further.items())
    return [*((shape, who, [1]) for shape, who in node.formed), *further]
