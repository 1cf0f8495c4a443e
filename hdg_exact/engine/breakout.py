"""Local search for a core partition, which `encodings/breakout.md` describes."""

from copy import deepcopy
from random import Random

import numpy as np

from hdg_exact.encodings.seating import deal
from hdg_exact.engine.blocking import excess
from hdg_exact.engine.bundle import Floats
from hdg_exact.engine.compiling import inner, is_compiled, outer
from hdg_exact.engine.drafts import Draft, change, overwrite
from hdg_exact.engine.table import Ints, Levels, Table, Tabulation
from hdg_exact.games.partitions import Partition
from hdg_exact.games.values import Shape

_CHANGES = 500  # in a round
_LOOKS = 128  # take about as long as one unit of the tree's effort
_MOST_BLAMED = 10  # shapes in a round, the smallest first
_FADING, _FORGOTTEN = 0.99, 0.05  # of the blame that a round gives


class Breakout:
    """One thread's search. It starts from as many coalitions as the size limits allow."""

    def __init__(self, tabulation: Tabulation, seed: int) -> None:
        self._tabulation, self._rng = tabulation, Random(seed)
        game, table = tabulation.question.game, tabulation.table
        table = table._replace(floor=table.floor.copy())  # egalitarian search raises the original
        groups = tabulation.question.rules.counts(game.n)[-1]
        first = [tabulation.blocks(game.shape(range(g, game.n, groups)))[0] for g in range(groups)]
        shape, had = np.zeros(table.floor.shape, np.int64), table.floor.copy()
        for cls, agents in enumerate(tabulation.agents):
            for a, agent in enumerate(agents):
                shape[cls, a] = first[agent % groups]
                had[cls, a] = table.level[table.value[shape[cls, a] + cls], a]
        left, looks = np.zeros_like(table.totals), np.zeros(1, np.int64)
        self._draft = Draft(shape, had, left, tabulation.sizes, looks)
        trial, watched = deepcopy(self._draft), np.zeros_like(table.rivals)
        self._arguments = table, self._draft, trial, np.zeros(len(table.count)), watched

    @property
    def is_compiled(self) -> bool:
        return is_compiled(_advance, *self._arguments, 0, 0)

    def advance(self, effort: int) -> Partition | None:
        """A stable partition, if one is reached. What a round overspends is owed next time."""
        if not _advance(*self._arguments, effort * _LOOKS, self._rng.getrandbits(31)):
            return None
        tabulation, game = self._tabulation, self._tabulation.question.game
        members: dict[Shape, list[int]] = {}
        for cls, agents in enumerate(tabulation.agents):
            for a, agent in enumerate(agents):
                blocks = self._draft.shape[cls, a] + np.arange(len(tabulation.totals))
                members.setdefault(tabulation.shape(blocks), []).append(agent)
        return [group for shape, agents in members.items() for group in deal(game, shape, agents)]


@outer
def _advance(
    table: Table, draft: Draft, trial: Draft, weight: Floats, watched: Ints, looks: int, seed: int
) -> bool:
    np.random.seed(seed)
    trial.looks[0] -= looks
    while trial.looks[0] < 0:
        trial.looks[0] += len(table.count)
        shapes = watched[: _blame(table, draft, weight, watched)]
        cost = _cost(table, draft.had, weight, shapes, np.inf)
        if cost == 0:
            return True
        for _ in range(_CHANGES):
            overwrite(table, trial, draft)
            new = _cost(table, trial.had, weight, shapes, cost) if change(table, trial) else np.inf
            if new <= cost:
                overwrite(table, draft, trial)
                cost = new
            if cost == 0:
                break
    return False


@inner
def _blame(table: Table, draft: Draft, weight: Floats, watched: Ints) -> int:
    """Add weight to the first shapes that block. Lists those with weight, and returns how many."""
    blamed = count = 0
    for shape in table.rivals:
        unit = 1 / draft.sizes[shape // len(table.totals)]
        weight[shape] *= _FADING if weight[shape] > _FORGOTTEN * unit else 0
        if blamed < _MOST_BLAMED and excess(table, shape, draft.had):
            weight[shape], blamed = weight[shape] + unit, blamed + 1
        if weight[shape]:
            watched[count], count = shape, count + 1
    return count


@inner
def _cost(table: Table, had: Levels, weight: Floats, shapes: Ints, most: float) -> float:
    """The weighted excess of the shapes, or just some figure above the most that is of interest."""
    cost = 0.0
    for shape in shapes:
        cost += weight[shape] * excess(table, shape, had)
        if cost > most:
            break
    return cost
