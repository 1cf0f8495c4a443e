"""The exact checker: every deviation that a notion of stability forbids."""

from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Iterable, Iterator, Sized
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import product
from typing import TypeVar

from hdg_exact.errors import InputError
from hdg_exact.games.game import Game
from hdg_exact.games.measures import utilities
from hdg_exact.games.partitions import Coalition, Partition, indexed
from hdg_exact.games.rules import Rules
from hdg_exact.games.shapes import Supply
from hdg_exact.games.utility import PeakUtility, Utility
from hdg_exact.games.values import Shape, Value, position, with_member

_Group = TypeVar("_Group", bound=Sized)


@dataclass(frozen=True)
class Deviation:
    """`agent` would leave `source` and join `target`, which is empty if she would go alone."""

    agent: str
    source: tuple[str, ...]
    target: tuple[str, ...]
    before: Fraction
    after: Fraction


@dataclass(frozen=True)
class BlockingCoalition:
    """`members` would leave their groups to form one of their own."""

    members: tuple[str, ...]
    before: tuple[Fraction, ...]
    after: tuple[Fraction, ...]


@dataclass(frozen=True)
class Move:
    """A `Deviation` by indices. `target` is None for going alone."""

    agent: int
    source: int
    target: int | None
    after: Fraction


def consents(game: Game, members: Iterable[int], before: Shape, after: Shape) -> bool:
    """Whether none of the members is worse off once their coalition changes shape."""
    return all(game.utility(m, after) >= game.utility(m, before) for m in members)


def is_welcome(game: Game, cls: int, coalition: Coalition) -> bool:
    """Whether no member is worse off once an agent of the class joins."""
    shape = game.shape(coalition)
    return consents(game, coalition, shape, with_member(shape, cls))


def is_released(game: Game, agent: int, coalition: Coalition) -> bool:
    """Whether no other member is worse off once the agent leaves."""
    shape = game.shape(coalition)
    others = (member for member in coalition if member != agent)
    return consents(game, others, shape, with_member(shape, game.class_of[agent], -1))


def _lookalikes(game: Game, partition: Partition) -> list[list[int]]:
    """The groups' indices, with those together whose members have the same types."""
    indices: dict[tuple[int, ...], list[int]] = {}
    for index, group in enumerate(partition):
        indices.setdefault(tuple(map(game.type_of.__getitem__, group)), []).append(index)
    return list(indices.values())


class _Openings:
    """The groups that an agent of one class may join, by the value that she would then have."""

    def __init__(
        self, game: Game, partition: Partition, rules: Rules, cls: int, lookalikes: list[list[int]]
    ) -> None:
        self.groups: dict[Value, list[int | None]] = {}
        if rules.can_join(0):
            self.groups[game.alone(cls)] = [None]
        for indices in lookalikes:
            group = partition[indices[0]]
            if rules.can_join(len(group)) and (
                not rules.notion.needs_welcome or is_welcome(game, cls, group)
            ):
                value = game.value(cls, with_member(game.shape(group), cls))
                self.groups.setdefault(value, []).extend(indices)

    @cached_property
    def _axis(self) -> list[Value]:
        return sorted(self.groups, key=position)

    def better_than(self, now: Fraction, utility: Utility) -> Iterator[tuple[Value, Fraction]]:
        """Looks only at values that can be better, so that checking stays near linear."""
        values: Iterable[Value] = self.groups
        if isinstance(utility, PeakUtility):
            low, high = utility.interval(now)
            first = bisect_right(self._axis, low, key=position)
            values = self._axis[first : bisect_left(self._axis, high, key=position)]
        elif utility.default <= now and len(utility.listed) < len(self.groups):
            values = (value for value in utility.listed if value in self.groups)
        return ((value, after) for value in values if (after := utility(value)) > now)


def moves(
    game: Game, partition: Partition, rules: Rules, best_only: bool = False
) -> Iterator[Move]:
    """Every deviation by one agent or, with `best_only`, each agent's best."""
    if rules.notion.moves is None:
        return
    openings: dict[int, _Openings] = {}
    lookalikes = _lookalikes(game, partition)
    for sources in lookalikes:
        group = partition[sources[0]]
        shape = game.shape(group)
        alike: dict[int, list[int]] = {}
        for seat, agent in enumerate(group):
            alike.setdefault(game.type_of[agent], []).append(seat)
        for t, seats in alike.items():
            kind, agent = game.types[t], group[seats[0]]
            if kind.cls not in openings:
                openings[kind.cls] = _Openings(game, partition, rules, kind.cls, lookalikes)
            doors = openings[kind.cls]
            better = list(doors.better_than(game.utility(agent, shape), kind.utility))
            if not better or (rules.notion.needs_release and not is_released(game, agent, group)):
                continue
            better.sort(key=lambda option: option[1], reverse=True)
            for source, seat in product(sources, seats):
                for target, after in ((t, u) for value, u in better for t in doors.groups[value]):
                    if target != source:
                        yield Move(partition[source][seat], source, target, after)
                        if best_only:
                            break


