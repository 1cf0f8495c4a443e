"""A question as integer arrays. `encodings/tree.md` defines frames, blocks and offers."""

from collections.abc import Iterator
from functools import cached_property
from itertools import islice
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hdg_exact.engine.utilities import class_utilities
from hdg_exact.errors import TooLargeError
from hdg_exact.games.preferences import Peak
from hdg_exact.games.question import DEVIATORS, DIVERSITY, WELFARE, Question
from hdg_exact.games.shapes import compositions
from hdg_exact.games.values import Shape

Ints = NDArray[np.int64]
Levels = NDArray[np.int16]

LANES = 32  # agents are taken so many at a time, and rows are padded to suit
MAX_AGENTS = 5_000
MAX_CELLS = 40_000_000  # blocks times the agents of the largest class
NOTHING = 0  # the value of an empty block, and the offer of a coalition that cannot be joined
NO_SEAT = -2
_PADDING = -1
_PEAKED = 0.5  # of the agents
_MOST_ON_AXIS = 250  # agents; the rule of `axis.py` costs their square
_SHAPES_PER_BLOCK = 1  # up to here, listing a size's shapes costs no more than their blocks


class Table(NamedTuple):
    """An agent is a class and a column. A value belongs to one class.

    `level[v, a]` ranks value v among those of agent a, and `floor[c, a]` is the least level that
    she may have. Block b seats `count[b]` agents at `value[b]`, who see `after[b, d]` once an agent
    of class d has joined. `tolerated` agents may sit below their floors. `rivals` are the
    first blocks of the shapes that may block, whose members must each gain `margin` levels. `rank`
    is empty, or has each frame's place on the axis of shares.
    """

    totals: Ints
    level: Levels
    floor: Levels
    count: Ints  # type: ignore[assignment]
    value: Ints
    after: Ints
    needs_welcome: bool
    tolerated: int
    rivals: Ints
    margin: int
    rank: Ints


