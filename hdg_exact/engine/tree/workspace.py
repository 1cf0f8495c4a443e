"""All that one thread works with."""

from enum import IntEnum, auto

import numpy as np

from hdg_exact.engine.branching.forecast import Forecast, forecast_for
from hdg_exact.engine.branching.hall import Hall, hall_for
from hdg_exact.engine.branching.pseudo_costs import PseudoCosts, pseudo_costs_for
from hdg_exact.engine.classes.filtering import Filter, filter_for
from hdg_exact.engine.classes.profiles import ClassProfiles, no_profiles
from hdg_exact.engine.model.profits import Profits
from hdg_exact.engine.model.table import Table
from hdg_exact.engine.model.tabulation import Tabulation
from hdg_exact.engine.propagation.propagate import Propagation, propagation_for
from hdg_exact.engine.propagation.seats import Seats, seats_for
from hdg_exact.engine.propagation.sweep import Sweep, sweep_for
from hdg_exact.engine.relaxation.descent import Descent, descent_for
from hdg_exact.engine.support.monitor import Monitor, monitor_for
from hdg_exact.engine.support.records import Ints, Record, ints
from hdg_exact.engine.tree.assignment import Assignment, assignment_for
from hdg_exact.engine.tree.node import words_for
from hdg_exact.engine.tree.pair_seating import PairSeating, pair_seating_for

_DEEPEST = 1000  # nodes on the stack
_STACK_WORDS = 2**22


class Mode(IntEnum):
    """What leads a walk."""

    HALL_SETS = auto()  # it computes no bound
    BOUND = auto()
    DIVE = auto()  # it takes first what the bound is surest of
    CLASS_PROFILES = auto()  # they take the place of the Lagrangian bound
    PROBE = auto()  # it computes the bound, but does not branch on it


class Stack(Record):
    """The nodes from a walk's root down to the one that it is at."""

    depth: int
    start: Ints  # by depth: where the node is in the memory
    memory: Ints
    last_start: int  # from here on there is room for just a node and two more


class Workspace(Record):
    table: Table
    profits: Profits
    stack: Stack

    mode: Mode
    target: int  # what a partition must earn to be wanted
    denominator: int  # that of the best score, from which the target was made; see `Profits.unit`
    effort: int  # what is left to spend

    # Each of these is true of the last node on which its step ran.
    seats: Seats
    propagation: Propagation
    sweep: Sweep
    hall: Hall
    descent: Descent
    filter: Filter
    forecast: Forecast
    assignment: Assignment
    pair_seating: PairSeating

    pseudo_costs: PseudoCosts
    monitor: Monitor


def workspace_for(
    tabulation: Tabulation, profits: Profits, profiles: ClassProfiles | None, peer: Workspace | None
) -> Workspace:
    """Those with one peer learn together where to branch. Figures lost in a race only steer."""
    table = tabulation.table
    k, n, blocks = table.classes, table.agents, len(table.count)
    largest_node = words_for(k, n, blocks + 2 * n, blocks + 2 * n * (n + k))
    last_start = _STACK_WORDS + 2 * largest_node
    memory = np.empty(last_start + 3 * largest_node, np.int64)
    return Workspace(
        table=table,
        profits=profits,
        stack=Stack(start=ints(_DEEPEST), memory=memory, last_start=last_start),
        seats=seats_for(table),
        propagation=propagation_for(table),
        sweep=sweep_for(table, tabulation.parameters),
        hall=hall_for(table, peer.hall if peer else None),
        descent=descent_for(tabulation),
        filter=filter_for(table, profiles or no_profiles()),
        forecast=forecast_for(table),
        assignment=assignment_for(table),
        pair_seating=pair_seating_for(table, profits, tabulation.parameters),
        pseudo_costs=peer.pseudo_costs if peer else pseudo_costs_for(table),
        monitor=monitor_for(tabulation.parameters),
    )
