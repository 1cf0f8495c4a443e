"""The Lagrangian bound on welfare. `encodings/lagrangian.md` gives the argument."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from hdg_exact.encodings.layout import Domains
from hdg_exact.engine.table import Flags, Ints, Table
from hdg_exact.errors import TooLargeError
from hdg_exact.methods.lagrangian import kernels

_MAX_KNAPSACK_CELLS = 400_000_000


@dataclass(frozen=True)
class Node:
    """The partitions that use shape `rows[i]` from `least[i]` to `most[i]` times, and no other.
    None of them is worth more than `bound`."""

    rows: Ints
    least: Ints
    most: Ints
    multipliers: Ints
    bound: int


@dataclass(frozen=True)
class Relaxed:
    """The `copies` that reach the node's bound, and their mean `usage` at nearby multipliers."""

    node: Node
    copies: Ints
    usage: NDArray[np.float64]
    pace: float


def can_merge(table: Table) -> bool:
    """Whether every coalition splits into coalitions in lowest terms, with the same utilities."""
    return table.question.game.model != "anonymous" and not table.question.rules.is_limited


def whole_node(table: Table, merge: bool) -> Node:
    """With `merge`, a shape in lowest terms stands for all its multiples."""
    rows = np.flatnonzero(np.gcd.reduce(table.need, axis=1) == 1 if merge else table.size)
    seats, scaled = table.level[rows] >= 0, table.scaled
    if len(rows) * int(_halves(table.totals[None] + 1).prod()) > _MAX_KNAPSACK_CELLS:
        raise TooLargeError("the game has too many shapes to multiplier")
    tops = np.where(seats, scaled.of[rows], 0).max(axis=0, initial=0)
    most = table.most_copies(rows, seats)
    return Node(rows, np.zeros_like(rows), most, tops // 4 * 3, int(tops.sum()))


def relax(
    table: Table, node: Node, seats: Flags, target: int, steps: int, pace: float, memory: int
) -> Relaxed | None:
    """Improve the multipliers, and drop what cannot reach the target. None if nothing can."""
    workspace = _workspace(table, node, seats)
    if workspace is None:
        return None
    multipliers, copies, usage = (
        node.multipliers.copy(),
        node.least.copy(),
        np.zeros(len(node.rows)),
    )
    bound, pace = kernels.descend(
        workspace, multipliers, copies, usage, target, steps, pace, memory
    )
    if bound < target:
        return None
    kept = (workspace.most > 0) | (copies > 0)
    parts = node.rows[kept], node.least[kept], workspace.most[kept]
    return Relaxed(
        Node(*parts, multipliers, min(bound, node.bound)), copies[kept], usage[kept], pace
    )


def domains_within(table: Table, node: Node, target: int, merged: bool) -> Domains:
    """The shapes and seats that a partition worth the target may use. The node forces none."""
    seats = table.level[node.rows] >= 0
    workspace = _workspace(table, node, seats)
    if workspace is None or kernels.bound(workspace, node.multipliers) < target:
        return {}
    net, class_of = (
        workspace.utility - node.multipliers,
        np.repeat(range(len(table.totals)), table.totals),
    )
    allowed, most = np.zeros_like(seats), np.zeros_like(node.most)
    for s, limit in enumerate(workspace.most.tolist()):
        for k in range(1, limit + 1):
            i, j = workspace.left - k * workspace.halves[s]
            if (slack := workspace.best[i, j] + workspace.gain[s, k] - target) >= 0:
                last = workspace.order[
                    s, np.maximum(0, table.starts[:-1] + k * workspace.need[s] - 1)
                ]
                allowed[s] |= seats[s] & (net[s, last][class_of] - net[s] <= slack)
                most[s] = k
    return domains_of(table, node.rows, allowed, most, merged)


def domains_of(table: Table, rows: Ints, seats: Flags, most: Ints, merged: bool) -> Domains:
    """Domains for that many copies of each shape or, if `merged`, for as much of its multiples."""
    if not merged:
        return table.domains(rows, seats, most)
    multiples, sources = table.multiples(rows, most)
    return table.domains(
        multiples, seats[sources], most[sources] // table.lowest_terms[1][multiples]
    )


def _halves(need: Ints) -> Ints:
    return np.stack((need[:, 0], need[:, 1:].sum(axis=1)), axis=1)


def _workspace(table: Table, node: Node, seats: Flags) -> kernels.Workspace | None:
    need, least, n = table.need[node.rows], node.least, len(table.agents)
    left = table.totals - least @ need
    fitting = np.where(need, left // np.maximum(need, 1), n).min(axis=1)
    most = np.minimum(np.minimum(node.most, least + fitting), table.most_copies(node.rows, seats))
    if left.min() < 0 or (most < least).any():
        return None
    room = _halves(left[None])[0]
    return kernels.Workspace(
        utility=np.where(seats, table.scaled.of[node.rows], kernels.IMPOSSIBLE),
        need=need,
        halves=_halves(need),
        starts=table.starts,
        least=least,
        most=most,
        left=room,
        order=np.tile(np.arange(n, dtype=np.int16), (len(need), 1)),
        gain=np.zeros((len(need), most.max(initial=0) + 1), np.int64),
        best=np.empty(room + 1, np.int64),
        taken=np.empty((len(need), *(room + 1)), np.int16),
        scratch=np.empty(n + 1, np.int64),
    )
