"""The best members for one block. An agent's *net* is what she earns there less her multiplier."""

from hdg_exact.engine.benches import objectors
from hdg_exact.engine.compiling import inlined, inner
from hdg_exact.engine.lanes import (
    LANES,
    at_least,
    first_one,
    highest,
    larger,
    load,
    minus,
    ones,
    only,
    plus,
    store,
    total,
)
from hdg_exact.engine.scaling import Objective
from hdg_exact.engine.table import Ints, Table
from hdg_exact.engine.workspace import Pricing, Seats

IMPOSSIBLE = -(2**62)


@inlined
def fill_nets(
    table: Table,
    objective: Objective,
    seats: Seats,
    pricing: Pricing,
    cls: int,
    value: int,
    bench: int,
) -> None:
    """Fill `net`, for a bench or, with −1, for a block that is not chosen yet."""
    for at in range(0, table.totals[cls], LANES):
        if bench < 0:
            mask = at_least(load(table.level, value, at), load(seats.floor, cls, at))
        else:
            mask = seats.allowed[bench, at // LANES]
        net = minus(load(objective.scaled, value, at), load(pricing.multiplier, cls, at))
        store(pricing.net, 0, at, only(net, mask, minus(net, objective.fine)))


@inlined
def keep_guards(
    table: Table, objective: Objective, pricing: Pricing, cls: int, block: int, door: int
) -> None:
    """Fine, in `net`, whoever would not shut the door."""
    for at in range(0, table.totals[cls], LANES):
        net, mask = load(pricing.net, 0, at), objectors(table, block, door, at)
        store(pricing.net, 0, at, only(net, mask, minus(net, objective.fine)))


@inlined
def best_members(net: Ints, own: int, need: int, threshold: int, in_order: bool) -> tuple[int, int]:
    """The sum of their nets, and the threshold from which to seek next time."""
    if in_order:
        return _best_run(net, own, need)[0], threshold
    return _highest(net, own, need, threshold)


@inlined
def _best_run(net: Ints, own: int, need: int) -> tuple[int, int]:
    """The highest sum of `need` consecutive nets, and where they begin."""
    run = first = 0
    for agent in range(need):
        run += net[0, agent]
    best = run
    for start in range(1, own - need + 1):
        run += net[0, start + need - 1] - net[0, start - 1]
        first, best = start if run > best else first, max(run, best)
    return best, first


@inlined
def _highest(net: Ints, own: int, need: int, threshold: int) -> tuple[int, int]:
    """The sum of the highest `need` nets, and the last of them, sought from a guess at it."""
    while True:
        above = reaching = 0
        for at in range(0, own, LANES):
            above += ones(at_least(load(net, 0, at), threshold + 1))
            reaching += ones(at_least(load(net, 0, at), threshold))
        if above <= need <= reaching:
            break
        nearest = only(load(net, 0, 0), 0, IMPOSSIBLE)
        for at in range(0, own, LANES):
            nets = load(net, 0, at)
            if above > need:
                nearest = larger(
                    nearest,
                    only(minus(minus(nets, nets), nets), at_least(nets, threshold + 1), IMPOSSIBLE),
                )
            else:
                nearest = larger(nearest, only(nets, ~at_least(nets, threshold), IMPOSSIBLE))
        threshold = -highest(nearest) if above > need else highest(nearest)
    excess = larger(minus(load(net, 0, 0), threshold), 0)
    for at in range(LANES, own, LANES):
        excess = plus(excess, larger(minus(load(net, 0, at), threshold), 0))
    return need * threshold + total(excess), threshold


@inner
def seat_best(
    pricing: Pricing, first: int, own: int, need: int, threshold: int, times: int, in_order: bool
) -> None:
    """Count the best members as seated. Those who tie share the rest, as identical agents do."""
    if in_order:
        first += _best_run(pricing.net, own, need)[1]
        for agent in range(first, first + need):
            pricing.seated[agent] += times
        return
    threshold = _highest(pricing.net, own, need, threshold)[1]
    above = tied = 0
    for at in range(0, own, LANES):
        above += ones(at_least(load(pricing.net, 0, at), threshold + 1))
        tied += ones(at_least(load(pricing.net, 0, at), threshold))
    share = (need - above) / max(1, tied - above)
    for at in range(0, own, LANES):
        mask = at_least(load(pricing.net, 0, at), threshold)
        while mask:
            agent = at + first_one(mask)
            pricing.seated[first + agent] += times * (
                1 if pricing.net[0, agent] > threshold else share
            )
            mask &= mask - 1