class Tabulation:
    """The table, and what it means. Frame f has `sizes[f]` agents, and its blocks of class c are
    those from `starts[f * k + c]` to the next start. If it `is_lined_up`, the `agents` of a class
    go by favourite value, or by `peaks` if all have one, so that neighbours are alike. That helps
    only towards high welfare: where seatings tie, it leads to unstable ones."""

    def __init__(self, question: Question) -> None:
        self.question, game, blocking = question, question.game, question.rules.notion.blocking
        self.totals: Ints = np.array(game.class_sizes, np.int64)
        k, width = len(self.totals), -(-max(game.class_sizes) // LANES) * LANES
        if game.n > MAX_AGENTS:
            raise TooLargeError(f"it takes at most {MAX_AGENTS:,} agents")
        self.agents: list[list[int]] = [[] for _ in range(k)]
        for agent, cls in enumerate(game.class_of):
            self.agents[cls].append(agent)
        self.is_lined_up = question.objective in (WELFARE, DEVIATORS) and not question.tolerated
        peaks = [t.preference.peak for t in game.types if isinstance(t.preference, Peak)]
        self.peaks = peaks if self.is_lined_up and len(peaks) == len(game.types) else []
        self.sizes, lengths, counts = _frames(question, MAX_CELLS // max(width, k))
        self.starts: Ints = np.concatenate(([0], np.cumsum(lengths)))
        frame, self.classes = np.divmod(np.repeat(np.arange(len(lengths)), lengths), k)
        self.block_sizes: Ints = self.sizes[frame]
        value, after = np.zeros_like(counts), np.zeros((len(counts), k), np.int64)
        floor = np.zeros((k, width), np.int16)
        levels = [np.full((1, width), _PADDING, np.int16)]
        self.values: list[Ints] = []  # by class, from being alone
        self.utilities: list[NDArray[np.float64]] = []  # by class, a row for each value
        for cls in np.arange(k).tolist():
            own = self.classes == cls
            values, seen = self._values(cls, counts, own, frame[own])
            seen = np.where(seen < 0, NOTHING, seen + sum(map(len, levels)))
            value[own], after[own] = seen[0], seen[1:].T
            if blocking == "some gain":  # an outsider could take a member's place
                after[own, cls] = value[own]
            levels.append(self._rank(cls, values, width))
            if question.rules.implies_rationality:
                floor[cls, : self.totals[cls]] = levels[-1][0, : self.totals[cls]]
        self.first_values: Ints = np.cumsum([len(rows) for rows in levels])
        level = np.concatenate(levels)
        self.table = Table(
            self.totals,
            level,
            floor,
            counts,
            value,
            after,
            question.rules.notion.needs_welcome,
            question.tolerated,
            self._rivals(counts) if blocking else np.zeros(0, np.int64),
            int(blocking == "all gain"),
            self._axis(counts, value, level),
        )

    def _axis(self, counts: Ints, value: Ints, level: Levels) -> Ints:
        """The rule of `axis.py` is always safe, but pays only if most agents have one peak."""
        n, peaked = self.question.game.n, 0
        if len(self.totals) != 2 or n > _MOST_ON_AXIS:
            return np.zeros(0, np.int64)
        order = np.argsort(counts[::2] / self.sizes, kind="stable")
        for cls, own in enumerate(self.totals.tolist()):
            seen = value[cls::2][order]
            steps = np.diff(level[seen[seen != NOTHING], :own], axis=0)
            peaked += own - (np.logical_or.accumulate(steps < 0) & (steps > 0)).any(axis=0).sum()
        return np.argsort(order) if peaked >= _PEAKED * n else np.zeros(0, np.int64)

    def _rivals(self, counts: Ints) -> Ints:
        """If a multiple of a shape blocks, so does a part of it in lowest terms."""
        k, question = len(self.totals), self.question
        splits = question.rules.min_size == 1 and question.game.model != "anonymous"
        return k * np.flatnonzero(np.gcd.reduce(counts.reshape(-1, k), axis=1) * splits <= 1)

    def shape(self, blocks: Ints) -> Shape:
        return tuple(self.table.count[blocks].tolist())

    def blocks(self, shape: Shape) -> list[int]:
        """The blocks of the shape's own frame or, if it is not listed, one for each count."""
        if shape in self._by_shape:
            return self._by_shape[shape]
        return [self._by_count[cls, sum(shape), count] for cls, count in enumerate(shape)]

    @cached_property
    def _by_count(self) -> dict[tuple[int, int, int], int]:
        keys = self.classes.tolist(), self.block_sizes.tolist(), self.table.count.tolist()
        return {key: block for block, key in enumerate(zip(*keys, strict=True))}

    @cached_property
    def _by_shape(self) -> dict[Shape, list[int]]:
        k = len(self.totals)
        firsts = self.starts[::k]
        blocks = firsts[:-1][np.diff(firsts) == k, None] + np.arange(k)
        shapes = map(tuple, self.table.count[blocks].tolist())
        return dict(zip(shapes, blocks.tolist(), strict=True))

    def _values(
        self, cls: int, counts: Ints, own: NDArray[np.bool_], frames: Ints
    ) -> tuple[Ints, Ints]:
        """The values that the class sees, and which of them (or −1) each of its blocks has: as it
        is, and then with a newcomer of each class."""
        game, rules, k = self.question.game, self.question.rules, len(self.totals)
        count, size = counts[own], self.sizes[frames]
        if game.model == "k-hdg":
            shape, arrivals = np.stack((count, size - count), axis=1), 1 - (np.arange(k) == cls)
        else:
            shape, arrivals = counts.reshape(-1, k), np.arange(k)
        can_join = np.array([rules.can_join(s) for s in range(game.n + 1)])[size]
        views, is_seen = [shape], [count > 0]
        for part in range(shape.shape[1]):
            views.append(shape + (np.arange(shape.shape[1]) == part))
            if part == arrivals[cls]:
                is_seen.append(can_join & (count < self.totals[cls]))
            else:
                is_seen.append(can_join & (count > 0) & rules.notion.needs_welcome)
        seen = np.concatenate([[game.alone(cls)], np.array(views)[np.array(is_seen)]])
        if game.model != "anonymous":
            seen //= np.gcd.reduce(seen, axis=1, keepdims=True)
        values, index = _distinct(seen)
        if len(values) > np.iinfo(np.int16).max:
            raise TooLargeError("the game has too many values; set a maximum group size")
        found = np.full((len(views), len(count)), -1)
        found[np.array(is_seen)] = index[1:]
        return values, found[np.append(0, 1 + arrivals)]

    def _rank(self, cls: int, values: Ints, width: int) -> Levels:
        game = self.question.game
        types = [t for t, kind in enumerate(game.types) if kind.cls == cls]
        ranks, utilities = class_utilities(game, cls, values)
        if self.is_lined_up:
            self._line_up(cls, types, values[ranks.argmax(axis=1)])
        columns = np.searchsorted(types, [game.type_of[agent] for agent in self.agents[cls]])
        self.values.append(values)
        self.utilities.append(utilities[columns].T)
        level = np.full((len(values), width), _PADDING, np.int16)
        level[:, : len(columns)] = ranks[columns].T
        return level

    def _line_up(self, cls: int, types: list[int], favourites: Ints) -> None:
        game = self.question.game
        positions = favourites[:, 0] / (1 if game.model == "anonymous" else favourites.sum(axis=1))
        places = self.peaks or dict(zip(types, positions.tolist(), strict=True))
        self.agents[cls].sort(key=lambda agent: places[game.type_of[agent]])


def _distinct(rows: Ints) -> tuple[Ints, Ints]:
    """The distinct rows, the first one first, and each row's place among them."""
    order = np.lexsort((*rows.T, (rows != rows[0]).any(axis=1)))
    is_new = np.append(True, (np.diff(rows[order], axis=0) != 0).any(axis=1))
    index = np.empty_like(order)
    index[order] = np.cumsum(is_new) - 1
    return rows[order[is_new]], index


def _frames(question: Question, most: int) -> tuple[Ints, Ints, Ints]:
    """Each frame's size, its number of blocks in each class, and each block's count."""
    sizes: list[int] = []
    lengths: list[int] = []
    counts: list[int] = []
    for size, choices in _choices(question):
        sizes.append(size)
        if isinstance(choices, tuple):
            lengths += [1] * len(choices)
            counts += choices
        else:
            lengths += map(len, choices)
            counts += (count for options in choices for count in options)
        if len(counts) > most:
            raise TooLargeError("the game has too many shapes; set a maximum group size")
    return np.array(sizes, np.int64), np.array(lengths, np.int64), np.array(counts, np.int64)


def _choices(question: Question) -> Iterator[tuple[int, tuple[int, ...] | list[range]]]:
    """By rising size: a shape or, for the mixed shapes of a k-HDG, the counts of each class."""
    game = question.game
    totals, k = game.class_sizes, len(game.class_sizes)
    for size in question.rules.sizes(game.n):
        counts = [range(max(0, size - game.n + own), min(size, own) + 1) for own in totals]
        if k == 2:
            yield from ((size, (j, size - j)) for j in counts[0])
            continue
        shapes = compositions(size, counts)
        if (
            game.model != "k-hdg"
            or question.objective == DIVERSITY
            or question.rules.notion.blocking
        ):
            yield from ((size, shape) for shape in shapes)
            continue
        few = _SHAPES_PER_BLOCK * sum(map(len, counts))
        if question.rules.max_size:
            few *= game.n // size
        listed = list(islice(shapes, few + 1))
        if len(listed) > few:
            yield size, [range(j.start, min(j.stop, size)) for j in counts]
            listed = [(*[0] * c, size, *[0] * (k - c - 1)) for c in range(k) if size in counts[c]]
        yield from ((size, shape) for shape in listed)
