"""The scale Θ: the values that a game's non-empty coalitions take, seen from one class."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import product
from math import gcd, prod
from operator import le

from hdg_exact.games.values import Value


@dataclass(frozen=True)
class Scale:
    """`limits` holds the most agents that each position of a value can count."""

    limits: tuple[int, ...]
    of_sizes: bool = False

    def __contains__(self, value: Value) -> bool:
        return all(map(le, value, self.limits)) and any(value)

    def __iter__(self) -> Iterator[Value]:
        every = product(*(range(limit + 1) for limit in self.limits))
        return (v for v in every if any(v) and (self.of_sizes or gcd(*v) == 1))

    def occurs(self, value: Value, sizes: range) -> bool:
        """Whether a coalition of one of these sizes can have the value."""
        if value not in self:
            return False
        times = 1 if self.of_sizes else -(-sizes.start // sum(value))
        return times * sum(value) in sizes and tuple(times * part for part in value) in self

    @cached_property
    def size(self) -> int:
        """|Θ|, counted without listing it."""
        return self.limits[0] if self.of_sizes else _count_mixes(self.limits)


def _count_mixes(limits: tuple[int, ...]) -> int:
    """Count the shapes in lowest terms: all shapes, less the multiples of smaller ones."""

    @cache
    def within(divided_by: int) -> int:
        box = [limit // divided_by for limit in limits]
        total, factor = prod(side + 1 for side in box) - 1, 2
        while factor <= max(box):
            # Every factor up to `last` leaves the same box.
            last = min(side // (side // factor) for side in box if side >= factor)
            total -= (last - factor + 1) * within(divided_by * factor)
            factor = last + 1
        return total

    return within(1)
