"""The cores: which shapes block, and the floors that keep one from blocking.

A shape is named by its first block here. That of class c is c further on.
"""

from hdg_exact.engine.model.table import Table, chunks, ranks
from hdg_exact.engine.propagation.seats import Seats
from hdg_exact.engine.support.compiling import inlined, inner, kernel
from hdg_exact.engine.support.monitor import REFUTED
from hdg_exact.engine.support.records import Ranks
from hdg_exact.engine.support.simd import add, at_least, load, maximum, popcount
from hdg_exact.engine.tree.node import NONE, Node


@inlined
def gainers(table: Table, shape: int, cls: int, had: Ranks, gain: int) -> int:
    """How many agents of the class rank the shape at least so far above what they have."""
    count = 0
    if table.count[shape + cls] > 0:
        for at in chunks(table, cls):
            wanted = maximum(add(load(had, cls, at), gain), 0)
            count += popcount(at_least(ranks(table, table.value[shape + cls], at), wanted))
    return count


@inlined
def _has_strict_gainer(table: Table, shape: int, had: Ranks) -> bool:
    for cls in range(table.classes):
        if gainers(table, shape, cls, had, 1):
            return True
    return False


@inlined
def excess(table: Table, shape: int, had: Ranks) -> int:
    """How many willing agents of one class must be lost before the shape cannot be filled, or 0 if
    it does not block."""
    fewest = table.agents
    for cls in range(table.classes):
        count = table.count[shape + cls]
        if count > 0:
            fewest = min(fewest, gainers(table, shape, cls, had, table.least_gain) - count + 1)
            if fewest <= 0:
                return 0
    return fewest if _has_strict_gainer(table, shape, had) else 0


@inner
def cap_ceilings(table: Table, node: Node, seats: Seats) -> bool:
    """Apply the highest ranks that branching has left. False if one is below a floor."""
    for cls in range(table.classes):
        for a in range(table.class_size[cls]):
            highest = node.highest_rank[table.first_agent[cls] + a]
            seats.ceiling[cls, a] = min(seats.ceiling[cls, a], highest)
            if seats.floor[cls, a] > highest:
                return False
    return True


@kernel
def raise_against_blocking(table: Table, node: Node, seats: Seats) -> int:
    """Raise the floors of all who would complete a blocking coalition of agents at their ceilings.
    Returns how many rose, or `REFUTED` if such a coalition is complete."""
    raised = 0
    for shape in table.blockers:
        missing, short_class = _missing(table, shape, seats.ceiling)
        if missing > 1:
            continue
        has_gainer = _has_strict_gainer(table, shape, seats.ceiling)
        if missing == 1:
            raised += _raise(table, node, seats, shape, short_class, has_gainer, True)
        elif has_gainer:
            return REFUTED
        else:  # in the strict core: it can be filled, so nobody may gain by it
            for cls in range(table.classes):
                if table.count[shape + cls] > 0:
                    raised += _raise(table, node, seats, shape, cls, False, False)
    return raised


@inlined
def _missing(table: Table, shape: int, had: Ranks) -> tuple[int, int]:
    """How many members the shape lacks, counted no further than 2, and a class that is short."""
    missing, short_class = 0, NONE
    for cls in range(table.classes):
        lack = table.count[shape + cls] - gainers(table, shape, cls, had, table.least_gain)
        if lack > 0:
            missing, short_class = missing + lack, cls
        if missing > 1:
            break
    return missing, short_class


@inner
def _raise(
    table: Table, node: Node, seats: Seats, shape: int, cls: int, has_gainer: bool, is_short: bool
) -> int:
    """If the class `is_short`, those who are counted as members already keep their floors."""
    raised = 0
    for a in range(table.class_size[cls]):
        rank = table.rank[table.value[shape + cls], a]
        if is_short and rank >= seats.ceiling[cls, a] + table.least_gain:
            continue
        # In the strict core, beside someone who gains, even a tie would make her a member.
        floor = rank + 1 if has_gainer and table.least_gain == 0 else rank
        if seats.floor[cls, a] < floor:
            seats.floor[cls, a] = node.least_rank[table.first_agent[cls] + a] = floor
            raised += 1
    return raised
