"""Which members a reduction must have, and which it must not."""

from collections.abc import Callable, Iterable, Iterator
from inspect import getattr_static, isclass, ismodule, unwrap
from types import CodeType
from typing import Any

from hdg_exact.errors import InputError, quoted
from hdg_exact.games.rules import RULE_KEYS
from hdg_exact.reductions.protocol import Reduction

THRESHOLDS = {"at_least": "maximize", "at_most": "minimize"}  # each with its kind of objective

_TEXTS = ("name", "stability")
_COVER_MAPS = ("partition_from_cover", "cover_from_partition")
_SOLUTION_MAPS = {"partition_from_solution": "solution", "solution_from_partition": "is_solution"}
_SOURCES = ("random_instance", "parse")
_OPTIONAL = ("decide", "question", *_COVER_MAPS, *_SOLUTION_MAPS, "smaller", *_SOURCES)


def member(reduction: object, key: str) -> Callable[..., Any] | None:
    """An optional method. One that is only inherited from the protocol does nothing."""
    method = getattr(reduction, key, None)
    is_stub = getattr(method, "__func__", method) is vars(Reduction).get(key)
    return None if is_stub else method


def is_from_x3c(reduction: object) -> bool:
    return not member(reduction, "decide") or any(member(reduction, key) for key in _COVER_MAPS)


def have_same_instances(first: object, second: object) -> bool:
    """Whether both read and draw their instances with the same code."""
    return is_from_x3c(first) == is_from_x3c(second) and all(
        _code_of(member(first, key)) == _code_of(member(second, key)) for key in _SOURCES
    )


def require_members(reduction: object) -> None:
    lacks = [key for key in _TEXTS if not isinstance(getattr(reduction, key, None), str)]
    lacks += [] if callable(getattr(reduction, "game", None)) else ["game()"]
    if lacks:
        raise InputError(f"this is not a reduction: it lacks {', '.join(lacks)}")
    maps = {key: needed for key, needed in _SOLUTION_MAPS.items() if member(reduction, key)}
    methods = [*_OPTIONAL, *(_SOLUTION_MAPS.values() if "partition_from_solution" in maps else ())]
    methods += maps.values()
    for key in methods:
        if not (member(reduction, key) is None or callable(member(reduction, key))):
            raise InputError(f"the reduction's {quoted(key)} must be a method")
    for key, needed in maps.items():
        if is_from_x3c(reduction):
            raise InputError(f"{key}() needs decide(), and cannot go with a map for covers")
        if not member(reduction, needed):
            raise InputError(f"{key}() cannot be tested without {needed}()")
    # A word such as max_size is meant for the solver, which it reaches only through question().
    for_solver = {*RULE_KEYS, "avoid", *THRESHOLDS, *THRESHOLDS.values()} - {"stability"}
    for_solver -= _used_by(reduction, ["question"])
    read = _used_by(reduction, [*_TEXTS, "game", *methods]) - for_solver
    if unread := sorted(_stated_by(reduction) - read):
        raise InputError(
            f"the reduction states {', '.join(map(quoted, unread))}, which would be ignored: "
            f"beside name, stability and game, only {', '.join(_OPTIONAL)} are understood. "
            "Rules and objectives go in what question() returns. If a member is not part of the "
            "claim, start its name with an underscore"
        )


def _stated_by(reduction: object) -> set[str]:
    inherited = dir(tuple)  # by a named tuple
    public = (key for key in dir(reduction) if not key.startswith("_") and key not in inherited)
    members = {key: getattr_static(reduction, key, None) for key in public}
    return {key for key, x in members.items() if not (x is None or isclass(x) or ismodule(x))}


def _used_by(reduction: object, keys: Iterable[str]) -> set[str]:
    """The names that occur in the code of these members, and of the members so named."""
    waiting = list(keys)
    used = set(waiting)
    while waiting:
        name = waiting.pop()
        members = [vars(cls).get(name) for cls in type(reduction).__mro__]
        for each in [getattr_static(reduction, name, None), *members]:
            new = set(_names_in(_code_of(each))) - used
            used |= new
            waiting += new
    return used


def _code_of(method: Any) -> object:
    """Of a function, also behind a property or a decorator."""
    function = getattr(method, "fget", None) or getattr(method, "func", method)
    return getattr(unwrap(function), "__code__", None)


def _names_in(code: object) -> Iterator[str]:
    if isinstance(code, CodeType):
        yield from code.co_names
        for constant in code.co_consts:
            yield from _names_in(constant)
