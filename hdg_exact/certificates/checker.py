"""Check a certificate of hdg-exact with Python 3.11 alone:  python checker.py GAME.json FOLDER

A tree shows that no partition is *wanted*: stable, and better than the bound if one is claimed.
Each step keeps every wanted partition in some open node, and no node stays open. The page
docs/proof-format.md gives the arguments. All arithmetic is in integers and fractions.
"""

import json
import re
import sys
from collections.abc import Callable, Iterable
from copy import copy
from decimal import Decimal
from fractions import Fraction
from functools import cache, lru_cache, reduce
from itertools import accumulate, compress, product
from math import floor, gcd, lcm, prod
from operator import le, mul, or_, sub
from pathlib import Path
from typing import Any, Self

Shape = tuple[int, ...]  # a coalition's number of agents in each class
Further = dict[Shape, tuple[list[int], list[int]]]
CLASSES = {"hdg": range(2, 3), "k-hdg": range(1, 1001), "k-tuple": range(1, 101), "anonymous": [0]}
KINDS = {"ranking": list, "approves": list, "utilities": dict, "peak": object}
NOTIONS = ("nash", "individual", "rational", "any")
OBJECTIVES = (None, "max-welfare", "min-welfare", "max-diversity", "max-egalitarian")
MAX_BYTES, MAX_STEPS, MAX_SEATS, MAX_BITS, MAX_CELLS = 2**26, 10**6, 4 * 10**6, 4000, 10**5
MAX_DIGITS = 200_000  # above and below the line of a fraction in the manifest
NUMBER = r"([+-]?(?:\d+\s*/\s*\d+|(?:\d+\.?\d*|\.\d+)(?:[eE]([+-]?\d+))?))\s*(%?)"
FRACTION = rf"-?[0-9]{{1,{MAX_DIGITS}}}(/[1-9][0-9]{{0,{MAX_DIGITS - 1}}})?"
MANIFEST_KEYS = (
    *("format", "game", "status", "stability", "min_size", "max_size", "objective"),
    *("value", "bound", "deviators", "partition", "prices", "proofs"),
)
STEP = r"narrow|peaks|closed|(form|split|seat|hall)( \d{1,9})++|bound( -?\d{1,2000})++"


class Rejected(Exception):
    """The files do not show what they claim."""


def require(condition: object, fault: str, error: type[Exception] = Rejected) -> None:
    if not condition:
        raise error(fault)


def require_object(thing: Any, keys: Iterable[str], what: str) -> None:
    require(type(thing) is dict, f"{what} is not an object")
    unknown = sorted(thing.keys() - {*keys})
    require(not unknown, f"{what} has unknown keys: {unknown!r:.60}")


def is_name(thing: object) -> bool:
    return isinstance(thing, str) and bool(thing.strip())


def are_distinct(things: list[Any]) -> bool:
    return len({*things}) == len(things)


def parse_json(text: str) -> Any:
    def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        require(are_distinct([key for key, _ in pairs]), "a key appears twice in one object")
        return dict(pairs)

    return json.loads(text, parse_float=Decimal, object_pairs_hook=without_repeats)


@lru_cache(maxsize=2**16, typed=True)
def number(written: object) -> Fraction:
    """As a game file may write it."""
    text = str(written).strip()
    match = re.fullmatch(NUMBER, text, re.ASCII) if len(text) <= 410 else None
    if not match or abs(int(match[2] or 0)) > 200:
        raise Rejected(f"{text[:20]!r} is not a number, or is too long")
    exact = Fraction("".join(match[1].split())) / (100 if match[3] else 1)
    require(max(abs(exact.numerator), exact.denominator) <= 10**200, "a number is too long")
    return exact


def natural(written: object) -> int:
    exact = number(written)
    require(exact.denominator == 1 and exact >= 0, f"{exact} is not a whole number from 0")
    return int(exact)


def fraction(written: Any) -> Fraction:
    """As a manifest writes it. `int` alone would refuse more than 4,300 digits."""
    require(type(written) is str and re.fullmatch(FRACTION, written), "a fraction is malformed")
    return Fraction(*(int(Decimal(part)) for part in written.split("/")))


