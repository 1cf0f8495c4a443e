"""Reductions by name: the built-in ones, and users' own as module:name."""

from collections.abc import Iterator, Mapping
from types import MappingProxyType
from typing import Any

from hdg_exact.errors import InputError, place, quoted, unknown
from hdg_exact.games.game import Game
from hdg_exact.games.rules import Rules
from hdg_exact.own_code import described, load_member
from hdg_exact.reductions.individual import IndividualReduction
from hdg_exact.reductions.members import is_from_x3c, require_members
from hdg_exact.reductions.nash import NashReduction
from hdg_exact.reductions.protocol import AnyReduction, Reduction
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


def reduce(instance: Any, to: str | AnyReduction) -> Game:
    """Build a reduction's game for an instance.

    Args:
        instance: An `X3C`, or an instance of the problem that the reduction decides.
        to: The reduction, as `find_reduction` takes it.

    Returns:
        A game that should have the same answer as the instance.

    Raises:
        InputError: The reduction cannot be found, or does not give a game.

    Examples:
        >>> from hdg_exact.reductions import X3C, reduce
        >>> reduce(X3C(None, [[1, 2, 3]]), "nash").model
        'hdg'
    """
    reduction = find_reduction(to)
    require_instance(instance, reduction)
    game = reduction.game(instance)
    if not isinstance(game, Game):
        raise InputError(f"reduction {quoted(reduction.name)} returned {quoted(game)}, not a Game")
    return game


def require_instance(instance: object, reduction: AnyReduction) -> None:
    if is_from_x3c(reduction) and not isinstance(instance, X3C):
        raise InputError(
            "expected an X3C instance; read a file with load_x3c() first. A reduction from "
            "another problem has decide(), and maps named after a solution instead of a cover"
        )
    if isinstance(instance, Iterator):
        raise InputError("an iterator can be read only once; give one instance, as a list")


def find_reduction(reduction: str | AnyReduction) -> AnyReduction:
    """Look up a reduction, or load your own.

    Args:
        reduction: A built-in name, `module:name`, `file.py:name`, or the object itself. Loading
            runs that code. A class is called without arguments.

    Returns:
        The reduction.

    Raises:
        InputError: It cannot be found or loaded, lacks a member of `AnyReduction`, or states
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


def _checked(thing: Any) -> AnyReduction:
    try:
        reduction: AnyReduction = thing() if isinstance(thing, type) else thing
    except Exception as error:
        raise InputError(f"cannot be made without arguments: {described(error)}") from error
    require_members(reduction)
    Rules.of(reduction.stability)
    return reduction
