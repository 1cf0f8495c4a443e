"""Listed values that have no effect and look like mistakes."""

from fractions import Fraction

from hdg_exact.errors import quoted
from hdg_exact.games.game import Game
from hdg_exact.games.scale import Scale
from hdg_exact.games.values import Value, position, value_of_share

_MOST_SHOWN = 10


def near_misses(game: Game) -> list[str]:
    """A warning for each rounded decimal, such as 0.33, that stands near a share in Θ."""
    if game.model not in ("hdg", "k-hdg"):
        return []
    found = []
    for entry in game.entries:
        scale = game.scale(entry.cls)
        for value in entry.preference.listed():
            if value not in scale and (meant := _meant(value, scale)):
                found.append(
                    f'agent {quoted(entry.name)}: "{entry.preference.key}": no group has the share '
                    f"{float(position(value))}, so it has no effect; did you mean {meant}?"
                )
                if len(found) == _MOST_SHOWN:
                    return found
    return found


def _meant(value: Value, scale: Scale) -> Fraction | None:
    share = position(value)
    digits = next((d for d in range(1, 21) if 10**d % share.denominator == 0), 0)
    if digits < 2 and share not in (Fraction(3, 10), Fraction(7, 10)):
        return None
    for denominator in range(2, min(sum(scale.limits), 200) + 1):
        near = Fraction(round(share * denominator), denominator)
        if abs(near - share) < Fraction(1, 10**digits) and value_of_share(near) in scale:
            return near if 0 < near < 1 else None
    return None