def blocking_coalitions(game: Game, partition: Partition, rules: Rules) -> Iterator[list[int]]:
    """One blocking coalition for each shape that has one."""
    if rules.notion.blocking is None:
        return
    now = utilities(game, partition)
    alike = Counter(zip(game.type_of, now, strict=True))
    demands = [(game.types[t], agents, utility) for (t, utility), agents in alike.items()]
    gaining = Supply(game, demands, strict=True)
    willing = gaining if rules.notion.blocking == "all gain" else Supply(game, demands)
    for shape in willing.shapes(rules.sizes(game.n)):
        if any(gaining.of(c, game.value(c, shape)) for c, need in enumerate(shape) if need):
            members = []
            for cls, need in enumerate(shape):
                agents = [a for a in range(game.n) if need and game.class_of[a] == cls]
                members += sorted(agents, key=lambda a: now[a] - game.utility(a, shape))[:need]
            yield sorted(members)


def misfits(partition: Iterable[_Group], rules: Rules) -> list[_Group]:
    """The groups that are outside the size limits."""
    return [g for g in partition if not rules.min_size <= len(g) <= (rules.max_size or len(g))]


def fits(partition: Partition, rules: Rules) -> bool:
    return not misfits(partition, rules)


def require_fit(partition: Partition, rules: Rules) -> None:
    for number, group in enumerate(partition, start=1):
        if not fits([group], rules):
            raise InputError(f"group {number} has {len(group)} members, outside the size limits")


def holds(game: Game, partition: Partition, rules: Rules) -> bool:
    """Whether the partition is within the size limits and has no deviation."""
    return (
        fits(partition, rules)
        and next(moves(game, partition, rules), None) is None
        and next(blocking_coalitions(game, partition, rules), None) is None
    )


def deviators(game: Game, partition: Partition, rules: Rules) -> list[int]:
    """The agents who have a move."""
    return sorted(move.agent for move in moves(game, partition, rules, best_only=True))


def deviations(
    game: Game,
    partition: Iterable[Iterable[str]],
    stability: str = "nash",
    *,
    min_size: int | None = None,
    max_size: int | None = None,
    best_only: bool = False,
) -> list[Deviation | BlockingCoalition]:
    """Who would move, and where. The list is empty exactly when the partition is stable.

    For the core and the strict core it holds one blocking coalition for each shape that has one.
    `best_only` keeps each agent's best move, or the first blocking coalition. A group outside the
    size limits is an `InputError`.
    """
    rules, groups = Rules.of(stability, min_size, max_size), indexed(game, partition)
    require_fit(groups, rules)
    _require_suitable(game, rules)
    now = utilities(game, groups)
    names = [tuple(game.names[agent] for agent in group) for group in groups]
    found: list[Deviation | BlockingCoalition] = []
    for move in sorted(moves(game, groups, rules, best_only), key=lambda move: move.agent):
        target = () if move.target is None else names[move.target]
        agent, source = game.names[move.agent], names[move.source]
        found.append(Deviation(agent, source, target, now[move.agent], move.after))
    for members in blocking_coalitions(game, groups, rules):
        shape = game.shape(members)
        before, after = zip(*((now[a], game.utility(a, shape)) for a in members), strict=True)
        found.append(BlockingCoalition(tuple(game.names[a] for a in members), before, after))
        if best_only:
            break
    return found


def is_stable(
    game: Game,
    partition: Iterable[Iterable[str]],
    stability: str = "nash",
    *,
    min_size: int | None = None,
    max_size: int | None = None,
) -> bool:
    """Whether the partition is within the size limits and nobody would deviate."""
    rules, groups = Rules.of(stability, min_size, max_size), indexed(game, partition)
    _require_suitable(game, rules)
    return holds(game, groups, rules)


def _require_suitable(game: Game, rules: Rules) -> None:
    """Without preferences nobody would move, which must not pass for stability."""
    if rules.notion.moves or rules.notion.blocking:
        game.require_preferences()
    game.warn_of_sizes(rules.sizes(game.n))
