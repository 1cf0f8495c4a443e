"""Making an example as small as it can be while it stays one."""

import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import combinations
from typing import TypeVar

from hdg_exact.clock import is_late
from hdg_exact.errors import InputError, InputWarning, quoted
from hdg_exact.games.game import Game
from hdg_exact.games.question import as_game
from hdg_exact.games.result import Result
from hdg_exact.games.values import whole_option

Example = TypeVar("Example")
Item = TypeVar("Item")


def shrink(game: Game, predicate: Callable[[Game], object], *, at_once: int = 1) -> Game:
    """Remove agents from a game while it keeps a property.

    Args:
        game: A game for which the predicate holds.
        predicate: Whether a game has the property. If it raises an `InputError` for a smaller
            game, as `solve` does when the size limits do not fit, that game does not.
        at_once: Also try every set of up to this many agents. Rooms of three need 3.

    Returns:
        A game with the property, which it loses when any one agent leaves. Everyone keeps her
        name and her preference. Another choice of agents may give a smaller game.

    Raises:
        InputError: The predicate does not hold for the game itself, or returns a `Result`.

    Examples:
        >>> import hdg_exact as hdg
        >>> agents = [hdg.Agent("ann", ranking=[2, 1]), hdg.Agent("bo", ranking=[1], count=3)]
        >>> game = hdg.Game("anonymous", None, agents)
        >>> hdg.shrink(game, lambda game: hdg.solve(game).status == "none").names
        ('ann', 'bo#1')
    """
    game, at_once = as_game(game), whole_option(at_once, "at_once", 1)
    if not callable(predicate):
        raise InputError(f"the predicate must be a function of a game, not {quoted(predicate)}")
    verdict = predicate(game)
    if isinstance(verdict, Result):  # it is true whatever it says
        raise InputError('the predicate returned a Result; test it, as in .status == "none"')
    if not verdict:
        raise InputError("the predicate does not hold for the game, so there is nothing to keep")

    def smaller(game: Game) -> Iterator[Game]:
        for kept in filter(None, shorter(game.names)):
            yield game.without_agents(*set(game.names).difference(kept))
        for count in range(2, min(at_once + 1, game.n)):
            yield from (game.without_agents(*gone) for gone in combinations(game.names, count))

    def holds(game: Game) -> bool:
        try:
            return bool(predicate(game))
        except InputError:
            return False

    # A listed value that a smaller game cannot reach is no slip of the user's.
    with warnings.catch_warnings(action="ignore", category=InputWarning):
        return descend(game, smaller, holds)[0]


def descend(
    example: Example,
    smaller: Callable[[Example], Iterable[Example]],
    holds: Callable[[Example], bool | None],
    deadline: float | None = None,
) -> tuple[Example, bool]:
    """Take the first step down that `holds`, again and again. It gives None when undecided.

    Returns the last example, and whether every step down from it is known not to hold.
    """
    while True:
        is_minimal = True
        for candidate in smaller(example):
            if is_late(deadline):
                return example, False
            if verdict := holds(candidate):
                example = candidate
                break
            is_minimal &= verdict is not None
        else:
            return example, is_minimal


def shorter(items: Sequence[Item]) -> Iterator[tuple[Item, ...]]:
    """The items without all of them, then without each half, each quarter, ..., each one."""
    length = len(items)
    while length:
        for start in reversed(range(0, len(items), length)):
            yield (*items[:start], *items[start + length :])
        length //= 2
