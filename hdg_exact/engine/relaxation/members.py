"""The best members for one block.

An agent's *reduced profit* is what she earns there less her multiplier, and less the fine if she
may not sit there. The block's *gain* is the sum of its best members' reduced profits.
"""

from hdg_exact.engine.model.profits import Profits
from hdg_exact.engine.model.table import Table, chunks, objectors, reaching
from hdg_exact.engine.propagation.seats import Seats
from hdg_exact.engine.support.compiling import inlined, inner
from hdg_exact.engine.support.records import Floats, IntRows, Record, ints
from hdg_exact.engine.support.simd import (
    LANES,
    add,
    at_least,
    filled,
    highest_lane,
    load,
    lowest_bit,
    maximum,
    popcount,
    select,
    store,
    subtract,
    sum_of_lanes,
)

IMPOSSIBLE = -(2**62)
LOWEST = -(2**61)  # above anything added to `IMPOSSIBLE`, and below every real sum


class Members(Record):
    """The agents of one class, as one block sees them."""

    multiplier: IntRows  # by class and column: those at which the bound is being computed
    reduced: IntRows  # one row, by column: the reduced profits
    agents: int  # in the class
    in_order: bool  # whether the members must be consecutive


def members_for(table: Table) -> Members:
    return Members(multiplier=ints(*table.floor.shape), reduced=ints(1, table.floor.shape[1]))


@inlined
def price_block(
    table: Table, profits: Profits, seats: Seats, members: Members, cls: int, block: int
) -> None:
    """Find the reduced profits in a block that is not chosen yet."""
    value, members.agents = table.value[block], table.class_size[cls]
    for at in chunks(table, cls):
        _price(profits, members, cls, value, at, reaching(table, value, seats.floor, cls, at))


@inlined
def price_group(
    table: Table, profits: Profits, seats: Seats, members: Members, cls: int, group: int
) -> None:
    """Find the reduced profits in a seat group."""
    members.agents = table.class_size[cls]
    for at in chunks(table, cls):
        _price(profits, members, cls, seats.value[group], at, seats.allowed[group, at // LANES])


@inlined
def _price(profits: Profits, members: Members, cls: int, value: int, at: int, allowed: int) -> None:
    reduced = subtract(load(profits.profit, value, at), load(members.multiplier, cls, at))
    store(members.reduced, 0, at, select(reduced, allowed, subtract(reduced, profits.fine)))


@inner
def keep_objectors(
    table: Table, profits: Profits, members: Members, block: int, newcomer: int
) -> None:
    """Fine whoever would not refuse the newcomer."""
    for at in range(0, members.agents, LANES):
        reduced, objects = load(members.reduced, 0, at), objectors(table, block, newcomer, at)
        store(members.reduced, 0, at, select(reduced, objects, subtract(reduced, profits.fine)))


@inlined
def best_gain(members: Members, need: int, threshold: int) -> tuple[int, int]:
    """The gain of so many members, and the threshold that they reach. The one given is a guess."""
    if members.in_order:
        return _best_run(members, need)[0], threshold
    threshold = _threshold(members, need, threshold)
    excess = filled(members.reduced, 0)
    for at in range(0, members.agents, LANES):
        excess = add(excess, maximum(subtract(load(members.reduced, 0, at), threshold), 0))
    return need * threshold + sum_of_lanes(excess), threshold


@inner
def _best_run(members: Members, need: int) -> tuple[int, int]:
    """The highest sum of so many consecutive reduced profits, and where they begin."""
    reduced, run, first = members.reduced, 0, 0
    for a in range(need):
        run += reduced[0, a]
    best = run
    for start in range(1, members.agents - need + 1):
        run += reduced[0, start + need - 1] - reduced[0, start - 1]
        if run > best:
            first, best = start, run
    return best, first


@inlined
def _count_around(members: Members, threshold: int) -> tuple[int, int]:
    """How many reduced profits are above the threshold, and how many reach it."""
    above = reached = 0
    for at in range(0, members.agents, LANES):
        reduced = load(members.reduced, 0, at)
        above += popcount(at_least(reduced, threshold + 1))
        reached += popcount(at_least(reduced, threshold))
    return above, reached


@inlined
def _threshold(members: Members, need: int, threshold: int) -> int:
    """A number that parts the highest reduced profits from the others. Multipliers change little
    from step to step, so to walk there from the last one is faster than to sort."""
    while True:
        above, reached = _count_around(members, threshold)
        if above > need:
            threshold = _next_above(members, threshold)
        elif reached < need:
            threshold = _next_below(members, threshold)
        else:
            return threshold


@inlined
def _next_above(members: Members, threshold: int) -> int:
    highest_negated = filled(members.reduced, IMPOSSIBLE)
    for at in range(0, members.agents, LANES):
        reduced = load(members.reduced, 0, at)
        negated, is_above = (
            subtract(filled(members.reduced, 0), reduced),
            at_least(reduced, threshold + 1),
        )
        highest_negated = maximum(highest_negated, select(negated, is_above, IMPOSSIBLE))
    return -int(highest_lane(highest_negated))


@inlined
def _next_below(members: Members, threshold: int) -> int:
    highest = filled(members.reduced, IMPOSSIBLE)
    for at in range(0, members.agents, LANES):
        reduced = load(members.reduced, 0, at)
        highest = maximum(highest, select(reduced, ~at_least(reduced, threshold), IMPOSSIBLE))
    return int(highest_lane(highest))


@inner
def seat_best(
    members: Members, need: int, threshold: int, times_seated: Floats, first: int, times: int
) -> None:
    """Count the best members as seated so many more times. The class begins at `first`. Those who
    tie share what is left, as identical agents should."""
    if members.in_order:
        first += _best_run(members, need)[1]
        for agent in range(first, first + need):
            times_seated[agent] += times
        return
    threshold = _threshold(members, need, threshold)
    above, reached = _count_around(members, threshold)
    share = (need - above) / max(1, reached - above)
    for at in range(0, members.agents, LANES):
        seated = at_least(load(members.reduced, 0, at), threshold)
        while seated:
            a = at + lowest_bit(seated)
            times_seated[first + a] += times * (1 if members.reduced[0, a] > threshold else share)
            seated &= seated - 1
