"""A user's functions in a sweep: their names, and what each kind of them is called with."""

import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import partial
from inspect import Parameter, signature
from pathlib import Path
from typing import Any

from hdg_exact.errors import InputError, place, quoted
from hdg_exact.own_code import load_member

Function = Callable[..., Any]
IN_PYTHON = "given in Python"  # in a sweep file, for a function that no file is known to hold
_NAME = re.compile(r"\w[\w.=/-]*")


@dataclass(frozen=True, eq=False)
class Own:
    """`source` is its `module:name` or `file.py:name`, if it was loaded from there."""

    function: Function
    source: str = IN_PYTHON

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Own) or self.source != other.source:
            return False
        return self.source != IN_PYTHON or self.function == other.function

    def __repr__(self) -> str:
        return f"<{self.source}>"


class Names:
    """Turns what a user lists into names, and keeps in `used` the functions that they stand for."""

    def __init__(self, defined: object, is_built_in: Callable[[str], bool]) -> None:
        if not isinstance(defined, Mapping):
            raise InputError(f'"functions": expected names with functions, not {quoted(defined)}')
        self._defined, self._is_built_in = defined, is_built_in
        self.used: dict[str, Own] = {}

    def of(self, items: Iterable[object], built_in: Callable[[object], str]) -> tuple[str, ...]:
        names: list[str] = []
        for item in items:
            if isinstance(item, Mapping):
                names += [self._add(name, function) for name, function in item.items()]
            elif callable(item):
                names.append(self._add(getattr(item, "__name__", None), item))
            elif isinstance(item, str) and item in self._defined:
                names.append(self._add(item, self._defined[item]))
            elif isinstance(item, str) and ":" in item:
                names.append(self._add(item.rpartition(":")[2], item))
            else:
                names.append(built_in(item))
        return tuple(dict.fromkeys(names))

    def _add(self, name: object, given: object) -> str:
        if name in (None, "<lambda>"):
            raise InputError('a lambda or a partial needs a name; write {"name": function}')
        if not isinstance(name, str) or not _NAME.fullmatch(name):
            raise InputError(
                f"{quoted(name)} cannot name a function; use letters, digits and -_.=/"
            )
        if self._is_built_in(name):
            raise InputError(f"{quoted(name)} is a built-in name; give your function another")
        with place(quoted(name)):
            own = _own(given)
        if self.used.setdefault(name, own) != own:
            raise InputError(f"two functions are called {quoted(name)}")
        return name


def _own(given: object) -> Own:
    if isinstance(given, Own):
        return given
    source = IN_PYTHON
    if isinstance(given, str):
        if given == IN_PYTHON:
            raise InputError(
                f"it was {IN_PYTHON}; pass it to load_sweep(functions=...), or write file.py:name"
            )
        if ":" not in given:
            raise InputError(f"expected module:name or file.py:name, not {quoted(given)}")
        source = anchored(given, Path())
        with place(given):
            given = load_member(source)
    if not callable(given):
        raise InputError(f"expected a function, not {quoted(given)}")
    return Own(given, source)


def anchored(written: Any, folder: Path) -> Any:
    """A setting, with the full path in each `file.py:name`, which is relative to the folder."""
    if isinstance(written, dict):
        return {key: anchored(each, folder) for key, each in written.items()}
    if isinstance(written, list):
        return [anchored(each, folder) for each in written]
    if isinstance(written, str) and ".py:" in written:
        path, _, name = written.rpartition(":")
        return f"{(folder / path).resolve()}:{name}"
    return written


def offering(function: Function, offers: Mapping[str, object]) -> dict[str, object]:
    """The offers that the function has a parameter for. None does not displace a default of its
    own, and nothing displaces what a `partial` has fixed."""
    parameters = signature(function).parameters
    takes_any = any(each.kind is Parameter.VAR_KEYWORD for each in parameters.values())
    fixed = function.keywords if isinstance(function, partial) else {}
    taken = {}
    for key, value in offers.items():
        is_needed = key in parameters and parameters[key].default is Parameter.empty
        is_wanted = (key in parameters or takes_any) and value is not None and key not in fixed
        if is_needed or is_wanted:
            taken[key] = value
    return taken


def require_signature(
    name: str, function: Function, *given: str, offers: Iterable[str] = ()
) -> None:
    """Refuse at once a function that could not be called."""
    try:
        signature(function).bind(*given, **offering(function, dict.fromkeys(offers, 0)))
    except (TypeError, ValueError) as error:
        more = f", and then any of {', '.join(offers)} by name" if offers else ""
        raise InputError(f"{quoted(name)} must take ({', '.join(given)}){more}: {error}") from None
