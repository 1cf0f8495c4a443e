"""Calling a reduction's methods, which may change their arguments or fail."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from copy import deepcopy
from typing import Any

from hdg_exact.errors import HdgError, InputError, printable
from hdg_exact.games.game import Game
from hdg_exact.own_code import described, whereabouts
from hdg_exact.reductions.protocol import AnyReduction
from hdg_exact.reductions.x3c import X3C


def lent(instance: Any) -> Any:
    """A copy where an equal one can be made, so that what a member changes reaches no other."""
    if not isinstance(instance, X3C | Game):
        with suppress(Exception):  # any object of hers may refuse to be copied
            if are_equal(copy := deepcopy(instance), instance):
                return copy
    return instance


def are_equal(first: Any, second: Any) -> bool:
    """False if they cannot tell, as arrays cannot."""
    with suppress(Exception):
        return first is second or bool(first == second)
    return False


@contextmanager
def blaming(reduction: AnyReduction, key: str) -> Iterator[None]:
    """An exception in this member becomes an error that names her line."""
    try:
        yield
    except HdgError as error:
        error.args = (f"{error}{printable(whereabouts(error))}",)
        raise
    except Exception as error:
        name = printable(reduction.name)
        raise InputError(f"{name}: {key}() failed: {described(error)}") from error
