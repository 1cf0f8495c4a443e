"""Which members a reduction must have, and which it must not."""

from collections.abc import Iterator
from inspect import getattr_static, isclass, ismodule, signature, unwrap
from types import CodeType
from typing import Any

from hdg_exact.errors import InputError, quoted
from hdg_exact.games.question import Question

_TEXTS = ("name", "stability")
_METHODS = ("game", "partition_from_cover", "cover_from_partition")
_UNDERSTOOD = (*_TEXTS, *_METHODS)


def require_members(reduction: object) -> None:
    lacks = [key for key in _TEXTS if not isinstance(getattr(reduction, key, None), str)]
    lacks += [f"{key}()" for key in _METHODS if not callable(getattr(reduction, key, None))]
    if lacks:
        raise InputError(f"this is not a reduction: it lacks {', '.join(lacks)}")
    # A word such as max_size is meant for the solver, even if the reduction reads it too.
    helpers = _used_by(reduction) - set(signature(Question.of).parameters)
    if unread := sorted(_stated_by(reduction) - helpers - set(_UNDERSTOOD)):
        raise InputError(
            f"the reduction states {', '.join(map(quoted, unread))}, which would be ignored: only "
            f"{', '.join(_UNDERSTOOD)} are understood. If a member is not part of the claim, "
            "start its name with an underscore"
        )


def _stated_by(reduction: object) -> set[str]:
    inherited = dir(tuple)  # by a named tuple
    public = (key for key in dir(reduction) if not key.startswith("_") and key not in inherited)
    members = {key: getattr_static(reduction, key, None) for key in public}
    return {key for key, x in members.items() if not (x is None or isclass(x) or ismodule(x))}


def _used_by(reduction: object) -> set[str]:
    """The names that occur in the code of its understood members, and of the members so named."""
    used, waiting = set(_UNDERSTOOD), list(_UNDERSTOOD)
    while waiting:
        name = waiting.pop()
        members = [vars(cls).get(name) for cls in type(reduction).__mro__]
        for member in [getattr_static(reduction, name, None), *members]:
            new = set(_names_in(_code_of(member))) - used
            used |= new
            waiting += new
    return used


def _code_of(member: Any) -> object:
    """Of a function, also behind a property or a decorator."""
    function = getattr(member, "fget", None) or getattr(member, "func", member)
    return getattr(unwrap(function), "__code__", None)


def _names_in(code: object) -> Iterator[str]:
    if isinstance(code, CodeType):
        yield from code.co_names
        for constant in code.co_consts:
            yield from _names_in(constant)
