"""What a person wanted and what she got, in words."""

from collections.abc import Iterable, Sequence
from fractions import Fraction

from hdg_exact.errors import printable
from hdg_exact.games.game import Game
from hdg_exact.games.preferences import Approval, Peak, Ranking
from hdg_exact.games.values import Shape, Value, format_value, position
from hdg_exact.games.wording.display import rising

_MOST_VALUES = 6


def wanted(game: Game, agent: int) -> str:
    kind = game.types[game.type_of[agent]]
    preference = kind.preference
    if isinstance(preference, Peak):
        peak = preference.peak
        ideal = f"{float(peak):g}" if game.model == "anonymous" else _percent(peak)
        return f"ideally {_with_unit(game, kind.cls, ideal)}"
    if isinstance(preference, Ranking):
        if not preference.tiers:
            return "to be alone"
        items = _marked(game, preference.tiers)
    elif isinstance(preference, Approval):
        items = [f" or {text}" for text in _written(game, preference.approved)]
        items[:1] = [item.removeprefix(" or ") for item in items[:1]]
    else:
        best = preference.best_first
        items = [
            f", {format_value(v, game.model)} (worth {u})" for v, u in best[: _MOST_VALUES + 1]
        ]
        items[:1] = [item.removeprefix(", ") for item in items[:1]]
    if not items:
        return "no preference"
    rest = " …" if len(items) > _MOST_VALUES else ""
    return _with_unit(game, kind.cls, "".join(items[:_MOST_VALUES]) + rest)


def got(game: Game, cls: int, shape: Shape) -> str:
    if game.model in ("anonymous", "k-tuple"):
        return _with_unit(game, cls, format_value(game.value(cls, shape), game.model))
    share = position(game.value(cls, shape))
    exact = "" if share.denominator == 1 else f" ({share})"
    return _with_unit(game, cls, _percent(share)) + exact


def verdict(game: Game, agent: int, shape: Shape) -> str:
    """How what she got compares with what she wanted."""
    kind = game.types[game.type_of[agent]]
    preference, value = kind.preference, game.value(kind.cls, shape)
    if isinstance(preference, Peak):
        gap = position(value) - preference.peak
        if not gap:
            return "the ideal"
        size = f"{float(abs(gap)):g}" if game.model == "anonymous" else _points(abs(gap))
        return f"{size} {'above' if gap > 0 else 'below'}"
    if isinstance(preference, Ranking):
        rank = next((at for at, tier in enumerate(preference.tiers, 1) if value in tier), None)
        return "not ranked" if rank is None else "first choice" if rank == 1 else f"choice {rank}"
    if isinstance(preference, Approval) and preference.approved:
        return "approved" if value in preference.approved else "not approved"
    return ""


def ordinal_reason(game: Game, agent: int, better: str, worse: str) -> str | None:
    """Why she would move, if she gave no numbers: the scores that stand in for them are ours."""
    preference = game.types[game.type_of[agent]].preference
    if isinstance(preference, Ranking):
        return f"she prefers {better} to {worse}"
    if isinstance(preference, Approval):
        return f"she approves {better}, and not {worse}"
    return None


def _marked(game: Game, tiers: Sequence[Sequence[Value]]) -> list[str]:
    """The first values of a ranking, each with the sign before it."""
    return [
        (" = " if place else " > " if rank else "") + text
        for rank, tier in enumerate(tiers[: _MOST_VALUES + 1])
        for place, text in enumerate(_written(game, tier))
    ]


def _written(game: Game, values: Iterable[Value]) -> list[str]:
    ordered = rising(values, game.model)
    return [format_value(value, game.model) for value in ordered[: _MOST_VALUES + 1]]


def _with_unit(game: Game, cls: int, text: str) -> str:
    if game.model in ("anonymous", "k-tuple"):
        return f"{'size' if game.model == 'anonymous' else 'mix'} {text}"
    name = printable(game.classes[0 if game.model == "hdg" else cls])
    return f"{text} {name}" if text.endswith("%") else f"{name} share {text}"


def _percent(share: Fraction) -> str:
    return f"{float(share * 100):.3g}%"


def _points(gap: Fraction) -> str:
    text = _percent(gap).removesuffix("%")
    return f"{text} point{'' if text == '1' else 's'}"
