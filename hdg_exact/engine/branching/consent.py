"""Individual stability: branch on whether a coalition admits a class, and on who objects if not."""

from hdg_exact.engine.model.table import NOTHING, Table, chunks, is_named, objectors
from hdg_exact.engine.propagation.seats import Seats, slot_of
from hdg_exact.engine.support.compiling import inlined, inner, kernel
from hdg_exact.engine.support.records import Ints
from hdg_exact.engine.support.simd import ALL
from hdg_exact.engine.tree.branches import (
    CONSENT,
    OBJECTOR,
    SOLE_OBJECTOR,
    Branch,
    add_branch,
    branch_of,
    start_branching,
)
from hdg_exact.engine.tree.node import (
    NONE,
    UNDECIDED,
    Node,
    chosen,
    consent,
    is_unsettled,
    objector,
    only_block,
)


@kernel
def branch_on_move(table: Table, node: Node, seats: Seats, home: Ints) -> bool:
    """Whether anyone could move, with each agent in the seat group that is her `home`. If so,
    branch on the consent that most agents would use."""
    most, worst, worst_newcomer = 0, NONE, NONE
    for slot in chosen(node):
        for newcomer in range(table.classes):
            if not is_unsettled(consent(node, slot, newcomer)):
                continue
            if not _always_refuses(table, node, seats, home, slot, newcomer):
                movers = _movers(table, node, seats, home, slot, newcomer)
                if movers > most:
                    most, worst, worst_newcomer = movers, slot, newcomer
    if most > 0:
        branch_on_consent(table, node, worst, worst_newcomer)
    return most > 0


@inner
def branch_on_consent(table: Table, node: Node, slot: int, newcomer: int) -> None:
    """Some copy admits the newcomer. Once that is ruled out, some objector refuses her."""
    if consent(node, slot, newcomer) == UNDECIDED:
        start_branching(node, False)
        add_branch(node, Branch(CONSENT, slot, NONE, newcomer))
        return
    start_branching(node, True)
    for cls in range(table.classes):
        block = only_block(node, slot, cls)
        if not _has_objectors(table, block, cls, newcomer):
            continue
        # It is a member who already refuses another class, or one who does not.
        plain = table.count[block]
        for other in range(table.classes):
            if consent(node, slot, other) == objector(node, cls, other):
                plain -= 1
                add_branch(node, Branch(OBJECTOR, slot, objector(node, cls, other), newcomer))
        if plain > 0:
            add_branch(node, Branch(OBJECTOR, slot, objector(node, cls, newcomer), newcomer))
    if node.branches == 1:
        number = branch_of(node, 0).number
        start_branching(node, True)
        add_branch(node, Branch(SOLE_OBJECTOR, slot, number, newcomer))


@inlined
def _has_objectors(table: Table, block: int, cls: int, newcomer: int) -> bool:
    if table.count[block] > 0:
        for at in chunks(table, cls):
            if objectors(table, block, newcomer, at) & ALL:
                return True
    return False


@inner
def _movers(table: Table, node: Node, seats: Seats, home: Ints, slot: int, cls: int) -> int:
    """How many agents of the class would gain by joining a copy of the slot."""
    offer, movers = table.after[only_block(node, slot, cls), cls], 0
    if offer == NOTHING:
        return 0
    for a in range(table.class_size[cls]):
        group = home[table.first_agent[cls] + a]
        is_outside = slot_of(node, seats, group) != slot or node.copies[slot] > 1
        gains = table.rank[offer, a] > table.rank[seats.value[group], a]
        if is_outside and gains and not is_named(table, cls, a):
            movers += 1
    return movers


@inner
def _always_refuses(
    table: Table, node: Node, seats: Seats, home: Ints, slot: int, newcomer: int
) -> bool:
    """Whether each copy of the slot has an objector, however its members are dealt out."""
    for cls in range(table.classes):
        block, willing = only_block(node, slot, cls), 0
        value, after = table.value[block], table.after[block, newcomer]
        if after == NOTHING:  # the block is empty, or there is no such newcomer
            continue
        for a in range(table.class_size[cls]):
            is_member = slot_of(node, seats, home[table.first_agent[cls] + a]) == slot
            if is_member and table.rank[after, a] >= table.rank[value, a]:
                willing += 1
        if willing < table.count[block]:
            return True
    return False
