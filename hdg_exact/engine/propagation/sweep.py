"""With two classes, rule out shapes that are nearly alike, a *run* of the axis at a time.

If a coalition forms, every agent is in it or could join it. So it *assures* her of the lower of
those two values, and a run of the least that any of its shapes does. A *trial* propagates a copy of
the node with those floors. No stable completion adds a shape of the run that is then gone.
"""

from typing import Any

import numpy as np

from hdg_exact.engine.model.table import Table, chunks, offers, ranks
from hdg_exact.engine.propagation.propagate import Propagation, propagate
from hdg_exact.engine.propagation.seats import Seats, seats_for
from hdg_exact.engine.support.compiling import inlined, inner, kernel
from hdg_exact.engine.support.monitor import REFUTED, Monitor, monitor_for
from hdg_exact.engine.support.parameters import Parameters
from hdg_exact.engine.support.records import Ints, Ranks, Record, ints
from hdg_exact.engine.support.simd import at_least, load, minimum, select, store
from hdg_exact.engine.tree.node import (
    DROPPED,
    Node,
    compact,
    entry_count,
    lay_out,
    only_block,
    unchosen_agents,
)


class Sweep(Record):
    slot: Ints  # those that are swept, in order of share
    floor: Ranks  # by class and column: the floors of the node that is swept
    assured: Ranks  # by class and column
    is_kept: Ints  # by block; all 0 between steps
    trials: int  # in the last sweep

    # Trials have their own, so that they are not counted and the debug mode does not hear of them.
    seats: Seats
    monitor: Monitor


def sweep_for(table: Table, parameters: Parameters) -> Sweep:
    floor, assured = np.zeros((2, *table.floor.shape), np.int16)
    return Sweep(
        slot=ints(len(table.axis_position)),
        floor=floor,
        assured=assured,
        is_kept=ints(len(table.count)),
        seats=seats_for(table),
        monitor=monitor_for(parameters),
    )


@inlined
def next_runs(node: Node, parameters: Parameters) -> int:
    """How many the node's next sweep has, or 0 if it is to have no more."""
    runs = parameters.first_runs << node.sweeps
    most = min(parameters.most_runs, node.candidates // parameters.shortest_run)
    return runs if runs <= most else 0


@kernel
def drop_by_sweep(
    table: Table, node: Node, propagation: Propagation, sweep: Sweep, memory: Ints
) -> int:
    """Take all copies from the candidates that fail. Returns how many those are, or `REFUTED`. The
    node is not compacted, so its branches stay true. The memory must have room for two nodes."""
    parameters, swept = sweep.monitor.parameters, _copy(table, node, memory, 0)
    runs, before = next_runs(node, parameters), np.inf
    node.sweeps, sweep.trials = node.sweeps + 1, 0
    while propagate(table, swept, sweep.seats, propagation, sweep.monitor):
        if swept.candidates >= min(1.0, parameters.sweep_again) * before:
            return _drop_missing(node, swept, sweep)
        before = swept.candidates
        _try_runs(table, swept, propagation, sweep, runs, memory[swept.fixed_words :])
    return REFUTED


@inner
def _copy(table: Table, node: Node, memory: Ints, limited: int) -> Node:
    """Only what propagation reads. With two classes no chosen slot can be lost."""
    copy = lay_out(memory, 2, table.agents, limited, node.slots, entry_count(node))
    compact(node, copy, unchosen_agents(node))
    copy.is_merged, copy.is_fresh = node.is_merged, False
    return copy


@inner
def _try_runs(
    table: Table, node: Node, propagation: Propagation, sweep: Sweep, runs: int, memory: Ints
) -> None:
    """The node has just been propagated, so the rule of the axis has left its slots in order."""
    total = 0
    for place in range(node.slots):
        slot = propagation.axis.slot[place]
        if slot < node.candidates and node.size[slot] >= sweep.monitor.parameters.least_swept:
            sweep.slot[total] = slot
            total += 1
    for cls in range(2):
        for at in chunks(table, cls):
            store(sweep.floor, cls, at, load(sweep.seats.floor, cls, at))
    runs = min(runs, total)
    for run in range(runs):
        slots = sweep.slot[run * total // runs : (run + 1) * total // runs]
        trial = _copy(table, node, memory, table.agents)
        _raise_floors(table, node, sweep, slots, trial)
        if not propagate(table, trial, sweep.seats, propagation, sweep.monitor):
            trial.candidates = 0
        sweep.trials += 1
        _mark(trial, sweep, 1)
        for slot in slots:
            if not sweep.is_kept[only_block(node, slot, 0)]:
                node.copies[slot] = 0
        _mark(trial, sweep, 0)


@inner
def _raise_floors(table: Table, node: Node, sweep: Sweep, slots: Ints, trial: Node) -> None:
    for cls in range(2):
        for at in chunks(table, cls):
            least = _assured(table, sweep, only_block(node, slots[0], cls), cls, at)
            for slot in slots:
                least = minimum(least, _assured(table, sweep, only_block(node, slot, cls), cls, at))
            store(sweep.assured, cls, at, least)
        for a in range(table.class_size[cls]):
            trial.least_rank[table.first_agent[cls] + a] = sweep.assured[cls, a]


@inlined
def _assured(table: Table, sweep: Sweep, block: int, cls: int, at: int) -> Any:
    """Whoever would not sit in the block is outside it. If it holds the whole class, nobody is."""
    inside = ranks(table, table.value[block], at)
    if table.count[block] == table.class_size[cls]:
        return inside
    outside = offers(table, table.after[block, cls], cls, at)
    return select(minimum(inside, outside), at_least(inside, load(sweep.floor, cls, at)), outside)


@inlined
def _mark(node: Node, sweep: Sweep, mark: int) -> None:
    for slot in range(node.candidates):
        sweep.is_kept[only_block(node, slot, 0)] = mark


@inner
def _drop_missing(node: Node, swept: Node, sweep: Sweep) -> int:
    dropped = 0
    _mark(swept, sweep, 1)
    for slot in range(node.candidates):
        block = only_block(node, slot, 0)
        if node.copies[slot] > 0 and block != DROPPED and not sweep.is_kept[block]:
            node.copies[slot] = 0
            dropped += 1
    _mark(swept, sweep, 0)
    return dropped
