"""Pseudo-costs: how far the bound has fallen for each copy of a shape that was taken or ruled out.

They only steer. A shape is named by its first block. Families and their blocks have none, since
what a branch on one does depends too much on the node.
"""

import numpy as np

from hdg_exact.engine.model.table import Table
from hdg_exact.engine.support.compiling import inlined, inner
from hdg_exact.engine.support.parameters import Parameters
from hdg_exact.engine.support.records import FloatRows, Record
from hdg_exact.engine.tree.node import NONE, Node

RULED_OUT, TAKEN = 0, 1  # the two sides of a branch
_ALL_SHAPES = -1  # the last row


class PseudoCosts(Record):
    """Sums, by shape and side."""

    fall: FloatRows
    copies: FloatRows


def pseudo_costs_for(table: Table) -> PseudoCosts:
    fall, copies = np.zeros((2, len(table.count) + 1, 2))
    return PseudoCosts(fall=fall, copies=copies)


@inner
def note_fall(node: Node, costs: PseudoCosts, bound: int) -> None:
    """The node's last split has brought it to this bound."""
    side = TAKEN if node.is_split_taken else RULED_OUT
    for row in (node.split_shape, _ALL_SHAPES):
        costs.fall[row, side] += max(0, node.bound_at_split - bound)
        costs.copies[row, side] += 1 - node.split_usage if side == TAKEN else node.split_usage


@inlined
def expected_fall(
    costs: PseudoCosts, parameters: Parameters, shape: int, side: int, agents: float
) -> float:
    """For one copy. A guess, by which more agents promise more, counts as one copy seen."""
    mean = (costs.fall[_ALL_SHAPES, side] + 1) / (costs.copies[_ALL_SHAPES, side] + 1)
    guess = mean * (agents / parameters.usual_size) ** parameters.size_exponent
    if shape == NONE:
        return float(guess)
    return float((costs.fall[shape, side] + guess) / (costs.copies[shape, side] + 1))
