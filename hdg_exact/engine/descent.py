"""Lower a node's bound by a bundle method.

Floats only steer: any multipliers give a valid bound.
"""

from math import gcd

from hdg_exact.engine.bundle import add_cut, vacate, weigh
from hdg_exact.engine.compiling import inner
from hdg_exact.engine.lagrangian import bound, prune, unpack
from hdg_exact.engine.nets import IMPOSSIBLE
from hdg_exact.engine.node import (
    BOUND,
    CANDIDATES,
    OWN_BOUND,
    PACE,
    ROUNDS,
    SLOTS,
    Node,
)
from hdg_exact.engine.scaling import Objective
from hdg_exact.engine.table import Table
from hdg_exact.engine.workspace import Pricing, Seats

_MOST_STEPS = 400  # after these, the node is narrowed again
_WINDOW = 30  # steps, in which the bound must close this part of its gap:
_PROGRESS, _ROOT_PROGRESS = 0.025, 0.005
_CORE_WINDOW, _CORE_PROGRESS = 20, 0.05  # there the bound only steers
_WIDEST_GAP = 0.005  # of the penalty; a target that is further away says nothing about the pace
_FIRST_PACE = 1.0  # of the step that would close the gap
_SERIOUS, _GOOD, _PERFECT = 0.1, 0.3, 0.7  # parts of the fall that the bundle foretold
_PATIENCE = 10  # steps that are not serious, before the pace drops
_MANY_ENTRIES = 500


@inner
def descend(
    table: Table, objective: Objective, node: Node, seats: Seats, pricing: Pricing, target: int
) -> tuple[int, bool]:
    """Raise the multiplier of whoever is seated too often. The node keeps the best multipliers and
    their bound, and loses what cannot reach the target. Returns the steps taken, and whether the
    bound has stalled."""
    k, entries, bundle = node.k, node.start[node.head[SLOTS] * node.k], pricing.bundle
    grain = 0
    for e in range(entries):
        grain, pricing.entry_usage[e] = gcd(objective.grain[node.entry[e]], grain), 0
    grain = max(1, grain)
    target, cap = -(-target // grain) * grain, float(objective.penalty)
    lowest = earlier = -IMPOSSIBLE
    cuts = misses = step = first_items = 0
    pace, fall, is_stalled = float(node.head[PACE]), 1.0, False
    window, progress = (_CORE_WINDOW, _CORE_PROGRESS) if len(table.rivals) else (_WINDOW, _PROGRESS)
    while step < _MOST_STEPS and not is_stalled:
        for cls in range(k):
            for a in range(table.totals[cls]):
                agent = seats.first[cls] + a
                moved = int(max(-cap, min(cap, pace * bundle.direction[agent]))) if step else 0
                moved = node.multiplier[agent] - moved
                pricing.multiplier[cls, a] = max(-objective.penalty, min(objective.penalty, moved))
        now, step = bound(table, objective, node, seats, pricing), step + 1
        node.head[BOUND] = min(node.head[BOUND], now // grain * grain)
        if now < target:
            return step, True
        place = vacate(bundle, cuts)
        cuts = max(cuts, place + 1)
        unpack(table, objective, node, seats, pricing, place)
        prune(table, node, pricing, target, now < lowest and step % 4 == 1)
        tilt = add_cut(bundle, cuts, place, pricing.seated)
        bundle.error[place] = max(0.0, lowest - now - pace * tilt)
        is_partition = bundle.gram[place, place] < 1e-9
        if lowest - now > _SERIOUS * fall or is_partition:
            for i in range(cuts):
                bundle.error[i] = max(0.0, bundle.error[i] + (now - lowest) + pace * bundle.tilt[i])
            success = (lowest - now) / fall
            pace *= 1 if step == 1 else 2 if success > _PERFECT else 1.2 if success > _GOOD else 1
            bundle.error[place], lowest, misses, node.head[OWN_BOUND] = 0, now, 0, now
            for cls in range(k):
                for a in range(table.totals[cls]):
                    node.multiplier[seats.first[cls] + a] = pricing.multiplier[cls, a]
            for slot in range(node.head[CANDIDATES]):
                pricing.kept[slot] = pricing.copies[slot]
        else:
            misses += 1
            if misses >= _PATIENCE and bundle.error[place] > 3 * fall:
                pace, misses = pace * 0.7, 0
        gap, items = (
            min(lowest - target, _WIDEST_GAP * cap) + grain,
            pricing.first_item[node.head[SLOTS]],
        )
        if step == 1:
            fresh = _FIRST_PACE * gap / max(1.0, bundle.gram[0, 0])
            pace = max(pace, fresh / 10) if node.head[ROUNDS] else fresh
            earlier, first_items = now, items
        fall = max(1.0, weigh(bundle, cuts, pace))
        if step % window == 0:
            is_root = node.head[CANDIDATES] == node.head[SLOTS]
            is_stalled = earlier - lowest <= (_ROOT_PROGRESS if is_root else progress) * gap
            earlier = lowest
            if 2 * items < first_items and entries > _MANY_ENTRIES:  # worth narrowing first
                is_stalled = False
                break
        is_stalled |= is_partition
    node.head[PACE] = int(min(pace, cap))
    for i in range(cuts):
        for at in range(1, pricing.used[i, 0], 2):
            pricing.entry_usage[pricing.used[i, at]] += bundle.weight[i] * pricing.used[i, at + 1]
    return step, is_stalled
