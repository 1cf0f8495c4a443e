"""The four kinds of preference: how each is read, written and turned into utilities."""

from array import array
from collections import Counter
from collections.abc import Iterable, KeysView, Mapping, Sequence, Set
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from itertools import accumulate, chain, compress, count, islice, repeat
from numbers import Real
from typing import Self, TypeVar

from hdg_exact.errors import InputError, quoted
from hdg_exact.games.lists import ValueList, ValueReader, packed
from hdg_exact.games.scale import Scale
from hdg_exact.games.utility import Levels, PeakUtility, TableUtility, Utility
from hdg_exact.games.values import ModelName, Value, format_value, parse_number, parse_share

_Item = TypeVar("_Item")
_ZERO_OR_ONE = Levels((0, 1), (1,))


class _Kind:
    @classmethod
    def parse(cls, written: object, model: ModelName, classes: int) -> Self:
        return cls.read(written, ValueReader(model, classes))

    @classmethod
    def read(cls, written: object, reader: ValueReader) -> Self:
        raise NotImplementedError


@dataclass(frozen=True)
class Ranking(_Kind):
    """Tiers of equally good values. `values` runs through them worst first, and `sizes` says how
    many each has."""

    values: ValueList
    sizes: tuple[int, ...]
    key = "ranking"

    @classmethod
    def of(cls, tiers: Iterable[Sequence[Value]]) -> Self:
        """From tiers given best first."""
        rising = list(tiers)[::-1]
        return cls(ValueList.of(chain.from_iterable(rising)), tuple(map(len, rising)))

    @classmethod
    def strict(cls, worst_first: ValueList) -> Self:
        return cls(worst_first, _ones(len(worst_first)))

    @classmethod
    def read(cls, written: object, reader: ValueReader) -> Self:
        if isinstance(written, Set) and not isinstance(written, KeysView):
            raise InputError("a set has no order; give a list, best first")
        items = as_list(written)
        numbers = reader.known_numbers(items)
        if numbers or all(issubclass(kind, str | Real) for kind in set(map(type, items))):
            numbers = numbers or reader.numbers(items)
            ranking = cls.strict(reader.list_of(reversed(numbers)))
        else:
            ties = [tie for item in items if (tie := _tier(item, reader.model))]
            numbers, sizes = reader.numbers([*chain.from_iterable(ties)]), [*map(len, ties)]
            rising = map(reader.in_order, reversed(_cut(numbers, sizes)))
            ranking = cls(reader.list_of(chain.from_iterable(rising)), tuple(sizes[::-1]))
        _require_distinct(numbers, reader, "ranked")
        return ranking

    @property
    def tiers(self) -> tuple[tuple[Value, ...], ...]:
        """Best first."""
        return tuple(reversed(_cut(self.values, self.sizes)))

    def written(self, model: ModelName) -> object:
        tiers = _cut(map(format_value, self.values, repeat(model)), self.sizes)
        return [tier[0] if len(tier) == 1 else list(tier) for tier in reversed(tiers)]

    def listed(self) -> Iterable[Value]:
        return chain.from_iterable(self.tiers)

    def utility(self, scale: Scale, alone: Value) -> Utility:
        """Borda scores. Being alone, if unlisted, follows the last tier."""
        values, sizes = self.values, self.sizes
        if scale.size == 1:
            return TableUtility(ValueList.of([alone], values.index), packed([1]), _ZERO_OR_ONE, 0)
        if flags := _flags_on(scale, values):
            values, sizes = _kept(values, flags), tuple(filter(None, map(sum, _cut(flags, sizes))))
        if len(values) < scale.size and alone not in values:
            numbers = packed([values.index[alone]]) + values.numbers
            values, sizes = ValueList(values.index, numbers), (1, *sizes)
        return TableUtility(values, *_borda(sizes, scale.size), 0)


@dataclass(frozen=True)
class Approval(_Kind):
    values: ValueList
    key = "approves"

    @classmethod
    def of(cls, approved: Iterable[Value]) -> Self:
        return cls(ValueList.of(sorted(set(approved))))

    @classmethod
    def read(cls, written: object, reader: ValueReader) -> Self:
        return cls(reader.list_of(reader.in_order(set(reader.numbers(as_list(written))))))

    @property
    def approved(self) -> frozenset[Value]:
        return frozenset(self.values)

    def written(self, model: ModelName) -> object:
        return [format_value(value, model) for value in self.values]

    def listed(self) -> Iterable[Value]:
        return self.values

    def utility(self, scale: Scale, alone: Value) -> Utility:
        flags = _flags_on(scale, self.values)
        values = _kept(self.values, flags) if flags else self.values
        return TableUtility(values, packed([1]) * len(values), _ZERO_OR_ONE, 0)


@dataclass(frozen=True)
class Peak(_Kind):
    peak: Fraction
    key = "peak"

    @classmethod
    def read(cls, written: object, reader: ValueReader) -> Self:
        if reader.model == "k-tuple":
            raise InputError('a k-tuple game has no peaks; use "ranking" or "utilities"')
        peak = parse_number(written) if reader.model == "anonymous" else parse_share(written)
        if peak < 0:
            raise InputError(f"the size {quoted(written)} is below 0")
        return cls(peak)

    def written(self, model: ModelName) -> object:
        return str(self.peak)

    def listed(self) -> Iterable[Value]:
        return ()

    def utility(self, scale: Scale, alone: Value) -> Utility:
        return PeakUtility(self.peak, scale.size if scale.of_sizes else 1)


