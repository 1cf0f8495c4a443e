"""Bounds on welfare from a price for each agent. `encodings/prices.md` gives the argument."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from hdg_exact.encodings.layout import Rooms
from hdg_exact.engine import kernels
from hdg_exact.engine.table import Flags, Ints, Table
from hdg_exact.errors import TooLargeError

_MAX_KNAPSACK_CELLS = 400_000_000


@dataclass(frozen=True)
class Region:
    """The partitions that use shape `rows[i]` from `least[i]` to `most[i]` times, and no other.
    None of them is worth more than `bound`."""

    rows: Ints
    least: Ints
    most: Ints
    prices: Ints
    bound: int


@dataclass(frozen=True)
class Relaxed:
    """The `copies` that reach the region's bound, and their mean `usage` at nearby prices."""

    region: Region
    copies: Ints
    usage: NDArray[np.float64]
    pace: float


def can_merge(table: Table) -> bool:
    """Whether every coalition splits into coalitions in lowest terms, with the same utilities."""
    return table.question.game.model != "anonymous" and not table.question.rules.is_limited


def whole_region(table: Table, merge: bool) -> Region:
    """With `merge`, a shape in lowest terms stands for all its multiples."""
    rows = np.flatnonzero(np.gcd.reduce(table.need, axis=1) == 1 if merge else table.size)
    seats, worths = table.level[rows] >= 0, table.worths
    if len(rows) * int(_halves(table.totals[None] + 1).prod()) > _MAX_KNAPSACK_CELLS:
        raise TooLargeError("the game has too many shapes to price")
    tops = np.where(seats, worths.of[rows], 0).max(axis=0, initial=0)
    most = table.most_copies(rows, seats)
    return Region(rows, np.zeros_like(rows), most, tops // 4 * 3, int(tops.sum()))


def relax(
    table: Table, region: Region, seats: Flags, target: int, steps: int, pace: float, memory: int
) -> Relaxed | None:
    """Improve the prices, and drop what cannot reach the target. None if nothing can."""
    sheet = _sheet(table, region, seats)
    if sheet is None:
        return None
    prices, copies, usage = region.prices.copy(), region.least.copy(), np.zeros(len(region.rows))
    bound, pace = kernels.descend(sheet, prices, copies, usage, target, steps, pace, memory)
    if bound < target:
        return None
    kept = (sheet.most > 0) | (copies > 0)
    parts = region.rows[kept], region.least[kept], sheet.most[kept]
    return Relaxed(
        Region(*parts, prices, min(bound, region.bound)), copies[kept], usage[kept], pace
    )


def rooms_within(table: Table, region: Region, target: int, merged: bool) -> Rooms:
    """The shapes and seats that a partition worth the target may use. The region forces none."""
    seats = table.level[region.rows] >= 0
    sheet = _sheet(table, region, seats)
    if sheet is None or kernels.bound(sheet, region.prices) < target:
        return {}
    net, class_of = sheet.worth - region.prices, np.repeat(range(len(table.totals)), table.totals)
    allowed, most = np.zeros_like(seats), np.zeros_like(region.most)
    for s, limit in enumerate(sheet.most.tolist()):
        for k in range(1, limit + 1):
            i, j = sheet.left - k * sheet.halves[s]
            if (slack := sheet.best[i, j] + sheet.gain[s, k] - target) >= 0:
                last = sheet.order[s, np.maximum(0, table.starts[:-1] + k * sheet.need[s] - 1)]
                allowed[s] |= seats[s] & (net[s, last][class_of] - net[s] <= slack)
                most[s] = k
    return rooms_of(table, region.rows, allowed, most, merged)


def rooms_of(table: Table, rows: Ints, seats: Flags, most: Ints, merged: bool) -> Rooms:
    """Room for that many copies of each shape or, if `merged`, for as much of its multiples."""
    if not merged:
        return table.rooms(rows, seats, most)
    multiples, sources = table.multiples(rows, most)
    return table.rooms(multiples, seats[sources], most[sources] // table.lowest_terms[1][multiples])


def _halves(need: Ints) -> Ints:
    return np.stack((need[:, 0], need[:, 1:].sum(axis=1)), axis=1)


def _sheet(table: Table, region: Region, seats: Flags) -> kernels.Sheet | None:
    need, least, n = table.need[region.rows], region.least, len(table.agents)
    left = table.totals - least @ need
    fitting = np.where(need, left // np.maximum(need, 1), n).min(axis=1)
    most = np.minimum(
        np.minimum(region.most, least + fitting), table.most_copies(region.rows, seats)
    )
    if left.min() < 0 or (most < least).any():
        return None
    room = _halves(left[None])[0]
    return kernels.Sheet(
        worth=np.where(seats, table.worths.of[region.rows], kernels.IMPOSSIBLE),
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
