"""The cores: branch on whether a member of a blocking coalition gets enough to refuse it."""

from hdg_exact.engine.model.table import Table
from hdg_exact.engine.propagation.blocking import excess, gainers
from hdg_exact.engine.propagation.seats import Seats
from hdg_exact.engine.support.compiling import kernel
from hdg_exact.engine.support.records import Ranks
from hdg_exact.engine.tree.branches import FLOOR, Branch, add_branch, start_branching
from hdg_exact.engine.tree.node import NONE, Node

_TIE_BREAK = 1e-5  # in favour of the agent who needs least


@kernel
def branch_on_blocking(table: Table, node: Node, seats: Seats, had: Ranks) -> bool:
    """Whether any shape blocks, if the agents have these ranks. There is no branch if none of its
    members can get more."""
    highest, is_blocked = 0.0, False
    for shape in table.blockers:
        too_many = excess(table, shape, had)
        if too_many == 0:
            continue
        size, is_blocked = 0, True
        for cls in range(table.classes):
            size += table.count[shape + cls]
        for cls in range(table.classes):
            block = shape + cls
            if table.count[block] == 0:
                continue
            spare = gainers(table, shape, cls, had, table.least_gain) - table.count[block]
            weight = too_many / (size * (1 + spare))  # small, and short of this class
            for a in range(table.class_size[cls]):
                floor = table.rank[table.value[block], a]
                if floor == had[cls, a] and table.least_gain == 0:
                    floor += 1  # in the strict core, she would take part without gaining
                if not had[cls, a] < floor <= seats.ceiling[cls, a]:
                    continue
                score = weight * (1 - (floor - had[cls, a]) * _TIE_BREAK)
                if score > highest:
                    highest = score
                    start_branching(node, False)
                    add_branch(node, Branch(FLOOR, table.first_agent[cls] + a, int(floor), NONE))
    return is_blocked