@dataclass(frozen=True)
class Utilities(_Kind):
    """Each of the `values` has a utility in lowest terms."""

    values: ValueList
    numerators: tuple[int, ...]
    denominators: tuple[int, ...]
    key = "utilities"

    @classmethod
    def of(cls, table: Iterable[tuple[Value, Fraction]]) -> Self:
        rows = list(table)
        return cls(ValueList.of(value for value, _ in rows), *_terms([u for _, u in rows]))

    @classmethod
    def read(cls, written: object, reader: ValueReader) -> Self:
        if not isinstance(written, Mapping):
            raise InputError(f'expected an object like {{"1/2": 4}}, not {quoted(written)}')
        numbers = reader.numbers(list(written))
        _require_distinct(numbers, reader, "given")
        table = dict(zip(numbers, map(parse_number, written.values()), strict=True))
        numbers = reader.in_order(numbers)
        return cls(reader.list_of(numbers), *_terms([table[number] for number in numbers]))

    @property
    def table(self) -> tuple[tuple[Value, Fraction], ...]:
        utilities = map(Fraction, self.numerators, self.denominators)
        return tuple(zip(self.values, utilities, strict=True))

    @property
    def best_first(self) -> list[tuple[Value, Fraction]]:
        return sorted(self.table, key=lambda pair: pair[1], reverse=True)

    def written(self, model: ModelName) -> object:
        return {format_value(value, model): str(utility) for value, utility in self.table}

    def listed(self) -> Iterable[Value]:
        return self.values

    def utility(self, scale: Scale, alone: Value) -> Utility:
        values, terms = self.values, list(zip(self.numerators, self.denominators, strict=True))
        if flags := _flags_on(scale, values):
            values, terms = _kept(values, flags), list(compress(terms, flags))
        # Unequal fractions differ by 1 / finest or more, so whole numbers can sort them.
        finest = max(self.denominators, default=1) ** 2
        rising = sorted({(0, 1), *terms}, key=lambda term: term[0] * finest // term[1])
        rank = dict(zip(rising, count()))
        levels = Levels(*zip(*rising, strict=True))
        return TableUtility(values, packed(map(rank.__getitem__, terms)), levels, rank[0, 1])


Preference = Ranking | Approval | Peak | Utilities
KINDS: dict[str, type[Preference]] = {
    kind.key: kind for kind in (Ranking, Approval, Peak, Utilities)
}


def as_list(written: object) -> list[object]:
    if isinstance(written, str | bytes | Mapping) or not isinstance(written, Iterable):
        raise InputError(f"expected a list, not {quoted(written)}")
    return list(written)


def _tier(item: object, model: ModelName) -> Sequence[object]:
    """The values that one item of a ranking holds. A tuple of counts is a mix, not a tie."""
    if isinstance(item, str | bytes | Mapping) or not isinstance(item, Iterable):
        return [item]
    parts = list(item)
    can_be_mix = model == "k-tuple" and not isinstance(item, list | Set)
    return [parts] if can_be_mix and all(isinstance(part, Real) for part in parts) else parts


def _require_distinct(numbers: list[int], reader: ValueReader, verb: str) -> None:
    if len(set(numbers)) < len(numbers):
        value = reader.index.listed[Counter(numbers).most_common(1)[0][0]]
        raise InputError(f"the value {format_value(value, reader.model)} is {verb} twice")


def _cut(items: Iterable[_Item], sizes: Iterable[int]) -> list[tuple[_Item, ...]]:
    return list(map(tuple, map(islice, repeat(iter(items)), sizes)))


def _flags_on(scale: Scale, values: ValueList) -> list[bool] | None:
    """Whether each value is on the scale, or None if all are."""
    outside = values.among(values.index.outside(scale))
    return [number not in outside for number in values.numbers] if outside else None


def _kept(values: ValueList, flags: list[bool]) -> ValueList:
    return ValueList(values.index, packed(compress(values.numbers, flags)))


def _terms(utilities: list[Fraction]) -> tuple[tuple[int, ...], tuple[int, ...]]:
    return tuple(u.numerator for u in utilities), tuple(u.denominator for u in utilities)


# These two let rankings of one pattern share their arrays, in memory and in a pickle.
@lru_cache(maxsize=16)
def _ones(length: int) -> tuple[int, ...]:
    return (1,) * length


@lru_cache(maxsize=16)
def _borda(sizes: tuple[int, ...], scale_size: int) -> tuple["array[int]", Levels]:
    """The ranks and levels of rising tiers of these sizes, above a tier of all other values."""
    unlisted = scale_size - sum(sizes)
    worse = accumulate(sizes[:-1], initial=unlisted)
    ranks = packed(chain.from_iterable(map(repeat, count(1 if unlisted else 0), sizes)))
    return ranks, Levels((0, *worse) if unlisted else tuple(worse), (scale_size - 1,))
