"""A node of the tree, stored whole in one run of integers so that any thread can take it.

A node has *slots*, each with some blocks of a shape family as its *entries*. The first slots are
*candidates*, of which a partition may have up to `copies`. The others are *chosen*: it has that
many. A slot is *decided* once it has one entry for each class, and so is a shape.
"""

from hdg_exact.engine.support.compiling import inlined, inner
from hdg_exact.engine.support.records import Ints, Packed, viewer

NONE = -1  # in place of a block, an entry, a class or a slot
DROPPED = -1  # in place of an entry's block, until the node is compacted
NO_BOUND = 2**62

# Whether a slot's coalitions consent to a newcomer of some class. If a particular member is known
# to refuse, the state is instead the number of that *objector*; see `objector`. A candidate never
# admits, and names no objector.
UNDECIDED, ADMITS, REFUSES = -1, -2, -3

BRANCH_WORDS = 4


class Node(Packed):
    classes: int
    slots: int
    candidates: int
    size: Ints  # by slot
    copies: Ints  # by slot
    start: Ints  # by slot and class, where its entries begin; read it through `entries`
    entry: Ints  # each entry's block
    consents: Ints  # by slot and class; read it through `consent`
    least_rank: Ints  # by agent, in the cores and in a sweep's trial; otherwise empty
    highest_rank: Ints  # as long, but only the cores read it
    is_merged: bool  # whether a shape in lowest terms stands for its multiples

    branches: int  # how many are left to take
    branch: Ints  # a stack of them, which runs on past `fixed_words`; see `branches.py`
    fixed_words: int
    is_open: bool  # whether anything is left of the node once they are taken
    is_dive: bool  # whether other nodes cover this one, so that one path through it is enough

    bound: int  # the lowest so far, here or in an ancestor
    multiplier: Ints  # by agent
    own_bound: int  # that of these multipliers
    step_size: int  # with which the last descent ended
    descents: int  # since the node last changed by a branch

    # The last branch on a fraction, until its pseudo-cost is learnt
    split_shape: int  # its first block, or `NONE`
    is_split_taken: bool  # whether this is the child
    split_usage: float  # the fraction
    bound_at_split: int

    spent: int  # the effort of evaluating it, and its descendants that are done
    sweeps: int  # how many it has had

    is_fresh: bool  # whether Python made it, and no rule has seen it yet
    taken_block: int  # the block by which the node was made, until it is rated
    parent_entries: int  # how many entries there were before


node_at = viewer(Node)
_HEAD = Node.WORDS


@inner
def lay_out(memory: Ints, classes: int, agents: int, limited: int, slots: int, room: int) -> Node:
    """Make a node at the start of the memory, with arrays for so many slots and `room` entries.
    `limited` agents have limits on their ranks. Nothing else is set."""
    node, at = node_at(memory), _HEAD
    node.classes = classes
    node.multiplier, at = memory[at : at + agents], at + agents
    node.least_rank, at = memory[at : at + limited], at + limited
    node.highest_rank, at = memory[at : at + limited], at + limited
    node.size, at = memory[at : at + slots], at + slots
    node.copies, at = memory[at : at + slots], at + slots
    node.start, at = memory[at : at + slots * classes + 1], at + slots * classes + 1
    node.entry, at = memory[at : at + room], at + room
    node.consents, at = memory[at : at + slots * classes], at + slots * classes
    node.branch = memory[at : at + BRANCH_WORDS * most_branches(classes, room)]
    node.fixed_words = at
    return node


@inlined
def most_branches(classes: int, entries: int) -> int:
    """One for each entry, or for each objector."""
    return entries + classes * classes


@inlined
def words_for(classes: int, agents: int, slots: int, room: int) -> int:
    """Enough for `lay_out`."""
    arrays = 3 * agents + (2 + 2 * classes) * slots + 1 + room
    return _HEAD + arrays + BRANCH_WORDS * most_branches(classes, room)


@inlined
def length(node: Node) -> int:
    """The words that it takes now."""
    return node.fixed_words + BRANCH_WORDS * node.branches


@inlined
def chosen(node: Node) -> range:
    return range(node.candidates, node.slots)


@inlined
def is_chosen(node: Node, slot: int) -> bool:
    return slot >= node.candidates


@inlined
def entries(node: Node, slot: int, cls: int) -> range:
    at = slot * node.classes + cls
    return range(node.start[at], node.start[at + 1])


@inlined
def slot_entries(node: Node, slot: int) -> range:
    """Those of all classes."""
    return range(node.start[slot * node.classes], node.start[(slot + 1) * node.classes])


@inlined
def first_entry(node: Node, slot: int, cls: int) -> int:
    return int(node.start[slot * node.classes + cls])


@inlined
def entry_count(node: Node) -> int:
    return first_entry(node, node.slots, 0)


@inlined
def only_block(node: Node, slot: int, cls: int) -> int:
    """The slot's block of the class, or `NONE` if it has several."""
    first = first_entry(node, slot, cls)
    return int(node.entry[first]) if first_entry(node, slot, cls + 1) == first + 1 else NONE


