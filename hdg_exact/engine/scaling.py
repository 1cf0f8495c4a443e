"""The objective as 64-bit integers, never below the true figures."""

from fractions import Fraction
from math import ceil, floor, lcm
from typing import NamedTuple

import numpy as np

from hdg_exact.engine.table import LANES, Ints, Tabulation
from hdg_exact.games.game import AgentType, Game
from hdg_exact.games.preferences import Peak, Ranking, Utilities
from hdg_exact.games.question import DIVERSITY, EGALITARIAN, unexpressed
from hdg_exact.games.utility import TableUtility, common_step

_BITS = 44  # for the range of the utilities
_SPARE_BITS = 8  # below the last digit of an exact utility, for finer multipliers
_FLOAT_ERROR = 2.0**-48  # of the largest utility: that of `class_utilities`, and of scaling it
PADDING = -(2**60)


class Objective(NamedTuple):
    """Agent a earns `scaled[v, a]` at value v, and a copy of block b earns `bonus[b]` besides.
    `grain[b]` divides all that the block can earn, and before rounding so does `unit / parts[b]`,
    unless the unit is 0. The `penalty` is more than all agents together can earn, and the `fine` is
    what the bound charges for a seat below a floor. If it `is_ordered`, the best seating of a
    merged node gives each block consecutive agents."""

    scaled: Ints
    bonus: Ints
    grain: Ints
    parts: Ints
    unit: int
    penalty: int
    fine: int
    is_ordered: bool


