"""Preferences that are symmetric around a peak.

Of two values she prefers the one on her peak's side of their midpoint. So her order depends only on
where the peak lies among the midpoints: on one, which makes a tie, or between two.
"""

from collections.abc import Sequence
from fractions import Fraction
from itertools import combinations, count, pairwise
from math import floor

from hdg_exact.search.formula import TRUE, Formula


def symmetric_order(formula: Formula, places: Sequence[Fraction]) -> list[list[int]]:
    """`weakly[v][w]` for values at these rising places on the axis."""
    middle = {(v, w): (places[v] + places[w]) / 2 for v, w in combinations(range(len(places)), 2)}
    before, up_to, ladder = {}, {}, []
    for point in sorted(set(middle.values())):
        before[point], up_to[point] = formula.variable(), formula.variable()
        ladder += [before[point], up_to[point]]
    for lower, higher in pairwise(ladder):
        formula.require(-lower, higher)
    weakly = [[TRUE] * len(places) for _ in places]
    for (v, w), point in middle.items():
        weakly[v][w], weakly[w][v] = up_to[point], -before[point]
    return weakly


def peak_of(places: Sequence[Fraction], levels: Sequence[int]) -> Fraction | None:
    """A simple peak that gives the values at these places these levels, or None if none does."""
    axis = sorted(zip(places, levels, strict=True))
    low, high = axis[0][0], axis[-1][0]
    for (left, left_level), (right, right_level) in combinations(axis, 2):
        middle = (left + right) / 2
        if left_level <= right_level:
            low = max(low, middle)
        if left_level >= right_level:
            high = min(high, middle)
    # Her favourite value reads best, if it will do.
    candidates = [places[levels.index(max(levels))], _simplest_between(low, high)]
    return next((peak for peak in candidates if _gives(peak, axis)), None)


def _simplest_between(low: Fraction, high: Fraction) -> Fraction:
    if low >= high:
        return low
    just_above = (Fraction(floor(low * parts) + 1, parts) for parts in count(1))
    return next(point for point in just_above if point < high)


def _gives(peak: Fraction, axis: list[tuple[Fraction, int]]) -> bool:
    rows = sorted((abs(place - peak), level) for place, level in axis)
    return all(
        level == next_level if near == far else level > next_level
        for (near, level), (far, next_level) in pairwise(rows)
    )
