"""A proximal bundle method, which chooses the next multipliers from the latest subgradients.

A *subgradient* is the slope of the bound at some multipliers: for each agent, 1 less the times that
she is seated. The *centre* is the best multipliers so far. A step goes from there against a
weighted mean of the subgradients. It is *serious* if the bound falls enough, and moves the centre.

Floats only steer here: any multipliers give a valid bound.
"""

import numpy as np

from hdg_exact.engine.support.compiling import approximate, inlined, inner, kernel
from hdg_exact.engine.support.records import FloatRows, Floats, Record

CAPACITY = 32  # subgradients

# The constants of the method itself, which the certificates' prover shares.
_SERIOUS, _GOOD, _PERFECT = 0.1, 0.3, 0.7  # parts of the predicted decrease
_GOOD_GROWTH, _PERFECT_GROWTH, _SHRINKING = 1.2, 2.0, 0.7  # of the step size
_PATIENCE = 10  # steps that are not serious, before the step size may shrink
_FAR_OFF = 3  # predicted decreases: an error beyond this shows that the step was too long
_PASSES, _ACCURACY = 100, 0.7  # weighing stops once the costs in use are within this ratio
_ZERO = 1e-9


class Bundle(Record):
    steps: int
    misses: int  # steps since the last serious one
    step_size: float
    predicted: float  # the decrease of the bound that the next step should bring

    size: int
    newest: int
    subgradient: FloatRows
    products: FloatRows  # the inner product of each two
    error: Floats  # how far each lies below the bound at the centre
    weight: Floats
    with_mean: Floats  # the inner product of each with the mean
    idle: Floats  # the steps since each had weight

    # By agent. Where neighbours in a class are alike, their multipliers should move together. So a
    # subgradient takes in a part of the agent before, and the direction as much of the one after.
    smoothing: Floats
    mean: Floats
    direction: Floats


def bundle_for(smoothing: Floats) -> Bundle:
    n = len(smoothing)
    error, weight, with_mean, idle = np.zeros((4, CAPACITY))
    return Bundle(
        subgradient=np.zeros((CAPACITY, n)),
        products=np.zeros((CAPACITY, CAPACITY)),
        error=error,
        weight=weight,
        with_mean=with_mean,
        idle=idle,
        smoothing=smoothing,
        mean=np.zeros(n),
        direction=np.zeros(n),
    )


@inlined
def restart(bundle: Bundle, step_size: float) -> None:
    bundle.steps = bundle.misses = bundle.size = 0
    bundle.step_size, bundle.predicted = step_size, 1.0


@inlined
def squared_length(bundle: Bundle) -> float:
    """Of the newest subgradient."""
    return float(bundle.products[bundle.newest, bundle.newest])


@inlined
def is_partition(bundle: Bundle) -> bool:
    """Whether the newest solution seats everyone once, so that no multipliers do better."""
    return squared_length(bundle) < _ZERO


@kernel
def add_step(bundle: Bundle, times_seated: Floats, decrease: float, is_last: bool) -> bool:
    """Take in a solution whose bound is so far below the centre's. True if the step is serious."""
    _make_room(bundle)
    bundle.steps += 1
    new, along_mean = bundle.newest, _add_subgradient(bundle, times_seated)
    if decrease > _SERIOUS * bundle.predicted or is_last or is_partition(bundle):
        for i in range(bundle.size):
            moved = bundle.error[i] - decrease + bundle.step_size * bundle.with_mean[i]
            bundle.error[i] = max(0.0, moved)
        bundle.error[new], bundle.misses = 0, 0
        if bundle.steps > 1 and decrease / bundle.predicted > _PERFECT:
            bundle.step_size *= _PERFECT_GROWTH
        elif bundle.steps > 1 and decrease / bundle.predicted > _GOOD:
            bundle.step_size *= _GOOD_GROWTH
        return True
    bundle.error[new] = max(0.0, decrease - bundle.step_size * along_mean)
    bundle.misses += 1
    if bundle.misses >= _PATIENCE and bundle.error[new] > _FAR_OFF * bundle.predicted:
        bundle.step_size, bundle.misses = bundle.step_size * _SHRINKING, 0
    return False


