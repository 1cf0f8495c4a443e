"""The inner loops of the price bound, in exact 64-bit integers. See `encodings/prices.md`.

They are plain loops because array expressions take Numba several times longer to compile.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hdg_exact.engine.compiling import kernel
from hdg_exact.engine.table import Ints

IMPOSSIBLE = -(2**62)
_LOWEST = -(2**61)  # above anything added to IMPOSSIBLE, and below every real sum


class Sheet(NamedTuple):
    """The working arrays for some shapes s, each used `least[s]` to `most[s]` times.

    `halves[s]` is the shape as (first class, others), and `left` what the least copies leave.
    `order[s]` lists each class by falling worth less price, and `gain[s, k]` sums that over the
    seats of k copies. `best[i, j]` is the bound if the further copies seat i and j agents.
    """

    worth: Ints
    need: Ints
    halves: Ints
    starts: Ints
    least: Ints
    most: Ints
    left: Ints
    order: NDArray[np.int16]
    gain: Ints
    best: Ints
    taken: NDArray[np.int16]
    scratch: Ints


@kernel
def price_shapes(sheet: Sheet, prices: Ints) -> None:
    """Fill `order` and `gain`. Prices move little, so an insertion sort is near linear."""
    net = sheet.scratch
    for s in range(len(sheet.most)):
        order, worth, gain = sheet.order[s], sheet.worth[s], sheet.gain[s]
        for k in range(sheet.most[s] + 1):
            gain[k] = 0
        for cls in range(len(sheet.starts) - 1):
            first, need = sheet.starts[cls], sheet.need[s, cls]
            if need == 0 or sheet.most[s] == 0:
                continue
            for place in range(first, sheet.starts[cls + 1]):
                agent = order[place]
                amount = worth[agent] - prices[agent]
                while place > first and net[place - 1] < amount:
                    net[place], order[place] = net[place - 1], order[place - 1]
                    place -= 1
                net[place], order[place] = amount, agent
            total = 0
            for k in range(1, sheet.most[s] + 1):
                for place in range(first + (k - 1) * need, first + k * need):
                    total += net[place]
                gain[k] += total


@kernel
def pack(sheet: Sheet, base: int) -> None:
    """Fill `best` by a knapsack over the shapes, noting in `taken` the copies that it adds."""
    rows, width = sheet.best.shape
    for i in range(rows):
        for j in range(width):
            sheet.best[i, j] = IMPOSSIBLE
    sheet.best[0, 0] = base
    for s in range(len(sheet.most)):
        down, across, least = sheet.halves[s, 0], sheet.halves[s, 1], sheet.least[s]
        for i in range(rows - 1, down - 1 if sheet.most[s] > least else rows, -1):
            row, taken = sheet.best[i], sheet.taken[s, i]
            for j in range(width):
                taken[j] = 0
            for j in range(0 if down else width):
                sheet.scratch[j] = row[j]
            for k in range(1, sheet.most[s] - least + 1):
                if k * down > i or k * across >= width:
                    break
                source = sheet.best[i - k * down] if down else sheet.scratch
                gain = sheet.gain[s, least + k] - sheet.gain[s, least]
                target, note = row[k * across :], taken[k * across :]
                for j in range(len(target)):
                    is_better = source[j] + gain > target[j]
                    target[j] = source[j] + gain if is_better else target[j]
                    note[j] = k if is_better else note[j]


@kernel
def unpack(sheet: Sheet, target: int, copies: Ints, seats: Ints) -> None:
    """Read the best `copies` and each agent's number of `seats` in them. Then lower `most`
    wherever that many copies would take the bound below the target."""
    i, j = sheet.left[0], sheet.left[1]
    for agent in range(len(seats)):
        seats[agent] = 0
    for s in range(len(copies) - 1, -1, -1):
        down, across, least = sheet.halves[s, 0], sheet.halves[s, 1], sheet.least[s]
        added = sheet.taken[s, i, j] if sheet.most[s] > least and i >= down else 0
        i, j, copies[s] = i - added * down, j - added * across, least + added
        for cls in range(len(sheet.starts) - 1):
            for place in range(copies[s] * sheet.need[s, cls]):
                seats[sheet.order[s, sheet.starts[cls] + place]] += 1
        for k in range(sheet.most[s] - least, 0, -1):
            rest_i, rest_j = sheet.left[0] - k * down, sheet.left[1] - k * across
            gain = sheet.gain[s, least + k] - sheet.gain[s, least]
            if min(rest_i, rest_j) >= 0 and sheet.best[rest_i, rest_j] + gain >= target:
                break
            sheet.most[s] -= 1


@kernel
def bound(sheet: Sheet, prices: Ints) -> int:
    """No partition within the sheet's limits is worth more."""
    price_shapes(sheet, prices)
    base = prices[0]  # not 0, for which Numba would compile `pack` once more
    for agent in range(1, len(prices)):
        base += prices[agent]
    for s in range(len(sheet.least)):
        base += sheet.gain[s, sheet.least[s]]
    pack(sheet, base)
    worth: int = sheet.best[sheet.left[0], sheet.left[1]]
    return worth if worth > _LOWEST else IMPOSSIBLE


@kernel
def descend(
    sheet: Sheet,
    prices: Ints,
    copies: Ints,
    usage: NDArray[np.float64],
    target: int,
    steps: int,
    pace: float,
    memory: int,
) -> tuple[int, float]:
    """Lower the bound by the volume algorithm: raise the price of whoever is seated too often.

    It leaves the best `prices` with their `copies`, and the recent mean of the copies in `usage`.
    Floats only steer the prices, and any prices give a valid bound.
    """
    n, lowest, stalled = len(prices), -IMPOSSIBLE, 0
    trial, chosen, seats, drift = prices.copy(), copies.copy(), prices.copy(), np.zeros(n)
    for step in range(steps):
        worth = bound(sheet, trial)
        if worth < target:
            return worth, pace
        unpack(sheet, target, chosen, seats)
        weight, agreement, misfit, length = max(1 / memory, 1 / (step + 1)), 0.0, 0, 1e-9
        for agent in range(n):
            excess = seats[agent] - 1
            agreement += drift[agent] * excess
            drift[agent] += weight * (excess - drift[agent])
            misfit, length = misfit + excess * excess, length + drift[agent] * drift[agent]
        is_lower = worth < lowest or misfit == 0
        for s in range(len(copies)):
            usage[s] += weight * (chosen[s] - usage[s])
            copies[s] = chosen[s] if is_lower else copies[s]
        lowest, stalled = (worth, 0) if is_lower else (lowest, stalled + 1)
        if is_lower and agreement >= 0:
            pace = min(2.0, pace * 1.1)
        elif 2 * stalled >= memory:
            pace, stalled = pace * 0.66, 0
        stride, cap = pace * (1.2 * (lowest - target) + 1) / length, 2.0**59 / n
        for agent in range(n):
            prices[agent] = trial[agent] if is_lower else prices[agent]
            trial[agent] = int(max(-cap, min(cap, prices[agent] + stride * drift[agent])))
        if misfit == 0:
            break
    return lowest, pace
