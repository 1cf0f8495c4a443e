"""Agents with peaks on one axis, and the blocks of consecutive agents that can form a coalition.

A *cell* (i, j) stands for the first i and j agents of the two classes, in the order of their peaks.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Callable
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hdg_exact.games.preferences import Peak
from hdg_exact.games.question import Question

Ints = NDArray[Any]  # of 64 bits or, as objects, of any length
Cell = tuple[int, int]
Path = tuple[tuple[Cell, int], ...]  # each block with the cell where it ends, last first


class Axis:
    """Positions are shares of the first class, or sizes over n. Blocks go by rising position.

    For class c, block b takes `need[c][b]` agents from `start[c][b]` up to `end[c][b]`, and
    `below[c][b]` agents have their peaks below it. All of these are exact.
    """

    def __init__(self, question: Question, largest: int) -> None:
        self.question, game = question, question.game
        self.n, self.of_sizes = game.n, game.model == "anonymous"
        peaks = {agent: self._peak(agent) for agent in range(game.n)}
        self.agents = [
            sorted((a for a in peaks if game.class_of[a] == cls), key=peaks.__getitem__)
            for cls in range(2)
        ]
        self.peaks = [[peaks[agent] for agent in agents] for agents in self.agents]
        self.last = len(self.agents[0]), len(self.agents[1])
        self.need = self._blocks(question.rules.sizes(min(largest, game.n)))
        self.whole = np.full_like(self.need[0], game.n) if self.of_sizes else self.need.sum(0)
        self.below = [self._passed(peaks, bisect_right) for peaks in self.peaks]
        self.start, self.end = zip(*map(self._takers, range(2)), strict=True)
        self._earliest = self.need + self.start

    def _peak(self, agent: int) -> Fraction:
        game = self.question.game
        preference = game.types[game.type_of[agent]].preference
        assert isinstance(preference, Peak)
        if self.of_sizes:
            return preference.peak / game.n
        is_mirrored = game.model == "k-hdg" and game.class_of[agent] == 1
        return 1 - preference.peak if is_mirrored else preference.peak

    def _blocks(self, sizes: range) -> Ints:
        p, q = np.indices([count + 1 for count in self.last], np.int64).reshape(2, -1)
        usable = (p + q >= sizes.start) & (p + q < sizes.stop)
        if sizes.start == 1 and not self.of_sizes:
            usable &= np.gcd(p, q) == 1
        p, q = p[usable], q[usable]
        order = np.argsort(p if self.of_sizes else p / (p + q), kind="stable")
        return np.stack((p[order], q[order]))

    def position(self, block: int) -> Fraction:
        return Fraction(int(self.need[0, block]), int(self.whole[block]))

    def _passed(self, points: list[Fraction], bisect: Callable[..., int]) -> Ints:
        """For each block, how many of the rising points lie below it or, with `bisect_left`,
        not above it."""
        blocks = range(len(self.whole))
        first = {point: bisect(blocks, point, key=self.position) for point in set(points)}
        return np.searchsorted([first[point] for point in points], np.arange(len(blocks)), "right")

    def _takers(self, cls: int) -> tuple[Ints, Ints]:
        """For each block, the run of agents who take it rather than be alone."""
        start, end = np.zeros_like(self.whole), np.full_like(self.whole, self.last[cls])
        if self.question.is_rational:
            alone = Fraction(1, self.n) if self.of_sizes else Fraction(1 - cls)
            mirrors, is_in = [2 * peak - alone for peak in self.peaks[cls]], self.need[cls] > 0
            start[is_in] = self._passed([max(alone, x) for x in mirrors], bisect_right)[is_in]
            end[is_in] = self._passed([min(alone, x) for x in mirrors], bisect_left)[is_in]
        return start, end

    def table(self, unreached: int, dtype: type) -> Ints:
        """A loss for each cell, where only the first has been reached."""
        table: Ints = np.full([count + 1 for count in self.last], unreached, dtype)
        table[0, 0] = 0
        return table

    def ending_at(self, cell: Cell, highest: int) -> Ints:
        """The blocks up to the highest that can end at the cell."""
        fits = np.ones(highest + 1, bool)
        for earliest, end, seated in zip(self._earliest, self.end, cell, strict=True):
            fits &= (earliest[: highest + 1] <= seated) & (seated <= end[: highest + 1])
        return np.flatnonzero(fits)

    def before(self, cell: Cell, blocks: Ints | int) -> tuple[Any, Any]:
        """The cells where the blocks begin."""
        return cell[0] - self.need[0, blocks], cell[1] - self.need[1, blocks]

    def path(self, last_block: Callable[[Cell], int]) -> Path:
        cell, path = self.last, []
        while any(cell):
            path.append((cell, block := last_block(cell)))
            cell = self.before(cell, block)
        return tuple(path)

    def coalitions(self, path: Path) -> list[list[list[int]]]:
        """The path's coalitions, gathered by position."""
        by_position: dict[Fraction, list[list[int]]] = {}
        for cell, block in path:
            runs = zip(self.agents, self.before(cell, block), cell, strict=True)
            members = [agent for agents, start, end in runs for agent in agents[start:end]]
            by_position.setdefault(self.position(block), []).append(members)
        return list(by_position.values())
