"""Lists of values as integer arrays.

A game's preferences repeat the same few thousand values. Each is parsed and numbered once, and a
list holds only the numbers.
"""

from array import array
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from numbers import Number, Rational
from typing import Self

from hdg_exact.games.scale import Scale
from hdg_exact.games.values import ModelName, Value, parse_value

_HASHED = 256  # values of a long list, which are enough to tell it from others


def packed(numbers: Iterable[int]) -> "array[int]":
    return array("I", list(numbers))


class ValueIndex(dict[Value, int]):
    """Each value's number. Indexing numbers a new value, and `listed` leads back to it."""

    def __init__(self) -> None:
        self.listed: list[Value] = []
        self._outside: dict[tuple[Scale, int], set[int]] = {}

    def __missing__(self, value: Value) -> int:
        self[value] = len(self.listed)
        self.listed.append(value)
        return self[value]

    def outside(self, scale: Scale) -> set[int]:
        """The numbers of the values that are not on the scale."""
        key = scale, len(self)
        if key not in self._outside:
            self._outside[key] = {number for value, number in self.items() if value not in scale}
        return self._outside[key]


@dataclass(frozen=True, eq=False)
class ValueList:
    """Distinct values in order. Lists are equal if their values are, whatever their index."""

    index: ValueIndex
    numbers: "array[int]"

    @classmethod
    def of(cls, values: Iterable[Value], index: ValueIndex | None = None) -> Self:
        index = ValueIndex() if index is None else index
        return cls(index, packed(map(index.__getitem__, values)))

    def __iter__(self) -> Iterator[Value]:
        return map(self.index.listed.__getitem__, self.numbers)

    def __len__(self) -> int:
        return len(self.numbers)

    def __contains__(self, value: Value) -> bool:
        return value in self.index and self.index[value] in self.numbers

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, ValueList):
            return NotImplemented
        if self.index is other.index:
            return self.numbers == other.numbers
        return list(self) == list(other)

    def __hash__(self) -> int:
        sample = self.numbers[:: len(self) // _HASHED + 1]
        return hash(tuple(map(self.index.listed.__getitem__, sample)))

    def __repr__(self) -> str:
        return repr(list(self))

    def among(self, numbers: set[int]) -> set[int]:
        """Those of the numbers that the list holds."""
        return numbers.intersection(self.numbers) if numbers else set()


class ValueReader:
    """Reads the values of one game into one index.

    `decimals` has the numbers of the values that were given, at least once, in a form that may
    have been rounded: anything but a fraction.
    """

    def __init__(self, model: ModelName, classes: int) -> None:
        self.model, self.classes = model, classes
        self.index = ValueIndex()
        self.decimals: set[int] = set()
        # By type, since True, 1 and 1.0 are one key of a dictionary.
        self._known: dict[type, dict[object, int]] = {}

    def numbers(self, items: Sequence[object]) -> list[int]:
        return self.known_numbers(items) or list(map(self._number, items))

    def known_numbers(self, items: Sequence[object]) -> list[int] | None:
        """The quick way, for values of one type that have all been read before."""
        kind = type(items[0]) if items else str
        if kind is not str and len(set(map(type, items))) > 1:  # only text equals text
            return None
        try:
            return list(map(self._known[kind].__getitem__, items))
        except (KeyError, TypeError):
            return None

    def _number(self, item: object) -> int:
        known = self._known.get(type(item))
        if known is not None and item in known:
            return known[item]
        number = self.index[parse_value(item, self.model, self.classes)]
        if not ("/" in item if isinstance(item, str) else isinstance(item, Rational)):
            self.decimals.add(number)
        if isinstance(item, str | Number):
            self._known.setdefault(type(item), {})[item] = number
        return number

    def in_order(self, numbers: Iterable[int]) -> list[int]:
        """The numbers sorted by their values, so that equal sets give equal lists."""
        return sorted(numbers, key=self.index.listed.__getitem__)

    def list_of(self, numbers: Iterable[int]) -> ValueList:
        return ValueList(self.index, packed(numbers))
