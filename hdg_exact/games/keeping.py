"""Earlier groups, and who has to move to get from them to a partition."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

from hdg_exact.games.game import Game
from hdg_exact.games.partitions import Partition


@dataclass(frozen=True)
class Earlier:
    """The `groups` hold only those who are still in the game, so some may be empty."""

    groups: tuple[tuple[int, ...], ...]
    labels: tuple[str, ...]

    @cached_property
    def home(self) -> dict[int, int]:
        """The earlier group of everyone but the newcomers."""
        return {agent: index for index, group in enumerate(self.groups) for agent in group}

    def origins(self, partition: Partition) -> list[int | None]:
        """The earlier group that each group is matched with, so that most people stay."""
        home = self.home
        return _best_matching([Counter(home[a] for a in group if a in home) for group in partition])

    def moved(self, partition: Partition) -> list[int]:
        matched = zip(partition, self.origins(partition), strict=True)
        return sorted(a for group, at in matched for a in group if self.home.get(a, at) != at)

    def count_moved(self, _: Game, partition: Partition) -> Fraction:
        return Fraction(len(self.moved(partition)))


def _best_matching(weights: Sequence[Mapping[int, int]]) -> list[int | None]:
    """A column, or none, for each row, with the greatest weight in all.

    Each row in turn enters by the alternating path that gains most.
    """
    column_of: list[int | None] = [None] * len(weights)
    row_of: dict[int, int] = {}
    for first in range(len(weights)):
        # What is gained up to the point where a row has lost its column, and who took that.
        gain, taker, waiting = {first: 0}, dict[int, int](), [first]
        for row in waiting:
            for column, weight in weights[row].items():
                if (owner := row_of.get(column, row)) != row:
                    reached = gain[row] + weight - weights[owner][column]
                    if owner not in gain or reached > gain[owner]:
                        gain[owner], taker[owner] = reached, row
                        waiting.append(owner)
        ends: Iterable[tuple[int, int, int | None]] = (
            (gain[row] + weight, row, column)
            for row in gain
            for column, weight in (*weights[row].items(), (None, 0))
            if column not in row_of
        )
        _, last, taken = max(ends, key=lambda end: end[0])
        while True:
            if taken is not None:
                row_of[taken] = last
            column_of[last], taken = taken, column_of[last]
            if last == first:
                break
            last = taker[last]
    return column_of
