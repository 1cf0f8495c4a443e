"""A question as integer arrays, with a row for each shape and a column for each agent."""

from fractions import Fraction
from functools import cached_property, lru_cache
from itertools import islice
from math import gcd, lcm

import numpy as np
from numpy.typing import NDArray

from hdg_exact.encodings.layout import Domain, Domains, willing
from hdg_exact.encodings.objectives import ROUNDING_SCALE, common_denominator
from hdg_exact.errors import TooLargeError
from hdg_exact.games.game import AgentType
from hdg_exact.games.question import Question
from hdg_exact.games.utility import PeakUtility
from hdg_exact.games.values import Value

Ints = NDArray[np.int64]
Levels = NDArray[np.int16]
Flags = NDArray[np.bool_]
_Fractions = tuple[list[int], list[int]]  # numerators and denominators

MAX_CELLS = 10_000_000
MAX_ROWS = 200_000
MAX_COLUMNS = 5_000
NO_SEAT = -1
_SCALED_BITS = 56  # of a whole partition, which leaves room for multipliers in 64 bits
_FLOAT_BITS = 50  # of a whole partition in steps, so that sums of them are exact in a float


class Table:
    """Columns are sorted by class: class c has those from `starts[c]` to `starts[c + 1]`.

    `level[s, a]` ranks what agent a gets in shape s among her values, or is `NO_SEAT`.
    `join[s, a]` ranks what she gets by joining it, or is 0 if that is no move. `alone[a]` ranks
    being alone.
    """

    def __init__(self, question: Question) -> None:
        self.question, game = question, question.game
        if game.n > MAX_COLUMNS:
            raise TooLargeError(f"it takes games of at most {MAX_COLUMNS:,} agents")
        most = min(MAX_ROWS, MAX_CELLS // game.n)
        self.shapes = list(islice(willing(question).shapes(question.rules.sizes(game.n)), most + 1))
        if len(self.shapes) > most:
            raise TooLargeError(f"the game has more than {most:,} usable shapes")
        self.agents = sorted(range(game.n), key=game.class_of.__getitem__)
        self.totals: Ints = np.array(game.class_sizes, np.int64)
        self.starts: Ints = np.concatenate(([0], np.cumsum(self.totals)))
        self.need: Ints = np.array(self.shapes, np.int64).reshape(-1, len(self.totals))
        self.types: Ints = np.array([game.type_of[agent] for agent in self.agents], np.int64)
        self._membership = np.repeat(
            np.eye(len(self.totals), dtype=np.float32), self.totals, axis=0
        )
        self.size: Ints = self.need.sum(axis=1)
        self.alone: Levels = np.zeros(game.n, np.int16)
        level = np.empty((len(game.types), len(self.shapes)), np.int16)
        join = np.empty_like(level)
        self._fractions: list[_Fractions] = [([], [])] * len(game.types)
        for cls in range(len(self.totals)):
            self._rank_class(cls, level, join)
        self.level: Levels = np.ascontiguousarray(level[self.types].T)
        self.join: Levels = np.ascontiguousarray(join[self.types].T)

    def _rank_class(self, cls: int, level: Levels, join: Levels) -> None:
        game, rules = self.question.game, self.question.rules
        index = {game.alone(cls): 0}

        def places(need: Ints, is_seen: Flags) -> Ints:
            """Where in the index each shape's value is, or −1."""
            seen = need[is_seen]
            if game.model == "k-hdg":
                seen = np.stack((seen[:, cls], seen.sum(axis=1) - seen[:, cls]), axis=1)
            if game.model != "anonymous":
                seen //= np.gcd.reduce(seen, axis=1, keepdims=True)
            found = np.full(len(need), -1)
            found[is_seen] = [
                index.setdefault(v, len(index)) for v in zip(*seen.T.tolist(), strict=True)
            ]
            return found

        can_join = np.array([rules.can_join(size) for size in range(game.n + 1)])[self.size]
        newcomer = np.arange(len(self.totals)) == cls
        own = places(self.need, self.need[:, cls] > 0)
        joined = places(self.need + newcomer, can_join & (self.need[:, cls] < self.totals[cls]))
        if len(index) > np.iinfo(np.int16).max:
            raise TooLargeError("the game has too many values")
        for t, kind in enumerate(game.types):
            if kind.cls == cls:
                ranks, self._fractions[t] = _ranked(kind, list(index))
                self.alone[self.types == t] = ranks[0]
                lowest = ranks[0] if self.question.is_rational else 0
                level[t] = np.where((own >= 0) & (ranks[own] >= lowest), ranks[own], NO_SEAT)
                join[t] = np.where(joined >= 0, ranks[joined], 0)

    @cached_property
    def scaled(self) -> "ScaledUtilities":
        return ScaledUtilities(self, self._fractions)

    @cached_property
    def lowest_terms(self) -> tuple[Ints, Ints]:
        """For each shape, the row of that shape in lowest terms, and its multiple of that."""
        times = np.gcd.reduce(self.need, axis=1)
        row = {shape: row for row, shape in enumerate(self.shapes)}
        reduced = (self.need // times[:, None]).tolist()
        return np.array([row[tuple(shape)] for shape in reduced], np.int64), times

    def multiples(self, rows: Ints, copies: Ints) -> tuple[Ints, Ints]:
        """The shapes that fit within so many copies of shapes in lowest terms, and which of the
        `rows` each is a multiple of."""
        lowest, times = self.lowest_terms
        source, room = np.zeros((2, len(self.shapes)), np.int64)
        source[rows], room[rows] = np.arange(len(rows)), copies
        fitting = np.flatnonzero(times <= room[lowest])
        return fitting, source[lowest[fitting]]

    def by_class(self, marked: Flags) -> NDArray[np.float32]:
        """Each row's marked agents, counted by class. Floats are fastest, and exact this small."""
        return marked.astype(np.float32) @ self._membership

    def most_copies(self, rows: Ints, seated: Flags) -> Ints:
        """For each shape, how many copies the agents who may be `seated` there can fill."""
        need, supply = self.need[rows], self.by_class(seated).astype(np.int64)
        copies: Ints = np.where(need, supply // np.maximum(need, 1), len(self.agents)).min(axis=1)
        return copies

    def domains(self, rows: Ints, seated: Flags, copies: Ints) -> Domains:
        """What is left for an encoding."""
        copies = np.minimum(copies, self.most_copies(rows, seated))
        return {
            self.shapes[rows[i]]: Domain(int(copies[i]), frozenset(self.types[seated[i]].tolist()))
            for i in np.flatnonzero(copies)
        }


@lru_cache(maxsize=1)
def table_of(question: Question) -> Table:
    """Methods that follow one another in a process share the table."""
    return Table(question)


class ScaledUtilities:
    """`of[s, a]` is agent a's signed utility in shape s, as a multiple of `step`: rounded up if it
    must be, and shifted so that her least is 0. The step leaves room for finer multipliers."""

    def __init__(self, table: Table, fractions: list[_Fractions]) -> None:
        question, game = table.question, table.question.game
        sign = question.objective.sign if question.objective else 1
        denominators = {q // gcd(p, q) for f in fractions for p, q in zip(*f, strict=True)}
        has_peaks = any(isinstance(kind.utility, PeakUtility) for kind in game.types)
        limit = max(2**40 if has_peaks else 2**2000, *denominators)
        exact = common_denominator(denominators, limit)
        self.is_rounded = exact is None
        if exact is not None:
            scale = Fraction(exact)
            least, shifted = _integers(fractions, sign * scale)
            unit = gcd(*(w for ws in shifted for w in ws)) or 1
            self.is_rounded = (game.n * max(map(max, shifted)) // unit).bit_length() > _FLOAT_BITS
        if self.is_rounded:
            ends = [Fraction(ps[end], qs[end]) for ps, qs in fractions for end in (0, -1)]
            scale, unit = ROUNDING_SCALE / (max(ends) - min(ends)), 1
            least, shifted = _integers(fractions, sign * scale)
        spare = _SCALED_BITS - (game.n * max(map(max, shifted)) // unit).bit_length()
        self.step = 1 << min(spare, 24)
        self._base = sum(least[t] for t in table.types) / (scale * game.n)
        self._factor = unit / (scale * game.n)
        self._rounding = game.n if self.is_rounded else 0
        by_level = [np.array([w // unit * self.step for w in ws], np.int64) for ws in shifted]
        columns = [by_level[t][table.level[:, a]] for a, t in enumerate(table.types)]
        self.of: Ints = np.stack(columns, axis=1)

    def score(self, utility: int) -> Fraction:
        """The highest score of a partition that has at most this scaled utility."""
        return self._base + int(utility) // self.step * self._factor

    def ceiling(self, score: Fraction) -> Fraction:
        """The bound once no partition is left with a scaled utility `above` this score."""
        return max(score, self.score(self.above(score) - self.step))

    def beyond(self, score: Fraction | None) -> int:
        """No partition that scores more has a lower scaled utility."""
        return 0 if score is None else max(0, (score - self._base) // self._factor + 1) * self.step

    def above(self, score: Fraction | None) -> int:
        """The least scaled utility of a partition that scores more, by more than the rounding."""
        return self.beyond(None if score is None else score + self._rounding * self._factor)


def _integers(fractions: list[_Fractions], scale: Fraction) -> tuple[list[int], list[list[int]]]:
    """Each type's least utility, and all of them less that, times the scale and rounded up."""
    top, bottom = scale.as_integer_ratio()
    whole = [[-(-p * top // (q * bottom)) for p, q in zip(*f, strict=True)] for f in fractions]
    least = list(map(min, whole))
    return least, [[w - low for w in ws] for ws, low in zip(whole, least, strict=True)]


def _ranked(kind: AgentType, values: list[Value]) -> tuple[Ints, _Fractions]:
    """Each value's rank, and the numerator and denominator of each rank's utility."""
    utility = kind.utility
    if isinstance(utility, PeakUtility):
        # Over one denominator, distances compare as integers.
        parts = [sum(value) if len(value) > 1 else 1 for value in values]
        common, p, q = lcm(*set(parts)), utility.peak.numerator, utility.peak.denominator
        whole = common * q * utility.span
        keys = [
            whole - abs(value[0] * q - part * p) * (common // part)
            for value, part in zip(values, parts, strict=True)
        ]
        distinct = sorted(set(keys))
        numerators, denominators = distinct, [whole] * len(distinct)
    else:
        keys = [utility.rank(value) for value in values]
        distinct = sorted(set(keys))
        numerators = [utility.levels.numerators[key] for key in distinct]
        denominators = list(map(utility.levels.denominator, distinct))
    rank = {key: place for place, key in enumerate(distinct)}
    return np.array([rank[key] for key in keys], np.int64), (numerators, denominators)
