"""A `repr` that fits in a few lines, however large the game."""

from collections.abc import Iterable, Mapping
from dataclasses import fields, is_dataclass
from fractions import Fraction
from typing import Any

from hdg_exact.games.wording.numerals import is_long, six_digits

_ROOM = 70  # characters for each field, give or take a last item


def short_repr(self: Any, *properties: str) -> str:
    """For `__repr__ = short_repr` in a dataclass. Fields at their defaults are left out."""
    first = [f"{name}={_brief(getattr(self, name), _ROOM)}" for name in properties]
    values = ((field, getattr(self, field.name)) for field in fields(self) if field.repr)
    shown = (
        f"{field.name}={_brief(value, _ROOM)}"
        for field, value in values
        if not (type(value) is type(field.default) and value == field.default)
    )
    return f"{type(self).__name__}({', '.join([*first, *shown])})"


def _brief(value: object, room: int) -> str:
    if type(value) is tuple:
        return f"({_items(value, room)}{',' * (len(value) == 1)})"
    if type(value) is list:
        return f"[{_items(value, room)}]"
    if isinstance(value, Mapping):
        return f"{{{_items(value.values(), room, value)}}}"
    if isinstance(value, Fraction | int) and (value.denominator > 10**12 or is_long(value)):
        return f"<{type(value).__name__} near {six_digits(value)}>"
    text = repr(value)
    if len(text) <= _ROOM:
        return text
    if is_dataclass(value):
        return f"{type(value).__name__}(...)"
    return f"{text[: _ROOM - 4]}...{text[-1]}"


def _items(values: Iterable[object], room: int, keys: Iterable[object] = ()) -> str:
    texts, heads = list[str](), (f"{_brief(key, room)}: " for key in keys)
    for value in values:
        if room <= 0:
            return ", ".join([*texts, "..."])
        texts.append(next(heads, "") + _brief(value, room))
        room -= len(texts[-1]) + 2
    return ", ".join(texts)
