"""The arrays in which one thread works on one node at a time."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hdg_exact.engine.bundle import CUTS, Bundle, Floats, bundle_for
from hdg_exact.engine.table import LANES, Ints, Levels, Table

_HISTORY = 2**21  # words of the knapsack's history, which also limit its work


class Seats(NamedTuple):
    """What the chosen slots mean for the agents.

    A *bench* is the seats that one chosen slot has for one class, or those of them that a guard
    takes. Class c has the benches from `first[c]` to `last[c]`, and its agents are numbered from
    `first[c]` too. `seat[b, a]` is the level of an agent who may sit on bench b, and `allowed[b]`
    their mask. `left[c]` counts the agents of class c without a seat, `others[c]` the rest, and
    `left[k]` those whom no chosen slot holds. A block's `rating` is the part of a node that has
    lately been left after taking it. `axis.py` describes `axis` and `trail`.
    """

    floor: Levels
    second: Levels
    settled: Levels
    ceiling: Levels
    guess: Levels
    guessed: Ints
    left: Ints
    others: Ints
    first: Ints
    last: Ints
    slot: Ints
    need: Ints
    value: Ints
    seat: Levels
    allowed: Ints
    bits: Ints
    options: NDArray[np.int32]
    members: Ints
    scratch: Ints
    home: Ints
    earned: Ints
    rating: NDArray[np.float64]
    axis: Ints
    trail: Ints


class Pricing(NamedTuple):
    """The arrays of the Lagrangian bound, which `lagrangian.py` and `doubts.py` describe."""

    multiplier: Ints
    net: Ints
    threshold: Ints
    gain: Ints
    sums: Ints
    first_item: Ints
    item: Ints
    best: Ints
    history: Ints
    copies: Ints
    kept: Ints
    seated: NDArray[np.float64]
    bundle: Bundle
    used: Ints
    entry_usage: NDArray[np.float64]
    costs: NDArray[np.float64]


def seats_for(table: Table) -> Seats:
    (k, width), n = table.floor.shape, int(table.totals.sum())
    words = width // LANES

    def ints(*shape: int) -> Ints:
        return np.zeros(shape, np.int64)

    floor, second, settled, ceiling, guess = np.zeros((5, k, width), np.int16)
    first = np.cumsum(table.totals) - table.totals
    return Seats(
        floor, second, settled, ceiling, guess, guessed=ints(n),
        left=ints(k + 1), others=ints(k), first=first, last=ints(k),
        slot=ints(n), need=ints(n), value=ints(n),
        seat=np.zeros((n, width), np.int16), allowed=ints(n, words),
        bits=ints(2 * max(n, k) + 4, 2 * (n // LANES) + 4), options=np.zeros((k, width), np.int32),
        members=ints(n + 2, words), scratch=ints(6, n + 1), home=ints(n),
        earned=ints(width, width), rating=np.full(len(table.count), 0.5),
        axis=ints(7, len(table.rank) + n + 1), trail=ints(n * n + 1 if len(table.rank) else 0, 4),
    )  # fmt: skip


def pricing_for(table: Table, slots: int, items: int, pull: Floats) -> Pricing:
    """`slots` and `items` are the root's candidates, and the sum of their copies."""
    (k, width), n = table.floor.shape, int(table.totals.sum())
    entries, slots = len(table.count) + n * (n + k), slots + n
    rows = int(table.totals[0]) + 1 if k == 2 else 1
    sums = np.full((2 * k + 1, 2 * width + n + 2 * LANES + 1), -(2**62), np.int64)
    sums[0, width] = 0
    return Pricing(
        multiplier=np.zeros((k, width), np.int64),
        net=np.zeros((1, width), np.int64),
        threshold=np.zeros(len(table.count) + n, np.int64),
        gain=np.zeros(entries, np.int64),
        sums=sums,
        first_item=np.zeros(slots + 1, np.int64),
        item=np.zeros((items + 1, 5), np.int64),
        best=np.zeros((rows, n + 1 + LANES), np.int64),
        history=np.zeros(max(_HISTORY, items * (n // LANES + 1)), np.int64),
        copies=np.zeros(slots, np.int64),
        kept=np.zeros(slots, np.int64),
        seated=np.zeros(n),
        bundle=bundle_for(pull),
        used=np.zeros((CUTS, 2 * n * k + 1), np.int64),
        entry_usage=np.zeros(entries),
        costs=np.zeros((2 * (len(table.count) + n + 2), 2)),
    )
