"""Profiles, and what a seating can reach in each; see `encodings/profiles.md`.

A profile lists the shapes of a partition's coalitions. Here it is a row of indices of shapes.
"""

from collections.abc import Callable
from fractions import Fraction
from functools import cache
from math import ceil, prod
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import linear_sum_assignment

from hdg_exact.encodings.objectives import common_denominator
from hdg_exact.errors import TooLargeError
from hdg_exact.games.question import LOW_WELFARE, Question
from hdg_exact.games.shapes import compositions
from hdg_exact.games.values import Shape, Value, with_member

Integers = NDArray[np.int64]

_MOST_ROWS = 1_000_000  # profiles, or beginnings of profiles
_BATCH = 500_000  # cells of an array
_SPAN = 2**24  # of the scaled utilities: every sum in a seating is then exact in a float


class _Look(NamedTuple):
    """All that matters about a shape to one class. `joined` is None if no offer counts."""

    seats: int
    others: int
    own: Value | None
    joined: Value | None


class _View(NamedTuple):
    """How one class sees each shape. Shapes that look alike to it have one `look`.

    The rest are by look and then by agent. `own` and `offer` rank what she has in the shape and
    what she would get by joining it; an offer that does not count is −1, and a shape that cannot
    hold her team is −2, which is below every floor.
    """

    look: Integers
    seats: Integers
    own: Integers
    offer: Integers
    earned: Integers
    alone: Integers
    rivals: Integers
    was_in: Integers  # by agent and earlier group


