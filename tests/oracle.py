"""Random small games, and brute force straight from the definitions.

Only `Game.utility` is shared with the package; `tests/games/test_utilities.py` checks that.
"""

import random
from fractions import Fraction
from functools import cache, cached_property
from itertools import combinations, permutations, product
from math import gcd
from operator import ge

from hdg_exact import Game
from hdg_exact.games.rules import NOTIONS
from hdg_exact.games.values import MODELS, format_value

# Those that need no search to check. The rest have tests of their own, in `tests/pareto/`.
DIRECT = tuple(name for name, notion in NOTIONS.items() if not notion.pareto)
PARETO = (
    *("pareto", "individual+pareto", "nash+pareto", "core+pareto", "rational+pareto"),
    *("exchange+pareto", "contractual-nash+pareto", "individual+envy-free+pareto"),
)
SUMS = (
    *("nash+exchange", "individual+envy-free", "individual+contractual-nash", "core+exchange"),
    *(
        "contractual+rational",
        "contractual-nash+rational+strong-exchange",
        "individual+strict-core",
    ),
    *("contractual+core", "nash+contractual+exchange+envy-free"),
)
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


def random_rules(seed, game, stability="nash"):
    """Some of size limits, a number of groups and pairs. Now and then they clash."""
    rng = random.Random(f"rules-{seed}")
    rules = random_limits(seed, game.n) if rng.random() < 0.6 else {}
    if rng.random() < 0.4 and "core" not in stability and "rational" not in stability:
        most = game.n // rules.get("min_size", 1)
        rules["groups"] = rng.randint(-(-game.n // (rules.get("max_size") or game.n)), most)
    for rule, most in (("apart", 3), ("together", 2)):
        if game.n > 1 and rng.random() < 0.5:
            rules[rule] = [rng.sample(game.names, 2) for _ in range(rng.randint(1, most))]
    return rules


def random_make_up(seed, game):
    """Quotas and people who are never alone. A game that a roster could hold gets columns."""
    rng, traits, rules = random.Random(f"make-up-{seed}"), list(game.classes), {}
    if game.model in ("hdg", "k-hdg") and rng.random() < 0.7:
        game.columns = {c: {name: rng.choice("xy") for name in game.names} for c in ("Sex", "Year")}
        traits += 2 * [f"{c}:{cells[game.names[0]]}" for c, cells in game.columns.items()]
    for trait in rng.sample(traits, min(len(traits), rng.choice([1, 1, 2, 2, 3]))):
        if rng.random() < 0.4:
            rules.setdefault("never_alone", []).append(trait)
        else:
            ends = rng.choice(
                [(1, None), (None, 1), (None, 2), (None, 2), (1, 2), (0, 3), (2, None)]
            )
            rules.setdefault("quotas", {})[trait] = ends
    return rules


def random_earlier(seed, game):
    """Labelled groups of most of the agents. The rest are newcomers."""
    rng = random.Random(f"earlier-{seed}")
    tables, groups = rng.randint(1, 4), {}
    for name in rng.sample(game.names, max(1, game.n - rng.choice([0, 0, 1, 2]))):
        groups.setdefault(f"Table {rng.randint(1, tables)}", []).append(name)
    return groups


class Oracle:
    def __init__(
        self,
        game,
        stability="nash",
        min_size=None,
        max_size=None,
        groups=None,
        apart=(),
        together=(),
        quotas=None,
        never_alone=(),
    ):
        self.game, self.notions, self.groups = game, set(stability.split("+")), groups
        self.sizes = range(min_size or 1, (max_size or game.n) + 1)
        self.apart, self.together = self.indices(apart or ()), self.indices(together or ())
        self.quotas = [(self.having(trait), *ends) for trait, ends in (quotas or {}).items()]
        self.never_alone = [self.having(trait) for trait in never_alone or ()]
        # The same groups come up in many partitions.
        utility, shape = cache(game.utility), cache(game.shape)
        self.u = cache(lambda agent, group: utility(agent, shape(group)))
        self.allows, self._is_move = cache(self.allows), cache(self._is_move)

    def having(self, trait):
        game, (column, _, value) = self.game, trait.rpartition(":")
        cells = game.columns.get(column) or {
            name: game.classes[cls] for name, cls in zip(game.names, game.class_of, strict=True)
        }
        return {game.index[name] for name in game.names if cells[name] == value}

    def allows(self, group):
        return (
            len(group) in self.sizes
            and all(
                (least or 0) <= len(those & {*group}) <= (len(group) if most is None else most)
                for those, least, most in self.quotas
            )
            and all(len(those & {*group}) != 1 for those in self.never_alone)
            and not any(a in group and b in group for a, b in self.apart)
            and all((a in group) == (b in group) for a, b in self.together)
        )

    def partitions(self):
        every = all_partitions(self.game.n)
        return [p for p in every if self.groups in (None, len(p)) and all(map(self.allows, p))]

    def moves(self, partition):
        """Each deviation by one agent, as (agent, the group she joins)."""
        for home in partition:
            for agent in home:
                for target in partition if self.groups else [*partition, ()]:
                    if target != home and self._is_move(agent, home, target):
                        yield agent, target

    def _is_move(self, agent, home, target):
        rest, joined = tuple(other for other in home if other != agent), (*target, agent)
        if not self.allows(joined) or self.u(agent, joined) <= self.u(agent, home):
            return False
        welcome = self._agree(target, target, joined)
        released = self._agree(rest, home, rest)
        counts = {
            "nash": True,
            "individual": welcome,
            "contractual-nash": released,
            "contractual": welcome and released,
            "rational": not target,
        }
        return any(map(counts.get, self.notions))

    def swaps(self, partition):
        """Each swap that counts, as (an agent who gains, her partner)."""
        if self.notions.isdisjoint(["envy-free", "exchange", "strong-exchange"]):
            return
        for home, other in permutations(partition, 2):
            for i, j in product(home, other):
                with_i = tuple(i if member == j else member for member in other)
                with_j = tuple(j if member == i else member for member in home)
                if (
                    self.allows(with_i)
                    and self.allows(with_j)
                    and self.u(i, with_i) > self.u(i, home)
                ):
                    change = self.u(j, with_j) - self.u(j, other)
                    counts = {
                        "envy-free": True,
                        "exchange": change > 0,
                        "strong-exchange": change >= 0,
                    }
                    if any(map(counts.get, self.notions)):
                        yield i, j

    def _agree(self, members, before, after):
        return all(self.u(member, after) >= self.u(member, before) for member in members)

    def is_blocked(self, partition):
        if self.notions.isdisjoint(["core", "strict-core"]):
            return False
        now, gain = self.utilities(partition), any if "strict-core" in self.notions else all
        for size in self.sizes:
            for group in filter(self.allows, combinations(range(self.game.n), size)):
                none_loses = all(self.u(agent, group) >= now[agent] for agent in group)
                if none_loses and gain(self.u(agent, group) > now[agent] for agent in group):
                    return True
        return False

    def dominates(self, new, old):
        after, before = self.utilities(new), self.utilities(old)
        return after != before and all(after[agent] >= before[agent] for agent in before)

    @cached_property
    def _optimal(self):
        """Whatever dominates a partition has more welfare, and so comes before it."""
        optimal = []
        for own in sorted(set(map(self._vector, self.partitions())), key=sum, reverse=True):
            if not any(all(map(ge, other, own)) for other in optimal):
                optimal.append(own)
        return set(optimal)

    def _vector(self, partition):
        return tuple(utility for _, utility in sorted(self.utilities(partition).items()))

    def is_dominated(self, partition):
        return "pareto" in self.notions and self._vector(partition) not in self._optimal

    def is_stable(self, partition):
        return not (
            any(self.moves(partition))
            or any(self.swaps(partition))
            or self.is_blocked(partition)
            or self.is_dominated(partition)
        )

    def stable(self):
        return [partition for partition in self.partitions() if self.is_stable(partition)]

    def deviators(self, partition):
        return {agent for agent, _ in (*self.moves(partition), *self.swaps(partition))}

    def fewest_moved(self, partition, earlier):
        """Over every way to give the earlier groups, by index, to different groups or to none."""

        def staying(rest, free):
            if not rest:
                return 0
            taken = (len({*rest[0]} & {*g}) + staying(rest[1:], free - {g}) for g in free)
            return max([staying(rest[1:], free), *taken])

        return sum(map(len, earlier)) - staying(earlier, set(partition))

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

    def leximin(self, partition):
        return sorted(self.utilities(partition).values())

    def balance(self, partition):
        game, distance = self.game, 0
        for group in partition:
            for count, total in zip(game.shape(group), game.class_sizes, strict=True):
                distance += (
                    len(group) * (Fraction(count, len(group)) - Fraction(total, game.n)) ** 2
                )
        return 1 - distance / game.n / 2

    def mean_of(self, function, partition):
        total = 0
        for group in partition:
            shape = self.game.shape(group)
            for agent in group:
                own = shape[self.game.class_of[agent]]
                value = {
                    "hdg": Fraction(shape[0], len(group)),
                    "k-hdg": Fraction(own, len(group)),
                    "k-tuple": tuple(count // gcd(*shape) for count in shape),
                    "anonymous": len(group),
                }
                total += function(self.game.names[agent], value[self.game.model])
        return Fraction(total, self.game.n)

    def indices(self, named):
        return tuple(tuple(self.game.index[name] for name in group) for group in named)
