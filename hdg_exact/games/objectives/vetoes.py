"""The same question with moderate utilities, for games in which a few are extreme.

A veto written as −10²⁰ would set the scale on which solvers round all the other utilities. The
methods get a game with the same answers in the same order instead. `encodings/vetoes.md` gives the
argument.
"""

from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from itertools import chain, pairwise
from typing import NamedTuple

from hdg_exact.games.game import AgentType, Game, with_entries
from hdg_exact.games.objectives.measures import extreme_utility
from hdg_exact.games.preferences import Peak, Preference, Utilities
from hdg_exact.games.question import FUNCTION, LEXIMIN, Question
from hdg_exact.games.utility import TableUtility, common_step

_EXTREME = 64  # a smaller gain in precision is not worth another game


class _Tier(NamedTuple):
    """The large utilities were multiples of `step`, and now are the same multiples of `new_step`.
    The small ones add up to at most `rest`, in either direction."""

    step: Fraction
    new_step: Fraction
    rest: Fraction

    def true_total(self, total: Fraction) -> Fraction:
        steps = round(total / self.new_step)
        small = total - steps * self.new_step
        return steps * self.step + max(-self.rest, min(self.rest, small))


class Moderated:
    """`question` has the answers of the one given, and ranks them alike."""

    def __init__(self, question: Question) -> None:
        game, self._tiers = question.game, list[_Tier]()
        if question.rules.notion.pareto or question.rules.notion.challengers:
            self.question = question  # challengers are written in the true game's utilities
            return
        # The score for leximin is written in the true game's utilities, and is never rounded.
        may_change = not (question.counts_deviators or question.objective == LEXIMIN)
        if _has_tables(game) and question.is_rational and may_change:
            game = _without_deep_losses(game)
        if question.is_about_welfare:
            game = self._without_tiers(game)
        self.question = question if game is question.game else replace(question, game=game)
        if question.objective == FUNCTION:
            self.question = replace(self.question, scores=self._without_tiers(question.scoring))

    def _without_tiers(self, game: Game) -> Game:
        while _has_tables(game) and (tier := _top_tier(game)):
            game = _lowered(game, tier)
            self._tiers.append(tier)
        return game

    def true_score(self, score: Fraction) -> Fraction:
        """From a score or bound in the moderate game to that in the true one."""
        total = score * self.question.game.n
        for tier in reversed(self._tiers):
            total = tier.true_total(total)
        return total / self.question.game.n


def _has_tables(game: Game) -> bool:
    return any(isinstance(kind.preference, Utilities) for kind in game.types)


def _without_deep_losses(game: Game) -> Game:
    """Nobody ends below being alone, so how far below a value lies makes no difference."""
    alone = {kind: kind.utility(game.alone(kind.cls)) for kind in game.types}
    tables = [kind for kind in game.types if isinstance(kind.preference, Utilities)]
    gains = [extreme_utility(game, kind, 1) - alone[kind] for kind in tables]
    if len(tables) < len(game.types):
        gains.append(Fraction(1))
    depth = max(gains) or Fraction(1)
    if all(alone[kind] - extreme_utility(game, kind, -1) <= _EXTREME * depth for kind in tables):
        return game
    return _changed(game, lambda kind, utility: max(utility, alone[kind] - depth))


def _top_tier(game: Game) -> _Tier | None:
    """The largest utilities, if one step of theirs far outweighs all the smaller ones together."""
    fixed = max(map(_reach_without_table, game.types))
    tables = [kind for kind in game.types if isinstance(kind.preference, Utilities)]
    ends = [size for size in (fixed, *chain.from_iterable(map(_end_sizes, tables))) if size]
    if not ends or max(ends) <= _EXTREME * (2 * game.n + 1) * min(ends):
        return None  # this saves sorting long tables
    sizes = {abs(utility) for kind in tables for utility in _levels(kind)}
    falling = sorted({size for size in sizes | {fixed} if size and size >= fixed}, reverse=True)
    step = Fraction(0)
    for size, smaller in pairwise(falling):
        step = common_step([step, size])
        new_step = (2 * game.n + 1) * smaller
        if step > _EXTREME * new_step:
            return _Tier(step, new_step, game.n * smaller)
        if step < falling[-1]:
            break
    return None


def _end_sizes(kind: AgentType) -> list[Fraction]:
    """Among them are the largest and the smallest size of the utilities other than 0."""
    assert isinstance(kind.utility, TableUtility)
    levels, zero = kind.utility.levels, kind.utility.default_rank
    return [abs(levels[rank % len(levels)]) for rank in (0, zero - 1, zero + 1, -1)]


def _lowered(game: Game, tier: _Tier) -> Game:
    factor = tier.new_step / tier.step
    return _changed(game, lambda _, u: u * factor if abs(u) >= tier.step else u)


def _reach_without_table(kind: AgentType) -> Fraction:
    """No utility of a ranking, an approval or a peak is further from 0."""
    if isinstance(kind.preference, Peak):
        return max(Fraction(1), kind.preference.peak)
    return Fraction(0 if isinstance(kind.preference, Utilities) else 1)


def _levels(kind: AgentType) -> list[Fraction]:
    assert isinstance(kind.utility, TableUtility)
    return list(kind.utility.levels)


def _changed(game: Game, change: Callable[[AgentType, Fraction], Fraction]) -> Game:
    """With the change made to every listed utility."""
    preferences: dict[tuple[int, Preference], Preference] = {}
    for kind in game.types:
        preference = kind.preference
        if isinstance(preference, Utilities):
            preference = Utilities.of((v, change(kind, u)) for v, u in preference.table)
        preferences[kind.cls, kind.preference] = preference
    entries = [replace(e, preference=preferences[e.cls, e.preference]) for e in game.entries]
    return with_entries(game, entries)
