"""Branch where the bound's mean solution is in doubt, led by pseudo-costs.

A *pseudo-cost* is how far the bound has fallen for each copy of a block, or of a size, that was
ruled out or forced in. `costs` has a row for each of those two sides, with the sum of the falls and
that of the copies. Its first two rows hold the totals.
"""

from hdg_exact.engine.compiling import inner
from hdg_exact.engine.node import (
    BRANCHES,
    CANDIDATES,
    CHANGE,
    DOUBTED,
    EARLIER_BOUND,
    OWN_BOUND,
    SLOTS,
    TAKE_COPIES,
    TAKE_ENTRY,
    WHOLE,
    Node,
    add_branch,
    decided,
    is_decided,
)
from hdg_exact.engine.table import Table
from hdg_exact.engine.workspace import Pricing

_FRAME_WEIGHT = 0.3  # taking a size alone decides little
_TRACE = 0.01  # the doubt about a slot that is used a whole number of times
_USUAL = 8  # agents, in a coalition of average cost


@inner
def learn(node: Node, pricing: Pricing, bound: int) -> None:
    """Note how far the last branching has brought the node's bound."""
    row, node.head[DOUBTED] = node.head[DOUBTED], 0
    if not row:
        return
    for at in (row, row % 2):
        pricing.costs[at, 0] += max(0, node.head[EARLIER_BOUND] - bound)
        pricing.costs[at, 1] += node.head[CHANGE] / WHOLE


@inner
def _doubt(pricing: Pricing, row: int, usage: float, agents: float, is_diving: bool) -> float:
    """The product of the falls to expect on both sides. Bounds that have not converged make the
    pseudo-costs noisy, so a guess from the number of agents counts as much."""
    part, costs, doubt = usage % 1, pricing.costs, 1.0
    if is_diving:
        return float((part if part < 1 - _TRACE else _TRACE) * agents**0.3)
    for side in range(2):
        guess = (costs[side, 0] + 1) / (costs[side, 1] + 1) * (agents / _USUAL) ** 1.5
        seen = (costs[row + side, 0] + guess) / (costs[row + side, 1] + 1)
        doubt *= (seen * guess) ** 0.5 * ((1 - part if side else part) + _TRACE * min(usage, 1))
    return doubt


@inner
def branch_on_doubt(table: Table, node: Node, pricing: Pricing, is_diving: bool) -> None:
    """Split on the slot or entry whose use is most in doubt, if any is left."""
    k, most, node.head[EARLIER_BOUND] = node.k, -1.0, node.head[OWN_BOUND]
    for slot in range(node.head[SLOTS]):
        size, is_listed = node.size[slot], is_decided(node, slot)
        if slot < node.head[CANDIDATES] and node.copies[slot]:
            usage = 0.0
            for e in range(node.start[slot * k], node.start[slot * k + 1]):
                usage += pricing.entry_usage[e]
            usage = max(0.0, min(usage, node.copies[slot]) - 0.001)
            first = node.entry[node.start[slot * k]]
            row = 2 + 2 * (first if is_listed else len(table.count) + size)
            agents = size * (1 if is_listed else _FRAME_WEIGHT)
            doubt = _doubt(pricing, row, usage, agents, is_diving)
            if doubt > most:
                most, copies = doubt, int(usage) + 1 if is_listed else 1
                _split(node, TAKE_COPIES, slot, copies, row, usage)
        for cls in range(k if node.copies[slot] else 0):
            for e in range(node.start[slot * k + cls], node.start[slot * k + cls + 1]):
                if node.entry[e] >= 0 and decided(node, slot, cls) < 0:
                    agents = (size + k * table.count[node.entry[e]]) / 2
                    usage, row = max(0.0, pricing.entry_usage[e] - 0.001), 2 + 2 * node.entry[e]
                    doubt = _doubt(pricing, row, usage, agents, is_diving)
                    if doubt > most:
                        most = doubt
                        _split(node, TAKE_ENTRY, slot, e, row, usage)


@inner
def _split(node: Node, kind: int, slot: int, what: int, row: int, usage: float) -> None:
    node.head[BRANCHES], node.head[DOUBTED], node.head[CHANGE] = 0, row, int(usage % 1 * WHOLE)
    add_branch(node, kind, slot, what)
