"""Reduced-cost fixing: drop whatever would take the last Lagrangian bound below the target."""

from hdg_exact.engine.model.table import Table
from hdg_exact.engine.relaxation.convolution import drop_short_entries
from hdg_exact.engine.relaxation.knapsack import Knapsack, items_of
from hdg_exact.engine.relaxation.lagrangian import Lagrangian
from hdg_exact.engine.support.compiling import inlined, kernel
from hdg_exact.engine.tree.node import Node, is_chosen, is_decided


@kernel
def fix_copies(node: Node, knapsack: Knapsack, target: int) -> int:
    """Returns how many copies of candidates are dropped."""
    dropped = 0
    for slot in range(node.candidates):
        most = _affordable(knapsack, slot, target)[0]
        dropped += node.copies[slot] - most
        node.copies[slot] = most
    return dropped


@kernel
def fix_entries(table: Table, node: Node, work: Lagrangian, target: int) -> int:
    """Returns how many entries of undecided slots are dropped."""
    knapsack, dropped = work.knapsack, 0
    for slot in range(node.slots):
        if is_decided(node, slot):
            continue
        if is_chosen(node, slot):
            slack = knapsack.best[knapsack.rows, knapsack.columns] - target
        else:
            slack = _affordable(knapsack, slot, target)[1]
        if slack >= 0:
            dropped += drop_short_entries(table, node, work.convolution, slot, slack)
    return dropped


@inlined
def _affordable(knapsack: Knapsack, slot: int, target: int) -> tuple[int, int]:
    """The most copies of the candidate with which the bound reaches the target, and by how much it
    passes that at best with any. Without any, that is −1."""
    row, column, gain = knapsack.rows, knapsack.columns, 0
    copies, most, slack = 0, 0, -1
    for item in items_of(knapsack, slot):
        row, column = row - knapsack.item_rows[item], column - knapsack.item_columns[item]
        copies, gain = copies + 1, gain + knapsack.gain[item]
        if row >= 0 and column >= 0 and knapsack.best[row, column] + gain >= target:
            most, slack = copies, max(slack, knapsack.best[row, column] + gain - target)
    return most, slack
