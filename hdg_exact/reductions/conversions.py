"""Each model as a case of the next: anonymous or two-class, then k-HDG, then k-tuple.

A converted game has the same agents in the same order, and each has the same utility in every
coalition, so stability and welfare carry over. Borda scores and peaks depend on the scale; where
that changes, they are written out as `utilities`.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from math import prod

from hdg_exact.errors import InputError, TooLargeError
from hdg_exact.games.agents import Entry
from hdg_exact.games.game import Game
from hdg_exact.games.preferences import Approval, Peak, Preference, Ranking, Utilities
from hdg_exact.games.scale import Scale
from hdg_exact.games.values import ModelName, Value
from hdg_exact.limits import MAX_CLASSES, MAX_MODEL_TERMS, MAX_SHAPES, MAX_TUPLE_CLASSES

# For a class and a value of the old model: the values of the new one that stand for it.
Images = Callable[[int, Value], Sequence[Value]]


def as_k_hdg(game: Game) -> Game:
    """An anonymous or two-class game as a k-HDG (Proposition 5.6 of Boehmer and Elkind).

    Each agent of an anonymous game gets a class of her own, so size s becomes the share 1/s.

    Args:
        game: Any game but a k-tuple one.

    Returns:
        A game with the same agents and the same stable partitions.

    Raises:
        InputError: It is a k-tuple game.
        TooLargeError: There would be too many classes.

    Examples:
        >>> import hdg_exact as hdg
        >>> game = hdg.Game("anonymous", None, [hdg.Agent(name, peak=2) for name in "abc"])
        >>> from hdg_exact.reductions import as_k_hdg
        >>> as_k_hdg(game)
        <Game k-hdg: 3 agents, class sizes (1, 1, 1)>
    """
    if game.model == "k-hdg":
        return game
    if game.model == "k-tuple":
        raise InputError("a k-tuple game is more general than a k-HDG, so it is not converted")
    if game.model == "hdg":
        return _like(game, "k-hdg", game.classes, [_by_own_share(game, e) for e in game.entries])
    if game.n > MAX_CLASSES:
        raise TooLargeError(f"each agent needs a class, and a k-HDG has at most {MAX_CLASSES:,}")
    entries: list[Entry] = []
    for entry in game.entries:
        preference = _translated(game, entry, lambda _, size: [(1, size[0] - 1)])
        for name in entry.names:
            entries.append(Entry(name, len(entries), preference))
    return _like(game, "k-hdg", game.names, entries)


def as_k_tuple(game: Game) -> Game:
    """Any game as a k-tuple game. The lists can grow exponentially with the number of classes.

    Args:
        game: The game.

    Returns:
        A game with the same agents and the same stable partitions.

    Raises:
        TooLargeError: There are too many mixes of classes to list.

    Examples:
        >>> import hdg_exact as hdg
        >>> agents = [hdg.Agent("ann", "red", peak="1/2"), hdg.Agent("bo", "blue", peak=0)]
        >>> game = hdg.Game("hdg", ["red", "blue"], agents)
        >>> from hdg_exact.reductions import as_k_tuple
        >>> as_k_tuple(game)
        <Game k-tuple: 2 agents, class sizes (1, 1)>
    """
    if game.model == "k-tuple":
        return game
    if game.model == "anonymous":
        return as_k_tuple(as_k_hdg(game))
    shapes = prod(size + 1 for size in game.class_sizes)
    if (
        len(game.classes) > MAX_TUPLE_CLASSES
        or shapes > MAX_SHAPES
        or shapes * len(game.entries) > MAX_MODEL_TERMS
    ):
        raise TooLargeError("this game has too many mixes of classes to list as a k-tuple game")
    mixes: dict[tuple[int, Value], list[Value]] = {}
    for mix in Scale(game.class_sizes):
        for cls, members in enumerate(mix):
            if members or game.model == "hdg":
                mixes.setdefault((cls, game.value(cls, mix)), []).append(mix)
    entries = [
        replace(entry, preference=_translated(game, entry, lambda c, v: mixes.get((c, v), ())))
        for entry in game.entries
    ]
    return _like(game, "k-tuple", game.classes, entries)


def _like(game: Game, model: ModelName, classes: Sequence[str], entries: list[Entry]) -> Game:
    entries = [replace(entry, origin=None) for entry in entries]
    return Game(model, classes, entries, title=game.title, description=game.description)


def _by_own_share(game: Game, entry: Entry) -> Entry:
    if entry.cls == 0:
        return entry
    if isinstance(entry.preference, Peak):
        return replace(entry, preference=Peak(1 - entry.preference.peak))
    return replace(entry, preference=_translated(game, entry, lambda _, share: [share[::-1]]))


def _translated(game: Game, entry: Entry, images: Images) -> Preference:
    cls, preference = entry.cls, entry.preference
    scale, alone = game.scale(cls), game.alone(cls)

    def translate(values: Sequence[Value]) -> list[Value]:
        return sorted(image for v in values if v in scale for image in images(cls, v))

    if isinstance(preference, Approval):
        return Approval.of(translate(list(preference.approved)))
    if isinstance(preference, Ranking) and game.model == "hdg":  # the scale keeps its size
        return Ranking.of(filter(None, map(translate, preference.tiers)))
    utility = preference.utility(scale, alone)
    values = scale if isinstance(preference, Peak) else {*preference.listed(), alone}
    table = [(image, utility(v)) for v in values for image in translate([v])]
    return Utilities.of(sorted((value, u) for value, u in table if u))
