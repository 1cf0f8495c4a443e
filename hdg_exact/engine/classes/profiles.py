"""The listed profiles of all classes, as sets of rows that a node can filter quickly.

A *bin* holds a class's rows with the same sizes and the same deviators, best first. It begins at a
whole word, so the words of all bins of all classes make one long set.
"""

from concurrent.futures import ThreadPoolExecutor
from threading import Event

import numpy as np

from hdg_exact.engine.classes.listing import list_profiles, listing_for
from hdg_exact.engine.model.profits import NO_PROFIT, Profits
from hdg_exact.engine.model.tabulation import Tabulation
from hdg_exact.engine.support.records import IntRows, Ints, Record, ints

WORD = 64  # rows


class ClassProfiles(Record):
    look: Ints  # by block
    looks: int
    most_groups: int

    # A bin's number goes by class, then by the list of sizes, then by deviators.
    size_lists: int
    first_word: Ints  # by bin
    earned: Ints  # by row
    at_least: IntRows  # by look and copies: the set of the rows that have so many


def no_profiles() -> ClassProfiles:
    return ClassProfiles(look=ints(0), first_word=ints(0), earned=ints(0), at_least=ints(0, 0))


def listed(
    tabulation: Tabulation, profits: Profits, threads: int, effort: float
) -> ClassProfiles | None:
    """None if the shapes are kept in families, or a class has too many profiles for the effort."""
    table, parameters = tabulation.table, tabulation.parameters
    if not tabulation.lists_shapes:
        return None
    keys = np.stack([tabulation.block_sizes, table.count], axis=1)
    looks, look = np.unique(keys, axis=0, return_inverse=True)
    groups, has_failed = tabulation.question.rules.counts(table.agents), Event()

    def rows_of(cls: int) -> tuple[Ints, IntRows, Ints, Ints]:
        blocks = np.flatnonzero(tabulation.block_classes == cls)
        own, first = np.unique(look[blocks], return_index=True)
        work = listing_for(table, cls, blocks[first], looks[own, 0], groups, parameters)
        work.effort = int(min(effort, parameters.listing_effort))
        if has_failed.is_set() or not list_profiles(table, profits, work):
            has_failed.set()
            work.rows = 0
        copies, rows = ints(work.rows, len(looks)), slice(work.rows)
        copies[:, own] = work.row_copies[rows]
        return np.full(work.rows, cls), copies, work.row_deviators[rows], work.row_earned[rows]

    with ThreadPoolExecutor(threads) as pool:
        found = list(pool.map(rows_of, range(table.classes)))
    if has_failed.is_set():
        return None
    classes, copies, deviators, earned = map(np.concatenate, zip(*found, strict=True))

    by_size = copies @ (looks[:, :1] == np.unique(looks[:, 0]))
    size_lists, size_list = np.unique(by_size, axis=0, return_inverse=True)
    extent = table.classes, max(1, len(size_lists)), table.tolerated + 1
    bins = np.ravel_multi_index((classes, size_list, deviators), extent)
    first_word, row = _places(bins, earned, int(np.prod(extent)))
    all_earned = np.full(first_word[-1] * WORD, NO_PROFIT)
    all_copies = np.full((len(looks), len(all_earned)), -1, np.int16)
    all_earned[row], all_copies[:, row] = earned, copies.T
    at_least = [_packed(own >= j) for own in all_copies for j in range(groups[-1] + 2)]
    return ClassProfiles(
        look=look,
        looks=len(looks),
        most_groups=groups[-1],
        size_lists=extent[1],
        first_word=first_word,
        earned=all_earned,
        at_least=np.array(at_least),
    )


def _places(bins: Ints, earned: Ints, count: int) -> tuple[Ints, Ints]:
    """Each bin's first word, and each row's number."""
    order, rows = np.lexsort((-earned, bins)), np.bincount(bins, minlength=count)
    first_word = np.concatenate([[0], np.cumsum(-(-rows // WORD))])
    skipped = first_word[:-1] * WORD - (np.cumsum(rows) - rows)
    place = np.empty_like(order)
    place[order] = np.arange(len(order)) + skipped[bins[order]]
    return first_word, place


def _packed(flags: np.ndarray) -> Ints:
    return np.packbits(flags, bitorder="little").view("<i8").astype(np.int64)
