"""Guess from the bound where each agent will sit, and branch on a coalition that would tempt.

A guess only steers. It finds early what a leaf would find late.
"""

from hdg_exact.engine.compiling import inlined, inner
from hdg_exact.engine.node import (
    BRANCHES,
    CANDIDATES,
    REVISIT,
    SLOTS,
    TAKE_COPIES,
    UNDECIDED,
    UNGUARDED,
    Node,
    add_branch,
    decided,
    door_of,
    is_decided,
)
from hdg_exact.engine.scaling import Objective
from hdg_exact.engine.seating import list_door_branches
from hdg_exact.engine.table import NOTHING, Table
from hdg_exact.engine.workspace import Pricing, Seats

_USED, _SOMEWHAT_USED = 0.3, 0.1  # copies in the bound's mean solution
_CHOSEN = 100.0  # how much more a coalition counts once it is sure to form
_LEAST_TEMPTATION = 0.5


@inlined
def _usage(node: Node, pricing: Pricing, slot: int, e: int) -> float:
    is_sure = slot >= node.head[CANDIDATES] and is_decided(node, slot)
    return float(node.copies[slot] if is_sure else pricing.entry_usage[e])


@inner
def guess_seats(
    table: Table, objective: Objective, node: Node, seats: Seats, pricing: Pricing
) -> None:
    """Each agent gets the used block that wants her most."""
    k, wanted = node.k, seats.scratch[0]
    for cls in range(k):
        first = seats.first[cls]
        for a in range(table.totals[cls]):
            seats.guess[cls, a], seats.guessed[first + a] = seats.floor[cls, a], NOTHING
        for slot in range(node.head[SLOTS]):
            for e in range(node.start[slot * k + cls], node.start[slot * k + cls + 1]):
                block = node.entry[e]
                if block < 0 or not table.count[block] or _usage(node, pricing, slot, e) < _USED:
                    continue
                value, threshold = table.value[block], pricing.threshold[block]
                for bench in range(first, seats.last[cls]):
                    if seats.slot[bench] == slot:
                        threshold = pricing.threshold[len(table.count) + bench]
                for a in range(table.totals[cls]):
                    excess = objective.scaled[value, a] - threshold
                    is_better = seats.guessed[first + a] == NOTHING or excess > wanted[a]
                    if is_better and table.level[value, a] >= seats.floor[cls, a]:
                        wanted[a], seats.guessed[first + a] = excess, value
                        seats.guess[cls, a] = table.level[value, a]


@inner
def branch_on_temptation(table: Table, node: Node, seats: Seats, pricing: Pricing) -> None:
    """Branch on the coalition that most agents would join: on whether it is formed or, once it is,
    on its door. A one-class coalition has many sizes that earn the same, so its door comes first.
    The guess may have none."""
    k, most, worst, worst_door = node.k, 0.0 if table.needs_welcome else _LEAST_TEMPTATION, -1, 0
    for slot in range(node.head[SLOTS] if table.needs_welcome else node.head[CANDIDATES]):
        is_chosen = slot >= node.head[CANDIDATES]
        usage = _usage(node, pricing, slot, node.start[slot * k]) if node.copies[slot] else 0.0
        for door in range(k if usage >= _SOMEWHAT_USED and is_decided(node, slot) else 0):
            state, block = node.door[door_of(node, slot, door)], decided(node, slot, door)
            if state == UNDECIDED or (state == UNGUARDED and is_chosen):
                tempted = _tempted(table, seats, block, door, usage > 1.5)
                shut = _objectors(table, node, seats, slot, door) if tempted else 0
                doubt = max(min(1.0, usage - shut), min(1.0, usage) / (1 + shut))
                doubt = min(1.0, usage) if _is_pure(table, node, slot) else doubt
                score = tempted**0.5 * doubt * (_CHOSEN if is_chosen else 1)
                if score > most:
                    most, worst, worst_door = score, slot, door
    if worst < 0:
        return
    if worst >= node.head[CANDIDATES] or (table.needs_welcome and _is_pure(table, node, worst)):
        list_door_branches(table, node, worst, worst_door)
    else:
        node.head[BRANCHES], node.head[REVISIT] = 0, True
        add_branch(node, TAKE_COPIES, worst, 1)


@inlined
def _is_pure(table: Table, node: Node, slot: int) -> bool:
    is_pure = False
    for cls in range(node.k):
        is_pure |= table.count[decided(node, slot, cls)] == node.size[slot]
    return is_pure


@inner
def _tempted(table: Table, seats: Seats, block: int, cls: int, has_copies: bool) -> int:
    """Those who would join, and one more if the block would raise any floor."""
    had, tempted, raises_floors = seats.second if has_copies else seats.floor, 0, False
    for a in range(table.totals[cls]):
        offer = table.level[table.after[block, cls], a]
        is_inside = seats.guessed[seats.first[cls] + a] == table.value[block]
        is_inside &= offer <= seats.floor[cls, a] or not has_copies
        tempted += not is_inside and offer > seats.guess[cls, a]
        raises_floors |= offer > had[cls, a]
    return tempted + (raises_floors and not table.needs_welcome)


@inner
def _objectors(table: Table, node: Node, seats: Seats, slot: int, door: int) -> int:
    count = 0
    for cls in range(node.k * table.needs_welcome):
        block = decided(node, slot, cls)
        for a in range(table.totals[cls] if table.count[block] else 0):
            if seats.guessed[seats.first[cls] + a] == table.value[block]:
                count += table.level[table.after[block, door], a] < seats.guess[cls, a]
    return count
