"""Random instances, of X3C or a reduction's own, and all the small ones of X3C."""

import random
from collections.abc import Callable, Iterator
from itertools import combinations_with_replacement
from math import comb
from typing import Any

from hdg_exact.errors import InputError
from hdg_exact.games.values import plain, whole_option
from hdg_exact.reductions.calling import blaming
from hdg_exact.reductions.catalogue import find_reduction
from hdg_exact.reductions.members import is_from_x3c, member
from hdg_exact.reductions.protocol import AnyReduction
from hdg_exact.reductions.x3c import X3C, exact_cover


def random_instances(
    count: int,
    *,
    max_elements: int | None = None,
    max_sets: int | None = None,
    seed: int = 0,
    reduction: str | AnyReduction | None = None,
) -> Iterator[Any]:
    """X3C instances with and without a cover, in turn, in which every element is in some set.

    Args:
        count: How many.
        max_elements: The number of elements is a multiple of three, from 6 up to this or 15.
        max_sets: The most sets; by default as many as there are elements.
        seed: The same seed gives the same instances.
        reduction: If it has `random_instance`, that draws the instances instead.

    Returns:
        The instances, made as you loop over them.

    Raises:
        InputError: Too few elements or sets are allowed, or the reduction cannot draw instances.

    Examples:
        >>> from hdg_exact.reductions import exact_cover, random_instances
        >>> [exact_cover(instance) is not None for instance in random_instances(4)]
        [True, False, True, False]
    """
    count, seed = whole_option(count, "the count", 0), plain(seed)
    if reduction is not None:
        reduction = find_reduction(reduction)
        if draw := member(reduction, "random_instance"):
            if (max_elements, max_sets) != (None, None):
                raise InputError("the reduction draws its own instances, so it sets their size")
            return _drawn(reduction, draw, count, seed)
        if not is_from_x3c(reduction):
            raise InputError("for random instances, give the reduction a random_instance(rng)")
    max_elements = 15 if max_elements is None else whole_option(max_elements, "max_elements", 0)
    max_sets = None if max_sets is None else whole_option(max_sets, "max_sets", 0)
    if max_elements < 6:
        raise InputError("random instances need at least 6 elements")
    if max_sets is not None and max_sets <= max_elements // 3:
        raise InputError(
            f"random instances of {max_elements} elements need at least "
            f"{max_elements // 3 + 1} sets"
        )
    streams = (random.Random(f"x3c-{seed}-{index}") for index in range(count))
    return (_random(rng, max_elements, max_sets, i % 2 == 0) for i, rng in enumerate(streams))


def _drawn(
    reduction: AnyReduction, draw: Callable[[random.Random], Any], count: int, seed: int
) -> Iterator[Any]:
    for index in range(count):
        with blaming(reduction, "random_instance"):
            instance = draw(random.Random(f"own-{seed}-{index}"))
        if instance is None:
            raise InputError("random_instance() returned None, where an instance was expected")
        yield instance


def _random(rng: random.Random, max_elements: int, max_sets: int | None, has_cover: bool) -> X3C:
    m = 3 * rng.randint(2, max_elements // 3)
    elements = range(1, m + 1)
    while True:
        wanted = rng.randint(m // 3 + 1, min(max_sets or m, comb(m, 3)))
        dealt = rng.sample(elements, m)
        sets = [set(dealt[start : start + 3]) for start in range(0, m, 3)]
        if not has_cover:
            # Swap one set of the cover for two that share its elements out and overlap others.
            a, b, c = sorted(sets.pop())
            sets += [{a, b, rng.choice(dealt[:-3])}, {c, *rng.sample(dealt[:-3], 2)}]
        while len(sets) < wanted:
            if (triple := set(rng.sample(elements, 3))) not in sets:
                sets.append(triple)
        rng.shuffle(sets)
        instance = X3C(elements, sets)
        if has_cover or exact_cover(instance) is None:
            return instance


def all_instances(*, max_elements: int = 6, max_sets: int = 4) -> Iterator[X3C]:
    """Every list of distinct sets over 3, 6, ... elements, once up to renaming the elements.

    Args:
        max_elements: The most elements.
        max_sets: The most sets.

    Returns:
        The instances, smallest first, made as you loop over them.

    Raises:
        InputError: Fewer than 3 elements are allowed.

    Examples:
        >>> from hdg_exact.reductions import all_instances
        >>> [instance.sets for instance in all_instances(max_elements=3)]
        [(), ((1, 2, 3),)]
    """
    max_elements = whole_option(max_elements, "max_elements", 0)
    max_sets = whole_option(max_sets, "max_sets", 0)
    if max_elements < 3:
        raise InputError("an instance needs at least 3 elements")
    return (
        X3C(range(1, m + 1), sets)
        for m in range(3, max_elements + 1, 3)
        for length in range(min(max_sets, comb(m, 3)) + 1)
        for sets in _lists([], [list(range(1, m + 1))], length)
    )


def _lists(sets: list[set[int]], cells: list[list[int]], length: int) -> Iterator[list[set[int]]]:
    """The elements of a cell are in the same sets so far, so only how many are taken matters."""
    if len(sets) == length:
        yield sets
        return
    for picks in combinations_with_replacement(range(len(cells)), 3):
        taken = [cell[: picks.count(index)] for index, cell in enumerate(cells)]
        triple = {element for part in taken for element in part}
        if len(triple) == 3 and triple not in sets:
            rests = [cell[len(part) :] for cell, part in zip(cells, taken, strict=True)]
            yield from _lists([*sets, triple], [cell for cell in taken + rests if cell], length)
