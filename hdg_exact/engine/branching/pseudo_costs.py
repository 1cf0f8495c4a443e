"""Pseudo-costs: how far the bound has fallen for each copy that a branch took or ruled out.

They are kept for each *subject* of a branch: a block, or for a whole family its size. They only
steer.
"""

import numpy as np

from hdg_exact.engine.model.table import Table
from hdg_exact.engine.support.compiling import inlined, inner
from hdg_exact.engine.support.parameters import Parameters
from hdg_exact.engine.support.records import FloatRows, Record
from hdg_exact.engine.tree.node import Node

RULED_OUT, TAKEN = 0, 1  # the two sides of a branch
_ALL_SUBJECTS = -1  # the last row


class PseudoCosts(Record):
    """Sums, by subject and side."""

    fall: FloatRows
    copies: FloatRows


def pseudo_costs_for(table: Table) -> PseudoCosts:
    fall, copies = np.zeros((2, len(table.count) + table.agents + 2, 2))
    return PseudoCosts(fall=fall, copies=copies)


@inlined
def family_subject(table: Table, size: int) -> int:
    return len(table.count) + size


@inner
def note_fall(node: Node, costs: PseudoCosts, bound: int) -> None:
    """The node's last split has brought it to this bound."""
    subject, side = node.split_subject, TAKEN if node.is_split_taken else RULED_OUT
    for row in (subject, _ALL_SUBJECTS):
        costs.fall[row, side] += max(0, node.bound_at_split - bound)
        costs.copies[row, side] += 1 - node.split_usage if side == TAKEN else node.split_usage


@inlined
def expected_fall(
    costs: PseudoCosts, parameters: Parameters, subject: int, side: int, agents: float
) -> float:
    """For one copy. A guess, by which more agents promise more, counts as one copy seen."""
    mean = (costs.fall[_ALL_SUBJECTS, side] + 1) / (costs.copies[_ALL_SUBJECTS, side] + 1)
    guess = mean * (agents / parameters.usual_size) ** parameters.size_exponent
    return float((costs.fall[subject, side] + guess) / (costs.copies[subject, side] + 1))