class Profiles:
    """`shapes` has every shape of a usable size. Utilities count from `least`, in `unit`s."""

    def __init__(self, question: Question, tick: Callable[[], None]) -> None:
        self.question, self.game, self.rules = question, question.game, question.rules
        self.tick, self.has_floors = tick, self.rules.notion.includes_nash
        counts = [list(range(size + 1)) for size in self.game.class_sizes]
        sizes = self.rules.usable_sizes(self.game.n)
        self.shapes = sorted(
            (s for size in sizes for s in compositions(size, counts)), reverse=True
        )
        self.counts = np.array(self.shapes, dtype=np.int64)
        self._utility = cache(lambda t, value: self.game.types[t].utility(value))
        self._sign = -1 if question.objective == LOW_WELFARE else 1
        earned = {
            self._sign * self._utility(t, value)
            for t, kind in enumerate(self.game.types)
            for value in {self.game.value(kind.cls, s) for s in self.shapes if s[kind.cls]}
        }
        self.least, span = min(earned), max(earned) - min(earned) or Fraction(1)
        denominators = (((u - self.least) / span).denominator for u in earned)
        self.steps = common_denominator(denominators, _SPAN) or _SPAN
        self.unit = span / self.steps
        self._views = [self._view(c) for c, size in enumerate(self.game.class_sizes) if size]

    def _view(self, cls: int) -> _View:
        game, rules, pairs = self.game, self.rules, self.rules.pairs(self.game)
        agents = [agent for agent in range(game.n) if game.class_of[agent] == cls]

        def look(shape: Shape) -> _Look:
            is_open = self.has_floors and rules.can_join(sum(shape))
            joined = game.value(cls, with_member(shape, cls)) if is_open else None
            own = game.value(cls, shape) if shape[cls] else None
            return _Look(shape[cls], sum(shape) - shape[cls], own, joined)

        looks = {key: index for index, key in enumerate(dict.fromkeys(map(look, self.shapes)))}
        values = {value for key in looks for value in (key.own, key.joined) if value} | {
            game.alone(cls)
        }
        earlier = self.question.earlier.groups if self.question.earlier else ()
        may_leave = self.has_floors and rules.can_join(0)
        own, offer, earned, alone = [], [], [], []
        for agent in agents:
            self.tick()
            utility = {value: self._utility(game.type_of[agent], value) for value in values}
            level = {u: index for index, u in enumerate(sorted(set(utility.values())))}
            rank = {None: -1} | {value: level[u] for value, u in utility.items()}
            is_free = agent not in pairs.team
            team = game.shape(pairs.team.get(agent, ()))
            holds = (team[cls] <= x.seats and sum(team) - team[cls] <= x.others for x in looks)
            own.append([rank[x.own] if ok else -2 for x, ok in zip(looks, holds, strict=True)])
            offer.append([rank[x.joined] if is_free else -1 for x in looks])
            earned.append([self._scaled(utility[x.own]) if x.own else 0 for x in looks])
            alone.append(rank[game.alone(cls)] if may_leave and is_free else -1)
        return _View(
            np.array([looks[look(shape)] for shape in self.shapes]),
            np.array([x.seats for x in looks]),
            np.array(own).T,
            np.array(offer).T,
            np.array(earned).T,
            np.array(alone),
            np.array([len(pairs.rivals.get(agent, ())) for agent in agents]),
            np.array([[agent in group for group in earlier] for agent in agents], dtype=np.int64),
        )

    def _scaled(self, utility: Fraction) -> int:
        return ceil((self._sign * utility - self.least) / self.unit)

    def welfare(self, earned: int) -> Fraction:
        """The score for what the agents earn together, or a little more if that was rounded."""
        return self.least + earned * self.unit / self.game.n

    def every(self, groups: int) -> Integers:
        """All profiles of so many coalitions, each in the order of `shapes`."""
        counts, sizes = self.counts, self.counts.sum(axis=1)
        left = np.array([self.game.class_sizes])
        if prod(size + 1 for size in self.game.class_sizes) >= 2**62:
            raise TooLargeError("there are too many classes")
        rows = np.zeros((1, 1), dtype=np.int64)
        for more in range(groups - 1, 0, -1):
            parts, total = [], left.sum(axis=1)
            for index, shape in enumerate(counts):
                self.tick()
                rest = total - sizes[index]
                fits = (rows[:, -1] <= index) & (left[:, 0] <= (more + 1) * shape[0])
                fits &= (more * sizes.min() <= rest) & (rest <= more * sizes.max())
                (taken,) = fits.nonzero()
                parts.append(taken[(left[taken] >= shape).all(axis=1)])
                if sum(map(len, parts)) > _MOST_ROWS:
                    raise TooLargeError("there are too many profiles")
            taken = np.concatenate(parts)
            added = np.repeat(np.arange(len(counts)), list(map(len, parts)))
            rows, left = np.column_stack([rows[taken], added]), left[taken] - counts[added]
        # What is left must be the last shape. Negated, the shapes' codes rise.
        radix = [size + 1 for size in self.game.class_sizes]
        codes, wanted = (-np.ravel_multi_index(tuple(x.T), radix) for x in (counts, left))
        last = np.searchsorted(codes, wanted).clip(max=len(codes) - 1)
        fits = (codes[last] == wanted) & (rows[:, -1] <= last)
        return np.column_stack([rows[fits, 1:], last[fits]])

    def best_seatings(self, profiles: Integers, fine: int, lenient: bool = True) -> Integers:
        """For each profile, the most that the agents can earn, less the fine for each who sits
        below her floor. Pairs may sit anywhere.

        If `lenient`, it is a bound: an agent's rivals are taken to sit where she would most like
        to go.
        """
        total = np.zeros(len(profiles), dtype=np.int64)
        for view in self._views:
            looks, inverse = _distinct(np.sort(view.look[profiles], axis=1))
            step = max(1, _BATCH // (looks.shape[1] * len(view.alone)))
            best = []
            for first in range(0, len(looks), step):
                self.tick()
                best += _seat(view, looks[first : first + step], fine, lenient)
            total += np.array(best, dtype=np.int64)[inverse]
        return total

    def least_utility(self, profile: Integers) -> Fraction:
        """A bound on it: nobody has more than in her best coalition."""
        best = (view.earned[view.look[profile]].max(axis=0) for view in self._views)
        return self.least + int(min(map(np.min, best))) * self.unit

    def most_staying(self, profile: Integers) -> int:
        """Each earlier group becomes a coalition, and keeps as many as have a seat there. But for
        the deviators, they must reach their floors."""
        seated = content = np.zeros(1, dtype=np.int64)
        for view in self._views:
            looks = view.look[profile]
            seats, is_content = view.seats[looks][:, None], ~_is_below(view, looks[None], True)[0]
            seated = seated + np.minimum(seats, view.was_in.sum(axis=0))
            content = content + np.minimum(seats, is_content @ view.was_in)
        most = (int(x[linear_sum_assignment(x, maximize=True)].sum()) for x in (seated, content))
        return min(next(most), next(most) + self.question.tolerated)


def _distinct(rows: Integers) -> tuple[Integers, Integers]:
    """The different rows, and which of them each row is."""
    packed = np.ascontiguousarray(rows, dtype=np.int32).view(f"V{4 * rows.shape[1]}").ravel()
    _, first, inverse = np.unique(packed, return_index=True, return_inverse=True)
    return rows[first], inverse


def _is_below(view: _View, looks: Integers, lenient: bool) -> NDArray[np.bool_]:
    """By profile, coalition and agent: whether she would be below her floor there."""
    offers, agents = view.offer[looks], np.arange(len(view.alone))
    best_first, last = -np.sort(-offers, axis=1), looks.shape[1] - 1
    barred = view.rivals * lenient
    top, second = (
        np.where(place <= last, best_first[:, place.clip(max=last), agents], -1)[:, None]
        for place in (barred, barred + 1)
    )
    # Her own coalition makes her no offer.
    return np.less(view.own[looks], np.maximum(np.where(offers >= top, second, top), view.alone))


def _seat(view: _View, looks: Integers, fine: int, lenient: bool) -> list[int]:
    """For each profile, an assignment problem between the seats and the agents."""
    costs, agents = fine * _is_below(view, looks, lenient) - view.earned[looks], len(view.alone)
    seats = np.repeat(costs.reshape(-1, agents), view.seats[looks].ravel(), axis=0)
    squares = seats.reshape(len(looks), agents, agents).astype(float)
    taken = np.array([linear_sum_assignment(square)[1] for square in squares])
    chosen = np.take_along_axis(squares, taken[:, :, None], axis=2)
    return list(-chosen.sum(axis=(1, 2)).astype(np.int64))
