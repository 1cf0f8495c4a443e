"""A local search for any partition that obeys the rules. It proves nothing."""

from collections import Counter
from collections.abc import Sequence
from functools import cache
from math import exp
from random import Random

from hdg_exact.clock import is_late
from hdg_exact.games.constraints.arithmetic import group_counts
from hdg_exact.games.game import Game
from hdg_exact.games.rules import Rules
from hdg_exact.games.values import Shape

_STEPS_PER_AGENT, _MOST_STEPS = 300, 150_000  # for each number of groups
_SMALL_GROUP = 8  # a step takes longer in larger groups, which get fewer steps in proportion
_TRIES = 3  # numbers of groups, from the fewest up
_HEAT = 0.15  # a step that adds one fault is taken about once in 800 times

_Party = tuple[int, ...]  # a team, or one agent


def repaired_partition(
    game: Game, rules: Rules, seed: int, deadline: float | None
) -> list[list[int]] | None:
    """None if it gives up."""
    for count in group_counts(game, rules)[:_TRIES]:
        search = _Search(game, rules, count, Random(seed))
        most = _MOST_STEPS * _SMALL_GROUP // max(_SMALL_GROUP, game.n // count)
        if search.run(min(most, _STEPS_PER_AGENT * game.n), deadline):
            return [_agents(group) for group in search.groups]
    return None


class _Search:
    """A group's *faults* are its rivals, and the people that it lacks or has too many."""

    def __init__(self, game: Game, rules: Rules, count: int, rng: Random) -> None:
        self.make_up, self.pairs, self.rng = rules.make_up(game), rules.pairs(game), rng
        self.game, self.sizes = self.make_up.game, rules.sizes(game.n)
        self._shape_faults = cache(self._count_shape_faults)
        parties = list({self.pairs.team.get(agent, (agent,)): None for agent in range(game.n)})
        rng.shuffle(parties)
        # Dealt out class by class, the groups start with about equal mixes.
        parties.sort(key=lambda party: (-len(party), self.game.class_of[party[0]]))
        self.groups = [parties[first::count] for first in range(count)]

    def run(self, steps: int, deadline: float | None) -> bool:
        groups, rng = self.groups, self.rng
        faults = +Counter(dict(enumerate(map(self._faults, groups))))
        for _ in range(steps):
            if not faults or is_late(deadline):
                break
            here, there = rng.choice(list(faults)), rng.randrange(len(groups))
            if here == there:
                continue
            first, second = self._exchanged(groups[here], groups[there])
            after = {here: self._faults(first), there: self._faults(second)}
            change = sum(after.values()) - faults[here] - faults[there]
            if change <= 0 or rng.random() < exp(-change / _HEAT):
                groups[here], groups[there] = first, second
                for at, count in after.items():
                    faults[at] = count
                    if not count:
                        del faults[at]
        return not faults

    def _exchanged(self, *groups: list[_Party]) -> tuple[list[_Party], list[_Party]]:
        """Each gives the other up to two of its parties, and mostly one."""
        first, second = (self.rng.sample(group, len(group)) for group in groups)
        given, taken = self.rng.choice([(1, 1), (1, 1), (1, 1), (1, 0), (0, 1), (2, 2), (1, 2)])
        return first[given:] + second[:taken], second[taken:] + first[:given]

    def _faults(self, group: Sequence[_Party]) -> int:
        agents = _agents(group)
        inside = self.pairs.named.intersection(agents)
        rivals = sum(len(inside.intersection(self.pairs.rivals.get(a, ()))) for a in inside) // 2
        return rivals + self._shape_faults(self.game.shape(agents))

    def _count_shape_faults(self, shape: Shape) -> int:
        faults = max(0, self.sizes.start - sum(shape), sum(shape) - self.sizes[-1])
        for quota, count in zip(self.make_up.quotas, self.make_up.counts(shape), strict=True):
            if not quota.allows(count):
                faults += max(1, quota.least - count, count - (quota.most or count))
        return faults


def _agents(group: Sequence[_Party]) -> list[int]:
    return [agent for party in group for agent in party]
