"""The best seating of a leaf: an assignment of each class's agents to its seat groups."""

from typing import Any

import numpy as np

from hdg_exact.engine.model.profits import Profits
from hdg_exact.engine.model.table import Table
from hdg_exact.engine.propagation.seats import NO_SEAT, Seats, seat_groups
from hdg_exact.engine.support.compiling import inlined, inner, kernel
from hdg_exact.engine.support.records import IntRows, Ints, Ranks, Record, ints
from hdg_exact.engine.tree.node import NONE, Node, chosen, only_block


class Paths(Record):
    """By seat group, for the shortest path along which a newcomer gets a seat."""

    vacancies: Ints
    price: Ints  # the dual value of a seat
    distance: Ints
    mover: Ints  # who would move there
    is_final: Ints  # whether the distance is


class Assignment(Record):
    home: Ints  # by agent: her seat group
    rank: Ranks  # by class and column: her rank there

    earned: IntRows  # for one class, by seat group and column; less the penalty if she may not sit
    paths: Paths


def assignment_for(table: Table) -> Assignment:
    width = table.floor.shape[1]
    return Assignment(
        home=ints(table.agents),
        rank=np.zeros_like(table.floor),
        earned=ints(width, width),
        paths=paths_for(width),
    )


def paths_for(groups: int) -> Paths:
    vacancies, price, distance, mover, is_final = ints(5, groups)
    return Paths(
        vacancies=vacancies, price=price, distance=distance, mover=mover, is_final=is_final
    )


@kernel
def best_seating(table: Table, profits: Profits, node: Node, seats: Seats, work: Assignment) -> int:
    """Seat everyone, and return what they earn. Each of the tolerated agents who is not below her
    floor adds a penalty, and each beyond them costs one."""
    earned = table.tolerated * profits.penalty
    for slot in chosen(node):
        earned += node.copies[slot] * profits.bonus[only_block(node, slot, 0)]
    for cls in range(table.classes):
        first, agents = table.first_agent[cls], table.class_size[cls]
        for group in seat_groups(table, seats, cls):
            for a in range(agents):
                penalty = profits.penalty if seats.rank[group, a] == NO_SEAT else 0
                work.earned[group - first, a] = profits.profit[seats.value[group], a] - penalty
        home = work.home[first : first + agents]
        assign(work.earned, seats.need[first : seats.end_group[cls]], home, work.paths)
        for a in range(agents):
            earned += work.earned[home[a], a]
            home[a] += first
            work.rank[cls, a] = seats.rank[home[a], a]
    return int(earned)


def assign_exactly(earned: Any, need: Ints) -> tuple[Ints, Any]:
    """Each agent's group and each group's price, for an array of integers of any length."""

    class LongPaths:
        vacancies, price, distance, mover, is_final = np.zeros((5, len(need)), object)

    home = ints(earned.shape[1])
    assign(earned, need, home, LongPaths)
    return home, LongPaths.price


@inner
def assign(earned: IntRows, need: Ints, home: Ints, paths: Any) -> None:
    """Give group g `need[g]` agents so that they earn most, by shortest augmenting paths."""
    for group in range(len(need)):
        paths.vacancies[group], paths.price[group] = need[group], 0
    for agent in range(len(home)):
        home[agent] = NONE
    seat_homeless(earned, len(need), home, paths)


@inner
def seat_homeless(earned: IntRows, groups: int, home: Ints, paths: Any) -> None:
    """Complete an assignment in which all who have a home like it best at the prices."""
    for newcomer in range(len(home)):
        if home[newcomer] != NONE:
            continue
        end = _shortest_path(earned, groups, home, paths, newcomer)
        for group in range(groups):
            if paths.is_final[group]:
                paths.price[group] += paths.distance[end] - paths.distance[group]
        paths.vacancies[end] -= 1
        while paths.mover[end] != newcomer:
            agent = paths.mover[end]
            end, home[agent] = home[agent], end
        home[newcomer] = end


@inner
def _shortest_path(earned: IntRows, groups: int, home: Ints, paths: Any, newcomer: int) -> int:
    """Dijkstra's algorithm, up to a group with a vacancy, which is returned."""
    distance, price = paths.distance, paths.price
    for group in range(groups):
        distance[group] = price[group] - earned[group, newcomer]
        paths.mover[group], paths.is_final[group] = newcomer, 0
    while True:
        nearest = _nearest(paths, groups)
        if paths.vacancies[nearest] > 0:
            return nearest
        paths.is_final[nearest] = 1
        for agent in range(len(home)):
            if home[agent] != nearest:
                continue
            leaving = distance[nearest] + earned[nearest, agent] - price[nearest]
            for group in range(groups):
                arriving = leaving + price[group] - earned[group, agent]
                if arriving < distance[group] and not paths.is_final[group]:
                    distance[group], paths.mover[group] = arriving, agent


@inlined
def _nearest(paths: Any, groups: int) -> int:
    """Of equally near groups, one with a vacancy ends the path soonest."""
    nearest = NONE
    for group in range(groups):
        if paths.is_final[group]:
            continue
        if nearest == NONE or paths.distance[group] < paths.distance[nearest]:
            nearest = group
        elif paths.distance[group] == paths.distance[nearest] and paths.vacancies[group] > 0:
            nearest = group
    return nearest
