"""The cores: floors that keep a shape from blocking, and branching on one that blocks.

`encodings/floors.md` gives the argument.
"""

from hdg_exact.engine.compiling import inlined, inner
from hdg_exact.engine.lanes import LANES, at_least, larger, load, ones, plus
from hdg_exact.engine.node import BRANCHES, RAISE_FLOOR, REVISIT, Node, add_branch
from hdg_exact.engine.table import Levels, Table
from hdg_exact.engine.workspace import Seats

_TIE_BREAK = 1e-5  # in favour of the agent who needs least


@inlined
def _prefer(table: Table, block: int, cls: int, had: Levels, margin: int) -> int:
    """How many agents rank the block at least the margin above what they have."""
    count = 0
    for at in range(0, table.totals[cls] if table.count[block] else 0, LANES):
        wanted = larger(plus(load(had, cls, at), margin), 0)
        count += ones(at_least(load(table.level, table.value[block], at), wanted))
    return count


@inlined
def excess(table: Table, first: int, had: Levels) -> int:
    """How many willing agents of one class must be lost before a shape cannot be filled, or 0 if
    it does not block."""
    k, fewest = len(table.totals), had.size
    for cls in range(k):
        count = table.count[first + cls]
        if count:
            fewest = min(fewest, _prefer(table, first + cls, cls, had, table.margin) - count + 1)
        if fewest <= 0:
            return 0
    for cls in range(k):
        if _prefer(table, first + cls, cls, had, 1):
            return fewest
    return 0


@inner
def keep_from_blocking(table: Table, node: Node, seats: Seats) -> int:
    """Raise the floors of all who would complete a blocking coalition of agents at their ceilings.
    Returns how many rose, or −1 if such a coalition is complete."""
    k, n, margin, raised = node.k, len(seats.home), table.margin, 0
    for cls in range(k):
        for a in range(table.totals[cls]):
            cap = node.limit[n + seats.first[cls] + a]
            seats.ceiling[cls, a] = min(seats.ceiling[cls, a], cap)
            if seats.floor[cls, a] > cap:
                return -1
    for first in table.rivals:
        missing = short = gainers = 0
        for cls in range(k):
            lack = table.count[first + cls] - _prefer(
                table, first + cls, cls, seats.ceiling, margin
            )
            if lack > 0:
                missing, short = missing + lack, cls
            if missing > 1:
                break
        if missing > 1:
            continue
        for cls in range(k):
            gainers += _prefer(table, first + cls, cls, seats.ceiling, 1)
        if gainers and not missing:
            return -1
        for cls in range(k):
            is_needed = cls == short if missing else table.count[first + cls] > 0
            for a in range(table.totals[cls] if is_needed else 0):
                level = table.level[table.value[first + cls], a]
                floor = level + (gainers > 0 and margin == 0)
                is_willing = level >= seats.ceiling[cls, a] + margin
                if seats.floor[cls, a] < floor and not (missing and is_willing):
                    seats.floor[cls, a] = node.limit[seats.first[cls] + a] = floor
                    raised += 1
    return raised


@inner
def branch_on_blocking(table: Table, node: Node, seats: Seats) -> bool:
    """Whether a shape blocks, with the agents as in `guess`. If so, branch on whether one of its
    members gets enough to refuse it."""
    k, margin, highest = node.k, table.margin, 0.0
    for first in table.rivals:
        too_many = excess(table, first, seats.guess)
        if not too_many:
            continue
        size = table.count[first : first + k].sum()
        for cls in range(k):
            block = first + cls
            if table.count[block] == 0:
                continue
            spare = _prefer(table, block, cls, seats.guess, margin) - table.count[block]
            weight = too_many / (size * (1 + spare))  # small, and short of this class
            for a in range(table.totals[cls]):
                level, guess = table.level[table.value[block], a], seats.guess[cls, a]
                floor = level + (level == guess and margin == 0)
                if guess < floor <= seats.ceiling[cls, a]:
                    score = weight * (1 - (floor - guess) * _TIE_BREAK)
                    if score > highest:
                        highest, node.head[BRANCHES], node.head[REVISIT] = score, 0, True
                        add_branch(node, RAISE_FLOOR, seats.first[cls] + a, floor)
    return highest > 0