@inlined
def next_place(bundle: Bundle) -> int:
    """Where `add_step` will put its subgradient: a free place, that of the longest idle, or that of
    the lightest."""
    if bundle.size < CAPACITY:
        return bundle.size
    place = 0
    for i in range(CAPACITY):
        if bundle.idle[i] - bundle.weight[i] > bundle.idle[place] - bundle.weight[place]:
            place = i
    return place


@inner
def _make_room(bundle: Bundle) -> None:
    place = bundle.newest = next_place(bundle)
    if bundle.size < CAPACITY:
        bundle.weight[place] = 1.0 if bundle.size == 0 else 0.0
        bundle.size += 1
        return
    rest, bundle.weight[place] = 1 - bundle.weight[place], 0
    for i in range(CAPACITY):
        bundle.weight[i] /= rest


@approximate
def _add_subgradient(bundle: Bundle, times_seated: Floats) -> float:
    """Returns its inner product with the mean."""
    new, subgradient, agents = bundle.newest, bundle.subgradient, len(times_seated)
    along_mean = slope = 0.0
    for agent in range(agents):
        subgradient[new, agent] = slope = 1 - times_seated[agent] + bundle.smoothing[agent] * slope
        along_mean += slope * bundle.mean[agent]
    for i in range(bundle.size):
        product = 0.0
        for agent in range(agents):
            product += subgradient[i, agent] * subgradient[new, agent]
        bundle.products[i, new] = bundle.products[new, i] = product
    bundle.idle[new] = 0
    return along_mean


@kernel
def find_direction(bundle: Bundle, least_decrease: float) -> None:
    """Weigh the subgradients, and set the direction and the predicted decrease from their mean."""
    _weigh(bundle)
    mean, agents, predicted = bundle.mean, len(bundle.mean), 0.0
    for agent in range(agents):
        mean[agent] = 0
    for i in range(bundle.size):
        weight = bundle.weight[i]
        if weight == 0:
            bundle.idle[i] += 1
            continue
        bundle.idle[i] = 0
        predicted += weight * _cost(bundle, i)
        for agent in range(agents):
            mean[agent] += weight * bundle.subgradient[i, agent]
    bundle.predicted, carried = max(least_decrease, predicted), 0.0
    for agent in range(agents - 1, -1, -1):
        bundle.direction[agent] = mean[agent] + carried
        carried = bundle.smoothing[agent] * bundle.direction[agent]


@inlined
def _cost(bundle: Bundle, i: int) -> float:
    return float(bundle.step_size * bundle.with_mean[i] + bundle.error[i])


@inner
def _weigh(bundle: Bundle) -> None:
    """Minimise the error of the mean plus half the step size times its squared length, by shifting
    weight from the costliest subgradient to the cheapest."""
    products, weight, with_mean, size = (
        bundle.products,
        bundle.weight,
        bundle.with_mean,
        bundle.size,
    )
    for i in range(size):
        with_mean[i] = 0
    for j in range(size):
        if weight[j] != 0:
            for i in range(size):
                with_mean[i] += weight[j] * products[j, i]
    for _ in range(_PASSES):
        low, high, lowest, highest = 0, 0, np.inf, -np.inf
        for i in range(size):
            cost = _cost(bundle, i)
            if cost < lowest:
                low, lowest = i, cost
            if cost > highest and weight[i] > 0:
                high, highest = i, cost
        if lowest >= _ACCURACY * highest:
            return
        distance = products[low, low] + products[high, high] - 2 * products[low, high]
        shift = min(weight[high], (highest - lowest) / max(bundle.step_size * distance, _ZERO))
        weight[low], weight[high] = weight[low] + shift, weight[high] - shift
        for i in range(size):
            with_mean[i] += shift * (products[low, i] - products[high, i])
