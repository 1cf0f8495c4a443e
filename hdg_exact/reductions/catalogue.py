"""Reductions by name: the built-in ones, and users' own as module:name."""

from collections.abc import Mapping
from types import MappingProxyType
from typing import Any

from hdg_exact.errors import InputError, place, quoted, unknown
from hdg_exact.formats.own_code import described, load_member
from hdg_exact.games.game import Game
from hdg_exact.games.rules import Rules
from hdg_exact.reductions.individual import IndividualReduction
from hdg_exact.reductions.members import require_members
from hdg_exact.reductions.nash import NashReduction
from hdg_exact.reductions.protocol import Reduction
from hdg_exact.reductions.x3c import X3C

_CORRECT: tuple[Reduction, ...] = (
    NashReduction("nash", "weak"),
    NashReduction("nash-strict", "strict"),
    NashReduction("nash-dichotomous", "dichotomous"),
    IndividualReduction(),
)
REDUCTIONS: Mapping[str, Reduction] = MappingProxyType({r.name: r for r in _CORRECT})

# As the paper prints it. It is wrong, and kept as the example of what `validate` refutes.
LITERAL_DICHOTOMOUS: Reduction = NashReduction(
    "nash-dichotomous-literal", "dichotomous", stalkers_approve_solitude=True
)

BUILT_IN = {**REDUCTIONS, LITERAL_DICHOTOMOUS.name: LITERAL_DICHOTOMOUS}


def reduce(instance: X3C, to: str | Reduction) -> Game:
    """Build a reduction's game for an instance.

    Args:
        instance: The X3C instance.
        to: The reduction, as `find_reduction` takes it.

    Returns:
        A game that has a stable partition exactly when the instance has a cover.

    Raises:
        InputError: The reduction cannot be found, or does not give a game.

    Examples:
        >>> from hdg_exact.reductions import X3C, reduce
        >>> reduce(X3C(None, [[1, 2, 3]]), "nash").model
        'hdg'
    """
    require_instance(instance)
    reduction = find_reduction(to)
    game = reduction.game(instance)
    if not isinstance(game, Game):
        raise InputError(f"reduction {quoted(reduction.name)} returned {quoted(game)}, not a Game")
    return game


def require_instance(instance: object) -> None:
    if not isinstance(instance, X3C):
        raise InputError("expected an X3C instance; read a file with load_x3c() first")


def find_reduction(reduction: str | Reduction) -> Reduction:
    """Look up a reduction, or load your own.

    Args:
        reduction: A built-in name, `module:name`, `file.py:name`, or the object itself. Loading
            runs that code. A class is called without arguments.

    Returns:
        The reduction.

    Raises:
        InputError: It cannot be found or loaded, lacks a member of `Reduction`, or states
            something else, such as a `max_size`.

    Examples:
        >>> from hdg_exact.reductions import find_reduction
        >>> find_reduction("nash-strict").stability
        'nash'
    """
    if not isinstance(reduction, str):
        return _checked(reduction)
    if reduction in BUILT_IN:
        return BUILT_IN[reduction]
    if not reduction.rpartition(":")[0]:
        raise InputError(f"{unknown('reduction', reduction, BUILT_IN)} (or write module:name)")
    with place(reduction):
        return _checked(load_member(reduction))


def _checked(thing: Any) -> Reduction:
    try:
        reduction: Reduction = thing() if isinstance(thing, type) else thing
    except Exception as error:
        raise InputError(f"cannot be made without arguments: {described(error)}") from error
    require_members(reduction)
    Rules.of(reduction.stability)
    return reduction
