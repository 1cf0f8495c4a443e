"""A node of a proof as arrays, and what its Lagrangian bound suggests. Nothing here is trusted."""

from dataclasses import dataclass
from itertools import accumulate
from operator import mul

import numpy as np
from numpy.typing import NDArray

from hdg_exact.certificates.checker import Node, Shape, Table, times
from hdg_exact.certificates.descent import Relaxation, descend
from hdg_exact.engine.relaxation.bundle import CAPACITY, bundle_for
from hdg_exact.engine.support.records import Floats
from hdg_exact.engine.tree.assignment import assign_exactly

_PRECISION = 10**6  # parts of the span, to which a multiplier is written
_TRIAL_STEPS = 40  # for each child of a split that is tried
_STEPS = 150  # after these, the node is made smaller first
_FEW_CELLS, _MANY_CELLS = 30_000, 300_000  # up to these, two classes are counted always, or ever
_COMPARED_STEPS = 400  # for each knapsack, stalled or not: counting is slow to show its gain
_WORTH_COUNTING = 0.02  # the part of a gap that counting must close, to be used on many cells
_USED, _SOMEWHAT_USED = 0.3, 0.1  # totals in the bound's mean solution
_LEAST_TEMPTATION = 0.5


@dataclass(frozen=True)
class Estimate:
    """With these multipliers and weights, a node's bound is `excess` spans above the target.
    `usage` has each ratio's total in the bound's mean solution."""

    multipliers: Floats
    weights: list[int]
    excess: float
    is_stalled: bool
    usage: dict[Shape, float]

    @property
    def is_below_target(self) -> bool:
        return self.excess < 0


class RelaxedNode:
    """The arrays of one narrowed node, on which its descents run."""

    def __init__(
        self, node: Node, relaxation: Relaxation, weights: list[int], target: float
    ) -> None:
        self._relaxation, self._weights, self._target = relaxation, weights, target
        self._pools = {ratio: pool for pool, ratio in enumerate(node.further, len(node.formed))}
        self._bundle = bundle_for(np.zeros(node.table.game.n))
        self._used = np.zeros((CAPACITY, len(relaxation.ratio)))

    def estimate(self, start: Floats, progress: float, steps: int = _STEPS) -> Estimate:
        """Lower the bound while it closes this part of its gap."""
        relaxation, bundle, multipliers = self._relaxation, self._bundle, start.copy()
        is_stalled = descend(
            relaxation, bundle, multipliers, self._used, self._target, progress, steps
        )
        mean = (bundle.weight[: bundle.size] @ self._used[: bundle.size]).tolist()
        usage = {ratio: mean[pool] for ratio, pool in self._pools.items()}
        excess = relaxation.lowest - self._target
        return Estimate(multipliers, self._weights, excess, is_stalled, usage)

    def try_split(self, ratio: Shape, least: int, parent: Estimate) -> tuple[Estimate, Estimate]:
        """Short descents for the two children of a `split`."""
        relaxation, pool = self._relaxation, self._pools[ratio]
        first, end = relaxation.first[pool], relaxation.end[pool]
        middle = first + relaxation.totals[first:end].tolist().index(least)
        children = []
        for totals in (middle, end), (first, middle):
            relaxation.first[pool], relaxation.end[pool] = totals
            children.append(self.estimate(parent.multipliers, 0.0, _TRIAL_STEPS))
        relaxation.first[pool], relaxation.end[pool] = first, end
        return children[0], children[1]


