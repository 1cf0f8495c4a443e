"""Why a person would move, for readers who gave percentages and have never seen a utility."""

from collections.abc import Callable, Iterable
from fractions import Fraction

from hdg_exact.errors import printable
from hdg_exact.formats.rosters.reading import Roster
from hdg_exact.games.game import Game
from hdg_exact.games.preferences import Approval, Peak, Preference, Ranking
from hdg_exact.games.values import Shape, Value, position
from hdg_exact.reports.preference_text import verdict

_MOST_SHARES, _MOST_DECIMALS = 5, 6


def suits(game: Game) -> bool:
    """The author of a game file thinks in utilities, and gets those."""
    return isinstance(game, Roster)


def reason(game: Game, agent: int, now: Shape, then: Shape, target: str | None) -> str:
    """Such as "asked for about 50% French; that group has 67%, and Table 2 would have 50%".

    `target` is the group that she would be in, or None if she would be alone.
    """
    kind = game.types[game.type_of[agent]]
    preference = kind.preference
    shares = [position(game.value(kind.cls, shape)) for shape in (now, then)]
    decimals = _decimals(preference, *shares)

    def percent(share: Fraction) -> str:
        return f"{float(round(100 * share, decimals)):.{decimals}f}%"

    def remark(shape: Shape) -> str:
        if isinstance(preference, Peak | Approval):
            return ""
        return f" ({verdict(game, agent, shape) or f'worth {game.utility(agent, shape)}'})"

    whose = printable(game.classes[0 if game.model == "hdg" else kind.cls])
    other = f"{target} would have" if target else "being alone would mean"
    return (
        f"{_wish(preference, percent, whose)}; that group has {percent(shares[0])}{remark(now)}, "
        f"and {other} {percent(shares[1])}{remark(then)}"
    )


def _wish(preference: Preference, percent: Callable[[Fraction], str], whose: str) -> str:
    def either(values: Iterable[Value]) -> str:
        shares = list(map(percent, sorted(map(position, values))))
        if len(shares) > _MOST_SHARES:
            return f"one of {len(shares):,} shares from {shares[0]} to {shares[-1]}"
        return " or ".join(filter(None, [", ".join(shares[:-1]), *shares[-1:]]))

    if isinstance(preference, Peak):
        return f"asked for about {percent(preference.peak)} {whose}"
    if isinstance(preference, Approval):
        return f"asked for {either(preference.values)} {whose}"
    if isinstance(preference, Ranking) and preference.tiers:
        return f"asked first for {either(preference.tiers[0])} {whose}"
    if isinstance(preference, Ranking):
        return f"ranked no share of {whose}"
    return f"gave points to shares of {whose}"


def _decimals(preference: Preference, now: Fraction, then: Fraction) -> int:
    """As few as still show that she gains."""
    for decimals in range(_MOST_DECIMALS):
        before, after = (round(100 * share, decimals) for share in (now, then))
        if not isinstance(preference, Peak):
            is_clear = before != after
        else:
            peak = round(100 * preference.peak, decimals)
            is_clear = abs(after - peak) < abs(before - peak)
        if is_clear:
            return decimals
    return _MOST_DECIMALS
