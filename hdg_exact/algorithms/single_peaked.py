"""Whether preferences are single-peaked on the scale Θ, decided without listing Θ."""

from collections.abc import Iterator
from itertools import pairwise

from hdg_exact.algorithms.outcome import outside_domain, require_game
from hdg_exact.errors import InputError
from hdg_exact.games.game import AgentType, Game
from hdg_exact.games.scale import Scale
from hdg_exact.games.utility import PeakUtility, TableUtility
from hdg_exact.games.values import Value, format_value, position

Valley = tuple[Value, Value, Value]


def is_single_peaked(game: Game) -> bool:
    """Whether each agent's utility never falls on the way to some value and never rises after it.

    This is the paper's definition, which allows ties.

    Args:
        game: The game.

    Returns:
        True if that holds for every agent.

    Raises:
        InputError: It is a k-tuple game of more than two classes, whose values lie on no line.

    Examples:
        >>> import hdg_exact as hdg
        >>> from hdg_exact.algorithms import is_single_peaked
        >>> is_single_peaked(hdg.Game("anonymous", None, [hdg.Agent("a", ranking=[3, 1], count=3)]))
        False
    """
    return first_valley(game) is None


def require_single_peaked(game: Game, algorithm: str) -> None:
    if found := first_valley(game):
        agent, valley = found
        left, middle, right = (format_value(value, game.model) for value in valley)
        but = f"she prefers both {left} and {right} to {middle}, which lies between them"
        raise outside_domain(game, agent, algorithm, "single-peaked preferences", but)


def first_valley(game: Game) -> tuple[int, Valley] | None:
    """An agent, and three rising values of which she likes the middle one strictly least."""
    require_game(game)
    if game.model == "k-tuple" and len(game.classes) > 2:
        raise InputError("the mixes of more than two classes lie on no line, so they have no peak")
    for kind in game.types:
        if not isinstance(kind.utility, PeakUtility) and (valley := _valley(game, kind)):
            return kind.members[0], valley
    return None


def landmarks(scale: Scale, utility: TableUtility) -> Iterator[Value]:
    """In rising order: every listed value, and the first of each run of unlisted ones."""
    following = _lowest(scale)
    for value in sorted((v for v in utility.listed if v in scale), key=position):
        if following is not None and following != value:
            yield following
        yield value
        following = successor(scale, value)
    if following is not None:
        yield following


def successor(scale: Scale, value: Value) -> Value | None:
    """The next larger value on a scale of sizes or of shares."""
    if len(value) == 1:
        return (value[0] + 1,) if value[0] < scale.size else None
    (p, q), (most_p, most_q) = value, scale.limits
    if q == 0 or most_p == 0:
        return None
    if p == 0:
        return (1, most_q)
    # Neighbours have r·q − s·p = 1. The nearest is the largest such (r, s) within the limits.
    r = pow(q, -1, p)
    s = (r * q - 1) // p
    times = min((most_p - r) // p, (most_q - s) // q)
    return (r + times * p, s + times * q)


def _lowest(scale: Scale) -> Value | None:
    if len(scale.limits) == 1:
        return (1,)
    return (0, 1) if scale.limits[1] else (1, 0)


def _valley(game: Game, kind: AgentType) -> Valley | None:
    utility = kind.utility
    assert isinstance(utility, TableUtility)
    marks = landmarks(game.scale(kind.cls), utility)
    ranked = ((value, utility.rank(value)) for value in marks)
    before_fall = None
    for (value, rank), (following, next_rank) in pairwise(ranked):
        if next_rank < rank:
            before_fall = value
        elif next_rank > rank and before_fall is not None:
            return before_fall, value, following
    return None