class Scaling:
    """For welfare, an agent earns `scale` times what her signed utility exceeds that of being
    alone. The figure is rounded up unless it is whole, so a partition earns at least its exact
    total. For diversity, a shape earns its members' diversity. If welfare only `steers`, the
    bound serves to refute nodes in which not everyone can have her floor."""

    def __init__(self, tabulation: Tabulation, uses_order: bool) -> None:
        self.tabulation, question, table = tabulation, tabulation.question, tabulation.table
        game, k = question.game, len(table.totals)
        bits = min(_BITS, 57 - 2 * (game.n + LANES).bit_length())
        scaled, bonus = np.full(table.level.shape, PADDING, np.int64), np.zeros_like(table.count)
        grain = np.zeros(len(scaled), np.int64)
        self.base, self.scale, self.least, self.is_rounded = Fraction(0), Fraction(1), 0, False
        unit = 0
        is_core = question.objective is None and question.rules.notion.blocking is not None
        self.steers, self.sign = is_core or question.objective == EGALITARIAN, 0
        if self.steers or question.is_about_welfare:
            self.sign = question.objective.sign if question.objective else 1
            self.alone = [kind.utility(game.alone(kind.cls)) for kind in game.types]
            self.base += self.sign * sum(self.alone[t] for t in game.type_of)
            self.scale, self._parts, unit = self._choose_scale(bits)
        elif question.objective == DIVERSITY:
            self.scale = Fraction((k - 1) << bits, k)
            bonus[::k] = tabulation.sizes - table.count.reshape(-1, k).max(axis=1) << bits
        elif question.objective:
            raise unexpressed(question.objective, "the branch and bound")
        for cls, agents in enumerate(tabulation.agents):
            rows = slice(*tabulation.first_values[cls : cls + 2])
            scaled[rows, : len(agents)] = self._scaled(cls) if self.sign else 0
            grain[rows] = np.gcd.reduce(scaled[rows, : len(agents)], axis=1)
            self.least += int(scaled[rows, : len(agents)].min(axis=0).sum())
        penalty = (game.n + 1) << (bits + 2)
        fine = 1 << bits if question.tolerated else penalty
        grain = np.gcd(grain[table.value], bonus)
        parts = tabulation.block_sizes // np.gcd(tabulation.block_sizes, table.count)
        if game.model == "k-tuple" or not self.is_rounded:
            unit = 0
        is_ordered = uses_order and bool(tabulation.peaks) and not len(table.rivals)
        self.objective = Objective(scaled, bonus, grain, parts, unit, penalty, fine, is_ordered)

    def score(self, earned: int) -> Fraction:
        """The highest score of a partition that earns no more."""
        return (self.base + earned / self.scale) / self.tabulation.question.game.n

    def target(self, score: Fraction | None) -> int:
        """The least that a partition with a higher score earns."""
        if score is None:
            return self.least
        return floor((score * self.tabulation.question.game.n - self.base) * self.scale) + 1

    def parts(self, score: Fraction | None) -> int:
        """Into how many parts the unit must be cut to measure the score, or 0 if unknown."""
        unit = self.objective.unit
        if score is None or self.steers or not unit:
            return 0
        earned = (score * self.tabulation.question.game.n - self.base) * self.scale
        parts = (earned / unit).denominator
        return parts if parts <= unit else 0

    def exact(self, cls: int, value: int, column: int) -> Fraction:
        """What an agent earns at a value of the table, without rounding."""
        tabulation, game = self.tabulation, self.tabulation.question.game
        seen = tabulation.values[cls][value - tabulation.first_values[cls]]
        t = game.type_of[tabulation.agents[cls][column]]
        return (
            self.sign * self.scale * (game.types[t].utility(tuple(seen.tolist())) - self.alone[t])
        )

    def _choose_scale(self, bits: int) -> tuple[Fraction, int, int]:
        """The scale; a number such that peaks are exact at the shares whose denominator divides it;
        and what one step of utility earns. The last two are 0 if nothing is exact."""
        tabulation, game = self.tabulation, self.tabulation.question.game
        span = max(_span(kind) for kind in game.types) or Fraction(1)
        step = common_step([_step(kind, game) for kind in game.types]) or Fraction(1)
        room = 2 ** (bits - _SPARE_BITS) * step / span
        if room < 1:
            return 2**bits / span, 0, 0
        parts = 1
        if game.model != "anonymous" and any(isinstance(t.preference, Peak) for t in game.types):
            for size in sorted(set(np.concatenate(tabulation.values).sum(axis=1).tolist())):
                parts = lcm(parts, size) if lcm(parts, size) <= room else parts
        unit = parts << floor(room / parts).bit_length() - 1 + _SPARE_BITS
        return unit / step, parts, unit

    def _scaled(self, cls: int) -> Ints:
        tabulation, game = self.tabulation, self.tabulation.question.game
        utilities, first = tabulation.utilities[cls], tabulation.first_values[cls]
        kinds = [game.types[game.type_of[agent]] for agent in tabulation.agents[cls]]
        is_exact = np.full(utilities.shape, self._parts > 0)
        if game.model != "anonymous":
            has_peak = np.array([isinstance(kind.preference, Peak) for kind in kinds], np.bool_)
            is_exact &= ~has_peak | (self._parts % tabulation.values[cls].sum(axis=1) == 0)[:, None]
        self.is_rounded |= not is_exact.all()
        scale = float(self.scale)
        is_vague = np.abs(utilities).max(axis=0) * scale * _FLOAT_ERROR > 0.25
        floats = np.where(is_vague, 0, self.sign * scale * (utilities - utilities[0]))
        figures: Ints = np.where(is_exact, np.rint(floats), np.ceil(floats + 0.5)).astype(np.int64)
        for column in np.flatnonzero(is_vague).tolist():
            rows = range(first, first + len(figures))
            figures[:, column] = [ceil(self.exact(cls, value, column)) for value in rows]
        return figures


def _levels(kind: AgentType) -> list[Fraction]:
    assert isinstance(kind.utility, TableUtility)
    return list(kind.utility.levels)


def _span(kind: AgentType) -> Fraction:
    """No two of the type's utilities differ by more."""
    if isinstance(kind.preference, Utilities):
        return max(_levels(kind)) - min(_levels(kind))
    return Fraction(1)


def _step(kind: AgentType, game: Game) -> Fraction:
    """The type's utilities differ by multiples of this, over the share's denominator for a peak."""
    preference = kind.preference
    if isinstance(preference, Peak):
        return Fraction(
            1, preference.peak.denominator * (game.n if game.model == "anonymous" else 1)
        )
    if isinstance(preference, Ranking):
        return Fraction(1, max(1, game.scale(kind.cls).size - 1))
    return common_step(_levels(kind))
