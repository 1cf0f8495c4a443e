"""Local search for a core partition, which `encodings/breakout.md` describes."""

from random import Random

import numpy as np

from hdg_exact.encodings.seating import deal
from hdg_exact.engine.heuristics.solution import Solution, change, overwrite
from hdg_exact.engine.model.table import Table
from hdg_exact.engine.model.tabulation import Tabulation
from hdg_exact.engine.propagation.blocking import excess
from hdg_exact.engine.support.compiling import inner, kernel
from hdg_exact.engine.support.parameters import Parameters
from hdg_exact.engine.support.records import Floats, Ints, Ranks, Record, ints
from hdg_exact.games.partitions import Partition
from hdg_exact.games.values import Shape


class Blame(Record):
    """The weights of the shapes that have lately blocked."""

    weight: Floats  # by a shape's first block
    watched: Ints  # the shapes that have any
    count: int  # how many those are


class Breakout:
    """One thread's search. It starts from as many coalitions as the size limits allow."""

    def __init__(self, tabulation: Tabulation, seed: int) -> None:
        self._tabulation, self._rng, table = tabulation, Random(seed), tabulation.table
        self._solution, self._trial = _start(tabulation), _start(tabulation)
        self._blame = Blame(weight=np.zeros(len(table.count)), watched=ints(len(table.blockers)))

    def advance(self, effort: int) -> Partition | None:
        """A stable partition, if one is reached. What a round overspends is owed next time."""
        tabulation, game = self._tabulation, self._tabulation.question.game
        table, parameters, seed = tabulation.table, tabulation.parameters, self._rng.getrandbits(31)
        self._trial.looks -= effort * parameters.breakout_looks
        if not break_out(table, self._solution, self._trial, self._blame, parameters, seed):
            return None
        members: dict[Shape, list[int]] = {}
        for cls, agents in enumerate(tabulation.agents):
            for a, agent in enumerate(agents):
                blocks = self._solution.shape[cls, a] + np.arange(tabulation.k)
                members.setdefault(tabulation.shape(blocks), []).append(agent)
        return [group for shape, agents in members.items() for group in deal(game, shape, agents)]


def _start(tabulation: Tabulation) -> Solution:
    game, table = tabulation.question.game, tabulation.table
    groups = tabulation.question.rules.counts(game.n)[-1]
    first = [tabulation.blocks(game.shape(range(g, game.n, groups)))[0] for g in range(groups)]
    shape, rank = ints(*table.floor.shape), table.floor.copy()
    for cls, agents in enumerate(tabulation.agents):
        for a, agent in enumerate(agents):
            shape[cls, a] = first[agent % groups]
            rank[cls, a] = table.rank[table.value[shape[cls, a] + cls], a]
    floor = table.floor.copy()  # a search for the least utility raises the table's
    return Solution(
        shape=shape, rank=rank, floor=floor, left=ints(table.classes), sizes=tabulation.sizes
    )


@kernel
def break_out(
    table: Table,
    solution: Solution,
    trial: Solution,
    blame: Blame,
    parameters: Parameters,
    seed: int,
) -> bool:
    """Go on, round by round, while the trial has looks to spend. True if no shape blocks."""
    np.random.seed(seed)
    while trial.looks < 0:
        trial.looks += len(table.count)
        _blame_blockers(table, solution, blame, parameters)
        cost = _cost(table, solution.rank, blame, np.inf)
        if cost == 0:
            return True
        for _ in range(parameters.breakout_changes):
            overwrite(table, trial, solution)
            if change(table, trial, parameters):
                new_cost = _cost(table, trial.rank, blame, cost)
                if new_cost <= cost:
                    overwrite(table, solution, trial)
                    cost = new_cost
            if cost == 0:
                break
    return False


@inner
def _blame_blockers(table: Table, solution: Solution, blame: Blame, parameters: Parameters) -> None:
    """Let all weights fade, and add to those of the first shapes that block."""
    blamed = blame.count = 0
    for shape in table.blockers:
        unit = 1 / solution.sizes[shape // table.classes]
        if blame.weight[shape] > parameters.blame_forgotten * unit:
            blame.weight[shape] *= parameters.blame_fading
        else:
            blame.weight[shape] = 0
        if blamed < parameters.most_blamed and excess(table, shape, solution.rank):
            blame.weight[shape] += unit
            blamed += 1
        if blame.weight[shape] > 0:
            blame.watched[blame.count] = shape
            blame.count += 1


@inner
def _cost(table: Table, rank: Ranks, blame: Blame, most: float) -> float:
    """The weighted excess of the shapes, or just some figure above the most that is of interest."""
    cost = 0.0
    for i in range(blame.count):
        cost += blame.weight[blame.watched[i]] * excess(table, blame.watched[i], rank)
        if cost > most:
            break
    return cost
