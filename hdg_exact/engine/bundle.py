"""A model of the bound from its latest slopes, for a proximal bundle method.

A *cut* is the slope of the bound at some multipliers, and its `error` is how far it lies below
the bound at the best ones. The next step goes against the weighted mean of the cuts.

Where neighbours in a class are alike, their multipliers should move together. Each slope then
takes in a part of the one before it, its `pull`, and each step the same part of the one after.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hdg_exact.engine.compiling import inner
from hdg_exact.engine.table import Tabulation

Floats = NDArray[np.float64]

CUTS = 32
_PULL = 0.65
_PASSES, _ACCURACY = 100, 0.7  # weighing stops once the costs of the cuts in use are this close


class Bundle(NamedTuple):
    """`gram` has the products of the cuts, `tilt` those with their mean, and `idle` the steps
    since each had weight. `direction` is the mean in terms of the multipliers."""

    cut: Floats
    gram: Floats
    error: Floats
    weight: Floats
    tilt: Floats
    idle: Floats
    mean: Floats
    direction: Floats
    pull: Floats


def pulls(tabulation: Tabulation) -> Floats:
    """With fewer values than agents, neighbours tie, and a pull would only set them apart."""
    totals, values = tabulation.totals, np.diff(tabulation.first_values)
    pull: Floats = np.repeat(_PULL * tabulation.is_lined_up * (values >= totals), totals)
    pull[(np.cumsum(totals) - totals)[totals > 0]] = 0
    return pull


def bundle_for(pull: Floats) -> Bundle:
    n = len(pull)
    error, weight, tilt, idle = np.zeros((4, CUTS))
    cut, gram = np.zeros((CUTS, n)), np.zeros((CUTS, CUTS))
    return Bundle(cut, gram, error, weight, tilt, idle, np.zeros(n), np.zeros(n), pull)


@inner
def vacate(bundle: Bundle, cuts: int) -> int:
    """The place for another cut: a free one, that of the longest idle, or that of the lightest."""
    if cuts < CUTS:
        bundle.weight[cuts] = cuts == 0
        return cuts
    place = 0
    for i in range(CUTS):
        if bundle.idle[i] - bundle.weight[i] > bundle.idle[place] - bundle.weight[place]:
            place = i
    rest, bundle.weight[place] = 1 - bundle.weight[place], 0
    for i in range(CUTS):
        bundle.weight[i] /= rest
    return place


def _add_cut(bundle: Bundle, cuts: int, place: int, seated: Floats) -> float:
    """Returns the cut's product with the mean."""
    tilt = slope = 0.0
    for agent in range(len(seated)):
        bundle.cut[place, agent] = slope = 1 - seated[agent] + bundle.pull[agent] * slope
        tilt += slope * bundle.mean[agent]
    for i in range(cuts):
        product = 0.0
        for agent in range(len(seated)):
            product += bundle.cut[i, agent] * bundle.cut[place, agent]
        bundle.gram[i, place] = bundle.gram[place, i] = product
    bundle.idle[place] = 0
    return tilt


add_cut = inner(_add_cut, fastmath=True)


@inner
def weigh(bundle: Bundle, cuts: int, pace: float) -> float:
    """Shift weight between pairs of cuts to minimise the error of their mean plus half the pace
    times its squared length. Returns the fall of the bound that a step should bring."""
    gram, weight, tilt, error = bundle.gram, bundle.weight, bundle.tilt, bundle.error
    for i in range(cuts):
        tilt[i] = 0
    for j in range(cuts):
        for i in range(cuts if weight[j] else 0):
            tilt[i] += weight[j] * gram[j, i]
    for _ in range(_PASSES):
        low, high, lowest, highest = 0, 0, np.inf, -np.inf
        for i in range(cuts):
            cost = pace * tilt[i] + error[i]
            if cost < lowest:
                low, lowest = i, cost
            if cost > highest and weight[i] > 0:
                high, highest = i, cost
        if lowest >= _ACCURACY * highest:
            break
        curve = pace * (gram[low, low] + gram[high, high] - 2 * gram[low, high])
        shift = min(weight[high], (highest - lowest) / max(curve, 1e-9))
        weight[low], weight[high] = weight[low] + shift, weight[high] - shift
        for i in range(cuts):
            tilt[i] += shift * (gram[low, i] - gram[high, i])
    fall = 0.0
    for agent in range(len(bundle.mean)):
        bundle.mean[agent] = 0
    for i in range(cuts):
        share = weight[i]
        fall += share * (pace * tilt[i] + error[i])
        bundle.idle[i] = 0 if share else bundle.idle[i] + 1
        for agent in range(len(bundle.mean) if share else 0):
            bundle.mean[agent] += share * bundle.cut[i, agent]
    slope = 0.0
    for agent in range(len(bundle.mean) - 1, -1, -1):
        bundle.direction[agent] = bundle.mean[agent] + slope
        slope = bundle.pull[agent] * bundle.direction[agent]
    return fall
