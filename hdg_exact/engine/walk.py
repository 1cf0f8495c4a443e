"""The depth-first walk of one thread, which returns to Python only with news."""

from math import gcd
from typing import NamedTuple

from hdg_exact.engine.blocking import branch_on_blocking
from hdg_exact.engine.compiling import inner, outer
from hdg_exact.engine.descent import descend
from hdg_exact.engine.doubts import branch_on_doubt, learn
from hdg_exact.engine.floors import narrow
from hdg_exact.engine.guesses import branch_on_temptation, guess_seats
from hdg_exact.engine.hall import branch_on_hall_set, rate
from hdg_exact.engine.node import (
    BOUND,
    BRANCHES,
    CANDIDATES,
    DOUBTED,
    GUESS,
    MERGED,
    OWN_BOUND,
    REVISIT,
    ROUNDS,
    SLOTS,
    Node,
    append,
    copy,
    exclude,
    is_decided,
    length,
    node_at,
    take,
)
from hdg_exact.engine.scaling import Objective
from hdg_exact.engine.seating import best_seating, branch_on_deviation
from hdg_exact.engine.table import Ints, Table
from hdg_exact.engine.workspace import Pricing, Seats

# The places in a walk's state.
DEPTH, TARGET, EFFORT, NODES, BOUNDING, PARTS, STATE = range(7)
# A walk branches on Hall sets alone, or is led by the Lagrangian bound, or never branches. One
# that dives takes first what the bound is surest of.
UNBOUNDED, BOUNDED, BOUND_ONLY, DIVING = range(4)


class Stack(NamedTuple):
    """Node d is at `memory[starts[d]]`. None may start beyond `limit`."""

    memory: Ints
    starts: Ints
    state: Ints
    limit: int


@outer
def advance(
    table: Table, objective: Objective, stack: Stack, seats: Seats, pricing: Pricing
) -> bool:
    """Walk until the stack is empty or full, or the effort is spent. True if it stopped at a leaf
    instead: the top node, whose seating in `seats.home` is stable and reaches the target."""
    state, k = stack.state, len(table.totals)
    while state[DEPTH] and state[EFFORT] > 0:
        at = stack.starts[state[DEPTH] - 1]
        node = node_at(stack.memory, at, k)
        end = stack.starts[state[DEPTH]] = at + length(node)
        if node.head[BOUND] < state[TARGET] or not (node.head[BRANCHES] or node.head[REVISIT]):
            state[DEPTH] -= 1
            continue
        if end > stack.limit or state[DEPTH] + 2 > len(stack.starts):
            break
        state[EFFORT] -= node.start[node.head[SLOTS] * k] + len(seats.home)
        if node.head[BRANCHES]:
            room = len(seats.home)
            for slot in range(node.head[CANDIDATES], node.head[SLOTS]):
                room -= node.size[slot] * node.copies[slot]
            state[DEPTH] += take(node, stack.memory, end, room)
            exclude(node)
            if node.head[GUESS]:
                node.head[BRANCHES], node.head[REVISIT] = 0, False
            node.head[ROUNDS] = 0
            continue
        state[NODES] += 1
        node.head[REVISIT] = False
        weight = branch_on_hall_set(table, node, seats) if narrow(table, node, seats) else -1
        rate(node, seats, weight >= 0)
        if weight < 0:
            node.head[BRANCHES], node.head[REVISIT] = 0, False
        elif weight == 0:
            node.head[REVISIT] = False
            node.head[BOUND] = min(node.head[BOUND], best_seating(table, objective, node, seats))
            is_wanted = node.head[BOUND] >= state[TARGET]
            if is_wanted and not branch_on_deviation(table, node, seats):
                return True
        elif state[BOUNDING] and node.head[BRANCHES]:
            _bound_and_branch(table, objective, node, stack, seats, pricing)
    return False


@inner
def _margin(objective: Objective, node: Node, parts: int) -> int:
    """With few denominators in the node, a better partition is better by more than the rounding."""
    for e in range(node.start[node.head[SLOTS] * node.k] if parts else 0):
        own = objective.parts[node.entry[e]]
        parts *= own // gcd(parts, own)
        if parts > objective.unit:
            return 0
    return max(0, objective.unit // parts - 1) if parts else 0


@inner
def _bound_and_branch(
    table: Table, objective: Objective, node: Node, stack: Stack, seats: Seats, pricing: Pricing
) -> None:
    state, k = stack.state, node.k
    node.head[BRANCHES], node.head[REVISIT] = 0, True
    target = state[TARGET] + _margin(objective, node, state[PARTS])
    steps, is_stalled = descend(table, objective, node, seats, pricing, target)
    node.head[ROUNDS] += 1
    state[EFFORT] -= steps * (node.start[node.head[SLOTS] * k] + len(seats.home))
    if is_stalled:
        learn(node, pricing, target if node.head[BOUND] < target else node.head[OWN_BOUND])
    if node.head[BOUND] < target:
        node.head[BOUND] = min(node.head[BOUND], state[TARGET] - 1)
        return
    if state[BOUNDING] == BOUND_ONLY:
        return
    if is_stalled and (len(table.rivals) or not node.head[MERGED]):
        guess_seats(table, objective, node, seats, pricing)
        if len(table.rivals):
            branch_on_blocking(table, node, seats)
        else:
            branch_on_temptation(table, node, seats, pricing)
    if is_stalled and not node.head[BRANCHES]:
        branch_on_doubt(table, node, pricing, state[BOUNDING] == DIVING)
    # The knapsack's own choice is tried at once, in case it is a better partition.
    for slot in range(node.head[SLOTS]):
        if not is_decided(node, slot) and (slot >= node.head[CANDIDATES] or pricing.kept[slot]):
            return
    at = stack.starts[state[DEPTH]] = stack.starts[state[DEPTH] - 1] + length(node)
    child = copy(node, stack.memory, at, min(node.head[CANDIDATES], seats.left[k]), 0)
    child.head[GUESS], child.head[DOUBTED] = True, 0
    for slot in range(node.head[CANDIDATES]):
        if pricing.kept[slot]:
            append(node, slot, -1, pricing.kept[slot], child, True)
    state[DEPTH] += 1
