"""A forecast, from the bound, of where each agent will sit.

It only steers: with it, the search meets early the deviations that a leaf would show late.
"""

import numpy as np

from hdg_exact.engine.model.profits import Profits
from hdg_exact.engine.model.table import NOTHING, Table
from hdg_exact.engine.propagation.seats import Seats, seat_groups, slot_of
from hdg_exact.engine.relaxation.descent import Descent
from hdg_exact.engine.support.compiling import inlined, kernel
from hdg_exact.engine.support.parameters import Parameters
from hdg_exact.engine.support.records import Floats, IntRows, Ranks, Record, ints
from hdg_exact.engine.tree.node import DROPPED, Node, entries, is_chosen, is_decided


class Forecast(Record):
    """By class and column."""

    value: IntRows  # `NOTHING` if no block that the bound uses would have her
    rank: Ranks  # of that value, or else her floor
    margin: IntRows  # by how much her profit there passes what the block asks of its members


def forecast_for(table: Table) -> Forecast:
    value, margin = ints(2, *table.floor.shape)
    return Forecast(value=value, rank=np.zeros_like(table.floor), margin=margin)


@inlined
def expected_copies(node: Node, usage: Floats, slot: int, e: int) -> float:
    is_sure = is_chosen(node, slot) and is_decided(node, slot)
    return float(node.copies[slot] if is_sure else usage[e])


@kernel
def make_forecast(
    table: Table,
    profits: Profits,
    node: Node,
    seats: Seats,
    descent: Descent,
    forecast: Forecast,
    parameters: Parameters,
) -> None:
    """Each agent gets the used block that wants her most."""
    for cls in range(table.classes):
        for a in range(table.class_size[cls]):
            forecast.value[cls, a], forecast.rank[cls, a] = NOTHING, seats.floor[cls, a]
        for slot in range(node.slots):
            for e in entries(node, slot, cls):
                block = node.entry[e]
                if block == DROPPED or table.count[block] == 0:
                    continue
                if expected_copies(node, descent.usage, slot, e) < parameters.forecast_usage:
                    continue
                threshold = descent.lagrangian.block_threshold[block]
                for group in seat_groups(table, seats, cls):
                    if slot_of(node, seats, group) == slot:
                        threshold = descent.lagrangian.group_threshold[group]
                _offer_seats(table, profits, seats, forecast, cls, table.value[block], threshold)


@inlined
def _offer_seats(
    table: Table,
    profits: Profits,
    seats: Seats,
    forecast: Forecast,
    cls: int,
    value: int,
    threshold: int,
) -> None:
    for a in range(table.class_size[cls]):
        margin, rank = profits.profit[value, a] - threshold, table.rank[value, a]
        is_better = forecast.value[cls, a] == NOTHING or margin > forecast.margin[cls, a]
        if is_better and rank >= seats.floor[cls, a]:
            forecast.value[cls, a], forecast.rank[cls, a] = value, rank
            forecast.margin[cls, a] = margin
