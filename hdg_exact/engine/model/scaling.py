"""From a question's objective to its `Profits`, and from a total of profits back to a score."""

from collections.abc import Sequence
from fractions import Fraction
from math import ceil, floor, gcd, lcm

import numpy as np
from numpy.typing import NDArray

from hdg_exact.engine.model.profits import NO_PROFIT, Profits
from hdg_exact.engine.model.tabulation import Tabulation
from hdg_exact.engine.support.records import IntRows, ints
from hdg_exact.engine.support.simd import LANES
from hdg_exact.games.game import AgentType, Game
from hdg_exact.games.preferences import Peak, Preference, Ranking, Utilities
from hdg_exact.games.question import DIVERSITY, EGALITARIAN, LEXIMIN, unexpressed
from hdg_exact.games.utility import Levels, TableUtility, common_step

_SUM_BITS = 57  # the bound adds a penalty for each agent, and each is itself a sum over all
_FLOAT_ERROR = 2.0**-48  # of the largest utility: that of `class_utilities`, and of scaling it


class Scaling:
    """For welfare, an agent earns `scale` times what her utility exceeds that of being alone, with
    the objective's `sign`. The figure is rounded up unless it is whole, so a partition earns at
    least its exact total, and no partition less than `least`. For diversity, a shape earns its
    members' diversity. Any other sum of scores is the welfare of the question's `scoring`.

    If welfare only `steers`, it is not the objective. The bound then serves to refute nodes in
    which not everyone can have her floor.
    """

    def __init__(self, tabulation: Tabulation, uses_order: bool) -> None:
        self.tabulation, question, table = tabulation, tabulation.question, tabulation.table
        game, objective = question.scoring, question.objective
        room = _SUM_BITS - 2 * (game.n + LANES).bit_length()
        self._bits = min(tabulation.parameters.profit_bits, room)
        self.steers = objective == EGALITARIAN or (objective is None and table.is_core)
        self.sign, self.base, self.scale, self.is_rounded = 0, Fraction(0), Fraction(1), False
        bonus, unit = ints(len(table.count)), 0
        if self.steers or question.is_additive:
            self.sign = objective.sign if objective else 1
            self.alone = [kind.utility(game.alone(kind.cls)) for kind in game.types]
            self.base += self.sign * sum(self.alone[t] for t in game.type_of)
            self.scale, self._exact_denominator, unit = self._choose_scale(Peak)
            if not unit and game.model in ("hdg", "k-hdg"):
                # A table that is made from shares, as by a function, has their denominators too.
                self.scale, self._exact_denominator, unit = self._choose_scale(Peak, Utilities)
        elif objective == DIVERSITY:
            k = tabulation.seen_shapes.shape[1]
            self.scale = Fraction((k - 1) << self._bits, k)
            minority = tabulation.sizes - tabulation.seen_shapes.max(axis=1)
            bonus[:: table.classes] = minority << self._bits
        elif objective and objective != LEXIMIN:
            raise unexpressed(objective, "the branch and bound")

        profit, gcds = np.full(table.rank.shape, NO_PROFIT, np.int64), ints(len(table.rank))
        self.least = 0
        for cls, agents in enumerate(tabulation.agents):
            own = profit[tabulation.rows(cls), : len(agents)]
            own[:] = self._profits(cls) if self.sign else 0
            gcds[tabulation.rows(cls)] = np.gcd.reduce(own, axis=1)
            self.least += int(own.min(axis=0).sum())
        penalty = (game.n + 1) << (self._bits + 2)
        parts = np.concatenate([[1], *(values.sum(axis=1) for values in tabulation.values)])
        if game.model == "anonymous":
            parts[:] = 1
        self.profits = Profits(
            profit=profit,
            bonus=bonus,
            gcd=np.gcd(gcds[table.value], bonus),
            unit=unit if self.is_rounded and game.model != "k-tuple" else 0,
            denominator=parts[table.value],
            penalty=penalty,
            fine=1 << self._bits if question.tolerated else penalty,
            is_ordered=uses_order and bool(tabulation.peaks) and not table.is_core,
        )

    def score(self, earned: int) -> Fraction:
        """The highest score of a partition that earns no more."""
        return (self.base + earned / self.scale) / self.tabulation.question.game.n

    def target(self, score: Fraction | None) -> int:
        """The least that a partition with a higher score earns."""
        if score is None:
            return self.least
        return floor((score * self.tabulation.question.game.n - self.base) * self.scale) + 1

    def denominator(self, score: Fraction | None) -> int:
        """Into how many parts the unit must be cut to measure the score, or 0 if unknown."""
        unit = self.profits.unit
        if score is None or self.steers or not unit:
            return 0
        earned = (score * self.tabulation.question.game.n - self.base) * self.scale
        denominator = (earned / unit).denominator
        return denominator if denominator <= unit else 0

    def exact(self, cls: int, value: int, column: int) -> Fraction:
        """What an agent earns at a value of the table, without rounding."""
        tabulation, game = self.tabulation, self.tabulation.question.scoring
        seen = tabulation.values[cls][value - tabulation.first_values[cls]]
        t = game.type_of[tabulation.agents[cls][column]]
        return (
            self.sign * self.scale * (game.types[t].utility(tuple(seen.tolist())) - self.alone[t])
        )

    def exact_seats(self, cls: int, values: Sequence[int]) -> tuple[NDArray[np.object_], int]:
        """By value and column, whole numbers in which the class's best seating earns most. With
        them comes a penalty that no seating can make up for."""
        columns = range(len(self.tabulation.agents[cls]))
        exact = [self.exact(cls, value, column) for value in values for column in columns]
        common = lcm(*{figure.denominator for figure in exact})
        whole = np.array([x.numerator * (common // x.denominator) for x in exact], object)
        return whole.reshape(len(values), len(columns)), self.profits.penalty * common

    def _choose_scale(self, *by_share: type[Preference]) -> tuple[Fraction, int, int]:
        """The scale; a number such that the preferences that go `by_share` are exact at the shares
        whose denominator divides it; and what one step of utility earns. The last two are 0 if
        nothing is exact."""
        self._by_share = by_share
        tabulation, game = self.tabulation, self.tabulation.question.scoring
        spare_bits = tabulation.parameters.spare_bits
        span = max(_span(kind) for kind in game.types) or Fraction(1)
        step = common_step([_step(kind, game, by_share) for kind in game.types]) or Fraction(1)
        room = 2 ** (self._bits - spare_bits) * step / span
        if room < 1:
            return 2**self._bits / span, 0, 0
        denominator = 1
        if game.model != "anonymous" and any(
            isinstance(t.preference, by_share) for t in game.types
        ):
            for size in sorted(set(np.concatenate(tabulation.values).sum(axis=1).tolist())):
                if lcm(denominator, size) <= room:
                    denominator = lcm(denominator, size)
        doublings = floor(room / denominator).bit_length() - 1
        unit = denominator << (doublings + spare_bits)
        return unit / step, denominator, unit

    def _profits(self, cls: int) -> IntRows:
        tabulation, game = self.tabulation, self.tabulation.question.scoring
        utilities, first = tabulation.scores[cls], tabulation.first_values[cls]
        kinds = [game.types[game.type_of[agent]] for agent in tabulation.agents[cls]]
        is_exact = np.full(utilities.shape, self._exact_denominator > 0)
        if game.model != "anonymous":
            by_share = np.array([isinstance(k.preference, self._by_share) for k in kinds], np.bool_)
            is_exact_share = self._exact_denominator % tabulation.values[cls].sum(axis=1) == 0
            is_exact &= ~by_share | is_exact_share[:, None]
        self.is_rounded |= not is_exact.all()
        # Floats give the figures, but for agents whose utilities are too large beside their gaps.
        scale = float(self.scale)
        is_vague = np.abs(utilities).max(axis=0) * scale * _FLOAT_ERROR > 0.25
        floats = np.where(is_vague, 0, self.sign * scale * (utilities - utilities[0]))
        figures = np.where(is_exact, np.rint(floats), np.ceil(floats + 0.5)).astype(np.int64)
        for column in np.flatnonzero(is_vague).tolist():
            rows = range(first, first + len(figures))
            figures[:, column] = [ceil(self.exact(cls, value, column)) for value in rows]
        return figures


def _levels(kind: AgentType) -> Levels:
    assert isinstance(kind.utility, TableUtility)
    return kind.utility.levels


def _span(kind: AgentType) -> Fraction:
    """No two of the type's utilities differ by more."""
    if isinstance(kind.preference, Utilities):
        return _levels(kind)[-1] - _levels(kind)[0]
    return Fraction(1)


def _step(kind: AgentType, game: Game, by_share: tuple[type[Preference], ...]) -> Fraction:
    """The type's utilities differ by multiples of this, over the share's denominator if they go
    `by_share`."""
    preference = kind.preference
    if isinstance(preference, Peak):
        return Fraction(
            1, preference.peak.denominator * (game.n if game.model == "anonymous" else 1)
        )
    if isinstance(preference, Ranking):
        return Fraction(1, max(1, game.scale(kind.cls).size - 1))
    if isinstance(preference, Utilities) and Utilities in by_share:
        pairs = set(zip(preference.denominators, map(sum, preference.values), strict=True))
        return Fraction(1, lcm(*{own // gcd(own, of_share) for own, of_share in pairs}))
    levels = _levels(kind)
    return Fraction(gcd(*levels.numerators), lcm(*set(levels.denominators)))
