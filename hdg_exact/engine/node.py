"""A node of the tree, stored whole in one run of integers so that any thread can take it.

A node has *slots*, each with some of a frame's blocks as its *entries*. The first slots are
candidates, of which a partition may have up to `copies`. The others are chosen: it has that many.
"""

from typing import NamedTuple

from hdg_exact.engine.compiling import inlined, inner
from hdg_exact.engine.table import Ints

# The places in a node's head. The first four lay out the rest.
SLOT_ROOM, ENTRY_ROOM, AGENTS, LIMITS = 0, 1, 2, 3
SLOTS, CANDIDATES = 4, 5
BRANCHES = 6  # how many are left to take
REVISIT = 7  # whether anything is left of the node once they are taken
MERGED = 8  # whether a shape in lowest terms stands for its multiples
BOUND, OWN_BOUND = 9, 10  # the lowest so far, and that of the node's own multipliers
PACE, ROUNDS = 11, 12  # of the descent that lowers the bound
TAKEN, BEFORE = 13, 14  # the block by which the node was made, and its parent's number of entries
GUESS = 15  # whether other nodes cover this one, so that one path through it is enough
# The last branching on a doubt: its row of pseudo-costs or 0, the bound before it, and the part of
# a `WHOLE` copy that it has moved.
DOUBTED, EARLIER_BOUND, CHANGE = 16, 17, 18
HEAD = 19

WHOLE = 1000
UNKNOWN = 2**62  # in place of a bound
DROPPED = -1  # in place of an entry
# A slot has a door for each class. One that is shut names its guard, a number from 0, or has none
# yet. A candidate's are never open and name no guard.
UNDECIDED, OPEN, UNGUARDED = -1, -2, -3
# A branch is one of these, a slot, and an entry, a number of copies, a door, or a door and guard.
TAKE_ENTRY, TAKE_COPIES, OPEN_DOOR, POST_GUARD = 0, 1, 2, 3
RAISE_FLOOR = 4  # with an agent and a level instead


class Node(NamedTuple):
    """Slot s has, for class c, the entries from `start[s * k + c]` to the next start. `door` has k
    places for each slot. `limit` is empty, or has each agent's least level and then her
    highest. `stamp` has a hash of the seats against which each class's entries were last tested.
    `branch` is a stack of triples, and runs on past the node's end."""

    head: Ints
    multiplier: Ints
    stamp: Ints
    limit: Ints
    size: Ints
    copies: Ints
    start: Ints
    entry: Ints
    door: Ints
    branch: Ints
    k: int


@inner
def node_at(memory: Ints, at: int, k: int) -> Node:
    slots = memory[at + SLOT_ROOM]
    limit = at + HEAD + memory[at + AGENTS] + k
    size = limit + memory[at + LIMITS]
    start = size + 2 * slots
    entry = start + slots * k + 1
    door = entry + memory[at + ENTRY_ROOM]
    branch = door + slots * k
    return Node(
        memory[at : at + HEAD],
        memory[at + HEAD : limit - k],
        memory[limit - k : limit],
        memory[limit:size],
        memory[size : size + slots],
        memory[size + slots : start],
        memory[start:entry],
        memory[entry:door],
        memory[door:branch],
        memory[branch:],
        k,
    )


@inlined
def length(node: Node) -> int:
    head = node.head
    used: int = HEAD + head[AGENTS] + node.k + head[LIMITS] + (2 + node.k) * head[SLOT_ROOM] + 1
    return used + len(node.entry) + len(node.door) + 3 * int(head[BRANCHES])


@inlined
def decided(node: Node, slot: int, cls: int) -> int:
    """The slot's only block of the class, or −1 if it has several."""
    first = node.start[slot * node.k + cls]
    return int(node.entry[first]) if node.start[slot * node.k + cls + 1] == first + 1 else -1


@inlined
def is_decided(node: Node, slot: int) -> bool:
    return bool(node.start[(slot + 1) * node.k] - node.start[slot * node.k] == node.k)


@inlined
def door_of(node: Node, slot: int, cls: int) -> int:
    """The place in `door`."""
    return int(slot * node.k + cls)


@inlined
def add_branch(node: Node, kind: int, slot: int, what: int) -> None:
    at = 3 * node.head[BRANCHES]
    node.branch[at], node.branch[at + 1], node.branch[at + 2] = kind, slot, what
    node.head[BRANCHES] += 1


@inner
def compact(node: Node, into: Node, largest: int) -> bool:
    """Copy the slots, which may be done in place, without what was dropped and without the copies
    of a candidate that would hold more than the largest number of agents. False if a chosen slot
    is left with no block for some class."""
    k, slots, candidates, end = node.k, 0, node.head[CANDIDATES], node.start[0]
    entries = kept = 0
    for slot in range(node.head[SLOTS]):
        first, before = end, entries
        end = node.start[(slot + 1) * k]
        is_alive = node.copies[slot] > 0 and (slot >= candidates or node.size[slot] <= largest)
        for cls in range(k if is_alive else 0):
            last, at = node.start[slot * k + cls + 1], entries
            for e in range(first, last):
                into.entry[entries] = block = node.entry[e]
                entries += block != DROPPED
            into.start[slots * k + cls], first = at, last
            into.door[slots * k + cls] = node.door[slot * k + cls]
            is_alive &= entries > at
        if is_alive:
            into.size[slots], into.copies[slots] = size, copies = node.size[slot], node.copies[slot]
            if slot < candidates and size * copies > largest:
                into.copies[slots] = largest // size
            slots += 1
            kept += slot < candidates
        elif slot < candidates:
            entries = before
        else:
            return False
    into.start[slots * k], into.head[SLOTS], into.head[CANDIDATES] = entries, slots, kept
    return True


