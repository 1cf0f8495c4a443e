"""The exact checker: every deviation that a notion of stability forbids."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator, Sequence, Sized
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import chain, product
from typing import TypeVar

from hdg_exact.errors import InputError, printable
from hdg_exact.games.deviations.blocking import blocking_coalitions as blocking_coalitions
from hdg_exact.games.deviations.swaps import Move as Move
from hdg_exact.games.deviations.swaps import swaps
from hdg_exact.games.game import Game
from hdg_exact.games.labels import Groups, called, labels_of, numbers
from hdg_exact.games.partitions import Coalition, Partition, indexed
from hdg_exact.games.rules import Notion, Rules
from hdg_exact.games.utility import PeakUtility, Utility
from hdg_exact.games.values import Shape, Value, position, with_member
from hdg_exact.games.wording.reprs import short_repr

_Group = TypeVar("_Group", bound=Sized)


@dataclass(frozen=True)
class Deviation:
    """A move by which one agent would gain.

    Attributes:
        agent: Who would move.
        source: The group that she would leave.
        target: The group that she would join; empty if she would go alone.
        before: Her utility now.
        after: Her utility after the move.

    Examples:
        >>> import hdg_exact as hdg
        >>> game = hdg.Game("anonymous", None, [hdg.Agent(name, peak=2) for name in "ab"])
        >>> move = hdg.deviations(game, [["a"], ["b"]])[0]
        >>> move.agent, move.target, move.after - move.before
        ('a', ('b',), Fraction(1, 2))
    """

    agent: str
    source: tuple[str, ...]
    target: tuple[str, ...]
    before: Fraction
    after: Fraction

    __repr__ = short_repr


@dataclass(frozen=True)
class BlockingCoalition:
    """Agents who would leave their groups to form one of their own.

    Attributes:
        members: Their names.
        before: Each one's utility now.
        after: Each one's utility in the new group.

    Examples:
        >>> import hdg_exact as hdg
        >>> game = hdg.Game("anonymous", None, [hdg.Agent(name, peak=2) for name in "ab"])
        >>> hdg.deviations(game, [["a"], ["b"]], "core")[0].members
        ('a', 'b')
    """

    members: tuple[str, ...]
    before: tuple[Fraction, ...]
    after: tuple[Fraction, ...]

    __repr__ = short_repr


@dataclass(frozen=True)
class Swap:
    """`agent` would gain by taking the place of `partner`, who would take hers.

    Attributes:
        agent: Who gains. If both do, each has a `Swap` of her own.
        partner: With whom she would trade places.
        source: The agent's group now.
        target: The partner's group now.
        before: The agent's utility now.
        after: Her utility after the swap.
        partner_before: The partner's utility now.
        partner_after: The partner's utility after the swap.

    Examples:
        >>> import hdg_exact as hdg
        >>> agents = [hdg.Agent("a", peak=2), hdg.Agent("b", peak=1), hdg.Agent("c", peak=2)]
        >>> game = hdg.Game("anonymous", None, agents)
        >>> swap = hdg.deviations(game, [["a"], ["b", "c"]], "exchange")[0]
        >>> swap.agent, swap.partner, swap.after
        ('a', 'b', Fraction(1, 1))
    """

    agent: str
    partner: str
    source: tuple[str, ...]
    target: tuple[str, ...]
    before: Fraction
    after: Fraction
    partner_before: Fraction
    partner_after: Fraction

    __repr__ = short_repr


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
        self,
        game: Game,
        partition: Partition,
        rules: Rules,
        kind: Notion,
        cls: int,
        lookalikes: list[list[int]],
    ) -> None:
        self.groups: dict[Value, list[int | None]] = {}
        make_up = rules.make_up(game)
        if rules.can_join(0) and make_up.allows_alone(cls):
            self.groups[game.alone(cls)] = [None]
        for indices in lookalikes:
            group = partition[indices[0]]
            joined = with_member(game.shape(group), cls)
            is_allowed = rules.can_join(len(group), kind) and make_up.allows(joined)
            if is_allowed and (not kind.needs_welcome or is_welcome(game, cls, group)):
                self.groups.setdefault(game.value(cls, joined), []).extend(indices)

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
    """Every move and swap by which an agent would deviate or, with `best_only`, each one's best."""
    game = rules.make_up(game).game
    singles = (_single_moves(game, partition, rules, k, best_only) for k in rules.notion.move_kinds)
    found = chain(*singles, swaps(game, partition, rules, best_only))
    if not rules.notion.parts:
        yield from found
    elif best_only:
        worst_first = sorted(found, key=lambda move: move.after)
        yield from {move.agent: move for move in worst_first}.values()
    else:
        seen: set[Move] = set()
        for move in found:
            if move not in seen:
                seen.add(move)
                yield move


