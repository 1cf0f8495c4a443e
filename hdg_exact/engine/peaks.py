"""The highest welfare when every agent has a peak, by dynamic programming along the axis.

Within a class, some best partition seats agents in the order of their peaks, so its coalitions
take consecutive agents. `encodings/peaks.md` gives the argument.
"""

from fractions import Fraction
from math import ceil, floor, lcm

import numpy as np

from hdg_exact.engine.compiling import kernel
from hdg_exact.engine.table import Ints
from hdg_exact.games.preferences import Peak
from hdg_exact.games.question import Question

_GRID = 2**40
_IMPOSSIBLE = -(2**62)


class Axis:
    """Positions are shares of the first class, or sizes over n, as multiples of 1 / `scale`."""

    def __init__(self, question: Question) -> None:
        self.question, game = question, question.game
        self.sizes, self.of_sizes = question.rules.sizes(game.n), game.model == "anonymous"
        peaks = {agent: self._peak(agent) for agent in range(game.n)}
        self.agents = [
            sorted((a for a in peaks if game.class_of[a] == cls), key=peaks.__getitem__)
            for cls in range(2)
        ]
        self.peaks = [[peaks[agent] for agent in agents] for agents in self.agents]
        self.scale, self.slack = 1, 0
        for denominator in (
            *([game.n] if self.of_sizes else self.sizes),
            *(p.denominator for p in peaks.values()),
        ):
            self.scale = lcm(self.scale, denominator)
            if self.scale > _GRID:
                self.scale, self.slack = _GRID, 1  # rounded positions may be one step too far apart
                break

    def _peak(self, agent: int) -> Fraction:
        game = self.question.game
        preference = game.types[game.type_of[agent]].preference
        assert isinstance(preference, Peak)
        if self.of_sizes:
            return preference.peak / game.n
        is_mirrored = game.model == "k-hdg" and game.class_of[agent] == 1
        return 1 - preference.peak if is_mirrored else preference.peak

    def best(self, largest: int) -> tuple[Fraction, list[list[list[int]]]]:
        """A bound on the welfare with coalitions up to this size, and a partition that meets it,
        as the coalitions of each position."""
        blocks = self._blocks(largest)
        first, second = (self._columns(cls) for cls in range(2))
        table = np.full((len(first) + 1, len(second) + 1), _IMPOSSIBLE, np.int64)
        table[0, 0] = 0
        _fill(table, blocks, first, second, self.slack)
        n, (i, j) = self.question.game.n, map(len, self.agents)
        bound = 1 + Fraction(int(table[i, j]), self.scale * n)
        by_position: dict[int, list[list[int]]] = {}
        while i or j:
            p, q, position = blocks[_last_block(table, blocks, first, second, self.slack, i, j)]
            group = self.agents[0][i - p : i] + self.agents[1][j - q : j]
            by_position.setdefault(position, []).append(group)
            i, j = i - p, j - q
        return bound, list(by_position.values())

    def _blocks(self, largest: int) -> Ints:
        """Rows (first class, second class, position), by rising position."""
        p, q = np.indices([len(agents) + 1 for agents in self.agents]).reshape(2, -1)
        usable = (p + q >= self.sizes.start) & (p + q <= min(largest, self.sizes[-1]))
        if self.sizes.start == 1 and not self.of_sizes:
            usable &= np.gcd(p, q) == 1
        p, q = p[usable], q[usable]
        position = p * self.scale // (self.question.game.n if self.of_sizes else p + q)
        return np.ascontiguousarray(np.stack((p, q, position), axis=1)[np.argsort(position)])

    def _columns(self, cls: int) -> Ints:
        """For each agent of the class: her peak, and the lowest and highest position that she
        takes rather than be alone. Rounding only widens that range."""
        alone = Fraction(1, self.question.game.n) if self.of_sizes else 1 - cls
        rows = []
        for peak in self.peaks[cls]:
            reach = abs(peak - alone) if self.question.is_rational else peak + 1
            ends = floor((peak - reach) * self.scale), ceil((peak + reach) * self.scale)
            rows.append((floor(peak * self.scale), *ends))
        return np.array(rows, np.int64).reshape(-1, 3)


@kernel
def _running_loss(agents: Ints, position: int, slack: int, loss: Ints) -> tuple[int, int]:
    """Fill in the running sum of distances, and return the run of agents who take the position."""
    start, end, loss[0] = len(agents), 0, 0
    for a in range(len(agents)):
        loss[a + 1] = loss[a] + max(0, abs(position - agents[a, 0]) - slack)
        if agents[a, 1] <= position <= agents[a, 2]:
            start, end = min(start, a), a + 1
    return start, end


@kernel
def _fill(table: Ints, blocks: Ints, first: Ints, second: Ints, slack: int) -> None:
    """table[i, j] becomes minus the least distance of the first i and j agents of the classes."""
    loss_1, loss_2 = np.empty(len(first) + 1, np.int64), np.empty(len(second) + 1, np.int64)
    lost = loss_2.copy()
    for b in range(len(blocks)):
        p, q, position = blocks[b, 0], blocks[b, 1], blocks[b, 2]
        i_0, i_1 = _running_loss(first, position, slack, loss_1)
        j_0, j_1 = _running_loss(second, position, slack, loss_2)
        i_0, i_1 = (i_0, i_1) if p else (0, len(first))
        j_0, j_1 = (j_0, j_1) if q else (0, len(second))
        for j in range(j_0 + q, j_1 + 1):
            lost[j - j_0 - q] = loss_2[j] - loss_2[j - q]
        for i in range(i_0 + p, i_1 + 1):
            source, target = table[i - p, j_0:], table[i, j_0 + q : j_1 + 1]
            loss = loss_1[i] - loss_1[i - p]
            for j in range(len(target)):
                target[j] = max(target[j], source[j] - loss - lost[j])


@kernel
def _last_block(
    table: Ints, blocks: Ints, first: Ints, second: Ints, slack: int, i: int, j: int
) -> int:
    """A block that ends at (i, j) and accounts for the table's entry there."""
    for b in range(len(blocks)):
        p, q, position = blocks[b, 0], blocks[b, 1], blocks[b, 2]
        if p <= i and q <= j:
            spare, seated = table[i - p, j - q] - table[i, j], 0
            while spare >= 0 and seated < p + q:
                agent = first[i - 1 - seated] if seated < p else second[j - 1 - seated + p]
                distance = max(0, abs(position - agent[0]) - slack)
                spare = spare - distance if agent[1] <= position <= agent[2] else -1
                seated += 1
            if spare >= 0:
                return b
    return len(blocks)