def whole(numbers: list[Any]) -> tuple[list[int], int]:
    """The numerators over the least common denominator, and that denominator."""
    unit, most = 1, min(MAX_BITS, 2**31 // (len(numbers) + 1))
    for denominator in {x.denominator for x in numbers}:
        unit = lcm(unit, denominator)
        require(unit.bit_length() <= most, "the utilities are too long", OverflowError)
    return [x.numerator * (unit // x.denominator) for x in numbers], unit


def times(units: int, shape: Shape) -> Shape:
    return shape if units == 1 else tuple(units * count for count in shape)


def joined(shape: Shape, cls: int) -> Shape:
    return (*shape[:cls], shape[cls] + 1, *shape[cls + 1 :])


class Game:
    """Agents count from 0 in the file's order. A value is a tuple: a share p/q is (p, q − p)."""

    def __init__(self, file: dict[str, Any]) -> None:
        keys = "format", "model", "classes", "agents", "title", "description"
        require_object(file, keys, "the game")
        require(file["format"] == "hdg/1", "the game's format is not hdg/1")
        for key in ("title", "description"):
            require(isinstance(file.get(key), str | None), f"the {key} is not text")
        self.model, classes = file["model"], file.get("classes") or []
        require(type(classes) is list and all(map(is_name, classes)), "the classes need names")
        require(are_distinct(classes), "a class is listed twice")
        require(len(classes) in CLASSES.get(self.model, ()), "the model does not fit the classes")
        self.names: list[str] = []
        self.entries: list[dict[str, Any]] = []
        for entry in file["agents"]:
            require_object(entry, ["name", "count", *KINDS] + ["class"] * bool(classes), "an agent")
            count = natural(entry.get("count", 1))
            require(is_name(entry["name"]) and count, "an agent needs a name, and a count from 1")
            require(len(self.names) + count <= 5000, "there are too many agents", OverflowError)
            self.names += [entry["name"] + f"#{i + 1}" * (count > 1) for i in range(count)]
            self.entries += [entry] * count
        self.cls = [classes.index(entry["class"]) if classes else 0 for entry in self.entries]
        self.n, self.k = len(self.cls), max(1, len(classes))
        require(self.n and are_distinct(self.names), "the agents need different names")
        self.totals = self.shape(range(self.n))
        self.alone = [joined((0,) * self.k, cls) for cls in range(self.k)]
        self._parsed, self.scale = lru_cache(None, typed=True)(self._parse), cache(self._scale)
        self.utility = list(map(self._utility, self.entries, self.cls))

    def shape(self, agents: Iterable[int]) -> Shape:
        return tuple(map([self.cls[agent] for agent in agents].count, range(self.k)))

    def ratio(self, shape: Shape) -> Shape:
        """The smallest shape in which everyone sees the same."""
        divisor = 1 if self.model == "anonymous" else gcd(*shape)
        return shape if divisor == 1 else tuple(count // divisor for count in shape)

    def value(self, cls: int, shape: Shape) -> Shape:
        return self.ratio((shape[cls], sum(shape) - shape[cls]) if self.model == "k-hdg" else shape)

    def u(self, agent: int, shape: Shape) -> Fraction:
        return self.utility[agent](self.value(self.cls[agent], shape))

    def parse(self, written: Any) -> Shape:
        return self._parse(written) if type(written) is list else self._parsed(written)

    def _parse(self, written: Any) -> Shape:
        if self.model == "anonymous":
            return (natural(written),)
        if self.model == "k-tuple":
            parts = written if type(written) is list else str(written).split(":")
            mix = tuple(map(natural, parts))
            require(len(mix) == self.k and any(mix), "a mix needs a count for each class")
            return self.ratio(mix)
        top, bottom = number(written).as_integer_ratio()
        require(0 <= top <= bottom, "a share is not from 0 to 1")
        return top, bottom - top

    def _scale(self, cls: int) -> set[Shape]:
        own = self.totals[cls]
        limits = (own, self.n - own) if self.model == "k-hdg" else self.totals
        require(prod(x + 1 for x in limits) <= 10**6, "there are too many values", OverflowError)
        return {self.ratio(s) for s in product(*(range(x + 1) for x in limits)) if any(s)}

    def _utility(self, entry: dict[str, Any], cls: int) -> Callable[[Shape], Fraction]:
        (kind,) = entry.keys() - {"name", "class", "count"}
        given, zero = entry[kind], Fraction(0)
        require(isinstance(given, KINDS[kind]), f"an agent's {kind} has the wrong form")
        if kind == "peak" and self.model == "anonymous":
            require(number(given) >= 0, "a peak is below 0")
            return lambda value: 1 - abs(value[0] - number(given)) / self.n
        if kind == "peak":
            require(self.model != "k-tuple" and 0 <= number(given) <= 1, "a peak is not a share")
            return lambda value: 1 - abs(Fraction(value[0], sum(value)) - number(given))
        if kind == "approves":
            listed = {self.parse(value): Fraction(1) for value in given}
        elif kind == "utilities":
            listed = {self.parse(value): number(utility) for value, utility in given.items()}
            require(len(listed) == len(given), "a value has two utilities")
        else:
            tiers = [[*map(self.parse, t if type(t) is list else [t])] for t in given]
            require(are_distinct([v for tier in tiers for v in tier]), "a value is ranked twice")
            listed, scale = {}, self.scale(cls)
            for tier in [*tiers, [self.value(cls, self.alone[cls])]]:
                new = [value for value in tier if value in scale and value not in listed]
                worse, others = len(scale) - len(listed) - len(new), len(scale) - 1
                listed |= dict.fromkeys(new, Fraction(worse, others) if others else Fraction(1))
        return lambda value: listed.get(value, zero)


class Claim:
    """No stable partition exists or, with a `bound`, none scores more. Higher scores are better."""

    def __init__(self, game: Game, claim: dict[str, Any]) -> None:
        self.game, self.notion, self.objective = game, claim["stability"], claim["objective"]
        if self.objective == "min-deviators":  # welfare breaks the tie among stable partitions
            self.objective = "max-welfare"
        require(self.notion in NOTIONS and self.objective in OBJECTIVES, "no tree can show this")
        require(game.k > 1 or self.objective != "max-diversity", "diversity needs two classes")
        least, most = claim["min_size"], claim["max_size"]
        is_range = most is None or (type(most) is int and most >= least)
        require(type(least) is int and least >= 1 and is_range, "the size limits make no sense")
        self.sizes = range(least, min(game.n, most or game.n) + 1)
        self.sign = -1 if self.objective == "min-welfare" else 1
        self.bound = None if claim["bound"] is None else self.sign * Fraction(claim["bound"])
        self.is_mean = self.bound is not None and self.objective != "max-egalitarian"
        has_peaks = game.k <= 2 and all("peak" in entry for entry in game.entries)
        self.has_axis = has_peaks and self.is_mean and self.objective == "max-welfare"

    def earning(self, agent: int, shape: Shape) -> Fraction:
        if self.objective == "max-diversity":
            return Fraction(self.game.k * (sum(shape) - max(shape)), (self.game.k - 1) * sum(shape))
        return -self.game.u(agent, shape) if self.sign < 0 else self.game.u(agent, shape)

    def score(self, partition: list[list[str]]) -> Fraction:
        """The score of a partition, which must be stable."""
        game, u = self.game, self.game.u
        require(type(partition) is list and {*map(type, partition)} == {list}, "not a partition")
        require(sorted(x for g in partition for x in g) == sorted(game.names), "not a partition")
        groups = [(g, game.shape(g)) for g in ([*map(game.names.index, g)] for g in partition)]
        require(all(len(g) in self.sizes for g, _ in groups), "a group breaks the size limits")
        targets = groups * (self.notion != "rational") + [([], game.shape([]))]
        for (group, here), (hosts, there) in product(groups, targets * (self.notion != "any")):
            for agent in group if hosts is not group and len(hosts) + 1 in self.sizes else ():
                after = joined(there, game.cls[agent])
                is_refused = self.notion != "nash" and any(u(a, after) < u(a, there) for a in hosts)
                require(is_refused or u(agent, after) <= u(agent, here), "someone would move")
        earned = [self.earning(agent, shape) for group, shape in groups for agent in group]
        return min(earned) if self.objective == "max-egalitarian" else Fraction(sum(earned), game.n)


class Table:
    """A *row* is one integer with 16 bits for each agent. They hold her rank of some utility, from
    1, or 0 for none. A *set* of agents has the top bit of each member's 16."""

    def __init__(self, claim: Claim) -> None:
        self.claim, self.game = claim, (game := claim.game)
        shapes: list[Shape] = [()]
        for total in game.totals:
            counts = [range(min(total + 1, claim.sizes.stop - sum(s))) for s in shapes]
            seats = sum(map(len, counts)) * game.n
            require(seats <= MAX_SEATS, "there are too many shapes", OverflowError)
            shapes = [(*s, j) for s, own in zip(shapes, counts, strict=True) for j in own]
        self.members = [[a for a in range(game.n) if game.cls[a] == c] for c in range(game.k)]
        self.classes, self.everyone = [*map(self.set, self.members)], self.set(range(game.n))
        self.shapes = [shape for shape in shapes if sum(shape) in claim.sizes]
        self.level, self.floor = dict.fromkeys(shapes[1:], 0), 0
        for cls in range(game.k):
            self._rank(cls)
        self.doors = {shape: self._doors(shape) for shape in self.shapes}
        # A wanted partition earns the target or more. Both are counted in steps of 1 / `unit`.
        ratios, n = list(dict.fromkeys(map(game.ratio, self.shapes))), game.n
        pairs = ((a, r, claim.is_mean and r[game.cls[a]]) for r in ratios for a in range(n))
        earned, unit = whole([claim.earning(a, r) if counts else 0 for a, r, counts in pairs])
        self.earns = {r: [x << 32 for x in earned[i * n : i * n + n]] for i, r in enumerate(ratios)}
        self.target = floor((claim.bound or 0) * n * unit) + 1 << 32 if claim.is_mean else 0
        self.unit = unit << 32

    def _rank(self, cls: int) -> None:
        """Add the class to each shape's `level`, and to the `floor` that holds from the start."""
        game, claim = self.game, self.claim
        rows = {game.value(cls, s): 0 for s in [game.alone[cls], *self.level] if s[cls]}
        require(len(rows) < 2**15 - 1, "there are too many values", OverflowError)
        for agent in self.members[cls]:
            utilities, unit = whole(list(map(game.utility[agent], rows)))
            rank = {x: place for place, x in enumerate(sorted({*utilities}), start=1)}
            for value, x in zip(rows, utilities, strict=True):
                rows[value] += rank[x] << 16 * agent
            least = rank[utilities[0]] if claim.notion != "any" and 1 in claim.sizes else 1
            if claim.bound is not None and not claim.is_mean:
                least = max(least, 1 + sum(map(floor(claim.bound * unit).__ge__, rank)))
            self.floor += least << 16 * agent
        for shape in self.level:
            self.level[shape] += rows[game.value(cls, shape)] if shape[cls] else 0

    def _doors(self, shape: Shape) -> list[tuple[int, int]]:
        """For each class that could join: what its agents would get, and who would refuse them."""
        doors, notion = [], self.claim.notion
        for cls, agents in enumerate(self.classes):
            if notion in ("nash", "individual") and (after := self.level.get(joined(shape, cls))):
                losers = self.everyone ^ self.at_least(after, self.level[shape])
                doors.append((self.only(after, agents), losers if notion == "individual" else 0))
        return doors

    def offer(self, shape: Shape, who: int) -> int:
        """The row that outsiders can get by joining a coalition, whoever of the set is in it."""
        return sum(row for row, objectors in self.doors[shape] if not objectors & who)

    def set(self, agents: Iterable[int]) -> int:
        return sum(0x8000 << 16 * agent for agent in {*agents})

    def flags(self, who: int) -> bytes:
        return who.to_bytes(2 * self.game.n, "little")[1::2]

    def count(self, who: int) -> list[int]:
        return [(who & agents).bit_count() for agents in self.classes]

    def at_least(self, row: int, other: int) -> int:
        """The set of those whose rank in the row is no lower: their top bit is not borrowed."""
        return (row | self.everyone) - other & self.everyone

    def only(self, row: int, who: int) -> int:
        return row & who - (who >> 15)

    def larger(self, row: int, other: int) -> int:
        return other ^ self.only(row ^ other, self.at_least(row, other))


class Node:
    """The wanted partitions that have the `formed` coalitions, each a shape with a set that holds
    its members. The `left` agents are `free` ones, in further coalitions, and reach their `floor`.
    `further` has, by ratio, the multiples that those may be and the totals that they may add up to.
    """

    def __init__(self, table: Table) -> None:
        self.table, self.floor, self.free = table, table.floor, table.everyone
        self.left, self.is_empty = table.game.totals, False
        self.formed: list[tuple[Shape, int]] = []
        self.further: Further = {}
        for shape in table.shapes:
            ratio = table.game.ratio(shape)
            totals = list(range(table.game.n // sum(ratio) + 1))
            self.further.setdefault(ratio, ([], totals))[0].append(sum(shape) // sum(ratio))

    def content(self, shape: Shape) -> int:
        """Who may be in a further coalition of the shape."""
        return self.table.at_least(self.table.level[shape], self.floor) & self.free

    def _having(self, ratio: Shape, multiples: list[int], totals: list[int]) -> Self:
        node = copy(self)
        node.further, node.is_empty = {**self.further, ratio: (multiples, totals)}, not totals
        return node

    def form(self, *shape: int) -> tuple[Self, Self]:
        """Some further coalition has this shape, or none has."""
        ratio = self.table.game.ratio(shape)
        (multiples, totals), units = self.further[ratio], sum(shape) // sum(ratio)
        require(units in multiples and all(map(le, shape, self.left)), "the shape is ruled out")
        node = self._having(ratio, multiples, [t - units for t in totals if t >= units])
        node.formed = [*self.formed, (shape, self.content(shape))]
        node.left = tuple(map(sub, self.left, shape))
        return node, self._having(ratio, [m for m in multiples if m != units], totals)

    def split(self, least: int, *ratio: int) -> tuple[Self, Self]:
        """The ratio's total is at least so much, or it is less."""
        multiples, totals = self.further[ratio]
        high, low = [t for t in totals if t >= least], [t for t in totals if t < least]
        require(high and low, "it splits nothing off")
        return self._having(ratio, multiples, high), self._having(ratio, multiples, low)

    def seat(self, agent: int, place: int) -> tuple[Self, Self]:
        """The agent is in this formed coalition, or she is not."""
        shape, who = self.formed[place]
        require(self.table.flags(who)[agent], "she cannot be in it")
        rest, inside, outside = ~self.table.set([agent]), copy(self), copy(self)
        inside.formed = [(s, w if i == place else w & rest) for i, (s, w) in enumerate(self.formed)]
        outside.formed = [*self.formed[:place], (shape, who & rest), *self.formed[place + 1 :]]
        inside.free &= rest
        return inside, outside

    def narrow(self) -> None:
        """Raise the floors, and drop what cannot be, until nothing changes."""
        table, before = self.table, None
        while not self.is_empty and before != (self.formed, self.further):
            before, offers = (self.formed, self.further), [table.offer(*c) for c in self.formed]
            earlier = list(accumulate(offers, table.larger, initial=0))
            later = list(accumulate(reversed(offers), table.larger, initial=0))[::-1]
            self.floor = table.larger(self.floor, earlier[-1])
            self.formed = [
                (s, who & table.at_least(table.level[s], table.larger(earlier[i], later[i + 1])))
                for i, (s, who) in enumerate(self.formed)
            ]
            content = [(ratio, self.content(ratio)) for ratio in self.further]
            seats = (table.only(table.level[s], who) for s, who in [*self.formed, *content])
            ceiling = reduce(table.larger, seats, 0)
            self.is_empty = table.at_least(0, ceiling) != 0 or not self._withstands(0)
            if not self.is_empty:
                self._keep({r: self._possible(r, who, ceiling) for r, who in content})

    def _withstands(self, offer: int) -> bool:
        """Whether each formed coalition can be filled by agents who would not take the offer."""
        for shape, who in reversed(self.formed):
            staying = who & self.table.at_least(self.table.level[shape], offer)
            for need, agents in zip(shape, self.table.classes, strict=True):
                if (staying & agents).bit_count() < need:
                    return False
        return True

    def _possible(self, ratio: Shape, who: int, ceiling: int) -> tuple[list[int], list[int]]:
        table, (multiples, totals) = self.table, self.further[ratio]
        most, kept, sums = totals[-1], [], {0}
        for part, left, agents in zip(ratio, self.left, table.classes, strict=True):
            most = min(most, left // part, (who & agents).bit_count() // part) if part else most
        for units in filter(most.__ge__, multiples):
            offer = table.offer(shape := times(units, ratio), who)
            tempted = table.everyone ^ table.at_least(ceiling, offer)  # they must be in it
            fit = not tempted or (not tempted & ~who and all(map(le, table.count(tempted), shape)))
            if fit and self._withstands(offer):
                kept.append(units)
                sums = {total for start in sums for total in range(start, most + 1, units)}
        return kept, [total for total in totals if total in sums]

    def _keep(self, further: Further) -> None:
        self.is_empty |= not all(totals for _, totals in further.values())
        self.further = {ratio: pair for ratio, pair in further.items() if any(pair[1])}

    def hall(self, *agents: int) -> None:
        """These agents outnumber the seats that are open to them."""
        require(max(agents) < self.table.game.n, "there is no such agent")
        crowd, count = self.table.set(agents), self.table.count
        takers = reduce(or_, (self.content(r) for r in self.further if self.further[r][0]), 0)
        seats = (sum(map(min, s, count(w & crowd))) for s, w in [*self.formed, (self.left, takers)])
        self.is_empty = crowd.bit_count() > sum(seats)

    def bound(self, denominator: int, *numbers: int) -> None:
        """A weight for each class, then a multiplier for each agent. Drop each total with which
        the multipliers and the best nets for all seats stay below the target."""
        table, game, weights = self.table, self.table.game, numbers[: self.table.game.k]
        require(len(numbers) == game.k + game.n, "it needs a multiplier for each agent")
        multipliers = [x * table.unit // denominator for x in numbers[game.k :]]
        room = sum(map(mul, weights, self.left))
        require(min(weights) > 0 and room <= MAX_CELLS, "its weights are out of range")

        def gains(shape: Shape, who: int, totals: list[int]) -> dict[int, int]:
            nets = list(map(sub, table.earns[game.ratio(shape)], multipliers))
            ranked = [sorted(compress(nets, table.flags(who & c)))[::-1] for c in table.classes]
            tops = [list(accumulate(own, initial=0)) for own in ranked]
            fitting = (t for t in totals if all(map(le, times(t, shape), map(len, ranked))))
            return {t: sum(map(list.__getitem__, tops, times(t, shape))) for t in fitting}

        formed = [gains(shape, who, [1]) for shape, who in self.formed]
        further = {r: gains(r, self.content(r), totals) for r, (_, totals) in self.further.items()}
        self.is_empty = not all(formed) or not all(further.values())
        if self.is_empty:
            return
        # Each ratio has its least total for sure. A knapsack picks one *extra* for each.
        lack, extras = table.target - sum(multipliers) - sum(gain[1] for gain in formed), {}
        for ratio, gain in further.items():
            least, weight = min(gain), sum(map(mul, weights, ratio))
            lack, room = lack - gain[least], room - least * weight
            extras[ratio] = {t: ((t - least) * weight, gain[t] - gain[least]) for t in gain}
        # A weight that no choice has stays below the lack, even with each extra taken twice.
        never = -abs(lack) - 2 * sum(abs(x) for own in extras.values() for _, x in own.values()) - 1
        best = [0] + [never] * room
        for options in extras.values():
            before = best.copy()
            for weight, more in [*options.values()][1:]:
                pairs = zip(best[weight:], before, strict=False)
                best[weight:] = [x if x > (z := y + more) else z for x, y in pairs]

        def reaches(weight: int, more: int) -> bool:
            return weight <= room and best[room - weight] + more >= lack

        self.is_empty = not reaches(0, 0)
        kept = {r: [t for t, extra in extras[r].items() if reaches(*extra)] for r in extras}
        self._keep({r: (self.further[r][0], totals) for r, totals in kept.items()})

    def peaks(self) -> None:
        """No partition that keeps each class in the order of its peaks earns the target."""
        table, game, best = self.table, self.table.game, {(0, 0): 0}
        require(table.claim.has_axis, "it needs the highest welfare, and peaks on one axis")
        lines = [sorted(x, key=lambda a: number(game.entries[a]["peak"])) for x in table.members]
        if game.model == "k-hdg":  # the second class's peaks are shares of itself
            lines[1:] = [line[::-1] for line in lines[1:]]
        for shape in sorted(table.shapes, key=lambda s: (Fraction(s[0], sum(s)), sum(s))):
            earns, runs = table.earns[game.ratio(shape)], [[(0, 0, 0)], [(0, 0, 0)]]
            content = table.flags(table.at_least(table.level[shape], table.floor))
            for cls, (line, count) in enumerate(zip(lines, shape, strict=True)):
                every = ((i, line[i : i + count]) for i in range(len(line) - count + 1))
                taken = ((i, run) for i, run in every if all(content[a] for a in run))
                runs[cls] = [(i, i + count, sum(earns[a] for a in run)) for i, run in taken]
            for (i, i_end, x), (j, j_end, y) in product(*runs):
                if (i, j) in best:
                    earned = best[i, j] + x + y
                    best[i_end, j_end] = max(earned, best.get((i_end, j_end), earned))
        end = game.totals[0], game.n - game.totals[0]
        self.is_empty = end not in best or best[end] < table.target


def replay(claim: Claim, tree: str) -> int:
    """Require that the tree closes every node, and return its number of leaves."""
    require(tree.count("\n") <= MAX_STEPS, f"it has more than {MAX_STEPS:,} steps")
    lines, open_nodes, grammar = tree.rstrip().split("\n"), 1, re.compile(STEP, re.ASCII)
    for at, line in enumerate(lines, start=1):  # first a quick look for damage
        require(open_nodes and grammar.fullmatch(line), f"line {at} is not a step of the tree")
        open_nodes += line.startswith(("form", "split", "seat")) - (line == "closed")
    require(not open_nodes, "it is cut short")
    stack = [Node(Table(claim))]
    for at, line in enumerate(lines, start=1):
        node, (word, *numbers) = stack.pop(), line.split(maxsplit=claim.game.n + claim.game.k + 2)
        try:
            require(node.is_empty or word != "closed", "the node is not shown to be empty")
            if word != "closed":
                require(not node.is_empty, "the node is empty already")
                before = vars(node).copy()
                children = getattr(node, word)(*map(int, numbers)) or [node]
                require(all(vars(child) != before for child in children), "it changes nothing")
                stack += reversed(children)
        except (Rejected, ArithmeticError, LookupError, TypeError, ValueError) as fault:
            reason = fault if isinstance(fault, Rejected) else "its numbers do not fit the node"
            raise Rejected(f"line {at}, {word}: {reason}") from None
    return lines.count("closed")


def check(game_file: Path, folder: Path) -> str:
    """What the certificate shows of this game. The manifest must say just that."""

    def read(path: Path) -> str:
        require(path.is_file(), f"{path.name} is missing")
        require(path.stat().st_size <= MAX_BYTES, f"{path.name} is over {MAX_BYTES >> 20} MiB")
        return path.read_text("utf-8-sig")

    manifest = parse_json(read(folder / "certificate.json"))
    require_object(manifest, MANIFEST_KEYS, "the manifest")
    require(manifest["format"] == "hdg-certificate/1", "its format is not hdg-certificate/1")
    figures = manifest["value"], manifest["bound"]
    value, bound = (None if written is None else fraction(written) for written in figures)
    claim = Claim(Game(parse_json(read(game_file))), manifest | {"bound": bound})
    about = f"{claim.notion} stability, groups of {claim.sizes.start} to {claim.sizes.stop - 1}"
    require(type(manifest["deviators"]) is int and not manifest["deviators"], "it has deviators")
    if manifest["partition"] is None:
        require(value is bound is None, "it has a value or a bound but no partition")
        status, proofs = "none", ["none"]
    else:
        measure = claim.sign * claim.score(manifest["partition"])
        require(value == (measure if claim.objective else None), "it misstates its value")
        status, proofs = "found", []
    if bound is not None:
        require(claim.objective, "it has a bound but no objective")
        status, proofs = "optimal" if value == bound else "found", ["better"]
        about += f", {claim.objective}, value {manifest['value']}, bound {manifest['bound']}"
    require(manifest["status"] == status, f"its status is not {status}, as the rest says")
    trees = dict.fromkeys(proofs, "tree/1")
    require(manifest["proofs"] == trees, f"its proofs are not {json.dumps(trees)}")
    for name in proofs:
        replay(claim, read(folder / f"{name}.tree"))
    return f"{status} ({about})"


if __name__ == "__main__":
    try:
        require(len(sys.argv) == 3, "the usage is: python checker.py GAME.json FOLDER")
        print("valid:", check(Path(sys.argv[1]), Path(sys.argv[2])))
    except Exception as fault:
        sys.exit(f"not confirmed: {fault if isinstance(fault, Rejected) else repr(fault)}")
