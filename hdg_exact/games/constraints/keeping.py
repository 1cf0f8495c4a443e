"""Earlier groups, and who has to move to get from them to a partition."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

from hdg_exact.games.game import Game
from hdg_exact.games.labels import completed
from hdg_exact.games.partitions import Partition


@dataclass(frozen=True)
class Change:
    """Someone who is not in the group that she was in before.

    Attributes:
        agent: Her name.
        source: The label of her earlier group, or None if she is a newcomer.
        target: The label of her group now.

    Examples:
        >>> import hdg_exact as hdg
        >>> game = hdg.Game("anonymous", None, [hdg.Agent(name, peak=2) for name in "abcd"])
        >>> hdg.solve(game, keep={"Blue": ["a", "b"], "Red": ["c"]}).changes
        (Change(agent='d', source=None, target='Red'),)
    """

    agent: str
    source: str | None
    target: str


@dataclass(frozen=True)
class Earlier:
    """The `groups` hold only those who are still in the game, and none is empty."""

    groups: tuple[tuple[int, ...], ...]
    labels: tuple[str, ...]

    @cached_property
    def home(self) -> dict[int, int]:
        """The earlier group of everyone but the newcomers."""
        return {agent: index for index, group in enumerate(self.groups) for agent in group}

    def origins(self, partition: Partition, labels: Sequence[str] = ()) -> list[int | None]:
        """The earlier group that each group is matched with, so that most people stay.

        Among equally good matchings, it takes one that pairs the most equal labels.
        """
        home, person = self.home, len(labels) + 1
        weights = [Counter(home[a] for a in group if a in home) for group in partition]
        for shared, label in zip(weights, labels, strict=False):
            for origin in shared:
                shared[origin] = shared[origin] * person + (self.labels[origin] == label)
        return best_matching(weights)

    def moved(self, partition: Partition, labels: Sequence[str] = ()) -> list[int]:
        matched = zip(partition, self.origins(partition, labels), strict=True)
        return sorted(a for group, at in matched for a in group if self.home.get(a, at) != at)

    def count_moved(self, _: Game, partition: Partition) -> Fraction:
        return Fraction(len(self.moved(partition)))

    def labelled(self, partition: Partition) -> dict[str, list[int]]:
        """The groups under the labels that they inherit, in the earlier order. New ones follow."""
        groups = sorted(map(sorted, partition))
        inherited = [None if at is None else self.labels[at] for at in self.origins(groups)]
        by_label = dict(zip(completed(inherited, self.labels), groups, strict=True))
        return {label: by_label[label] for label in self.labels if label in by_label} | by_label

    def changes(self, game: Game, partition: Partition, labels: Sequence[str]) -> list[Change]:
        now = {a: label for label, group in zip(labels, partition, strict=True) for a in group}
        before = {agent: self.labels[self.home[agent]] for agent in self.moved(partition, labels)}
        newcomers = (agent for agent in range(game.n) if agent not in self.home)
        return [Change(game.names[a], before.get(a), now[a]) for a in (*before, *newcomers)]


def names_moved(changes: Iterable[Change]) -> tuple[str, ...]:
    return tuple(change.agent for change in changes if change.source is not None)


def best_matching(weights: Sequence[Mapping[int, int]]) -> list[int | None]:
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
