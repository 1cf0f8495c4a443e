"""Branch and bound on how often each shape is used."""

import heapq
from dataclasses import replace
from itertools import count
from typing import Protocol

import numpy as np

from hdg_exact.engine.table import Flags, Ints, Table
from hdg_exact.methods.lagrangian.relaxation import Node, Relaxed, relax, whole_node
from hdg_exact.methods.nash_branching.floors import Floors

_ROOT_ROUNDS, _STEPS = 15, 40
_MAX_WAITING = 100_000  # nodes; beyond this the walk goes depth first, to hold its memory


class Leaves(Protocol):
    """Turns choices of shapes into stable partitions, and hears of progress."""

    def target(self) -> int:
        """The least scaled utility that would beat the best partition so far."""

    def attempt(self, rows: Ints, copies: Ints) -> object:
        """Look briefly for a better partition with these shapes."""

    def settle(self, rows: Ints, copies: Ints) -> None:
        """Find the best partition with these shapes, if it is better."""

    def bound(self, utility: int) -> None:
        """No partition that is still to be found is worth more."""


class Tree:
    """If `merged`, a shape in lowest terms stands for its multiples. Under Nash stability the
    chosen shapes also rule out seats."""

    def __init__(self, table: Table, leaves: Leaves, merged: bool, is_nash: bool) -> None:
        self.table, self.leaves, self.merged = table, leaves, merged
        self.floors = (Floors.of_ratios if merged else Floors)(table) if is_nash else None

    def _relax_root(self) -> Node | None:
        node, pace = whole_node(self.table, self.merged), 0.1
        for _ in range(_ROOT_ROUNDS):
            self.leaves.bound(node.bound)
            relaxed = self._relax(node, max(pace, 0.02), memory=20)
            if relaxed is None:
                return None
            node, pace = relaxed.node, relaxed.pace
        return node

    def explore(self) -> None:
        """Take the node with the highest bound, and dive from it by adding copies."""
        waiting: list[tuple[int, int, Node]] = []
        diving, ticket = [root] if (root := self._relax_root()) else [], count()
        while diving or waiting:
            if not diving:
                diving.append(heapq.heappop(waiting)[2])
                self.leaves.bound(diving[0].bound)
            if relaxed := self._relax(diving.pop(), pace=0.3, memory=10):
                children = self._branch(relaxed)
                if children and len(waiting) < _MAX_WAITING:
                    heapq.heappush(waiting, (-children[0].bound, next(ticket), children.pop(0)))
                diving += children

    def _relax(self, node: Node, pace: float, memory: int) -> Relaxed | None:
        if node.bound < self.leaves.target() or not (seated := self._seats(node)):
            return None
        relaxed = relax(self.table, *seated, self.leaves.target(), _STEPS, pace, memory)
        if relaxed and self._is_complete(relaxed.node.rows, relaxed.copies):
            used = relaxed.copies > 0
            self.leaves.attempt(relaxed.node.rows[used], relaxed.copies[used])
        return relaxed if relaxed and relaxed.node.bound >= self.leaves.target() else None

    def _is_complete(self, rows: Ints, copies: Ints) -> bool:
        return bool((copies @ self.table.need[rows] == self.table.totals).all())

    def _seats(self, node: Node) -> tuple[Node, Flags] | None:
        rows, chosen = node.rows, node.least > 0
        if self.floors is None:
            return node, self.table.level[rows] >= 0
        if self.merged:
            # However many copies a ratio has, they may be one coalition.
            own, floor = self.floors.seat_levels(rows[chosen], np.ones(chosen.sum(), np.int64))
            seats = self.table.level[rows] >= floor
            seats[chosen] = own >= 0
            return node, seats
        narrowed = self.floors.narrow(
            rows[chosen], node.least[chosen], rows[node.most > node.least]
        )
        if narrowed is None:
            return None
        can_grow = np.isin(rows, narrowed.candidates)
        seats = np.zeros((len(rows), len(self.table.agents)), np.bool_)
        seats[can_grow] = narrowed.content
        seats[chosen] = narrowed.seats
        return replace(node, most=np.where(can_grow, node.most, node.least)), seats

    def _branch(self, relaxed: Relaxed) -> list[Node]:
        """Split on the shape that leaves the most agents in doubt: fewer copies, then more."""
        node = relaxed.node
        is_free = node.most > node.least
        if not is_free.any():
            if self._is_complete(node.rows, node.least):
                self.leaves.settle(node.rows[node.least > 0], node.least[node.least > 0])
            return []
        usage = np.clip(relaxed.usage - 0.001, node.least, node.most - 0.001)
        doubt = np.minimum(usage % 1, 1 - usage % 1) + 0.01 * (relaxed.copies > node.least)
        i = np.argmax(np.where(is_free, doubt * self.table.size[node.rows], -1))
        most, least = node.most.copy(), node.least.copy()
        most[i], least[i] = int(usage[i]), int(usage[i]) + 1
        return [replace(node, most=most), replace(node, least=least)]
