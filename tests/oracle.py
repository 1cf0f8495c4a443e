"""Random small games, and brute force straight from the definitions.

Only `Game.utility` is shared with the package; `tests/games/test_utilities.py` checks that.
"""

import random
from fractions import Fraction
from functools import cache
from itertools import combinations

from hdg_exact import Game
from hdg_exact.games.values import MODELS, format_value

KINDS = ("ranking", "approves", "peak", "utilities")


def random_game(seed, most=6, model=None, kinds=KINDS, least=1):
    """Has ties, identical agents, empty classes, short lists and negative utilities."""
    rng = random.Random(seed)
    model = model or rng.choice(MODELS)
    k = {"hdg": 2, "anonymous": 0}.get(model, rng.randint(1, 4))
    classes = [f"c{i}" for i in range(k)]
    agents, left = [], max(rng.randint(least, most), rng.randint(least, most))
    while left:
        count = min(left, rng.choice([1, 1, 1, 1, 2, 3]))
        left -= count
        agents.append({"name": f"a{len(agents)}", "count": count})
        if classes:
            agents[-1]["class"] = rng.choice(classes)
    blank = Game(model, classes, [{**agent, "approves": []} for agent in agents])
    kinds = [kind for kind in kinds if (kind, model) != ("peak", "k-tuple")]
    kinds = rng.choice([kinds, [rng.choice(kinds)]])
    for agent, entry in zip(agents, blank.entries, strict=True):
        values = [format_value(value, model) for value in blank.scale(entry.cls)]
        listed = rng.sample(values, rng.choice([len(values), rng.randint(0, len(values))]))
        kind = rng.choice(kinds)
        agent[kind] = _preference(rng, kind, listed, blank)
    return Game(model, classes, agents, warn=False)


def _preference(rng, kind, listed, game):
    if kind == "approves":
        return listed[: rng.randint(0, 3)]
    if kind == "utilities":
        return {value: Fraction(rng.randint(-4, 8), rng.choice([1, 1, 3])) for value in listed}
    if kind == "peak":
        if game.model == "anonymous":
            return Fraction(rng.randint(2, 2 * game.n), 2)
        return Fraction(rng.randint(0, 24), 24)
    tiers = []
    for value in listed:
        if not tiers or rng.random() < 0.8:
            tiers.append([])
        tiers[-1].append(value)
    return tiers


def random_limits(seed, n):
    """A minimum and a maximum size under which n agents can be split."""
    rng = random.Random(f"limits-{seed}")
    while True:
        low = rng.randint(1, min(3, n))
        high = rng.choice([None, low, low + 1, low + 2])
        if high is None or n // low * high >= n:
            return {"min_size": low, "max_size": high}


@cache
def all_partitions(n):
    if n == 0:
        return [()]
    return [
        (*rest[:i], (*(rest[i] if i < len(rest) else ()), n - 1), *rest[i + 1 :])
        for rest in all_partitions(n - 1)
        for i in range(len(rest) + 1)
    ]


class Oracle:
    def __init__(self, game, stability="nash", min_size=None, max_size=None):
        self.game, self.stability = game, stability
        self.sizes = range(min_size or 1, (max_size or game.n) + 1)
        self.u = cache(lambda agent, group: game.utility(agent, game.shape(group)))

    def partitions(self):
        return [p for p in all_partitions(self.game.n) if all(len(g) in self.sizes for g in p)]

    def moves(self, partition):
        """Each deviation by one agent, as (agent, the group she joins)."""
        if self.stability in ("core", "strict-core", "any"):
            return
        for home in partition:
            for agent in home:
                rest = tuple(other for other in home if other != agent)
                for target in [()] if self.stability == "rational" else [*partition, ()]:
                    joined = (*target, agent)
                    if target == home or len(joined) not in self.sizes:
                        continue
                    if (
                        self.u(agent, joined) > self.u(agent, home)
                        and (self.stability == "nash" or self._agree(target, target, joined))
                        and (self.stability != "contractual" or self._agree(rest, home, rest))
                    ):
                        yield agent, target

    def _agree(self, members, before, after):
        return all(self.u(member, after) >= self.u(member, before) for member in members)

    def is_blocked(self, partition):
        if self.stability not in ("core", "strict-core"):
            return False
        now = self.utilities(partition)
        for size in self.sizes:
            for group in combinations(range(self.game.n), size):
                gains = [self.u(agent, group) - now[agent] for agent in group]
                if min(gains) > 0 or (self.stability != "core" and min(gains) == 0 < max(gains)):
                    return True
        return False

    def is_stable(self, partition):
        return next(self.moves(partition), None) is None and not self.is_blocked(partition)

    def stable(self):
        return [partition for partition in self.partitions() if self.is_stable(partition)]

    def deviators(self, partition):
        return {agent for agent, _ in self.moves(partition)}

    def utilities(self, partition):
        return {agent: self.u(agent, group) for group in partition for agent in group}

    def welfare(self, partition):
        return sum(self.utilities(partition).values()) / self.game.n

    def egalitarian(self, partition):
        return min(self.utilities(partition).values())

    def diversity(self, partition):
        k = len(self.game.classes)
        minority = sum(len(group) - max(self.game.shape(group)) for group in partition)
        return Fraction(k * minority, (k - 1) * self.game.n)

    def indices(self, named):
        return tuple(tuple(self.game.index[name] for name in group) for group in named)
