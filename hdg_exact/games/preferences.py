"""The four kinds of preference: how each is read, written and turned into utilities."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from typing import Self

from hdg_exact.errors import InputError, quoted
from hdg_exact.games.scale import Scale
from hdg_exact.games.utility import PeakUtility, TableUtility, Utility
from hdg_exact.games.values import (
    ModelName,
    Value,
    format_value,
    parse_number,
    parse_share,
    parse_value,
)

_borda = lru_cache(maxsize=2**16)(Fraction)


@dataclass(frozen=True)
class Ranking:
    """Tiers of equally good values, best first."""

    tiers: tuple[tuple[Value, ...], ...]
    key = "ranking"

    @classmethod
    def parse(cls, written: object, model: ModelName, classes: int) -> Self:
        tiers, seen = [], set()
        for item in _items(written):
            tier = []
            is_tie = isinstance(item, list | set | frozenset) or (
                isinstance(item, tuple) and not (model == "k-tuple" and _is_mix(item))
            )
            for text in _items(item) if is_tie else [item]:
                value = parse_value(text, model, classes)
                if value in seen:
                    raise InputError(f"the value {format_value(value, model)} is ranked twice")
                seen.add(value)
                tier.append(value)
            if tier:
                tiers.append(tuple(sorted(tier)))
        return cls(tuple(tiers))

    def written(self, model: ModelName) -> object:
        tiers = [[format_value(value, model) for value in tier] for tier in self.tiers]
        return [tier[0] if len(tier) == 1 else tier for tier in tiers]

    def listed(self) -> Iterable[Value]:
        return (value for tier in self.tiers for value in tier)

    def utility(self, scale: Scale, alone: Value) -> Utility:
        """Borda scores. Being alone, if unlisted, follows the last tier."""
        if scale.size == 1:
            return TableUtility.of({alone: Fraction(1)})
        tiers = [kept for tier in self.tiers if (kept := [v for v in tier if v in scale])]
        if not any(alone in tier for tier in tiers):
            tiers.append([alone])
        worse = scale.size - sum(map(len, tiers))
        levels, rank = [Fraction(0)] if worse else [], {}
        for tier in reversed(tiers):
            for value in tier:
                rank[value] = len(levels)
            levels.append(_borda(worse, scale.size - 1))
            worse += len(tier)
        return TableUtility(tuple(levels), rank, 0)


@dataclass(frozen=True)
class Approval:
    approved: frozenset[Value]
    key = "approves"

    @classmethod
    def parse(cls, written: object, model: ModelName, classes: int) -> Self:
        return cls(frozenset(parse_value(text, model, classes) for text in _items(written)))

    def written(self, model: ModelName) -> object:
        return [format_value(value, model) for value in self.listed()]

    def listed(self) -> Iterable[Value]:
        return sorted(self.approved)

    def utility(self, scale: Scale, alone: Value) -> Utility:
        rank = {value: 1 for value in self.listed() if value in scale}
        return TableUtility((Fraction(0), Fraction(1)), rank, 0)


@dataclass(frozen=True)
class Peak:
    peak: Fraction
    key = "peak"

    @classmethod
    def parse(cls, written: object, model: ModelName, classes: int) -> Self:
        if model == "k-tuple":
            raise InputError('a k-tuple game has no peaks; use "ranking" or "utilities"')
        peak = parse_number(written) if model == "anonymous" else parse_share(written)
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
class Utilities:
    table: tuple[tuple[Value, Fraction], ...]
    key = "utilities"

    @classmethod
    def parse(cls, written: object, model: ModelName, classes: int) -> Self:
        if not isinstance(written, Mapping):
            raise InputError(f'expected an object like {{"1/2": 4}}, not {quoted(written)}')
        table = {}
        for text, utility in written.items():
            value = parse_value(text, model, classes)
            if value in table:
                raise InputError(f"the value {format_value(value, model)} is given twice")
            table[value] = parse_number(utility)
        return cls(tuple(sorted(table.items())))

    def written(self, model: ModelName) -> object:
        return {format_value(value, model): str(utility) for value, utility in self.table}

    def listed(self) -> Iterable[Value]:
        return (value for value, _ in self.table)

    def utility(self, scale: Scale, alone: Value) -> Utility:
        return TableUtility.of({value: u for value, u in self.table if value in scale})


Preference = Ranking | Approval | Peak | Utilities
KINDS: dict[str, type[Preference]] = {
    kind.key: kind for kind in (Ranking, Approval, Peak, Utilities)
}


def _items(written: object) -> Iterable[object]:
    if isinstance(written, str | bytes | Mapping) or not isinstance(written, Iterable):
        raise InputError(f"expected a list, not {quoted(written)}")
    return written


def _is_mix(item: tuple[object, ...]) -> bool:
    return all(isinstance(part, int) for part in item)
