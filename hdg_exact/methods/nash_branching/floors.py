"""What follows for Nash stability once some coalitions' shapes are chosen.

`encodings/floors.md` gives the argument for each rule.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from hdg_exact.encodings.layout import Domains
from hdg_exact.engine.table import NO_SEAT, Flags, Ints, Levels, Table


class Narrowed(NamedTuple):
    """`seats` says who may sit in each chosen shape, and `content` in each of the `candidates`."""

    seats: Flags
    candidates: Ints
    content: Flags


class Floors:
    """A choice is `copies[i]` coalitions of shape `rows[i]`. The `exempt` may have a move."""

    def __init__(self, table: Table, exempt: Sequence[int] = ()) -> None:
        self.table, self.join = table, table.join
        self.base = table.alone * np.int16(table.question.rules.can_join(0))
        if exempt:
            self.join = table.join.copy()
            self.join[:, list(exempt)] = self.base[list(exempt)] = 0

    @classmethod
    def of_ratios(cls, table: Table) -> "Floors":
        """Floors that hold whichever multiple of a shape in lowest terms is chosen."""
        floors, lowest = cls(table), table.lowest_terms[0]
        floors.join = table.join.copy()
        np.minimum.at(floors.join, lowest, table.join)
        return floors

    def seat_levels(self, rows: Ints, copies: Ints) -> tuple[Levels, Levels]:
        """The level of each agent who may sit in each chosen shape, and the floor of all others.

        Her floor is the best that she could get by joining a coalition that is not her own.
        """
        joins = self.join[rows]
        offers = np.vstack((self.base, self.base, joins, joins[copies > 1]))
        offers.sort(axis=0)
        level, floor = self.table.level[rows], offers[-1]
        content = level >= np.where(joins == floor, offers[-2], floor)
        return np.where(content, level, np.int16(NO_SEAT)), floor

    def narrow(self, rows: Ints, copies: Ints, candidates: Ints) -> Narrowed | None:
        """Keep the candidates that can still be added. None if the choice cannot be completed."""
        table = self.table
        taken = table.need[rows] * copies[:, None]
        left = table.totals - taken.sum(axis=0)
        seats, floor = self.seat_levels(rows, copies)
        if left.min() < 0 or (table.by_class(seats >= 0) < taken).any():
            return None
        candidates = candidates[(table.need[candidates] <= left).all(axis=1)]
        filled = table.by_class(table.level[candidates] >= floor) >= table.need[candidates]
        candidates = candidates[filled.all(axis=1)]
        join = self.join[candidates]
        for seat, need in zip(seats[::-1], taken[::-1], strict=True):
            spares_it = (table.by_class(seat >= join) >= need).all(axis=1)
            candidates, join = candidates[spares_it], join[spares_it]
        level = table.level[candidates]
        level[level < floor] = NO_SEAT
        settled = seats.max(axis=0, initial=NO_SEAT)
        while True:
            ceiling = np.maximum(settled, level.max(axis=0, initial=NO_SEAT))
            need = table.need[candidates]
            keep = _completes(need, left)
            if keep is None or ceiling.min() < 0:
                return None
            tempted = join > ceiling  # nothing else will do for her, so she must be a member
            keep &= (table.by_class(tempted) <= need).all(axis=1)
            keep &= ~(tempted & (level < 0)).any(axis=1)
            if keep.all():
                return Narrowed(seats >= 0, candidates, level >= 0)
            candidates, level, join = candidates[keep], level[keep], join[keep]

    def domains(self, tick: Callable[[], None]) -> Domains:
        """The shapes that survive being chosen alone."""
        table = self.table
        alive, once = np.argsort(-table.size, kind="stable"), np.ones(1, np.int64)
        while True:
            before = alive
            for row in before:
                tick()
                if self.narrow(np.array([row]), once, alive) is None:
                    alive = alive[alive != row]
            if len(alive) >= 0.9 * len(before):
                alive.sort()
                return table.domains(
                    alive, table.level[alive] >= 0, np.full_like(alive, len(self.base))
                )


def _completes(need: Ints, left: Ints) -> Flags | None:
    """Which shapes are in some multiset that seats exactly those left, counting the first class
    and everyone. None if there is no such multiset."""
    first, agents = int(left[0]), int(left.sum())
    width = 2 * (agents - first) + 1  # twice the room, so that no sum spills into the next row
    goal, places = first * width + agents - first, need[:, 0] * (width - 1) + need.sum(axis=1)
    box = ((1 << (first + 1) * width) - 1) // ((1 << width) - 1) * ((2 << agents - first) - 1)
    sums = 1
    for place in np.unique(places).tolist():
        if not sums >> place & 1:  # else it is a sum of smaller shapes, and adds nothing
            while (more := sums | sums << place & box) != sums:
                sums = more
    if not sums >> goal & 1:
        return None
    digits = np.frombuffer(sums.to_bytes(goal // 8 + 1, "little"), np.uint8)
    is_sum: Flags = np.unpackbits(digits, bitorder="little")[goal - places] > 0
    return is_sum
