"""Partitions up to identical agents, and the deviations that lead from one to another.

A group is one integer, with a field of bits for the number of its members of each type. A *state*
is a partition's groups in rising order.
"""

from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from itertools import accumulate, product, takewhile

from hdg_exact.algorithms.scores import Column, Scores
from hdg_exact.clock import require_time
from hdg_exact.games.game import Game
from hdg_exact.games.partitions import Partition
from hdg_exact.games.values import Shape, with_member

State = tuple[int, ...]

_CACHED_SEATS = 1_000_000  # entries of a cache, times the agents of the game


class States:
    """The states of some agents, who are given type by type."""

    def __init__(self, types: Sequence[Sequence[int]]) -> None:
        self.types = types
        self._offsets = list(accumulate((len(t).bit_length() for t in types), initial=0))
        self.units = [1 << offset for offset in self._offsets[:-1]]
        self.unit_of = {a: unit for unit, t in zip(self.units, types, strict=True) for a in t}
        self.everyone = self.group(self.unit_of)

    def group(self, agents: Iterable[int]) -> int:
        return sum(map(self.unit_of.__getitem__, agents))

    def of(self, partition: Partition) -> State:
        return tuple(sorted(map(self.group, partition)))

    def counts(self, group: int) -> Iterator[tuple[int, int]]:
        """Each type in the group with its number of members, the last type first."""
        while group:
            kind = bisect_right(self._offsets, group.bit_length() - 1) - 1
            count, group = divmod(group, self.units[kind])
            yield kind, count

    def partition(self, state: State) -> list[list[int]]:
        """One of the partitions that the state stands for, with its groups in the state's order."""
        waiting = [iter(agents) for agents in self.types]
        return [
            sorted(next(waiting[kind]) for kind, count in self.counts(group) for _ in range(count))
            for group in state
        ]

    def __iter__(self) -> Iterator[State]:
        """Every state once, all singletons first."""
        stack: list[tuple[State, int, Iterator[int]]] = []
        stack.append(((), self.everyone, self._leading_groups(self.everyone, self.everyone)))
        while stack:
            higher, rest, choices = stack[-1]
            if (group := next(choices, None)) is None:
                stack.pop()
            elif group == rest:
                yield (group, *higher)
            else:
                rest -= group
                stack.append(((group, *higher), rest, self._leading_groups(rest, group)))

    def _leading_groups(self, rest: int, most: int) -> Iterator[int]:
        """The groups up to `most` that hold the last type among the rest, rising."""
        digits = [range(0, (k + 1) * self.units[t], self.units[t]) for t, k in self.counts(rest)]
        return takewhile(most.__ge__, map(sum, product(digits[0][1:], *digits[1:])))


def after_move(state: State, source: int, target: int, unit: int) -> State:
    """One agent goes from a group to another, or to 0 for being alone."""
    groups = [*state, target + unit]
    groups.remove(source)
    if target:
        groups.remove(target)
    if source != unit:
        groups.append(source - unit)
    groups.sort()
    return tuple(groups)


class DeviationGraph(States):
    """Nash deviations or, with `needs_welcome`, those to which no member of the target objects."""

    def __init__(self, game: Game, needs_welcome: bool, deadline: float | None = None) -> None:
        super().__init__([kind.members for kind in game.types])
        self.scores, self.needs_welcome, self.deadline = Scores.of(game), needs_welcome, deadline
        cached = lru_cache(_CACHED_SEATS // game.n)
        self._shape, self._seats = cached(self._shape_of), cached(self._seats_in)
        self._offer, self._movers = cached(self._offer_to), cached(self._movers_between)

    def successors(self, state: State) -> Iterator[State]:
        """The states that are one deviation away. Raises `OutOfTime` at the deadline."""
        groups = dict.fromkeys(state)
        for source in groups:
            require_time(self.deadline)
            for target in (*groups, 0):
                if target != source or (len(groups) < len(state) and state.count(source) > 1):
                    for unit in self._movers(source, target):
                        yield after_move(state, source, target, unit)

    def _movers_between(self, source: int, target: int) -> tuple[int, ...]:
        return tuple(
            self.unit_of[agent]
            for agent, cls, score in self._seats(source)
            if (offer := self._offer(target, cls)) is not None and offer[agent] > score
        )

    def _offer_to(self, group: int, cls: int) -> Column | None:
        """What joining the group is worth to each agent of the class, if she may."""
        joined = self.scores.inside(with_member(self._shape(group), cls))
        if self.needs_welcome and any(joined[c][a] < score for a, c, score in self._seats(group)):
            return None
        return joined[cls]

    def _seats_in(self, group: int) -> list[tuple[int, int, int]]:
        """One agent for each type in the group, with her class and her score."""
        scores, shape = self.scores, self._shape(group)
        agents = (self.types[kind][0] for kind, _ in self.counts(group))
        return [(agent, scores.class_of[agent], scores.score(agent, shape)) for agent in agents]

    def _shape_of(self, group: int) -> Shape:
        shape = [0] * len(self.scores.class_sizes)
        for kind, count in self.counts(group):
            shape[self.scores.class_of[self.types[kind][0]]] += count
        return tuple(shape)
