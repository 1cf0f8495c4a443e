"""A partition that keeps its deviations up to date as agents move.

A move changes two coalitions, so only their members and their offers are looked at again.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from random import Random

from hdg_exact.algorithms.scores import Column, Scores
from hdg_exact.games.partitions import Partition
from hdg_exact.games.values import Shape, Value, with_member


@dataclass(slots=True, eq=False)
class Group:
    """A coalition. `stay_put` counts the members who take one of its own `offers`."""

    members: list[int]
    shape: Shape
    offers: list["_Offer"] = field(default_factory=list)
    stay_put: int = 0


@dataclass(slots=True, eq=False)
class _Offer:
    """The groups open to one class that would give it one value, and who would gain by that."""

    cls: int
    value: Value
    column: Column
    groups: list[Group]
    takers: set[int]


class Walk:
    """Nash deviations or, with `needs_welcome`, those to which no member of the target objects.
    A move must give the target one of the `sizes`, if there are any."""

    def __init__(
        self, scores: Scores, start: Partition, needs_welcome: bool, sizes: range | None = None
    ) -> None:
        self._sizes = sizes
        self._scores, self._needs_welcome = scores, needs_welcome
        self._class_of, self._agents_of = scores.class_of, scores.members
        self._offers: list[dict[Value, _Offer]] = [{} for _ in scores.class_sizes]
        self._now = [0] * len(scores.class_of)
        self._stay_put = 0
        self.home: dict[int, Group] = {}
        self.nobody = Group([], (0,) * len(scores.class_sizes))  # joining it is going alone
        groups = [Group(list(members), scores.shape(members)) for members in start]
        for group in groups:
            self.home.update(dict.fromkeys(group.members, group))
            self._rescore(group)
        for group in (self.nobody, *groups):
            self._open(group)

    def partition(self) -> list[list[int]]:
        return sorted(sorted(group.members) for group in set(self.home.values()))

    def deviations(self) -> Iterator[tuple[int, Group]]:
        """Every agent with a group that she would and may join."""
        for offers in self._offers:
            for offer in offers.values():
                for agent in sorted(offer.takers):
                    yield from ((agent, g) for g in offer.groups if g is not self.home[agent])

    def choose(self, rng: Random) -> tuple[int, Group] | None:
        """One of the deviations, each as likely as any other; None if the partition is stable."""
        offers = [offer for row in self._offers for offer in row.values() if offer.takers]
        pairs = [len(offer.takers) * len(offer.groups) for offer in offers]
        total = sum(pairs)
        # The pairs also match agents with their own groups. Those are no moves, so draw again.
        while total > self._stay_put:
            draw, index = rng.randrange(total), 0
            while draw >= pairs[index]:
                draw -= pairs[index]
                index += 1
            offer = offers[index]
            taker, door = divmod(draw, len(offer.groups))
            agent, target = sorted(offer.takers)[taker], offer.groups[door]
            if target is not self.home[agent]:
                return agent, target
        return None

    def move(self, agent: int, target: Group) -> None:
        source, cls = self.home[agent], self._class_of[agent]
        if target is self.nobody:
            target = Group([], target.shape)
        source.members.remove(agent)
        target.members.append(agent)
        source.shape = with_member(source.shape, cls, -1)
        target.shape = with_member(target.shape, cls)
        self.home[agent] = target
        self._close(source)
        self._close(target)
        changed = (source, target) if source.members else (target,)
        for group in changed:
            self._rescore(group)
        for group in changed:
            self._open(group)

    def _rescore(self, group: Group) -> None:
        class_of, now, inside = self._class_of, self._now, self._scores.inside(group.shape)
        for agent in group.members:
            now[agent] = score = inside[class_of[agent]][agent]
            for offer in self._offers[class_of[agent]].values():
                if offer.column[agent] > score:
                    offer.takers.add(agent)
                else:
                    offer.takers.discard(agent)

    def _open(self, group: Group) -> None:
        now, members = self._now, group.members
        if self._sizes and len(members) + 1 not in self._sizes:
            return
        for cls, agents in enumerate(self._agents_of):
            if not agents:
                continue
            joined = with_member(group.shape, cls)
            if self._needs_welcome and self._objects(members, self._scores.inside(joined)):
                continue
            value = self._scores.value(cls, joined)
            offer = self._offers[cls].get(value)
            if offer is None:
                column = self._scores.column(value)
                takers = {agent for agent in agents if column[agent] > now[agent]}
                offer = self._offers[cls][value] = _Offer(cls, value, column, [], takers)
            offer.groups.append(group)
            group.offers.append(offer)
            group.stay_put += len(offer.takers.intersection(members))
        self._stay_put += group.stay_put

    def _close(self, group: Group) -> None:
        for offer in group.offers:
            offer.groups.remove(group)
            if not offer.groups:
                del self._offers[offer.cls][offer.value]
        self._stay_put -= group.stay_put
        group.offers, group.stay_put = [], 0

    def _objects(self, members: list[int], after: Mapping[int, Column]) -> bool:
        class_of, now = self._class_of, self._now
        return any(after[class_of[agent]][agent] < now[agent] for agent in members)
