"""Sets of pairs (reds, blues), which can be moved along both axes many pairs at a time.

A column is a number of reds, and holds the set of its numbers of blues, 32 to a word. Word w is in
row w + 1, so that an empty row lies before the first and after the last.
"""

from typing import Any, NamedTuple

import numpy as np

from hdg_exact.engine.support.bitsets import words_up_to
from hdg_exact.engine.support.compiling import inlined
from hdg_exact.engine.support.records import Weights
from hdg_exact.engine.support.simd import (
    ALL,
    LANES,
    bits_from,
    common_bits,
    load,
    select,
)


class Box(NamedTuple):
    """The pairs within these limits. Each limit is included."""

    fewest_reds: int
    most_reds: int
    fewest_blues: int
    most_blues: int


def grid_for(reds: int, blues: int) -> Weights:
    return np.zeros((words_up_to(blues) + 2, reds + LANES), np.int32)


@inlined
def row_of(blues: int) -> int:
    return (blues >> 5) + 1  # as a division by the lanes, but faster below 0


@inlined
def keep_only(grid: Weights, reds: int, blues: int) -> None:
    """Make it the set of one pair."""
    for row in range(grid.shape[0]):
        for column in range(grid.shape[1]):
            grid[row, column] = 0
    grid[row_of(blues), reds] = 1 << blues % LANES


@inlined
def has_pair(grid: Weights, reds: int, blues: int) -> bool:
    return bool(grid[row_of(blues), reds] >> blues % LANES & 1)


@inlined
def moved_into(grid: Weights, box: Box, reds: int, blues: int, row: int, at: int) -> Any:
    """The row's lanes from this column, once so many, perhaps fewer than 0, are added to each pair.
    Only pairs that land in the box count. The grid must have room for the box, moved or not."""
    first = (row - 1) * LANES  # the fewest blues in the row
    source, offset = row_of(first - blues), (first - blues) & (LANES - 1)
    moved = bits_from(load(grid, source + 1, at - reds), load(grid, source, at - reds), offset)
    from_fewest = ALL << max(0, box.fewest_blues - first)
    up_to_most = ALL >> max(0, first + LANES - 1 - box.most_blues)
    columns = ALL >> max(0, at + LANES - 1 - box.most_reds)
    return select(common_bits(moved, from_fewest & up_to_most), columns, 0)
