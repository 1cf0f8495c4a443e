"""The shape families of a question: each a size, with the counts that each class may have in it."""

from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

import numpy as np

from hdg_exact.engine.support.records import Ints
from hdg_exact.errors import TooLargeError
from hdg_exact.games.question import DIVERSITY, Question
from hdg_exact.games.shapes import compositions
from hdg_exact.games.values import Shape


class Families(NamedTuple):
    """By rising size. The blocks come family by family and, within one, class by class."""

    sizes: Ints
    lengths: Ints  # for each family and class, its number of blocks
    counts: Ints  # for each block


def families_of(question: Question, shapes_per_block: int, most_blocks: int) -> Families:
    sizes: list[int] = []
    lengths: list[int] = []
    counts: list[int] = []
    rules, n = question.rules, question.game.n
    for size in rules.usable_sizes(n) if rules.groups else rules.sizes(n):
        for family in _of_size(question, size, shapes_per_block):
            sizes.append(size)
            if isinstance(family, tuple):
                lengths += [1] * len(family)
                counts += family
            else:
                lengths += map(len, family)
                counts += (count for options in family for count in options)
            if len(counts) > most_blocks:
                raise TooLargeError("the game has too many shapes; set a maximum group size")
    return Families(*(np.array(numbers, np.int64) for numbers in (sizes, lengths, counts)))


def _of_size(
    question: Question, size: int, shapes_per_block: int
) -> Iterator[Shape | list[list[int]]]:
    """Single shapes or, for the mixed shapes of a k-HDG, the counts of each class."""
    game, make_up = question.game, question.make_up
    k = len(game.class_sizes)
    fitting = [range(max(0, size - game.n + own), min(size, own) + 1) for own in game.class_sizes]
    if k == 2:
        yield from filter(make_up.allows, ((first, size - first) for first in fitting[0]))
        return
    needs_shapes = question.objective == DIVERSITY or question.rules.notion.blocking
    if needs_shapes or not question.goes_by_blocks:
        yield from filter(make_up.allows, compositions(size, fitting))
        return
    counts = [make_up.allowed_counts(cls, own) for cls, own in enumerate(fitting)]
    few = shapes_per_block * sum(map(len, counts))
    if question.rules.max_size:  # the many copies of a size are then better told apart
        few *= game.n // size
    listed = list(islice(compositions(size, counts), few + 1))
    if len(listed) <= few:
        yield from listed
        return
    if all(mixed := [[count for count in options if count < size] for options in counts]):
        yield mixed
    whole = (tuple(size if other == cls else 0 for other in range(k)) for cls in range(k))
    yield from (s for cls, s in enumerate(whole) if size in fitting[cls] and make_up.allows(s))
