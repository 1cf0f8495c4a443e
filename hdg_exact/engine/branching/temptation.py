"""Branch on the coalition that most agents would join, if they sat as in the forecast."""

from hdg_exact.engine.branching.consent import branch_on_consent
from hdg_exact.engine.branching.forecast import Forecast, expected_copies
from hdg_exact.engine.model.table import Table, is_named
from hdg_exact.engine.propagation.seats import Seats
from hdg_exact.engine.support.compiling import inlined, inner, kernel
from hdg_exact.engine.support.parameters import Parameters
from hdg_exact.engine.support.records import Floats
from hdg_exact.engine.tree.branches import COPIES, Branch, add_branch, start_branching
from hdg_exact.engine.tree.node import (
    NONE,
    REFUSES,
    UNDECIDED,
    Node,
    consent,
    first_entry,
    is_chosen,
    is_decided,
    only_block,
)

_SEVERAL = 1.5  # expected copies, from which a member of one could join another


@kernel
def branch_on_temptation(
    table: Table,
    node: Node,
    seats: Seats,
    forecast: Forecast,
    usage: Floats,
    parameters: Parameters,
) -> None:
    """The branch is on whether it forms or, once it does, on its consent. A coalition of one class
    has many sizes that earn the same, so its consent comes first. There may be no branch."""
    highest = 0.0 if table.needs_consent else parameters.least_temptation
    worst, worst_newcomer = NONE, NONE
    for slot in range(node.slots):
        if is_chosen(node, slot) and not table.needs_consent:
            break  # the floors have taken those into account
        if node.copies[slot] == 0 or not is_decided(node, slot):
            continue
        copies = expected_copies(node, usage, slot, first_entry(node, slot, 0))
        if copies < parameters.tempting_usage:
            continue
        for newcomer in range(table.classes):
            state = consent(node, slot, newcomer)
            if state == UNDECIDED or (state == REFUSES and is_chosen(node, slot)):
                score = _temptation(table, node, seats, forecast, slot, newcomer, copies)
                if is_chosen(node, slot):
                    score *= parameters.chosen_temptation
                if score > highest:
                    highest, worst, worst_newcomer = score, slot, newcomer
    if worst == NONE:
        return
    if is_chosen(node, worst) or (table.needs_consent and _is_of_one_class(table, node, worst)):
        branch_on_consent(table, node, worst, worst_newcomer)
    else:
        start_branching(node, False)
        add_branch(node, Branch(COPIES, worst, 1, NONE))


@inner
def _temptation(
    table: Table,
    node: Node,
    seats: Seats,
    forecast: Forecast,
    slot: int,
    newcomer: int,
    copies: float,
) -> float:
    """It grows with those who would join, and with the chance that some copy admits them."""
    block = only_block(node, slot, newcomer)
    tempted = _tempted(table, seats, forecast, block, newcomer, copies > _SEVERAL)
    if tempted == 0:
        return 0.0
    chance = min(1.0, copies)
    if table.needs_consent and not _is_of_one_class(table, node, slot):
        objectors = _objectors(table, node, forecast, slot, newcomer)
        chance = max(min(1.0, copies - objectors), chance / (1 + objectors))
    return float(tempted**0.5 * chance)


@inlined
def _is_of_one_class(table: Table, node: Node, slot: int) -> bool:
    for cls in range(table.classes):
        if table.count[only_block(node, slot, cls)] == node.size[slot]:
            return True
    return False


@inner
def _tempted(
    table: Table, seats: Seats, forecast: Forecast, block: int, cls: int, has_copies: bool
) -> int:
    """Those who would join, and one more if the block is sure to raise any floor."""
    floors, tempted, raises_floors = seats.second_floor if has_copies else seats.floor, 0, False
    for a in range(table.class_size[cls]):
        if is_named(table, cls, a):
            continue
        offered = table.rank[table.after[block, cls], a]
        is_member = forecast.value[cls, a] == table.value[block]
        can_join = not is_member or (has_copies and offered > seats.floor[cls, a])
        if can_join and offered > forecast.rank[cls, a]:
            tempted += 1
        raises_floors |= offered > floors[cls, a]
    return tempted + 1 if raises_floors and not table.needs_consent else tempted


@inner
def _objectors(table: Table, node: Node, forecast: Forecast, slot: int, newcomer: int) -> int:
    objectors = 0
    for cls in range(table.classes):
        block = only_block(node, slot, cls)
        if table.count[block] == 0:
            continue
        for a in range(table.class_size[cls]):
            is_member = forecast.value[cls, a] == table.value[block]
            if is_member and table.rank[table.after[block, newcomer], a] < forecast.rank[cls, a]:
                objectors += 1
    return objectors