def _single_moves(
    game: Game, partition: Partition, rules: Rules, notion: Notion, best_only: bool
) -> Iterator[Move]:
    openings: dict[int, _Openings] = {}
    lookalikes, pairs = _lookalikes(game, partition), rules.pairs(game)
    for sources in lookalikes:
        group = partition[sources[0]]
        shape = game.shape(group)
        alike: dict[int, list[int]] = {}
        for seat, agent in enumerate(group):
            alike.setdefault(game.type_of[agent], []).append(seat)
        for t, seats in alike.items():
            kind, agent = game.types[t], group[seats[0]]
            if kind.cls not in openings:
                openings[kind.cls] = _Openings(game, partition, rules, notion, kind.cls, lookalikes)
            doors = openings[kind.cls]
            better = list(doors.better_than(game.utility(agent, shape), kind.utility))
            if not better or (notion.needs_release and not is_released(game, agent, group)):
                continue
            better.sort(key=lambda option: option[1], reverse=True)
            for source, seat in product(sources, seats):
                mover = partition[source][seat]
                for target, after in ((t, u) for value, u in better for t in doors.groups[value]):
                    hosts = () if target is None else partition[target]
                    if target != source and pairs.may_enter(mover, hosts):
                        yield Move(mover, source, target, after)
                        if best_only:
                            break


def fits(partition: Partition, rules: Rules) -> bool:
    """Whether every group is within the size limits."""
    return not misfits(partition, rules)


def misfits(partition: Iterable[_Group], rules: Rules) -> list[_Group]:
    """The groups that are outside the size limits."""
    return [g for g in partition if not rules.min_size <= len(g) <= (rules.max_size or len(g))]


def broken_rules(
    game: Game, partition: Partition, rules: Rules, labels: Sequence[str] = ()
) -> Iterator[str]:
    """Each rule that the partition breaks, in words, but for the size limits."""
    if rules.groups and rules.groups != len(partition):
        there = "there is 1 group" if len(partition) == 1 else f"there are {len(partition)} groups"
        yield f"{there}, but there must be {rules.groups}"
    make_up, labels = rules.make_up(game), labels or numbers(len(partition))
    for label, group in zip(labels, partition, strict=True) if make_up.quotas else ():
        counts = make_up.counts(make_up.game.shape(group))
        for quota, count in zip(make_up.quotas, counts, strict=True):
            if not quota.allows(count):
                yield f"{called(label)} must have {quota.in_words()}, but has {count or 'none'}"
    if rules.apart or rules.together:
        labelled = zip(labels, partition, strict=True)
        home = {game.names[agent]: label for label, group in labelled for agent in group}
        for a, b in (pair for pair in rules.apart if home[pair[0]] == home[pair[1]]):
            yield printable(f"{a} must be apart from {b}, but both are in {called(home[a])}")
        for a, b in (pair for pair in rules.together if home[pair[0]] != home[pair[1]]):
            places = f"{called(home[a])} and {called(home[b])}"
            yield printable(f"{a} must be with {b}, but they are in {places}")


def obeys(game: Game, partition: Partition, rules: Rules) -> bool:
    """Whether the partition is within the size limits and breaks no other rule."""
    return fits(partition, rules) and not any(broken_rules(game, partition, rules))


def require_obedience(game: Game, partition: Groups, rules: Rules) -> list[list[int]]:
    """The partition by indices, if it obeys the rules."""
    groups = indexed(game, partition)
    labels = labels_of(partition, len(groups))
    for label, group in zip(labels, groups, strict=True):
        if misfits([group], rules):
            raise InputError(f"{called(label)} has {len(group)} members, outside the size limits")
    for fault in broken_rules(game, groups, rules, labels):
        raise InputError(fault)
    return groups


def holds(game: Game, partition: Partition, rules: Rules) -> bool:
    """Whether the partition obeys the rules and has no deviation."""
    rules.notion.require_no_search("a check without a solver")
    known = rules.notion.challengers
    return (
        obeys(game, partition, rules)
        and next(moves(game, partition, rules), None) is None
        and next(blocking_coalitions(game, partition, rules), None) is None
        and not (known and known.defeat(known.payoffs_of(game, partition)))
    )


def deviators(game: Game, partition: Partition, rules: Rules) -> list[int]:
    """The agents who have a move, or gain by a swap that counts."""
    return sorted(move.agent for move in moves(game, partition, rules, best_only=True))
