"""Branches. Each splits some partitions off a node into a child, and the node keeps the others."""

from typing import NamedTuple

from hdg_exact.engine.support.compiling import inlined, inner, kernel
from hdg_exact.engine.support.records import Ints
from hdg_exact.engine.tree.node import (
    ADMITS,
    BRANCH_WORDS,
    DROPPED,
    NONE,
    REFUSES,
    Node,
    add_chosen,
    compact,
    empty_child,
    entries,
    entry_count,
    first_entry,
    is_chosen,
    join_twin,
    length,
    node_at,
    set_consent,
    unchosen_agents,
)

# What the child has, with what `Branch.number` means for it.
ENTRY = 0  # a coalition of the slot with this entry
COPIES = 1  # at least so many copies of the slot
CONSENT = 2  # a coalition of the slot that admits the newcomer
OBJECTOR = 3  # a coalition of the slot in which this objector refuses the newcomer
SOLE_OBJECTOR = 4  # the same in every copy, where no other objector is possible
FLOOR = 5  # at least this rank for an agent


class Branch(NamedTuple):
    kind: int
    subject: int  # a slot or, for a floor, an agent
    number: int
    newcomer: int  # a class, or `NONE`


@inlined
def start_branching(node: Node, is_exhaustive: bool) -> None:
    """Forget the branches listed so far. Exhaustive ones leave nothing of the node."""
    node.branches, node.is_open = 0, not is_exhaustive


@inlined
def close(node: Node) -> None:
    """Nothing more is to be done with the node."""
    node.branches, node.is_open = 0, False


@inlined
def add_branch(node: Node, branch: Branch) -> None:
    """The last one added is taken first."""
    at = BRANCH_WORDS * node.branches
    node.branch[at], node.branch[at + 1], node.branch[at + 2], node.branch[at + 3] = branch
    node.branches += 1


@inlined
def branch_of(node: Node, index: int) -> Branch:
    at = BRANCH_WORDS * index
    return Branch(node.branch[at], node.branch[at + 1], node.branch[at + 2], node.branch[at + 3])


@kernel
def take_branch(node: Node, memory: Ints) -> bool:
    """Write the child of the next branch into the memory, and take it out of the node. False if
    there is plainly no such child."""
    branch = branch_of(node, node.branches - 1)
    if branch.kind == FLOOR:
        child = empty_child(node, memory, 0)
        child.least_rank[branch.subject] = branch.number
        has_child = compact(node, child, unchosen_agents(node))
    else:
        has_child = _split_slot(node, branch, empty_child(node, memory, 1))
    exclude_branch(node)
    return has_child


@inner
def _split_slot(node: Node, branch: Branch, child: Node) -> bool:
    """The copies that the branch speaks of get a chosen slot of their own, unless they are all the
    copies of one."""
    slot, had = branch.subject, node.copies[branch.subject]
    copies = branch.number if branch.kind == COPIES else 1
    if copies > had:
        return False
    room, is_candidate = unchosen_agents(node), not is_chosen(node, slot)
    is_split = is_candidate or (copies < had and branch.kind != SOLE_OBJECTOR)
    if is_candidate:
        room -= copies * node.size[slot]
    if is_split:
        node.copies[slot] -= copies
    is_alive = compact(node, child, room)
    node.copies[slot] = had
    if not is_alive:
        return False

    entry = branch.number if branch.kind == ENTRY else NONE
    if is_split:
        own = add_chosen(node, slot, entry, copies, child)
    else:
        own = slot - node.candidates + child.candidates
        if entry != NONE:
            _keep_only(node, slot, entry, child, own)
    if branch.kind == CONSENT:
        set_consent(child, own, branch.newcomer, ADMITS)
    elif branch.kind == OBJECTOR or branch.kind == SOLE_OBJECTOR:
        set_consent(child, own, branch.newcomer, branch.number)
    elif is_candidate:
        join_twin(child)

    if entry != NONE:
        child.taken_block, child.parent_entries = node.entry[entry], entry_count(node)
    child.split_shape, child.is_split_taken = node.split_shape, True
    child.split_usage, child.bound_at_split = node.split_usage, node.bound_at_split
    return True


@inner
def _keep_only(node: Node, slot: int, entry: int, child: Node, own: int) -> None:
    """Drop the others of the entry's class from the child's own slot."""
    cls = 0
    while first_entry(node, slot, cls + 1) <= entry:
        cls += 1
    for e in entries(child, own, cls):
        if child.entry[e] != node.entry[entry]:
            child.entry[e] = DROPPED


@inner
def exclude_branch(node: Node) -> None:
    """Take the next branch off the list, and what it covers out of the node. Branches on objectors
    overlap, and take nothing out."""
    node.branches -= 1
    kind, subject, number, newcomer = branch_of(node, node.branches)
    if kind == ENTRY:
        node.entry[number] = DROPPED
    elif kind == COPIES:
        node.copies[subject] = min(node.copies[subject], number - 1)
    elif kind == CONSENT:
        set_consent(node, subject, newcomer, REFUSES)
    elif kind == FLOOR:
        node.highest_rank[subject] = number - 1


@inner
def drop_void_branches(node: Node) -> None:
    """Forget the branches on slots that have no copy left. None may be on a floor."""
    listed, node.branches = node.branches, 0
    for index in range(listed):
        if node.copies[branch_of(node, index).subject] > 0:
            add_branch(node, branch_of(node, index))


@kernel
def take_choice(node: Node, copies: Ints, memory: Ints) -> bool:
    """Write a child that has just so many copies of each candidate. The node keeps it too."""
    child = empty_child(node, memory, min(node.candidates, unchosen_agents(node)))
    if not compact(node, child, 0):
        return False
    child.is_dive = True
    for slot in range(node.candidates):
        if copies[slot] > 0:
            add_chosen(node, slot, NONE, copies[slot], child)
            join_twin(child)
    return True


def halves(stored: Ints) -> list[Ints]:
    """A node with several branches as two with half of them each, the first to be taken last."""
    early_words, late_words = stored.copy(), stored.copy()
    early, late = node_at(early_words), node_at(late_words)
    count = early.branches
    close(early)
    for index in range(count - count // 2, count):
        add_branch(early, branch_of(late, index))
    for _ in range(count // 2):
        exclude_branch(late)
    return [late_words[: length(late)], early_words[: length(early)]]
