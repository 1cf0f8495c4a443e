"""What stands between one agent and another group. `stability.py` finds only the open ways."""

from collections.abc import Iterator, Sequence
from enum import Enum, auto
from functools import cache
from typing import NamedTuple

from hdg_exact.games.constraints.make_up import Quota
from hdg_exact.games.deviations.swaps import Position, agrees
from hdg_exact.games.game import Game
from hdg_exact.games.objectives.measures import is_wish
from hdg_exact.games.partitions import Partition
from hdg_exact.games.rules import Rules
from hdg_exact.games.values import Shape, with_member


class Kind(Enum):
    # A rule bars the way.
    FULL = auto()
    TOO_SMALL = auto()
    TIED = auto()
    RIVAL = auto()
    QUOTA = auto()
    # She may join the group.
    NO_WISH = auto()
    NEEDED = auto()  # her own group would then break a rule; without a wish, or under pareto
    NO_BETTER = auto()
    UNWELCOME = auto()
    HELD_BACK = auto()
    NOT_ALL_GAIN = auto()
    NOT_COUNTED = auto()  # the notion is not about such moves
    JOINS = auto()
    # She would take someone's place.
    NO_BETTER_SWAP = auto()
    BETTER_SWAPS_BARRED = auto()
    SWAP_REFUSED = auto()
    SWAPS = auto()
    ALL_SWAPS_BARRED = auto()  # this and the next are for an agent without a wish
    MAY_SWAP = auto()


class Finding(NamedTuple):
    """With the `people` and the `quotas` that it is about. `bars` are the rules against swaps."""

    kind: Kind
    people: Sequence[int] = ()
    quotas: Sequence[Quota] = ()
    bars: Sequence["Finding"] = ()


