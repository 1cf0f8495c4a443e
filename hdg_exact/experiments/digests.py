"""A digest of what a user's function does, by which a resumed sweep notices that it changed.

It covers the code, defaults and closure, and whatever of her own the code names: helpers, classes
and values. It leaves out comments and line numbers, and cannot see a file that the code reads.
"""

import hashlib
import sys
from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property
from types import CodeType, FunctionType, ModuleType
from typing import Any

from hdg_exact.formats.game_json import to_document
from hdg_exact.games.game import Game
from hdg_exact.own_code import owner


def digest(*things: object) -> str:
    """It starts with a letter, so a spreadsheet keeps it as text."""
    return "h" + _Digester().of(things)[:12]


def is_own_module(name: object) -> bool:
    """Code that `exec` or a sweep file ran is in no module that can be found."""
    if not isinstance(name, str) or name == "__main__" or name not in sys.modules:
        return True
    path = getattr(sys.modules[name], "__file__", None)
    return path is not None and owner(path) == "user"


class _Digester:
    def __init__(self) -> None:
        # By identity. Holding the object keeps its number from being used again.
        self._known: dict[int, tuple[object, str]] = {}

    def of(self, thing: object) -> str:
        if thing is None or type(thing) in (bool, float, str, bytes):
            return repr(thing)
        if type(thing) is int:
            return hex(thing)  # `repr` refuses long numbers
        if id(thing) not in self._known:
            self._known[id(thing)] = thing, "itself"  # for a cycle
            parts = [self.of(part) for part in self._parts(thing)]
            if isinstance(thing, set | frozenset):
                parts.sort()
            text = ascii((type(thing).__name__, parts))
            self._known[id(thing)] = thing, hashlib.sha256(text.encode()).hexdigest()
        return self._known[id(thing)][1]

    def _parts(self, thing: Any) -> list[object]:
        if isinstance(thing, list | tuple | set | frozenset):
            return list(thing)
        if isinstance(thing, dict):
            return list(thing.items())
        if isinstance(thing, Game):  # its state grows with use
            return [repr(to_document(thing)), thing.apart, thing.together]
        if isinstance(thing, CodeType):
            return [thing.co_code, thing.co_consts, thing.co_names, thing.co_varnames]
        if isinstance(thing, FunctionType):
            return _function_parts(thing)
        if isinstance(thing, ModuleType):
            return [thing.__name__]
        if isinstance(thing, type):
            return _class_parts(thing)
        if isinstance(thing, property | cached_property):
            return [thing.fget if isinstance(thing, property) else thing.func]
        try:
            if hasattr(thing, "__wrapped__"):  # such as a cache, whose content does not count
                return [thing.__wrapped__]
            state = thing.__reduce_ex__(4)
        except Exception:
            return []  # a lock or an open file
        return [list(part) if isinstance(part, Iterator) else part for part in state]


def _function_parts(function: FunctionType) -> list[object]:
    parts = [function.__code__, getattr(function, "__wrapped__", None)]
    if not is_own_module(function.__globals__.get("__name__")):
        return parts
    named = []
    for cell in function.__closure__ or ():
        with suppress(ValueError):  # it is empty
            named.append(cell.cell_contents)
    names = list(dict.fromkeys(_names(function.__code__)))
    named += [function.__globals__[name] for name in names if name in function.__globals__]
    modules: list[ModuleType] = []
    for each in named:  # it grows, for `helpers.tools.limit`
        if isinstance(each, ModuleType) and each not in modules and is_own_module(each.__name__):
            modules.append(each)
            named += [vars(each)[name] for name in names if name in vars(each)]
    return [*parts, function.__defaults__, function.__kwdefaults__, *named]


def _names(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names(constant)


def _class_parts(cls: type) -> list[object]:
    members = vars(cls).items()
    # Under `exec`, a class claims to be a built-in one.
    is_stray = cls.__module__ == "builtins" and any(type(v) is FunctionType for _, v in members)
    if not (is_stray or is_own_module(cls.__module__)):
        return [cls.__qualname__]
    own = [(k, v) for k, v in members if not k.startswith("__") or isinstance(v, FunctionType)]
    return [cls.__bases__, *own]