@inlined
def is_decided(node: Node, slot: int) -> bool:
    return first_entry(node, slot + 1, 0) - first_entry(node, slot, 0) == node.classes


@inlined
def is_pending(node: Node, slot: int, cls: int) -> bool:
    """Whether the slot's entries of the class are still a matter of choice."""
    return slot < node.candidates or only_block(node, slot, cls) == NONE


@inlined
def unchosen_agents(node: Node) -> int:
    """How many agents no chosen slot holds."""
    agents = len(node.multiplier)
    for slot in chosen(node):
        agents -= node.size[slot] * node.copies[slot]
    return agents


@inlined
def chosen_coalitions(node: Node) -> int:
    coalitions = 0
    for slot in chosen(node):
        coalitions += node.copies[slot]
    return coalitions


@inlined
def consent(node: Node, slot: int, newcomer: int) -> int:
    return int(node.consents[slot * node.classes + newcomer])


@inlined
def set_consent(node: Node, slot: int, newcomer: int, state: int) -> None:
    node.consents[slot * node.classes + newcomer] = state


@inlined
def is_unsettled(state: int) -> bool:
    """Whether this consent neither admits nor names an objector."""
    return state == UNDECIDED or state == REFUSES


@inlined
def objector(node: Node, cls: int, newcomer: int) -> int:
    """The number of the member of class `cls` whose seat was made to refuse this newcomer. She may
    come to refuse others too."""
    return cls * node.classes + newcomer


@inner
def compact(node: Node, into: Node, room: int) -> bool:
    """Copy the slots, which may be done in place, without what was dropped and without the copies
    of a candidate that would hold more than `room` agents. False if a chosen slot is lost."""
    k, start, entry = node.classes, node.start, node.entry
    new_start, new_entry = into.start, into.entry
    slots = candidates = filled = 0
    end = start[0]
    for slot in range(node.slots):
        size, copies, before = node.size[slot], node.copies[slot], filled
        # In place, a slot's start may be overwritten before it is read. So carry it along.
        first, end = end, start[(slot + 1) * k]
        if not is_chosen(node, slot) and size * copies > room:
            copies = room // size
        is_alive = copies > 0
        if is_alive:
            for cls in range(k):
                last, class_start = start[slot * k + cls + 1], filled
                for e in range(first, last):
                    new_entry[filled] = block = entry[e]
                    filled += block != DROPPED  # without a jump, which could not be predicted
                new_start[slots * k + cls], first = class_start, last
                set_consent(into, slots, cls, consent(node, slot, cls))
                is_alive &= filled > class_start
        if is_alive:
            into.size[slots], into.copies[slots] = size, copies
            slots += 1
            if not is_chosen(node, slot):
                candidates += 1
        elif is_chosen(node, slot):
            return False
        else:
            filled = before
    new_start[slots * k] = filled
    into.slots, into.candidates = slots, candidates
    return True


@inner
def empty_child(node: Node, memory: Ints, extra: int) -> Node:
    """A node that knows what this one knows, with room for its slots and so many more."""
    k, agents = node.classes, len(node.multiplier)
    room = entry_count(node) + extra * (agents + k)
    child = lay_out(memory, k, agents, len(node.least_rank), node.slots + extra, room)
    for agent in range(agents):
        child.multiplier[agent] = node.multiplier[agent]
    for agent in range(len(node.least_rank)):
        child.least_rank[agent] = node.least_rank[agent]
        child.highest_rank[agent] = node.highest_rank[agent]
    child.is_merged, child.is_dive = node.is_merged, node.is_dive
    child.bound, child.own_bound, child.step_size = node.bound, node.own_bound, node.step_size
    child.branches = child.descents = child.spent = child.sweeps = 0
    child.split_shape = NONE
    child.is_open, child.is_fresh, child.taken_block = True, False, NONE
    return child


@inner
def add_chosen(node: Node, slot: int, entry: int, copies: int, child: Node) -> int:
    """Give the child a chosen slot like this one of the node, and return it. Unless the entry is
    `NONE`, it becomes the only one of its class."""
    new, filled = child.slots, entry_count(child)
    for cls in range(node.classes):
        is_narrowed = first_entry(node, slot, cls) <= entry < first_entry(node, slot, cls + 1)
        for e in entries(node, slot, cls):
            if node.entry[e] != DROPPED and (e == entry or not is_narrowed):
                child.entry[filled] = node.entry[e]
                filled += 1
        child.start[new * node.classes + cls + 1] = filled
        set_consent(child, new, cls, consent(node, slot, cls))
    child.size[new], child.copies[new] = node.size[slot], copies
    child.slots += 1
    return new


@inner
def join_twin(node: Node) -> None:
    """Merge the last slot into an earlier chosen one with the same shape and consents, if any."""
    last = node.slots - 1
    for twin in range(node.candidates, last):
        is_same = True
        for cls in range(node.classes):
            is_same &= only_block(node, twin, cls) == only_block(node, last, cls) != NONE
            is_same &= consent(node, twin, cls) == consent(node, last, cls)
        if is_same:
            node.copies[twin] += node.copies[last]
            node.slots -= 1
            return
