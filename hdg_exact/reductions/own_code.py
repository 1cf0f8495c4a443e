"""Running a user's own code, and saying where in it something went wrong."""

import sysconfig
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from copy import deepcopy
from pathlib import Path
from traceback import extract_tb
from typing import Any

from hdg_exact.errors import HdgError, InputError, printable
from hdg_exact.games.game import Game
from hdg_exact.reductions.protocol import AnyReduction
from hdg_exact.reductions.x3c import X3C

_PACKAGE = Path(__file__).resolve().parents[1]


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


def described(error: Exception) -> str:
    """An exception from a user's code in one line, with the place in her own files."""
    return printable(f"{type(error).__name__}: {error}{whereabouts(error)}")


def whereabouts(error: Exception) -> str:
    """Such as " (mine.py, line 12, in game)". A library that she called is not to blame."""
    folders = {key: Path(path).resolve() for key, path in sysconfig.get_paths().items()}
    own, installed = [], []
    for frame in extract_tb(error.__traceback__):
        path = Path(frame.filename).resolve()
        if frame.filename.startswith("<frozen") or path.is_relative_to(_PACKAGE):
            continue
        if path.is_relative_to(folders["purelib"]) or path.is_relative_to(folders["platlib"]):
            installed.append(frame)
        elif not path.is_relative_to(folders["stdlib"]):
            own.append(frame)
    frames = own[-1:] or installed[:1]
    return "".join(f" ({f.filename}, line {f.lineno}, in {f.name})" for f in frames)
