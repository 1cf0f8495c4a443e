"""The inner loops of the multiplier bound, in exact 64-bit integers. See `encodings/lagrangian.md`.

They are plain loops because array expressions take Numba several times longer to compile.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hdg_exact.engine.compiling import kernel
from hdg_exact.engine.table import Ints

IMPOSSIBLE = -(2**62)
_LOWEST = -(2**61)  # above anything added to IMPOSSIBLE, and below every real sum


class Workspace(NamedTuple):
    """The working arrays for some shapes s, each used `least[s]` to `most[s]` times.

    `halves[s]` is the shape as (first class, others), and `left` what the least copies leave.
    `order[s]` sorts each class by utility less multiplier, and `gain[s, k]` sums that over the
    seats of k copies. `best[i, j]` is the bound if the further copies seat i and j agents.
    """

    utility: Ints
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
def evaluate_shapes(workspace: Workspace, multipliers: Ints) -> None:
    """Fill `order` and `gain`. Multipliers move little, so an insertion sort is near linear."""
    net = workspace.scratch
    for s in range(len(workspace.most)):
        order, utility, gain = workspace.order[s], workspace.utility[s], workspace.gain[s]
        for k in range(workspace.most[s] + 1):
            gain[k] = 0
        for cls in range(len(workspace.starts) - 1):
            first, need = workspace.starts[cls], workspace.need[s, cls]
            if need == 0 or workspace.most[s] == 0:
                continue
            for place in range(first, workspace.starts[cls + 1]):
                agent = order[place]
                amount = utility[agent] - multipliers[agent]
                while place > first and net[place - 1] < amount:
                    net[place], order[place] = net[place - 1], order[place - 1]
                    place -= 1
                net[place], order[place] = amount, agent
            total = 0
            for k in range(1, workspace.most[s] + 1):
                for place in range(first + (k - 1) * need, first + k * need):
                    total += net[place]
                gain[k] += total


@kernel
def pack(workspace: Workspace, base: int) -> None:
    """Fill `best` by a knapsack over the shapes, noting in `taken` the copies that it adds."""
    rows, width = workspace.best.shape
    for i in range(rows):
        for j in range(width):
            workspace.best[i, j] = IMPOSSIBLE
    workspace.best[0, 0] = base
    for s in range(len(workspace.most)):
        down, across, least = workspace.halves[s, 0], workspace.halves[s, 1], workspace.least[s]
        for i in range(rows - 1, down - 1 if workspace.most[s] > least else rows, -1):
            row, taken = workspace.best[i], workspace.taken[s, i]
            for j in range(width):
                taken[j] = 0
            for j in range(0 if down else width):
                workspace.scratch[j] = row[j]
            for k in range(1, workspace.most[s] - least + 1):
                if k * down > i or k * across >= width:
                    break
                source = workspace.best[i - k * down] if down else workspace.scratch
                gain = workspace.gain[s, least + k] - workspace.gain[s, least]
                target, note = row[k * across :], taken[k * across :]
                for j in range(len(target)):
                    is_better = source[j] + gain > target[j]
                    target[j] = source[j] + gain if is_better else target[j]
                    note[j] = k if is_better else note[j]


@kernel
def unpack(workspace: Workspace, target: int, copies: Ints, seats: Ints) -> None:
    """Read the best `copies` and each agent's number of `seats` in them. Then lower `most`
    wherever that many copies would take the bound below the target."""
    i, j = workspace.left[0], workspace.left[1]
    for agent in range(len(seats)):
        seats[agent] = 0
    for s in range(len(copies) - 1, -1, -1):
        down, across, least = workspace.halves[s, 0], workspace.halves[s, 1], workspace.least[s]
        added = workspace.taken[s, i, j] if workspace.most[s] > least and i >= down else 0
        i, j, copies[s] = i - added * down, j - added * across, least + added
        for cls in range(len(workspace.starts) - 1):
            for place in range(copies[s] * workspace.need[s, cls]):
                seats[workspace.order[s, workspace.starts[cls] + place]] += 1
        for k in range(workspace.most[s] - least, 0, -1):
            rest_i, rest_j = workspace.left[0] - k * down, workspace.left[1] - k * across
            gain = workspace.gain[s, least + k] - workspace.gain[s, least]
            if min(rest_i, rest_j) >= 0 and workspace.best[rest_i, rest_j] + gain >= target:
                break
            workspace.most[s] -= 1


@kernel
def bound(workspace: Workspace, multipliers: Ints) -> int:
    """No partition within the workspace's limits is worth more."""
    evaluate_shapes(workspace, multipliers)
    base = multipliers[0]  # not 0, for which Numba would compile `pack` once more
    for agent in range(1, len(multipliers)):
        base += multipliers[agent]
    for s in range(len(workspace.least)):
        base += workspace.gain[s, workspace.least[s]]
    pack(workspace, base)
    utility: int = workspace.best[workspace.left[0], workspace.left[1]]
    return utility if utility > _LOWEST else IMPOSSIBLE


@kernel
def descend(
    workspace: Workspace,
    multipliers: Ints,
    copies: Ints,
    usage: NDArray[np.float64],
    target: int,
    steps: int,
    pace: float,
    memory: int,
) -> tuple[int, float]:
    """Lower the bound by the volume algorithm: raise the multiplier of whoever is seated too often.

    It leaves the best `multipliers` with their `copies`, and the recent mean copies in `usage`.
    Floats only steer the multipliers, and any multipliers give a valid bound.
    """
    n, lowest, stalled = len(multipliers), -IMPOSSIBLE, 0
    trial, chosen, seats, drift = multipliers.copy(), copies.copy(), multipliers.copy(), np.zeros(n)
    for step in range(steps):
        utility = bound(workspace, trial)
        if utility < target:
            return utility, pace
        unpack(workspace, target, chosen, seats)
        weight, agreement, misfit, length = max(1 / memory, 1 / (step + 1)), 0.0, 0, 1e-9
        for agent in range(n):
            excess = seats[agent] - 1
            agreement += drift[agent] * excess
            drift[agent] += weight * (excess - drift[agent])
            misfit, length = misfit + excess * excess, length + drift[agent] * drift[agent]
        is_lower = utility < lowest or misfit == 0
        for s in range(len(copies)):
            usage[s] += weight * (chosen[s] - usage[s])
            copies[s] = chosen[s] if is_lower else copies[s]
        lowest, stalled = (utility, 0) if is_lower else (lowest, stalled + 1)
        if is_lower and agreement >= 0:
            pace = min(2.0, pace * 1.1)
        elif 2 * stalled >= memory:
            pace, stalled = pace * 0.66, 0
        stride, cap = pace * (1.2 * (lowest - target) + 1) / length, 2.0**59 / n
        for agent in range(n):
            multipliers[agent] = trial[agent] if is_lower else multipliers[agent]
            trial[agent] = int(max(-cap, min(cap, multipliers[agent] + stride * drift[agent])))
        if misfit == 0:
            break
    return lowest, pace
