"""Multipliers for a node of a proof, by the engine's bundle method. Floats only steer here."""

from typing import NamedTuple

from hdg_exact.engine.bundle import Bundle, Floats, add_cut, vacate, weigh
from hdg_exact.engine.compiling import inner, outer
from hdg_exact.engine.table import Ints

_NEVER = -1e30
_WINDOW = 20  # steps, in which the bound must close a part of its gap
_WIDEST_GAP = 2.0
_SERIOUS, _GOOD, _PERFECT = 0.1, 0.3, 0.7  # parts of the fall that the bundle foretold
_PATIENCE = 10


class Relaxation(NamedTuple):
    """Each *pool* is a formed coalition or a ratio. Pool p may take, of class c, the agents in
    `order` from `start[p * k + c]` to the next start, and `earns[p]` is what each earns there. It
    takes `ratio[p]` times one of the `totals` from `first[p]` to `first[p + 1]`. Each unit above
    the least of these has `weight[p]`, and the weights must add up to the last cell of `best`."""

    earns: Floats
    order: Ints
    start: Ints
    ratio: Ints
    totals: Ints
    first: Ints
    weight: Ints
    best: Floats
    net: Floats
    gain: Floats


@inner
def _gains(r: Relaxation, pool: int, multipliers: Floats) -> None:
    """The order is kept from step to step, so an insertion sort has little to do."""
    k, net = r.ratio.shape[1], r.net
    for option in range(r.first[pool], r.first[pool + 1]):
        r.gain[option] = 0
    for cls in range(k):
        begin, end = r.start[pool * k + cls], r.start[pool * k + cls + 1]
        for i in range(end - begin):
            agent = r.order[begin + i]
            x, j = r.earns[pool, agent] - multipliers[agent], i
            while j and net[j - 1] < x:
                net[j], r.order[begin + j] = net[j - 1], r.order[begin + j - 1]
                j -= 1
            net[j], r.order[begin + j] = x, agent
        taken, top = 0, 0.0
        for option in range(r.first[pool], r.first[pool + 1]):
            while taken < r.totals[option] * r.ratio[pool, cls]:
                top, taken = top + net[taken], taken + 1
            r.gain[option] += top


@inner
def _bound(r: Relaxation, multipliers: Floats, seated: Floats, used: Floats) -> float:
    """Also tells how often each agent is seated, and which total each pool uses."""
    (pools, k), room, best = r.ratio.shape, r.best.shape[1] - 1, r.best
    bound = 0.0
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
        for option in range(least + 1, r.first[pool + 1]):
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


@outer
def descend(
    r: Relaxation,
    bundle: Bundle,
    centre: Floats,
    used: Floats,
    scratch: Floats,
    target: float,
    progress: float,
    steps: int,
) -> tuple[float, bool]:
    """Move the multipliers in `centre` until their bound is below the target or stalls. Returns
    the bound, and whether it stalled. `used` gets each cut's totals, to go with its weight."""
    trial, seated = scratch[0], scratch[1]
    lowest = earlier = -_NEVER
    cuts = misses = 0
    pace, fall = 0.0, 1.0
    for step in range(1, steps + 1):
        for agent in range(len(centre)):
            trial[agent] = centre[agent] - pace * bundle.direction[agent]
        place = vacate(bundle, cuts)
        cuts = max(cuts, place + 1)
        now = _bound(r, trial, seated, used[place])
        tilt = add_cut(bundle, cuts, place, seated)
        bundle.error[place] = max(0.0, lowest - now - pace * tilt)
        is_done = now < target or bundle.gram[place, place] == 0
        if lowest - now > _SERIOUS * fall or is_done:
            for i in range(cuts):
                bundle.error[i] = max(0.0, bundle.error[i] + (now - lowest) + pace * bundle.tilt[i])
            success = (lowest - now) / fall
            pace *= 2 if success > _PERFECT else 1.2 if success > _GOOD else 1
            bundle.error[place], lowest, misses = 0, now, 0
            for agent in range(len(centre)):
                centre[agent] = trial[agent]
        else:
            misses += 1
            if misses >= _PATIENCE and bundle.error[place] > 3 * fall:
                pace, misses = pace * 0.7, 0
        if is_done:
            for i in range(cuts):
                bundle.weight[i] = i == place
            return lowest, True
        gap = min(lowest - target, _WIDEST_GAP)
        if step == 1:
            pace, earlier = gap / bundle.gram[0, 0], now
        fall = max(1e-12, weigh(bundle, cuts, pace))
        if step % _WINDOW == 0:
            if earlier - lowest <= progress * gap:
                return lowest, True
            earlier = lowest
    return lowest, False
