"""Branch and bound on how often each shape is used."""

import heapq
from dataclasses import replace
from itertools import count
from typing import Protocol

import numpy as np

from hdg_exact.engine.floors import Floors
from hdg_exact.engine.prices import Region, Relaxed, relax, whole_region
from hdg_exact.engine.table import Flags, Ints, Table

_ROOT_ROUNDS, _STEPS = 15, 40
_MAX_WAITING = 100_000  # regions; beyond this the search goes depth first, to hold its memory


class Judge(Protocol):
    """Turns choices of shapes into stable partitions, and hears of progress."""

    def target(self) -> int:
        """The least worth that would beat the best partition so far."""

    def attempt(self, rows: Ints, copies: Ints) -> object:
        """Look briefly for a better partition with these shapes."""

    def settle(self, rows: Ints, copies: Ints) -> None:
        """Find the best partition with these shapes, if it is better."""

    def bound(self, worth: int) -> None:
        """No partition that is still to be found is worth more."""


class Tree:
    """If `merged`, a shape in lowest terms stands for its multiples. Under Nash stability the
    chosen shapes also rule out seats."""

    def __init__(self, table: Table, judge: Judge, merged: bool, is_nash: bool) -> None:
        self.table, self.judge, self.merged = table, judge, merged
        self.floors = (Floors.of_ratios if merged else Floors)(table) if is_nash else None

    def _price_root(self) -> Region | None:
        region, pace = whole_region(self.table, self.merged), 0.1
        for _ in range(_ROOT_ROUNDS):
            self.judge.bound(region.bound)
            relaxed = self._relax(region, max(pace, 0.02), memory=20)
            if relaxed is None:
                return None
            region, pace = relaxed.region, relaxed.pace
        return region

    def search(self) -> None:
        """Take the region with the highest bound, and dive from it by adding copies."""
        waiting: list[tuple[int, int, Region]] = []
        diving, ticket = [root] if (root := self._price_root()) else [], count()
        while diving or waiting:
            if not diving:
                diving.append(heapq.heappop(waiting)[2])
                self.judge.bound(diving[0].bound)
            if relaxed := self._relax(diving.pop(), pace=0.3, memory=10):
                children = self._branch(relaxed)
                if children and len(waiting) < _MAX_WAITING:
                    heapq.heappush(waiting, (-children[0].bound, next(ticket), children.pop(0)))
                diving += children

    def _relax(self, region: Region, pace: float, memory: int) -> Relaxed | None:
        if region.bound < self.judge.target() or not (seated := self._seats(region)):
            return None
        relaxed = relax(self.table, *seated, self.judge.target(), _STEPS, pace, memory)
        if relaxed and self._is_complete(relaxed.region.rows, relaxed.copies):
            used = relaxed.copies > 0
            self.judge.attempt(relaxed.region.rows[used], relaxed.copies[used])
        return relaxed if relaxed and relaxed.region.bound >= self.judge.target() else None

    def _is_complete(self, rows: Ints, copies: Ints) -> bool:
        return bool((copies @ self.table.need[rows] == self.table.totals).all())

    def _seats(self, region: Region) -> tuple[Region, Flags] | None:
        rows, chosen = region.rows, region.least > 0
        if self.floors is None:
            return region, self.table.level[rows] >= 0
        if self.merged:
            # However many copies a ratio has, they may be one coalition.
            own, floor = self.floors.seat_levels(rows[chosen], np.ones(chosen.sum(), np.int64))
            seats = self.table.level[rows] >= floor
            seats[chosen] = own >= 0
            return region, seats
        node = self.floors.narrow(
            rows[chosen], region.least[chosen], rows[region.most > region.least]
        )
        if node is None:
            return None
        can_grow = np.isin(rows, node.candidates)
        seats = np.zeros((len(rows), len(self.table.agents)), np.bool_)
        seats[can_grow] = node.content
        seats[chosen] = node.seats
        return replace(region, most=np.where(can_grow, region.most, region.least)), seats

    def _branch(self, relaxed: Relaxed) -> list[Region]:
        """Split on the shape that leaves the most agents in doubt: fewer copies, then more."""
        region = relaxed.region
        is_free = region.most > region.least
        if not is_free.any():
            if self._is_complete(region.rows, region.least):
                self.judge.settle(region.rows[region.least > 0], region.least[region.least > 0])
            return []
        usage = np.clip(relaxed.usage - 0.001, region.least, region.most - 0.001)
        doubt = np.minimum(usage % 1, 1 - usage % 1) + 0.01 * (relaxed.copies > region.least)
        i = np.argmax(np.where(is_free, doubt * self.table.size[region.rows], -1))
        most, least = region.most.copy(), region.least.copy()
        most[i], least[i] = int(usage[i]), int(usage[i]) + 1
        return [replace(region, most=most), replace(region, least=least)]