class Obstacles:
    """For one partition. Groups are given by their index."""

    def __init__(self, game: Game, partition: Partition, rules: Rules) -> None:
        self._make_up, self._pairs = rules.make_up(game), rules.pairs(game)
        self._game, self._groups, self._rules = self._make_up.game, partition, rules
        self._shapes = [self._game.shape(group) for group in partition]
        self.home = {agent: index for index, group in enumerate(partition) for agent in group}
        # A page asks about everyone and every group.
        self._utility, self._unmet = cache(self._game.utility), cache(self._unmet_quotas)

    def between(self, agent: int, target: int) -> list[Finding]:
        """First about joining the group, then about swapping into it, as far as each matters."""
        notion = self._rules.notion
        if not is_wish(self._game.types[self._game.type_of[agent]].preference):
            joining = self._bar_to_joining(agent, target) or self._leaving(agent)
            if joining.kind == Kind.NO_WISH:
                return [joining]
            return [joining, self._lawful_swaps(agent, target)]
        found = []
        if notion.moves == "anywhere" or notion.blocking or notion.pareto or not notion.swaps:
            found += self._joining(agent, target)
        if notion.swaps:
            found.append(self._swapping(agent, target))
        return found

    def _unmet_quotas(self, shape: Shape) -> tuple[Quota, ...]:
        counts = zip(self._make_up.quotas, self._make_up.counts(shape), strict=True)
        return tuple(quota for quota, count in counts if not quota.allows(count))

    def _bar_to_joining(self, agent: int, target: int) -> Finding | None:
        size = len(self._groups[target]) + 1
        if size > (self._rules.max_size or size):
            return Finding(Kind.FULL)
        if size < self._rules.min_size:
            return Finding(Kind.TOO_SMALL)
        joined = with_member(self._shapes[target], self._game.class_of[agent])
        return self._bar(agent, target, joined)

    def _bar(
        self, agent: int, target: int, made: Shape, leaver: int | None = None
    ) -> Finding | None:
        if agent in self._pairs.team:
            return Finding(
                Kind.TIED, [other for other in self._pairs.team[agent] if other != agent]
            )
        rivals = self._pairs.rivals.get(agent, ())
        if there := [rival for rival in rivals if self.home[rival] == target and rival != leaver]:
            return Finding(Kind.RIVAL, there)
        return Finding(Kind.QUOTA, quotas=unmet) if (unmet := self._unmet(made)) else None

    def _leaving(self, agent: int) -> Finding:
        left = with_member(self._shapes[self.home[agent]], self._game.class_of[agent], -1)
        if not any(left):
            return Finding(Kind.NEEDED if self._rules.groups else Kind.NO_WISH)
        if sum(left) < self._rules.min_size:
            return Finding(Kind.NEEDED)
        unmet = self._unmet(left)
        return Finding(Kind.NEEDED, quotas=unmet) if unmet else Finding(Kind.NO_WISH)

    def _gain(self, agent: int, then: Shape) -> int:
        """Its sign."""
        before = self._utility(agent, self._shapes[self.home[agent]])
        after = self._utility(agent, then)
        return (after > before) - (after < before)

    def _joining(self, agent: int, target: int) -> list[Finding]:
        if bar := self._bar_to_joining(agent, target):
            return [bar]
        cls, home, notion = self._game.class_of[agent], self.home[agent], self._rules.notion
        joined = with_member(self._shapes[target], cls)
        if self._gain(agent, joined) <= 0:
            return [Finding(Kind.NO_BETTER)]
        left = with_member(self._shapes[home], cls, -1)
        gains = {host: self._gain(host, joined) for host in self._groups[target]}
        losers = Finding(Kind.UNWELCOME, [host for host, gain in gains.items() if gain < 0])
        rest = (other for other in self._groups[home] if other != agent)
        held_back = Finding(Kind.HELD_BACK, [x for x in rest if self._gain(x, left) < 0])
        # Each way in which the notion lets her join, with those who could stop that.
        ways = []
        for kind in (kind for kind in notion.move_kinds if kind.moves == "anywhere"):
            ways.append([losers] if kind.needs_welcome else [])
            if kind.needs_release:
                ways[-1].append(held_back)
        if notion.blocking == "all gain":
            ways.append([Finding(Kind.NOT_ALL_GAIN, [x for x, gain in gains.items() if gain <= 0])])
        elif notion.blocking:
            ways.append([losers])
        if notion.pareto:  # her move alone gives a better partition, if that obeys the rules
            if (leaving := self._leaving(agent)).kind != Kind.NEEDED:
                ways.append([losers, held_back])
            elif not ways:
                return [leaving]
        if not ways:
            return [Finding(Kind.NOT_COUNTED)]
        if not all(any(finding.people for finding in way) for way in ways):
            return [Finding(Kind.JOINS)]
        return list({each.kind: each for way in ways for each in way if each.people}.values())

    def _swaps(self, agent: int, target: int) -> Iterator[tuple[int, Shape, Shape, Finding | None]]:
        """Each partner, the shapes that the agent and she would be in, and any rule against it."""
        home, class_of = self.home[agent], self._game.class_of
        for partner in self._groups[target]:
            there = Position(self._shapes[target], class_of[partner]).taken_by(class_of[agent])
            here = Position(self._shapes[home], class_of[agent]).taken_by(class_of[partner])
            bar = self._bar(agent, target, there, partner) or self._bar(partner, home, here, agent)
            yield partner, there, here, bar

    def _swapping(self, agent: int, target: int) -> Finding:
        willing, unwilling, bars = [], [], []
        for partner, there, here, bar in self._swaps(agent, target):
            if self._gain(agent, there) <= 0:
                continue
            before = self._utility(partner, self._shapes[target])
            if bar:
                bars.append(bar)
            elif agrees(self._rules.notion, before, self._utility(partner, here)):
                willing.append(partner)
            else:
                unwilling.append(partner)
        if willing:
            return Finding(Kind.SWAPS, willing)
        if unwilling:
            return Finding(Kind.SWAP_REFUSED, unwilling)
        return Finding(Kind.BETTER_SWAPS_BARRED if bars else Kind.NO_BETTER_SWAP, bars=bars)

    def _lawful_swaps(self, agent: int, target: int) -> Finding:
        bars = {partner: bar for partner, _, _, bar in self._swaps(agent, target)}
        if free := [partner for partner, bar in bars.items() if bar is None]:
            return Finding(Kind.MAY_SWAP, free)
        return Finding(Kind.ALL_SWAPS_BARRED, bars=list(filter(None, bars.values())))