class Estimator:
    """Earnings are shifted so that each agent's best is 0, and divided by their `span`.

    Where a claim has no earnings, ranks stand in for them. A bound below all that those could add
    up to shows that nothing can be seated, and the same multipliers show it without them.
    """

    def __init__(self, table: Table) -> None:
        self.table, game = table, table.game
        self._counting_pays: bool | None = None
        self._rows = {ratio: row for row, ratio in enumerate(table.earns)}
        self._classes = np.array(game.cls)
        earns = np.array([*table.earns.values()], object)
        is_seat = np.array([*table.earns])[:, self._classes] > 0
        self._tops = np.where(is_seat, earns, earns.min()).max(axis=0)
        losses = np.where(is_seat, earns - self._tops, 0)
        if table.claim.is_mean:
            # One loss beyond the slack misses the target, so a veto need not set the scale.
            slack = max(table.unit, self._tops.sum() - table.target)
            losses = np.maximum(losses, -game.n * slack)
        self.span: int = -losses.min() or table.unit
        if table.claim.is_mean:
            self._earns = (losses / self.span).astype(float)
            self._target = (table.target - self._tops.sum()) / self.span - game.n / _PRECISION
        else:
            ranks = np.array([self._ranks(table.level[ratio]) for ratio in table.earns])
            self._earns, self._target = ranks / ranks.max() - 1, -game.n - 1.0
        self._denominator = 10 ** len(str(table.unit * _PRECISION // self.span))

    def _ranks(self, row: int) -> NDArray[np.uint16]:
        return np.frombuffer(row.to_bytes(2 * self.table.game.n, "little"), "<u2")

    def _flags(self, pools: list[tuple[Shape, int, list[int]]]) -> NDArray[np.bool_]:
        flags = b"".join(self.table.flags(who) for _, who, _ in pools)
        return np.frombuffer(flags, np.uint8).reshape(len(pools), -1) > 0

    def relax(self, node: Node) -> RelaxedNode:
        return self._relax(node, _MANY_CELLS if self._counting_pays else _FEW_CELLS)

    def _relax(self, node: Node, most_cells: int) -> RelaxedNode:
        left = node.left
        weights = [left[1] + 1, 1] if _cells(node) <= most_cells else [1] * len(left)
        return RelaxedNode(node, self._relaxation(node, weights), weights, self._target)

    def starts_counting_classes(self, node: Node, multipliers: Floats) -> bool:
        """Whether large knapsacks count each class from now on. That divides some games' trees by
        ten and only slows others, so it is tried once, from multipliers that have stalled."""
        if self._counting_pays is not None or not _FEW_CELLS < _cells(node) <= _MANY_CELLS:
            return False
        by_size = self._relax(node, 0).estimate(multipliers, -np.inf, _COMPARED_STEPS)
        by_class = self._relax(node, _MANY_CELLS).estimate(multipliers, -np.inf, _COMPARED_STEPS)
        self._counting_pays = by_class.excess < (1 - _WORTH_COUNTING) * by_size.excess
        return self._counting_pays

    def numbers(self, estimate: Estimate) -> list[int]:
        """Those of the estimate's `bound` step."""
        exact = [int(x * 2**40) * self.span >> 40 for x in estimate.multipliers.tolist()]
        written = (self._tops + np.array(exact, object)) * self._denominator // self.table.unit
        return [self._denominator, *estimate.weights, *written]

    def _relaxation(self, node: Node, weights: list[int]) -> Relaxation:
        game, pools = self.table.game, _pools(node)
        ratios = np.array([ratio for ratio, _, _ in pools], np.int64)
        by_class = np.argsort(self._classes)
        pool, column = np.nonzero(self._flags(pools)[:, by_class])
        order = by_class[column].astype(np.int64)
        counts = np.bincount(pool * game.k + self._classes[order], minlength=ratios.size)
        totals = np.array([total for _, _, own in pools for total in own], np.int64)
        first = np.array([*accumulate((len(own) for _, _, own in pools), initial=0)], np.int64)
        weight = ratios @ np.array(weights, np.int64)
        weight[: len(node.formed)] = 0
        capacity = sum(map(mul, weights, node.left))
        return Relaxation(
            earns=self._earns[[self._rows[game.ratio(ratio)] for ratio, _, _ in pools]],
            order=order,
            start=np.append(0, np.cumsum(counts)),
            ratio=ratios,
            totals=totals,
            first=first[:-1].copy(),
            end=first[1:].copy(),
            capacity=capacity,
            weight=weight,
            best=np.empty((len(pools) + 1, capacity + 1)),
            gain=np.empty(len(totals)),
            reduced=np.empty(game.n),
            trial=np.empty(game.n),
            seated=np.empty(game.n),
        )

    def tempting(self, node: Node, estimate: Estimate) -> Shape | None:
        """The shape in the bound's mean solution that most would join, if any is worth a branch."""
        table, usage = self.table, estimate.usage
        homes, guess = self._guess_seats(node, estimate)
        floor, scores = self._ranks(node.floor), {}
        for ratio, (multiples, _) in node.further.items():
            if (used := usage[ratio]) >= _SOMEWHAT_USED:
                units = max(m for m in multiples if m <= max(multiples[0], round(used)))
                offer = self._ranks(table.offer(times(units, ratio), node.content(ratio)))
                is_outside = (homes != self._rows[ratio]) | (used > units + 0.5)
                tempted = np.count_nonzero((offer > guess) & is_outside)
                tempted += table.claim.notion == "nash" and bool((offer > floor).any())
                if (score := tempted**0.5 * min(1, used / units)) > _LEAST_TEMPTATION:
                    scores[times(units, ratio)] = score
        return max(scores, key=scores.__getitem__, default=None)

    def _guess_seats(self, node: Node, estimate: Estimate) -> tuple[Floats, Floats]:
        """Each agent gets the used pool that wants her most. Returns its ratio's row, or −1 if it
        is a formed coalition, and her rank there."""
        table, pools = self.table, _pools(node)
        usage = [*[1.0] * len(node.formed), *map(estimate.usage.__getitem__, node.further)]
        wanted, homes = np.full((2, table.game.n), -np.inf)
        guess = self._ranks(node.floor).astype(float)
        for place, flags in enumerate(self._flags(pools)):
            shape, row = pools[place][0], self._rows[table.game.ratio(pools[place][0])]
            for cls in np.flatnonzero(shape) if usage[place] > _USED else ():
                agents = np.flatnonzero(flags & (self._classes == cls))
                nets = self._earns[row, agents] - estimate.multipliers[agents]
                nets -= np.sort(nets)[-min(shape[cls] * max(1, round(usage[place])), len(nets))]
                agents, nets = agents[nets > wanted[agents]], nets[nets > wanted[agents]]
                wanted[agents], homes[agents] = nets, row if place >= len(node.formed) else -1
                guess[agents] = self._ranks(table.level[shape])[agents]
        return homes, guess

    def seat(self, node: Node) -> tuple[list[list[int]], list[int]]:
        """The best seating of a node whose totals are known, pool by pool. Its dual values are
        multipliers whose bound is just what it earns; they come as the numbers of a step."""
        table, game, pools = self.table, self.table.game, _pools(node)
        earns = np.array([table.earns[game.ratio(shape)] for shape, _, _ in pools], object)
        earns[~self._flags(pools)] = -game.n * abs(earns).max() - abs(table.target) - 1
        multipliers = np.zeros(game.n, object)
        seating: list[list[int]] = [[] for _ in pools]
        for cls, own in enumerate(table.members):
            need = np.array([total * shape[cls] for shape, _, (total,) in pools])
            home, prices = assign_exactly(earns[:, own], need)
            multipliers[own] = (earns[:, own] - prices[:, None]).max(axis=0)
            for agent, pool in zip(own, home.tolist(), strict=True):
                seating[pool].append(agent)
        return seating, [table.unit, *[1] * game.k, *multipliers]


def _cells(node: Node) -> float:
    """Of a knapsack that counts two classes, times its ratios."""
    if len(node.left) != 2:
        return np.inf
    return (node.left[0] + 1) * (node.left[1] + 1) * (len(node.further) + 1)


def _pools(node: Node) -> list[tuple[Shape, int, list[int]]]:
    """The formed coalitions and then the ratios, each with its set and its totals."""
    further = ((ratio, node.content(ratio), totals) for ratio, (_, totals) in node.further.items())
    return [*((shape, who, [1]) for shape, who in node.formed), *further]
