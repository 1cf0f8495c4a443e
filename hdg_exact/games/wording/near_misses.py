"""Listed values that look like mistakes: rounded shares, and values that no group can have."""

from collections.abc import Callable, Container, Iterator, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cache, partial
from itertools import islice

from hdg_exact.errors import quoted, warn
from hdg_exact.games.agents import Entry
from hdg_exact.games.lists import ValueIndex, ValueList
from hdg_exact.games.preferences import Peak
from hdg_exact.games.scale import Scale
from hdg_exact.games.values import ModelName, Value, format_value, position, value_of_share

_MOST_SHOWN = 10
_NOUNS = {"anonymous": "size", "k-tuple": "mix"}
# A share that does occur is still doubted if it needs a group this large, and lies beside a
# fraction with a denominator this small.
_LARGE_GROUP, _SMALL_GROUP = 50, 10


@dataclass
class Warner:
    """Warns a game's author of each doubt once. `scales` has one for each class.

    `named` holds the values that were given by themselves, if others only came with a range.
    """

    model: ModelName
    entries: Sequence[Entry]
    scales: Sequence[Scale]
    index: ValueIndex
    prefix: str
    named: Container[Value] | None = None
    _asked: set[range] = field(default_factory=set)

    def of_rounding(self, decimals: set[int], key: str | None = None) -> None:
        """`key` is where the values were written, if not under the kind of preference."""
        if self.model not in _NOUNS:
            for note in islice(self._rounded_shares(decimals, key), _MOST_SHOWN):
                warn(self.prefix + note)

    def of_sizes(self, sizes: range) -> None:
        if sizes and sizes not in self._asked:
            if note := self._unusable_values(sizes):
                warn(self.prefix + note)
            self._asked.add(sizes)

    def _lists(self) -> Iterator[tuple[Entry, ValueList, Scale]]:
        for entry in self.entries:
            if not isinstance(entry.preference, Peak):
                yield entry, entry.preference.values, self.scales[entry.cls]

    def _rounded_shares(self, decimals: set[int], key: str | None) -> Iterator[str]:
        """A note for each rounded decimal, such as 0.33, that stands near a share in Θ."""
        listed = self.index.listed
        doubted = {number for number in decimals if _digits(listed[number])}

        @cache
        def meant(value: Value, scale: Scale) -> Fraction | None:
            if value in scale and sum(value) < _LARGE_GROUP:
                return None
            largest = _SMALL_GROUP if value in scale else sum(scale.limits)
            return _meant(value, largest, scale.__contains__)

        for entry, values, scale in self._lists():
            for value in map(listed.__getitem__, sorted(values.among(doubted))):
                near, share = meant(value, scale), float(position(value))
                if near is None or (value in scale and value_of_share(near) in values):
                    continue
                cause = (
                    f"no group of fewer than {sum(value)} has the share {share}"
                    if value in scale
                    else f"no group has the share {share}, so it has no effect"
                )
                where = f'agent {quoted(entry.name)}: "{key or entry.preference.key}"'
                yield f"{where}: {cause}; did you mean {near}?"

    def _unusable_values(self, sizes: range) -> str | None:
        """A note on the listed values that no group of these sizes can have.

        A list of the whole scale is bound to hold some. Without size limits, a list is only
        doubted if it holds nothing else, and has not been doubted for its rounding.
        """
        listed, is_limited = self.index.listed, len(sizes) < sum(self.scales[0].limits)

        @cache
        def unusable(scale: Scale) -> set[int]:
            return {number for number, value in enumerate(listed) if not scale.occurs(value, sizes)}

        found: dict[int, Scale] = {}
        listers = []
        for entry, values, scale in self._lists():
            if len(values) - len(values.among(self.index.outside(scale))) < scale.size:
                numbers = values.among(unusable(scale))
                is_useless = len(numbers) == len(values)
                if self.named is not None and not is_useless:
                    numbers = {number for number in numbers if listed[number] in self.named}
                if numbers and (is_limited or is_useless):
                    found |= dict.fromkeys(numbers, scale)
                    listers.append(entry)

        def nearest(number: int) -> Fraction | None:
            occurs = partial(found[number].occurs, sizes=sizes)
            return None if self.model in _NOUNS else _meant(listed[number], sizes[-1], occurs)

        shown = {listed[number]: nearest(number) for number in sorted(found)[:_MOST_SHOWN]}
        if not shown or (not is_limited and all(shown.values())):
            return None
        texts = [
            format_value(value, self.model) + (f" (did you mean {near}?)" if near else "")
            for value, near in shown.items()
        ]
        more = f" or {len(found) - len(shown):,} more" if len(found) > len(shown) else ""
        span = f"{sizes[0]} to {sizes[-1]}" if len(sizes) > 1 else sizes[0]
        people = sum(entry.count for entry in listers)
        others = {1: "", 2: " and 1 other"}.get(people, f" and {people - 1:,} others")
        return (
            f"no group{f' of {span}' if is_limited else ''} can have the "
            f"{_NOUNS.get(self.model, 'share')} {' or '.join(texts)}{more}, "
            f"listed by {quoted(listers[0].names[0])}{others}"
        )


def _digits(value: Value) -> int:
    """The decimals of a share that may have been rounded, or 0. A float has 15 sound ones."""
    if 10**20 % sum(value):
        return 0
    digits = next(digits for digits in range(21) if 10**digits % sum(value) == 0)
    return min(digits, 15) if digits > 1 or value in ((3, 7), (7, 3)) else 0


def _meant(value: Value, largest: int, occurs: Callable[[Value], bool]) -> Fraction | None:
    """The simplest share that occurs and would be written as this one."""
    if digits := _digits(value):
        share = position(value)
        for denominator in range(2, min(largest, 200) + 1):
            near = Fraction(round(share * denominator), denominator)
            if abs(near - share) < Fraction(1, 10**digits) and occurs(value_of_share(near)):
                return near if 0 < near < 1 else None
    return None