@inner
def copy(node: Node, memory: Ints, at: int, extra: int, largest: int) -> Node:
    """A node without branches, with room for so many extra slots. It is void if `SLOTS` is −1."""
    k, slots = node.k, node.head[SLOTS]
    for i in range(HEAD + node.head[AGENTS]):
        memory[at + i] = node.head[i] if i < HEAD else node.multiplier[i - HEAD]
    memory[at + SLOT_ROOM] = slots + extra
    memory[at + ENTRY_ROOM] = node.start[slots * k] + extra * (node.head[AGENTS] + k)
    memory[at + BRANCHES], memory[at + REVISIT], memory[at + ROUNDS] = 0, True, 0
    child = node_at(memory, at, k)
    for cls in range(k):
        child.stamp[cls] = node.stamp[cls]
    for i in range(len(node.limit)):
        child.limit[i] = node.limit[i]
    if not compact(node, child, largest):
        child.head[SLOTS] = -1
    return child


@inner
def append(node: Node, slot: int, entry: int, copies: int, child: Node, may_share: bool) -> int:
    """Give the child a chosen slot like the node's, with only this entry of its class unless that
    is −1. Equal shapes with equal doors may share a slot. Returns the slot."""
    k, new = node.k, child.head[SLOTS]
    end = child.start[new * k]
    for cls in range(k):
        first, last = node.start[slot * k + cls], node.start[slot * k + cls + 1]
        for e in range(first, last):
            if node.entry[e] != DROPPED and (e == entry or not first <= entry < last):
                child.entry[end] = node.entry[e]
                end += 1
        child.start[new * k + cls + 1] = end
        child.door[door_of(child, new, cls)] = node.door[door_of(node, slot, cls)]
    for twin in range(child.head[CANDIDATES], new * may_share):
        is_same = True
        for cls in range(k):
            is_same &= decided(child, twin, cls) == decided(child, new, cls) >= 0
            is_same &= child.door[door_of(child, twin, cls)] == child.door[door_of(child, new, cls)]
        if is_same:
            child.copies[twin] += copies
            return twin
    child.size[new], child.copies[new] = node.size[slot], copies
    child.head[SLOTS] += 1
    return int(new)


@inner
def take(node: Node, memory: Ints, at: int, room: int) -> bool:
    """Write the child of the node's next branch. `room` is the number of agents that no chosen
    slot holds. False if there is plainly no such child."""
    top, k = 3 * (node.head[BRANCHES] - 1), node.k
    kind, slot, what = node.branch[top], node.branch[top + 1], node.branch[top + 2]
    if kind == RAISE_FLOOR:
        child = copy(node, memory, at, 0, room)
        child.limit[slot] = what
        return bool(child.head[SLOTS] >= 0)
    copies, had = what if kind == TAKE_COPIES else 1, node.copies[slot]
    is_candidate = slot < node.head[CANDIDATES]
    if copies > had:
        return False
    # The slot is split: the copies that the branch speaks of get a slot of their own.
    is_split = is_candidate or (copies < had and not (kind == POST_GUARD and what < 0))
    node.copies[slot] -= copies * is_split
    child = copy(node, memory, at, 1, room - is_candidate * copies * node.size[slot])
    node.copies[slot] = had
    if child.head[SLOTS] < 0:
        return False
    if node.head[DOUBTED]:
        child.head[DOUBTED], child.head[CHANGE] = node.head[DOUBTED] | 1, WHOLE - node.head[CHANGE]
    child.head[TAKEN] = node.entry[what] if kind == TAKE_ENTRY else -1
    child.head[BEFORE] = node.start[node.head[SLOTS] * k]
    if is_split:
        entry = what if kind == TAKE_ENTRY else -1
        own = append(node, slot, entry, copies, child, is_candidate and kind != OPEN_DOOR)
    else:
        own = slot - node.head[CANDIDATES] + child.head[CANDIDATES]
    if kind == TAKE_ENTRY and not is_split:
        cls = 0
        while node.start[slot * k + cls + 1] <= what:
            cls += 1
        for e in range(child.start[own * k + cls], child.start[own * k + cls + 1]):
            child.entry[e] = child.entry[e] if child.entry[e] == node.entry[what] else DROPPED
    elif kind == OPEN_DOOR:
        child.door[door_of(child, own, what)] = OPEN
    elif kind == POST_GUARD:
        guard, door = divmod(what if what >= 0 else ~what, k)
        child.door[door_of(child, own, door)] = guard
    return True


@inner
def exclude(node: Node) -> None:
    """Take the next branch off the list, and what it covers out of the node."""
    node.head[BRANCHES] -= 1
    top = 3 * node.head[BRANCHES]
    kind, slot, what = node.branch[top], node.branch[top + 1], node.branch[top + 2]
    if kind == TAKE_ENTRY:
        node.entry[what] = DROPPED
    elif kind == TAKE_COPIES:
        node.copies[slot] = min(node.copies[slot], what - 1)
    elif kind == OPEN_DOOR:
        node.door[door_of(node, slot, what)] = UNGUARDED
    elif kind == RAISE_FLOOR:
        node.limit[node.head[AGENTS] + slot] = what - 1
