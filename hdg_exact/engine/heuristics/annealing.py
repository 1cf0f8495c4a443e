"""Simulated annealing among the partitions that obey the rules, for few deviators and then welfare.

A step exchanges a few agents of two coalitions, each with her team. The number of coalitions stays.
"""

from collections.abc import Callable
from math import log
from random import Random

import numpy as np

from hdg_exact.engine.heuristics.grouping import (
    Grouping,
    deviators,
    enter,
    grouping_for,
    move,
    update,
)
from hdg_exact.engine.heuristics.solution import random_below
from hdg_exact.engine.model.profits import Profits
from hdg_exact.engine.model.table import Table
from hdg_exact.engine.support.compiling import inner, kernel
from hdg_exact.engine.support.records import Ints, Record, ints
from hdg_exact.engine.tree.problem import Problem
from hdg_exact.games.partitions import Partition

_STAGES = 40  # of cooling


class Annealing(Record):
    grouping: Grouping
    heat: float  # in profit, like the fine
    fine: float  # for each deviator

    deviators: int
    earned: int
    best_home: Ints
    best_deviators: int
    best_earned: int

    moved: Ints  # in this step, the agents who have changed sides
    moves: int


def annealed(
    problem: Problem, start: Partition, steps: int, seed: int, tick: Callable[[], None]
) -> Partition:
    """The best partition that so many steps pass."""
    table, profits, parameters = problem.table, problem.scaling.profits, problem.parameters
    agents = [agent for own in problem.tabulation.agents for agent in own]
    number = {agent: at for at, agent in enumerate(agents)}
    grouping = grouping_for(problem.tabulation, len(start))
    for coalition, members in enumerate(start):
        for agent in members:
            enter(grouping, number[agent], coalition)
    work = Annealing(
        grouping=grouping,
        best_home=grouping.home.copy(),
        best_deviators=problem.n + 1,
        moved=ints(problem.n),
    )
    # What an agent gains by her best value, beside a middling one, sets the scale.
    profit = [
        profits.profit[problem.tabulation.rows(c), :n] for c, n in enumerate(table.class_size)
    ]
    scale = (
        float(np.concatenate([own.max(axis=0) - own.mean(axis=0) for own in profit]).mean()) or 1
    )
    heats = np.geomspace(parameters.first_heat, parameters.last_heat, _STAGES)
    fines, rng = np.geomspace(parameters.first_fine, parameters.last_fine, _STAGES), Random(seed)
    for work.heat, work.fine in zip(scale * heats, scale * fines, strict=True):
        tick()
        anneal(table, profits, work, steps // _STAGES, rng.getrandbits(31))
    partition: list[list[int]] = [[] for _ in start]
    for agent, home in zip(agents, work.best_home.tolist(), strict=True):
        partition[home].append(agent)
    return partition


@kernel
def anneal(table: Table, profits: Profits, work: Annealing, steps: int, seed: int) -> None:
    np.random.seed(seed)
    grouping = work.grouping
    work.earned = 0
    for coalition in range(len(grouping.size)):
        update(table, profits, grouping, coalition)
        work.earned += grouping.earned[coalition]
    work.deviators = deviators(table, grouping)
    _keep_if_best(work)
    for _ in range(steps):
        here, there = random_below(len(grouping.size)), random_below(len(grouping.size))
        if here != there:
            _try_exchange(table, profits, work, here, there)


@inner
def _try_exchange(table: Table, profits: Profits, work: Annealing, here: int, there: int) -> None:
    grouping = work.grouping
    before, work.moves = grouping.earned[here] + grouping.earned[there], 0
    _send(table, work, here, there)
    for _ in range(work.moves):  # mostly as many come back
        if random_below(4) > 0:
            _send(table, work, there, here)
    is_allowed = update(table, profits, grouping, here)
    if is_allowed and update(table, profits, grouping, there):
        gain = grouping.earned[here] + grouping.earned[there] - before
        # The loss that is put up with is drawn first, since it often saves counting the deviators.
        allowance = gain - work.heat * log(1 - np.random.random()) + work.fine * work.deviators
        moving = deviators(table, grouping) if allowance >= 0 else table.agents
        if allowance >= work.fine * moving:
            work.deviators, work.earned = moving, work.earned + gain
            _keep_if_best(work)
            return
    for at in range(work.moves):
        agent = work.moved[at]
        move(grouping, agent, here + there - grouping.home[agent])
    update(table, profits, grouping, here)
    update(table, profits, grouping, there)


@inner
def _send(table: Table, work: Annealing, source: int, target: int) -> None:
    """A random member with her team, unless she has just come."""
    grouping = work.grouping
    first = agent = grouping.member[source, random_below(grouping.size[source])]
    for at in range(work.moves):
        if work.moved[at] == first:
            return
    while True:
        move(grouping, agent, target)
        work.moved[work.moves], work.moves = agent, work.moves + 1
        agent = table.links.next_in_team[agent]
        if agent == first:
            return


@inner
def _keep_if_best(work: Annealing) -> None:
    is_as_stable = work.deviators == work.best_deviators
    if work.deviators < work.best_deviators or (is_as_stable and work.earned > work.best_earned):
        work.best_deviators, work.best_earned = work.deviators, work.earned
        for agent in range(len(work.best_home)):
            work.best_home[agent] = work.grouping.home[agent]
