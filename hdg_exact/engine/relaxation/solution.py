"""The solution that attains the Lagrangian bound: the entries that it uses, and whom they seat."""

from hdg_exact.engine.model.profits import Profits
from hdg_exact.engine.model.table import Table
from hdg_exact.engine.propagation.seats import Seats
from hdg_exact.engine.relaxation.convolution import convolve, trace_back
from hdg_exact.engine.relaxation.knapsack import unpack
from hdg_exact.engine.relaxation.lagrangian import Lagrangian, refused_newcomer
from hdg_exact.engine.relaxation.members import keep_objectors, price_block, seat_best
from hdg_exact.engine.support.compiling import inlined, inner, kernel
from hdg_exact.engine.support.monitor import Monitor
from hdg_exact.engine.support.records import IntRows, Ints, Record, ints
from hdg_exact.engine.tree.node import NONE, Node, first_entry, is_chosen, is_decided, is_pending


class Solutions(Record):
    """Several solutions, one a row. That of `row` is the one being written."""

    row: int
    length: Ints
    entry: IntRows
    copies: IntRows


def solutions_for(table: Table, rows: int) -> Solutions:
    longest = table.agents * table.classes
    return Solutions(length=ints(rows), entry=ints(rows, longest), copies=ints(rows, longest))


@kernel
def read_solution(
    table: Table,
    profits: Profits,
    node: Node,
    seats: Seats,
    work: Lagrangian,
    solutions: Solutions,
    monitor: Monitor,
) -> None:
    """After `lagrangian_bound`, fill in `copies` and `times_seated`, and list the entries."""
    for slot in range(node.slots):
        work.copies[slot] = 1 if is_chosen(node, slot) and not is_decided(node, slot) else 0
    unpack(work.knapsack, work.copies)
    solutions.length[solutions.row] = 0
    for slot in range(node.slots):
        if work.copies[slot] == 0:
            continue
        if is_decided(node, slot):
            _seat_shape(table, profits, node, seats, work, solutions, monitor, slot)
        else:
            _seat_family(table, profits, node, seats, work, solutions, slot)


@inner
def _seat_shape(
    table: Table,
    profits: Profits,
    node: Node,
    seats: Seats,
    work: Lagrangian,
    solutions: Solutions,
    monitor: Monitor,
    slot: int,
) -> None:
    """Its copies have different members."""
    members, copies = work.members, work.copies[slot]
    for cls in range(table.classes):
        e = first_entry(node, slot, cls)
        block, first = node.entry[e], table.first_agent[cls]
        _note(solutions, e, copies)
        if table.count[block] == 0:
            continue
        price_block(table, profits, seats, members, cls, block)
        newcomer, threshold = (
            refused_newcomer(table, node, monitor, slot, cls),
            work.block_threshold[block],
        )
        plain = table.count[block] if newcomer == NONE else table.count[block] - 1
        if plain > 0:
            seat_best(members, plain * copies, threshold, work.times_seated, first, 1)
        if newcomer != NONE:
            keep_objectors(table, profits, members, block, newcomer)
            seat_best(members, copies, threshold, work.times_seated, first, 1)


@inner
def _seat_family(
    table: Table,
    profits: Profits,
    node: Node,
    seats: Seats,
    work: Lagrangian,
    solutions: Solutions,
    slot: int,
) -> None:
    """Its copies are all the best shape, with the same members."""
    gain, agents = convolve(table, node, work.convolution, slot), node.size[slot]
    for cls in range(table.classes - 1, -1, -1):
        e = trace_back(table, node, work.convolution, slot, cls, agents, gain)
        block, copies = node.entry[e], work.copies[slot]
        gain, agents = gain - work.convolution.gain[e], agents - table.count[block]
        _note(solutions, e, copies)
        if table.count[block] > 0 and is_pending(node, slot, cls):
            price_block(table, profits, seats, work.members, cls, block)
            threshold, first = work.block_threshold[block], table.first_agent[cls]
            seat_best(work.members, table.count[block], threshold, work.times_seated, first, copies)


@inlined
def _note(solutions: Solutions, e: int, copies: int) -> None:
    row = solutions.row
    at = solutions.length[row]
    solutions.entry[row, at], solutions.copies[row, at] = e, copies
    solutions.length[row] += 1
