"""Branch on a shape or block that the bound's mean solution uses only in part."""

from hdg_exact.engine.model.table import Table
from hdg_exact.engine.support.compiling import inner, kernel
from hdg_exact.engine.support.parameters import Parameters
from hdg_exact.engine.support.records import Floats
from hdg_exact.engine.tree.branches import COPIES, ENTRY, Branch, add_branch, start_branching
from hdg_exact.engine.tree.node import (
    DROPPED,
    NONE,
    Node,
    entries,
    is_chosen,
    is_decided,
    only_block,
)

_NOISE = 0.001  # of a copy: a usage just above a whole number counts as that number


@kernel
def branch_on_fraction(
    table: Table, node: Node, usage: Floats, parameters: Parameters, is_diving: bool
) -> None:
    """Split on the candidate or entry with the highest score, if any is left."""
    best = -1.0
    for slot in range(node.slots):
        if node.copies[slot] == 0:
            continue
        size = node.size[slot]
        if not is_chosen(node, slot):
            used = 0.0
            for e in entries(node, slot, 0):
                used += usage[e]
            used = max(0.0, min(used, node.copies[slot]) - _NOISE)
            if is_decided(node, slot):
                copies, weight = int(used) + 1, 1.0
            else:
                copies, weight = 1, parameters.family_weight
            score = _score(parameters, used, size * weight, is_diving)
            if score > best:
                best = score
                start_branching(node, False)
                add_branch(node, Branch(COPIES, slot, copies, NONE))
        for cls in range(node.classes):
            if only_block(node, slot, cls) != NONE:
                continue
            for e in entries(node, slot, cls):
                if node.entry[e] == DROPPED:
                    continue
                # A block decides a size, and a count that stands for all classes.
                agents = (size + node.classes * table.count[node.entry[e]]) / 2
                score = _score(parameters, max(0.0, usage[e] - _NOISE), agents, is_diving)
                if score > best:
                    best = score
                    start_branching(node, False)
                    add_branch(node, Branch(ENTRY, slot, e, NONE))


@inner
def _score(parameters: Parameters, usage: float, agents: float, is_diving: bool) -> float:
    """A branch should lower the bound on both sides, so it is best on half a copy of a coalition
    that decides many agents. A dive instead takes what is nearly sure."""
    fraction, whole = usage % 1, parameters.whole_weight
    if is_diving:
        sureness = fraction if fraction < 1 - whole else whole
        return float(sureness * agents**parameters.diving_exponent)
    least = whole * min(usage, 1)
    return float((fraction + least) * (1 - fraction + least) * agents**parameters.size_exponent)
