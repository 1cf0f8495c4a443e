"""The least loss when every agent has a peak, by dynamic programming along the axis.

Some best partition is a path of blocks from the first cell to the last. A table of rounded losses
finds the few paths that may be best, and those are compared exactly. `encodings/peaks.md` gives
the argument.
"""

from collections.abc import Callable
from fractions import Fraction
from functools import cache
from heapq import heappop, heappush
from random import Random

import numpy as np

from hdg_exact.peaks.axis import Cell, Ints, Path
from hdg_exact.peaks.rulers import Ruler

Graph = dict[Cell, Ints]  # the blocks by which a path may enter each cell

GRID = 2**40  # the scale of the ruler for a table
_IMPOSSIBLE = 2**62
_UNCOMPILED_STEPS = 10**6  # Python takes these in the time that Numba needs to load
_BATCH = 256  # blocks between two looks at the clock


class LossTable:
    """`table[i, j]` is the rounded loss of a path to the cell. No path that rises all the way to
    the last cell has lost less when it passes there."""

    def __init__(self, ruler: Ruler, tick: Callable[[], None]) -> None:
        self.axis = axis = ruler.axis
        self.ruler, self.tick = ruler, tick
        self.slack = axis.n  # rounding moves each agent's loss by less than a step
        self.table = axis.table(_IMPOSSIBLE, np.int64)
        blocks = self._blocks()
        steps = ((blocks[:, 4] - blocks[:, 3] + 1) * (blocks[:, 6] - blocks[:, 5] + 1)).sum()
        extend = _extend if steps <= _UNCOMPILED_STEPS else _compiled_extend()
        first, second = ruler.marks
        for b in range(0, len(blocks), _BATCH):
            tick()
            extend(self.table, blocks[b : b + _BATCH], first, second, not axis.of_sizes)

    def _blocks(self) -> Ints:
        """Rows of a block's needs, its position, the range of each class that takes it, and its
        row of marks."""
        axis = self.axis
        (p, q), (i_0, j_0), (i_1, j_1) = axis.need, axis.start, axis.end
        every = np.arange(len(p))
        positions, marks = self.ruler.positions(every), self.ruler.rows(every)
        rows = np.stack((p, q, positions, i_0, i_1, j_0, j_1, marks), axis=1)
        return np.ascontiguousarray(rows[(i_0 + p <= i_1) & (j_0 + q <= j_1)])

    @property
    def least_loss(self) -> Fraction:
        """A lower bound, which rounding keeps from being tight."""
        return Fraction(int(self.table[self.axis.last]) - self.slack, self.ruler.scale)

    def path(self) -> Path:
        """One that is best but for rounding."""
        return self.axis.path(self._last_block)

    def _last_block(self, cell: Cell) -> int:
        self.tick()
        blocks = self.axis.ending_at(cell, len(self.axis.whole) - 1)
        losses = self.table[self.axis.before(cell, blocks)] + self.ruler.losses(cell, blocks)
        return int(blocks[losses.argmin()])

    def near_best(self) -> Graph | None:
        """A graph with every rising path that may be best, or None if it is too large."""
        axis, graph, edges = self.axis, {}, 0
        limit, width = self.table[axis.last] + 2 * self.slack, self.table.shape[1]
        rest, highest = np.full_like(self.table, _IMPOSSIBLE), np.full_like(self.table, -1)
        rest[axis.last], highest[axis.last] = 0, len(axis.whole) - 1
        waiting = [1 - self.table.size]  # negated flat indices, so that later cells come first
        while waiting:
            self.tick()
            cell = divmod(-heappop(waiting), width)
            blocks = axis.ending_at(cell, highest[cell])
            onward = self.ruler.losses(cell, blocks) + rest[cell]
            is_near = self.table[axis.before(cell, blocks)] + onward <= limit
            graph[cell] = blocks = blocks[is_near]
            if (edges := edges + len(blocks)) > self.ruler.most_edges:
                return None
            i, j = sources = axis.before(cell, blocks)
            for index in (i * width + j)[highest[sources] < 0].tolist():
                heappush(waiting, -index)
            rest[sources] = np.minimum(rest[sources], onward[is_near])
            highest[sources] = np.maximum(highest[sources], blocks)
        return graph


class BestPaths:
    """The paths of a graph that have the least exact `loss`."""

    def __init__(self, rounded: Ruler, graph: Graph, tick: Callable[[], None]) -> None:
        axis, ruler = rounded.axis, rounded.exact(np.concatenate(list(graph.values())))
        least = axis.table((axis.n + 1) * ruler.scale, object)  # more than any path loses
        self.axis = axis
        self.graph: Graph = {}
        for cell, blocks in sorted(graph.items()):
            tick()
            if len(blocks):
                losses = least[axis.before(cell, blocks)] + ruler.losses(cell, blocks)
                least[cell] = losses.min()
                self.graph[cell] = blocks[losses == least[cell]]
        self.loss = Fraction(least[axis.last], ruler.scale)

    def draw(self, rng: Random) -> Path:
        return self.axis.path(lambda cell: rng.choice(self.graph[cell].tolist()))


def _extend(table: Ints, blocks: Ints, first: Ints, second: Ints, of_shares: bool) -> None:
    """Let each block in turn, any number of times, extend the paths of the table."""
    for b in range(len(blocks)):
        p, q, position, i_0, i_1, j_0, j_1, row = blocks[b]
        running_1, running_2 = np.zeros(i_1 - i_0 + 1, np.int64), np.zeros(j_1 - j_0 + 1, np.int64)
        running_1[1:] = np.abs(first[row, i_0:i_1] - position).cumsum()
        running_2[1:] = np.abs(second[row, j_0:j_1] - position).cumsum()
        loss_2 = running_2[q:] - running_2[: len(running_2) - q]
        for i in range(i_0, i_1 - p + 1):
            j = j_0
            if of_shares and p:  # the share is at most the block's before it, and at least after
                j = max(j, i * q // p, second.shape[1] - (first.shape[1] - i) * q // p)
            source, target, lost = table[i, j:], table[i + p, j + q : j_1 + 1], loss_2[j - j_0 :]
            loss_1 = running_1[i - i_0 + p] - running_1[i - i_0]
            for k in range(len(target)):
                target[k] = min(target[k], source[k] + loss_1 + lost[k])


@cache
def _compiled_extend() -> Callable[[Ints, Ints, Ints, Ints, bool], None]:
    from hdg_exact.engine.support.compiling import cached

    return cached(_extend)


def compile_extension() -> None:
    """Compile it now, by extending with no blocks."""
    rows = np.zeros((0, 8), np.int64)
    _compiled_extend()(rows, rows, rows, rows, True)
