"""Branch on a shape or block that the bound's mean solution uses only in part."""

from hdg_exact.engine.branching.pseudo_costs import RULED_OUT, TAKEN, PseudoCosts, expected_fall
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
    table: Table,
    node: Node,
    usage: Floats,
    costs: PseudoCosts,
    parameters: Parameters,
    is_diving: bool,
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
                shape, copies, weight = only_block(node, slot, 0), int(used) + 1, 1.0
            else:
                shape, copies, weight = NONE, 1, parameters.family_weight
            score = _score(costs, parameters, shape, used, size * weight, is_diving)
            if score > best:
                best = score
                _split(node, Branch(COPIES, slot, copies, NONE), shape, used)
        for cls in range(node.classes):
            if only_block(node, slot, cls) != NONE:
                continue
            for e in entries(node, slot, cls):
                block, used = node.entry[e], max(0.0, usage[e] - _NOISE)
                if block == DROPPED:
                    continue
                # A block decides a size, and a count that stands for all classes.
                agents = (size + node.classes * table.count[block]) / 2
                score = _score(costs, parameters, NONE, used, agents, is_diving)
                if score > best:
                    best = score
                    _split(node, Branch(ENTRY, slot, e, NONE), NONE, used)


@inner
def _split(node: Node, branch: Branch, shape: int, usage: float) -> None:
    start_branching(node, False)
    add_branch(node, branch)
    node.split_shape, node.is_split_taken = shape, False
    node.split_usage, node.bound_at_split = usage % 1, node.own_bound


@inner
def _score(
    costs: PseudoCosts,
    parameters: Parameters,
    shape: int,
    usage: float,
    agents: float,
    is_diving: bool,
) -> float:
    """A branch should lower the bound on both sides, so it scores the product of the falls to
    expect. A dive instead takes what is nearly sure."""
    if usage == 0:
        return 0.0
    fraction, whole = usage % 1, parameters.whole_weight
    if is_diving:
        sureness = fraction if fraction < 1 - whole else whole
        return float(sureness * agents**parameters.diving_exponent)
    least = whole * min(usage, 1)
    if_ruled_out = expected_fall(costs, parameters, shape, RULED_OUT, agents)
    if_taken = expected_fall(costs, parameters, shape, TAKEN, agents)
    return float((fraction + least) * if_ruled_out * (1 - fraction + least) * if_taken)
