"""Branch on a shape or block that the bound's mean solution uses only in part.

A *pseudo-cost* is how far the bound has fallen for each copy that was ruled out, or forced in.
"""

import numpy as np

from hdg_exact.engine.model.table import Table
from hdg_exact.engine.support.compiling import inlined, inner, kernel
from hdg_exact.engine.support.monitor import Monitor, count
from hdg_exact.engine.support.parameters import Parameters, Technique, uses
from hdg_exact.engine.support.records import FloatRows, Floats, Record
from hdg_exact.engine.tree.branches import COPIES, ENTRY, Branch, add_branch, start_branching
from hdg_exact.engine.tree.node import (
    DROPPED,
    NONE,
    Node,
    entries,
    first_entry,
    is_chosen,
    is_decided,
    only_block,
)

_RULED_OUT, _FORCED_IN = 0, 1
_NOISE = 0.001  # of a copy: a usage just above a whole number counts as that number


class PseudoCosts(Record):
    """A row for each block, then one for each size of a family, and a last one for all together. A
    shape goes by its first block. The columns are for ruling out and for forcing in."""

    decrease: FloatRows  # the sum of the falls of the bound
    copies: FloatRows  # the sum of the parts of a copy that brought them


def pseudo_costs_for(table: Table) -> PseudoCosts:
    decrease, copies = np.zeros((2, len(table.count) + table.agents + 2, 2))
    return PseudoCosts(decrease=decrease, copies=copies)


@inlined
def _row_of_size(table: Table, size: int) -> int:
    return len(table.count) + size


@inlined
def _row_of_all(costs: PseudoCosts) -> int:
    return len(costs.copies) - 1


@inner
def learn(node: Node, costs: PseudoCosts, monitor: Monitor, bound: int) -> None:
    """Note how far the last fractional branching has brought the node's bound."""
    own_row, node.branched_on = node.branched_on, NONE
    if own_row == NONE or not uses(monitor.parameters, Technique.PSEUDO_COSTS):
        return
    count(monitor, Technique.PSEUDO_COSTS, 1)
    side = _FORCED_IN if node.is_forced_in else _RULED_OUT
    for row in (own_row, _row_of_all(costs)):
        costs.decrease[row, side] += max(0, node.earlier_bound - bound)
        costs.copies[row, side] += 1 - node.fraction if node.is_forced_in else node.fraction


@inner
def _score(
    costs: PseudoCosts, parameters: Parameters, row: int, usage: float, size: float, is_diving: bool
) -> float:
    """The product of the falls to expect on both sides. A dive goes by the usage alone."""
    fraction = usage % 1
    if is_diving:
        sureness = fraction if fraction < 1 - parameters.whole_weight else parameters.whole_weight
        return float(sureness * size**parameters.diving_exponent)
    score, overall = 1.0, _row_of_all(costs)
    for side in (_RULED_OUT, _FORCED_IN):
        average = (costs.decrease[overall, side] + 1) / (costs.copies[overall, side] + 1)
        by_size = average * (size / parameters.usual_size) ** parameters.size_exponent
        seen = (costs.decrease[row, side] + by_size) / (costs.copies[row, side] + 1)
        change = 1 - fraction if side == _FORCED_IN else fraction
        # Bounds that have not converged make pseudo-costs noisy, so the size counts as much.
        score *= (seen * by_size) ** 0.5 * (change + parameters.whole_weight * min(usage, 1))
    return score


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
                row, copies, weight = node.entry[first_entry(node, slot, 0)], int(used) + 1, 1.0
            else:
                row, copies, weight = _row_of_size(table, size), 1, parameters.family_weight
            score = _score(costs, parameters, row, used, size * weight, is_diving)
            if score > best:
                best = score
                _split(node, Branch(COPIES, slot, copies, NONE), row, used)
        for cls in range(node.classes):
            if only_block(node, slot, cls) != NONE:
                continue
            for e in entries(node, slot, cls):
                block, used = node.entry[e], max(0.0, usage[e] - _NOISE)
                if block == DROPPED:
                    continue
                # A block decides a size, and a count that stands for all classes.
                decided = (size + node.classes * table.count[block]) / 2
                score = _score(costs, parameters, block, used, decided, is_diving)
                if score > best:
                    best = score
                    _split(node, Branch(ENTRY, slot, e, NONE), block, used)


@inner
def _split(node: Node, branch: Branch, row: int, usage: float) -> None:
    start_branching(node, False)
    add_branch(node, branch)
    node.branched_on, node.is_forced_in = row, False
    node.fraction, node.earlier_bound = int(usage % 1 * 1000) / 1000, node.own_bound
