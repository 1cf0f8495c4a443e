"""The best seating of a complete choice, and the door to branch on if someone would move."""

from hdg_exact.engine.benches import objectors
from hdg_exact.engine.blocking import branch_on_blocking
from hdg_exact.engine.compiling import inner, outer
from hdg_exact.engine.lanes import LANES
from hdg_exact.engine.node import (
    BRANCHES,
    CANDIDATES,
    MERGED,
    OPEN,
    OPEN_DOOR,
    POST_GUARD,
    REVISIT,
    SLOTS,
    UNDECIDED,
    Node,
    add_branch,
    decided,
    door_of,
)
from hdg_exact.engine.scaling import Objective
from hdg_exact.engine.table import NOTHING, Ints, Table
from hdg_exact.engine.workspace import Seats


@inner
def best_seating(table: Table, objective: Objective, node: Node, seats: Seats) -> int:
    """Fill `home` with each agent's bench, and return what they earn. Each of the tolerated agents
    who is not below her floor adds a penalty, and each beyond them costs one."""
    earned = table.tolerated * objective.penalty
    for slot in range(node.head[CANDIDATES], node.head[SLOTS]):
        earned += node.copies[slot] * objective.bonus[decided(node, slot, 0)]
    for cls in range(node.k):
        first, last, own = seats.first[cls], seats.last[cls], table.totals[cls]
        for bench in range(first, last):
            for agent in range(own):
                penalty = objective.penalty if seats.seat[bench, agent] < 0 else 0
                seats.earned[bench - first, agent] = (
                    objective.scaled[seats.value[bench], agent] - penalty
                )
        home = seats.home[first : first + own]
        assign(seats.earned, seats.need[first:last], home, seats.scratch)
        for agent in range(own):
            earned += seats.earned[home[agent], agent]
            home[agent] += first
    return int(earned)


@inner
def assign(earned: Ints, need: Ints, home: Ints, scratch: Ints) -> None:
    """Give bench b `need[b]` agents so that they earn most, by shortest augmenting paths.

    Uncompiled, it also runs on arrays of fractions.
    """
    room, price, distance, mover, is_done = (
        scratch[0],
        scratch[1],
        scratch[2],
        scratch[3],
        scratch[4],
    )
    benches = len(need)
    for bench in range(benches):
        room[bench], price[bench] = need[bench], 0
    for newcomer in range(len(home)):
        for bench in range(benches):
            distance[bench] = price[bench] - earned[bench, newcomer]
            mover[bench], is_done[bench] = newcomer, 0
        while True:
            near = -1
            for bench in range(benches):
                if not is_done[bench] and (
                    near < 0
                    or distance[bench] < distance[near]
                    or (distance[bench] == distance[near] and room[bench] > 0)
                ):
                    near = bench
            if room[near] > 0:
                break
            is_done[near] = 1
            for agent in range(newcomer):
                if home[agent] == near:
                    leaving = distance[near] + earned[near, agent] - price[near]
                    for bench in range(benches):
                        arriving = leaving + price[bench] - earned[bench, agent]
                        if arriving < distance[bench] and not is_done[bench]:
                            distance[bench], mover[bench] = arriving, agent
        for bench in range(benches):
            if is_done[bench]:
                price[bench] += distance[near] - distance[bench]
        room[near] -= 1
        while mover[near] != newcomer:
            agent = mover[near]
            near, home[agent] = home[agent], near
        home[newcomer] = near


@outer
def branch_on_deviation(table: Table, node: Node, seats: Seats) -> bool:
    """Whether some may deviate, with the agents seated as in `home`. If so, list the branches."""
    k, most, worst, worst_door = node.k, 0, 0, 0
    if len(table.rivals):
        for cls in range(k):
            for agent in range(table.totals[cls]):
                seats.guess[cls, agent] = seats.seat[seats.home[seats.first[cls] + agent], agent]
        return branch_on_blocking(table, node, seats)
    has_doors = table.needs_welcome and not node.head[MERGED]
    for slot in range(node.head[CANDIDATES], node.head[SLOTS] * has_doors):
        for door in range(k):
            state = node.door[door_of(node, slot, door)]
            if state != OPEN and state < 0 and not _is_shut(table, node, seats, slot, door):
                tempted = _tempted(table, node, seats, slot, door)
                if tempted > most:
                    most, worst, worst_door = tempted, slot, door
    if most:
        list_door_branches(table, node, worst, worst_door)
    return most > 0


@inner
def list_door_branches(table: Table, node: Node, worst: int, worst_door: int) -> None:
    """The door is open, or else one of the possible guards shuts it."""
    k, doors, node.head[BRANCHES] = node.k, door_of(node, worst, 0), 0
    node.head[REVISIT] = node.door[doors + worst_door] == UNDECIDED
    if node.head[REVISIT]:
        add_branch(node, OPEN_DOOR, worst, worst_door)
        return
    for cls in range(k):
        block, can_object = decided(node, worst, cls), 0
        free = table.count[block]
        for at in range(0, table.totals[cls] if free else 0, LANES):
            can_object |= objectors(table, block, worst_door, at) & 0xFFFFFFFF
        for door in range(k if can_object else 0):
            if node.door[doors + door] == cls * k + door:
                free -= 1
                add_branch(node, POST_GUARD, worst, (cls * k + door) * k + worst_door)
        if can_object and free:
            add_branch(node, POST_GUARD, worst, (cls * k + worst_door) * k + worst_door)
    if node.head[BRANCHES] == 1:
        node.branch[2] = ~node.branch[2]  # every copy has this guard


@inner
def _tempted(table: Table, node: Node, seats: Seats, slot: int, cls: int) -> int:
    """How many agents of the class would gain by joining a copy of the slot."""
    offer, tempted = table.after[decided(node, slot, cls), cls], 0
    for agent in range(table.totals[cls] if offer != NOTHING else 0):
        bench = seats.home[seats.first[cls] + agent]
        if seats.slot[bench] != slot or node.copies[slot] > 1:
            tempted += table.level[offer, agent] > table.level[seats.value[bench], agent]
    return tempted


@inner
def _is_shut(table: Table, node: Node, seats: Seats, slot: int, door: int) -> bool:
    """Whether each copy of the slot has an objector, however its members are dealt out."""
    for cls in range(node.k):
        block, willing = decided(node, slot, cls), 0
        for agent in range(table.totals[cls] if table.count[block] else 0):
            if seats.slot[seats.home[seats.first[cls] + agent]] == slot:
                after = table.after[block, door]
                willing += (
                    after == NOTHING
                    or table.level[after, agent] >= table.level[table.value[block], agent]
                )
        if willing < table.count[block]:
            return True
    return False
