"""Multipliers for a node of a proof, by the engine's bundle method. Floats only steer here."""

from hdg_exact.engine.relaxation.bundle import (
    Bundle,
    add_step,
    find_direction,
    is_partition,
    next_place,
    restart,
    squared_length,
)
from hdg_exact.engine.support.compiling import inner, kernel
from hdg_exact.engine.support.records import FloatRows, Floats, IntRows, Ints, Record

_NEVER = -1e30
_WINDOW = 20  # steps, in which the bound must close a part of its gap
_WIDEST_GAP = 2.0


class Relaxation(Record):
    """Each *pool* is a formed coalition or a ratio. Pool p may take, of class c, the agents in
    `order` from `start[p * k + c]` to the next start, and `earns[p]` is what each earns there. It
    takes `ratio[p]` times one of the `totals` from `first[p]` to `end[p]`. Each unit has
    `weight[p]`, and the weights must add up to the `capacity`."""

    earns: FloatRows
    order: Ints
    start: Ints
    ratio: IntRows
    totals: Ints
    first: Ints
    end: Ints
    weight: Ints
    capacity: int
    best: FloatRows  # the knapsack after each pool, by the weight above the least totals
    gain: Floats  # for each total

    # By agent
    reduced: Floats  # her earnings less her multiplier, in the order of one pool
    trial: Floats  # the multipliers being tried
    seated: Floats  # how often they seat her

    lowest: float  # the bound with which the last descent ended


@inner
def _gains(r: Relaxation, pool: int, multipliers: Floats) -> None:
    """The order is kept from step to step, so an insertion sort has little to do."""
    k, reduced = r.ratio.shape[1], r.reduced
    for option in range(r.first[pool], r.end[pool]):
        r.gain[option] = 0
    for cls in range(k):
        begin, end = r.start[pool * k + cls], r.start[pool * k + cls + 1]
        for i in range(end - begin):
            agent = r.order[begin + i]
            x, j = r.earns[pool, agent] - multipliers[agent], i
            while j and reduced[j - 1] < x:
                reduced[j], r.order[begin + j] = reduced[j - 1], r.order[begin + j - 1]
                j -= 1
            reduced[j], r.order[begin + j] = x, agent
        taken, top = 0, 0.0
        for option in range(r.first[pool], r.end[pool]):
            while taken < r.totals[option] * r.ratio[pool, cls]:
                top, taken = top + reduced[taken], taken + 1
            r.gain[option] += top


@inner
def _bound(r: Relaxation, multipliers: Floats, seated: Floats, used: Floats) -> float:
    """Also tells how often each agent is seated, and which total each pool uses."""
    (pools, k), room, best = r.ratio.shape, r.capacity, r.best
    bound = 0.0
    for pool in range(pools):
        room -= r.totals[r.first[pool]] * r.weight[pool]
    if room < 0:
        return _NEVER
    for agent in range(len(seated)):
        bound, seated[agent] = bound + multipliers[agent], 0
    for cell in range(room + 1):
        best[0, cell] = _NEVER if cell else 0.0
    for pool in range(pools):
        _gains(r, pool, multipliers)
        least = r.first[pool]
        bound += r.gain[least]
        old, new = best[pool], best[pool + 1]
        for cell in range(room + 1):
            new[cell] = old[cell]
        for option in range(least + 1, r.end[pool]):
            weight = (r.totals[option] - r.totals[least]) * r.weight[pool]
            more, shifted = r.gain[option] - r.gain[least], new[weight:]
            for cell in range(room + 1 - weight):
                shifted[cell] = max(shifted[cell], old[cell] + more)
    if best[pools, room] < _NEVER / 2:
        return _NEVER
    cell = room
    for pool in range(pools - 1, -1, -1):
        option = least = r.first[pool]
        weight = 0
        while weight > cell or best[pool + 1, cell] != best[pool, cell - weight] + (
            r.gain[option] - r.gain[least]
        ):
            option += 1
            weight = (r.totals[option] - r.totals[least]) * r.weight[pool]
        cell, used[pool] = cell - weight, r.totals[option]
        for cls in range(k):
            for i in range(r.totals[option] * r.ratio[pool, cls]):
                seated[r.order[r.start[pool * k + cls] + i]] += 1
    return float(bound + best[pools, room])


@kernel
def descend(
    r: Relaxation,
    bundle: Bundle,
    centre: Floats,
    used: FloatRows,
    target: float,
    progress: float,
    steps: int,
) -> bool:
    """Move the multipliers in `centre` until their bound is below the target or stalls, and return
    whether it did. `used` gets each subgradient's totals, to go with its weight."""
    r.lowest = earlier = -_NEVER
    restart(bundle, 0.0)
    for step in range(1, steps + 1):
        for agent in range(len(centre)):
            r.trial[agent] = centre[agent] - bundle.step_size * bundle.direction[agent]
        bound = _bound(r, r.trial, r.seated, used[next_place(bundle)])
        if add_step(bundle, r.seated, r.lowest - bound, bound < target):
            r.lowest = bound
            for agent in range(len(centre)):
                centre[agent] = r.trial[agent]
        if bound < target or is_partition(bundle):
            for i in range(bundle.size):
                bundle.weight[i] = 1 if i == bundle.newest else 0
            return True
        gap = min(r.lowest - target, _WIDEST_GAP)
        if step == 1:
            bundle.step_size, earlier = gap / squared_length(bundle), bound
        find_direction(bundle, 1e-12)
        if step % _WINDOW == 0:
            if earlier - r.lowest <= progress * gap:
                return True
            earlier = r.lowest
    return False
