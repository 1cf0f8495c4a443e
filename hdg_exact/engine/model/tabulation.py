"""From a question to its `Table`, and from the table's numbers back to shapes and agents."""

from dataclasses import replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from hdg_exact.engine.model.families import families_of
from hdg_exact.engine.model.links import links_of
from hdg_exact.engine.model.table import IN_TEAM, NO_RANK, NOTHING, Table
from hdg_exact.engine.model.utilities import class_utilities
from hdg_exact.engine.support.parameters import Parameters, Technique, uses
from hdg_exact.engine.support.records import IntRows, Ints, Ranks, ints
from hdg_exact.engine.support.simd import LANES
from hdg_exact.errors import TooLargeError
from hdg_exact.games.constraints.splitting import seen_class, seen_shape, sees_blocks
from hdg_exact.games.game import Game
from hdg_exact.games.preferences import Peak
from hdg_exact.games.question import LOW_WELFARE, Question
from hdg_exact.games.values import Shape

MAX_AGENTS = 5_000
MAX_CELLS = 40_000_000  # blocks times the agents of the largest class


class Tabulation:
    """Family f has `sizes[f]` agents, and its blocks of class c are those from `starts[f * k + c]`
    to the next start. `agents[c]` has the game's agent for each column of the class.

    If it `is_lined_up`, the columns go by favourite value, or by `peaks` if all agents have one, so
    that neighbours are alike. That helps only towards high welfare: where seatings tie, it leads to
    unstable ones.
    """

    def __init__(self, question: Question, parameters: Parameters) -> None:
        self.question, self.parameters, game = question, parameters, question.game
        if game.n > MAX_AGENTS:
            raise TooLargeError(f"it takes at most {MAX_AGENTS:,} agents")
        self.class_size: Ints = np.array(game.class_sizes, np.int64)
        self.k, self.width = len(game.class_sizes), -(-max(game.class_sizes) // LANES) * LANES
        self.agents: list[list[int]] = [[] for _ in range(self.k)]
        for agent, cls in enumerate(game.class_of):
            self.agents[cls].append(agent)
        is_maximised = question.is_additive and question.objective != LOW_WELFARE
        self.is_lined_up, scoring = is_maximised and not question.tolerated, question.scoring
        peaks = [t.preference.peak for t in scoring.types if isinstance(t.preference, Peak)]
        self.peaks = peaks if self.is_lined_up and len(peaks) == len(scoring.types) else []

        most_blocks = MAX_CELLS // max(self.width, self.k)
        self.sizes, lengths, self._counts = families_of(
            question, parameters.shapes_per_block, most_blocks
        )
        self.starts: Ints = np.concatenate(([0], np.cumsum(lengths)))
        family, self.block_classes = np.divmod(np.repeat(np.arange(len(lengths)), lengths), self.k)
        self.block_sizes: Ints = self.sizes[family]

        self.values: list[IntRows] = []  # by class, from that of being alone
        self.scores: list[NDArray[np.float64]] = []  # by class, with a row for each value
        self.table = self._table()
        self.first_values: Ints = np.cumsum([1, *map(len, self.values)])  # by class

    def shape(self, blocks: Ints) -> Shape:
        return tuple(self._counts[blocks].tolist())

    def blocks(self, shape: Shape) -> list[int]:
        """The blocks of the shape's own family or, if it is not listed, one for each count."""
        if shape in self._by_shape:
            return self._by_shape[shape]
        return [self._by_count[cls, sum(shape), count] for cls, count in enumerate(shape)]

    def rows(self, cls: int) -> slice:
        """The values of the class."""
        return slice(*self.first_values[cls : cls + 2])

    @property
    def lists_shapes(self) -> bool:
        """Whether every family is a single shape."""
        return len(self._counts) == len(self.sizes) * self.k

    @property
    def shapes(self) -> IntRows:
        """By family and class, if it `lists_shapes`."""
        return self._counts.reshape(-1, self.k)

    @cached_property
    def seen_shapes(self) -> IntRows:
        """The same by the classes that agents see."""
        game = self.question.game
        seen_as = [seen_shape(game, tuple(one)) for one in np.eye(self.k, dtype=int).tolist()]
        return self.shapes @ np.array(seen_as, np.int64)

    @cached_property
    def _by_count(self) -> dict[tuple[int, int, int], int]:
        keys = self.block_classes.tolist(), self.block_sizes.tolist(), self._counts.tolist()
        return {key: block for block, key in enumerate(zip(*keys, strict=True))}

    @cached_property
    def _by_shape(self) -> dict[Shape, list[int]]:
        firsts = self.starts[:: self.k]
        blocks = firsts[:-1][np.diff(firsts) == self.k, None] + np.arange(self.k)
        shapes = map(tuple, self._counts[blocks].tolist())
        return dict(zip(shapes, blocks.tolist(), strict=True))

    def _table(self) -> Table:
        rules, blocks = self.question.rules, len(self._counts)
        value, after = ints(blocks), ints(blocks, self.k)
        floor = np.zeros((self.k, self.width), np.int16)
        ranks = [np.full((1, self.width), NO_RANK, np.int16)]
        is_free = replace(rules, together=(), quotas=(), never_alone=()).implies_rationality
        for cls, size in enumerate(self.class_size.tolist()):
            is_own = self.block_classes == cls
            values, seen = self._values(cls, is_own)
            seen = np.where(seen < 0, NOTHING, seen + sum(map(len, ranks)))
            value[is_own], after[is_own] = seen[0], seen[1:].T
            if rules.notion.blocking == "some gain":  # an outsider could take a member's place
                after[is_own, cls] = value[is_own]
            ranks.append(self._ranks(cls, values))
            if is_free and self.question.make_up.allows_alone(cls):
                floor[cls, :size] = ranks[-1][0, :size]
        rank, rivals = np.concatenate(ranks), self._rivals()
        floor[rivals == IN_TEAM] = 0
        is_unnamed = (rivals == 0).reshape(self.k, -1, LANES)
        axis_position = self._axis(value, rank)
        is_worth_sweeping = rules.notion.includes_nash and uses(self.parameters, Technique.SWEEP)
        return Table(
            classes=self.k,
            agents=self.question.game.n,
            class_size=self.class_size,
            first_agent=np.cumsum(self.class_size) - self.class_size,
            rank=rank,
            floor=floor,
            tolerated=self.question.tolerated,
            groups=rules.groups or 0,
            links=links_of(self.question, self.agents),
            unnamed=is_unnamed @ (1 << np.arange(LANES, dtype=np.int64)),
            rivals=rivals,
            count=self._counts,
            value=value,
            after=after,
            needs_consent=rules.notion.needs_welcome,
            is_core=rules.notion.blocking is not None,
            blockers=self._blockers() if rules.notion.blocking else ints(0),
            least_gain=1 if rules.notion.blocking == "all gain" else 0,
            has_axis=len(axis_position) > 0,
            axis_position=axis_position,
            has_sweep=len(axis_position) > 0 and is_worth_sweeping,
        )

    def _rivals(self) -> IntRows:
        pairs, rivals = self.question.rules.pairs(self.question.game), ints(self.k, self.width)
        for cls, agents in enumerate(self.agents):
            for a, agent in enumerate(agents):
                rivals[cls, a] = (
                    IN_TEAM if agent in pairs.team else len(pairs.rivals.get(agent, ()))
                )
        return rivals

    def _axis(self, value: Ints, rank: Ranks) -> Ints:
        """The rule of the axis is always safe, but pays only if most agents have one peak."""
        n, parameters = self.question.game.n, self.parameters
        is_affordable = n <= parameters.axis_agents or self.question.rules.has_few_stable_partitions
        if self.k != 2 or not is_affordable or not uses(parameters, Technique.AXIS):
            return ints(0)
        order, peaked = np.argsort(self._counts[::2] / self.sizes, kind="stable"), 0
        for cls, size in enumerate(self.class_size.tolist()):
            seen = value[cls::2][order]
            steps = np.diff(rank[seen[seen != NOTHING], :size], axis=0)
            rises_after_falling = np.logical_or.accumulate(steps < 0) & (steps > 0)
            peaked += size - rises_after_falling.any(axis=0).sum()
        return np.argsort(order) if peaked >= parameters.axis_peaked * n else ints(0)

    def _blockers(self) -> Ints:
        """If a multiple of a shape blocks, so does a part of it in lowest terms."""
        firsts = self.starts[: -1 : self.k]
        rules = self.question.rules
        if rules.min_size > 1 or rules.all_quotas or self.question.game.model == "anonymous":
            return firsts.copy()
        in_lowest_terms: Ints = firsts[np.gcd.reduce(self.shapes, axis=1) == 1]
        return in_lowest_terms

    def _values(self, cls: int, is_own: NDArray[np.bool_]) -> tuple[IntRows, IntRows]:
        """The values that the class sees, and which of them (or −1) each of its blocks has: as it
        is, and then with a newcomer of each class."""
        game, rules = self.question.game, self.question.rules
        count, size = self._counts[is_own], self.block_sizes[is_own]
        # A view is what an agent sees of a shape. A newcomer adds one to the part for her class.
        seen_as = np.array([seen_class(game, other) for other in range(self.k)])
        if game.model == "k-hdg":
            own = count if sees_blocks(game) else self.seen_shapes[:, seen_as[cls]]
            view, part_of = np.stack((own, size - own), axis=1), 1 * (seen_as != seen_as[cls])
        else:
            view, part_of = self.seen_shapes, seen_as
        can_join = np.array([rules.can_join(s) for s in range(game.n + 1)])[size]
        is_open = can_join & (count < self.class_size[cls]) & self._admits(cls, count)
        views, is_seen = [view], [count > 0]
        for part in range(view.shape[1]):
            views.append(view + (np.arange(view.shape[1]) == part))
            # Only members who may object care about a newcomer of another class.
            is_judged = can_join & (count > 0) & rules.notion.needs_welcome
            if part == part_of[cls]:
                is_judged &= (part_of == part).sum() > 1
                is_judged |= is_open
            is_seen.append(is_judged)
        seen = np.concatenate([[game.alone(cls)], np.array(views)[np.array(is_seen)]])
        if game.model != "anonymous":
            seen //= np.gcd.reduce(seen, axis=1, keepdims=True)
        values, index = _distinct(seen)
        if len(values) > np.iinfo(np.int16).max:
            raise TooLargeError("the game has too many values; set a maximum group size")
        found = np.full((len(views), len(count)), -1)
        found[np.array(is_seen)] = index[1:]
        found = found[np.append(0, 1 + part_of)]
        found[1 + cls, ~is_open] = -1
        return values, found

    def _admits(self, cls: int, count: Ints) -> NDArray[np.bool_]:
        """For each block of the class, whether its make-up lets one more of the class in."""
        make_up, admits = self.question.make_up, np.ones(len(count), np.bool_)
        for quota, classes in zip(make_up.quotas, make_up.counted, strict=True):
            if cls in classes:
                counted = count if len(classes) == 1 else self.shapes[:, list(classes)].sum(axis=1)
                is_allowed = np.array([*map(quota.allows, range(self.question.game.n + 2))])
                admits &= is_allowed[counted + 1]
        return admits

    def _ranks(self, cls: int, values: IntRows) -> Ranks:
        game, scoring = self.question.game, self.question.scoring
        by_type, scores = class_utilities(scoring, cls, values)
        if self.is_lined_up:
            self._line_up(cls, values[by_type.argmax(axis=1)])
        self.values.append(values)
        self.scores.append(scores[self._type_rows(scoring, cls)].T)
        if scoring is not game:
            by_type = class_utilities(game, cls, values)[0]
        rank = np.full((len(values), self.width), NO_RANK, np.int16)
        rank[:, : len(self.agents[cls])] = by_type[self._type_rows(game, cls)].T
        return rank

    def _type_rows(self, game: Game, cls: int) -> Ints:
        """For each column, the place of its agent's type among those of the class."""
        types = [t for t, kind in enumerate(game.types) if kind.cls == cls]
        return np.searchsorted(types, [game.type_of[agent] for agent in self.agents[cls]])

    def _line_up(self, cls: int, favourites: IntRows) -> None:
        game = self.question.scoring
        types = [t for t, kind in enumerate(game.types) if kind.cls == cls]
        positions = favourites[:, 0] / (1 if game.model == "anonymous" else favourites.sum(axis=1))
        places = self.peaks or dict(zip(types, positions.tolist(), strict=True))
        self.agents[cls].sort(key=lambda agent: places[game.type_of[agent]])


def _distinct(rows: IntRows) -> tuple[IntRows, Ints]:
    """The distinct rows, the first one first, and each row's place among them."""
    order = np.lexsort((*rows.T, (rows != rows[0]).any(axis=1)))
    is_new = np.append(True, (np.diff(rows[order], axis=0) != 0).any(axis=1))
    index = np.empty_like(order)
    index[order] = np.cumsum(is_new) - 1
    return rows[order[is_new]], index
