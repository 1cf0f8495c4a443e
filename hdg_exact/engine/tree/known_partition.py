"""For the debug mode: whether a node stands for a given partition. This is what a node means."""

from collections import Counter
from itertools import product
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import maximum_bipartite_matching

from hdg_exact.engine.model.table import NOTHING
from hdg_exact.engine.model.tabulation import Tabulation
from hdg_exact.engine.propagation.seats import NO_SEAT, Seats, seat_groups
from hdg_exact.engine.tree.node import ADMITS, DROPPED, REFUSES, Node, entry_count
from hdg_exact.games.partitions import Partition
from hdg_exact.games.values import Shape


class _Objector(NamedTuple):
    cls: int
    refuses: frozenset[int]  # classes


class _Coalition(NamedTuple):
    """All that a node can say about one."""

    shape: Shape
    objectors: tuple[_Objector, ...]


class KnownPartition:
    def __init__(self, tabulation: Tabulation, partition: Partition) -> None:
        self.table, game = tabulation.table, tabulation.question.game
        column = {agent: a for agents in tabulation.agents for a, agent in enumerate(agents)}
        self.value, self.rank = np.zeros((2, *self.table.floor.shape), np.int64)  # by class, column
        self.is_agent = np.arange(tabulation.width) < self.table.class_size[:, None]
        self.copies: Counter[_Coalition] = Counter()
        self._last_held = b""
        for members in partition:
            blocks, objectors = tabulation.blocks(game.shape(members)), []
            for cls, a in sorted((game.class_of[agent], column[agent]) for agent in members):
                self.value[cls, a] = self.table.value[blocks[cls]]
                self.rank[cls, a] = self.table.rank[self.value[cls, a], a]
                after = self.table.after[blocks[cls]]
                loses = (after != NOTHING) & (self.table.rank[after, a] < self.rank[cls, a])
                if self.table.needs_consent and loses.any():
                    objectors.append(_Objector(cls, frozenset(np.flatnonzero(loses).tolist())))
            self.copies[_Coalition(game.shape(members), tuple(objectors))] += 1

    def below_floors(self, seats: Seats) -> int:
        """How many agents, or else chosen seats, the seats leave no place for."""
        is_allowed, unfilled = np.zeros_like(self.is_agent), 0
        for cls in range(self.table.classes):
            for group in seat_groups(self.table, seats, cls):
                takers = (seats.rank[group] != NO_SEAT) & (self.value[cls] == seats.value[group])
                is_allowed[cls] |= takers
                unfilled += max(0, seats.need[group] - takers.sum())
        return int(max(unfilled, (self.is_agent & ~is_allowed & (self.rank < seats.floor)).sum()))

    def above_ceilings(self, seats: Seats) -> int:
        return int((self.is_agent & (self.rank > seats.ceiling)).sum())

    def is_in(self, node: Node) -> bool:
        """Whether each coalition can be given a copy of a slot, so that every chosen copy has one.
        If each of those two is possible, so are both (Mendelsohn and Dulmage)."""
        slots = node.slots
        parts = (
            node.copies[:slots],
            node.entry[: entry_count(node)],
            node.consents[: slots * node.classes],
        )
        state = np.concatenate(
            [[node.candidates], *parts, node.least_rank, node.highest_rank]
        ).tobytes()
        if state == self._last_held:
            return True
        if self.table.is_core:
            ranks = self.rank[self.is_agent]
            if (ranks < node.least_rank).any() or (ranks > node.highest_rank).any():
                return False
        fits = np.repeat(self._fitting(node), [*self.copies.values()], axis=1)
        chosen = np.repeat(fits[node.candidates :], node.copies[node.candidates : slots], axis=0)
        if not chosen.any(axis=1).all() or _matched(chosen) < len(chosen):
            return False
        is_used = fits.any(axis=1)
        if _matched(np.repeat(fits[is_used], node.copies[:slots][is_used], axis=0)) < fits.shape[1]:
            return False
        self._last_held = state
        return True

    def _fitting(self, node: Node) -> np.ndarray:
        """For each slot and each distinct coalition, whether it can be one of the slot's."""
        k, slots, blocks = node.classes, node.slots, node.entry[: entry_count(node)]
        lengths = np.diff(node.start[: slots * k + 1])
        slot, cls = np.divmod(np.repeat(np.arange(slots * k), lengths), k)
        count = np.where(blocks == DROPPED, -1, self.table.count[blocks])
        consents = node.consents[: slots * k].reshape(-1, k)
        fits = np.zeros((slots, len(self.copies)), np.bool_)
        for index, coalition in enumerate(self.copies):
            classes_met = np.bincount(
                slot[count == np.array(coalition.shape)[cls]], minlength=slots
            )
            for own in np.flatnonzero(
                (classes_met == k) & (node.size[:slots] == sum(coalition.shape))
            ):
                fits[own, index] = _consents_alike(consents[own].tolist(), coalition)
        return fits


def _consents_alike(consents: list[int], coalition: _Coalition) -> bool:
    able: dict[int, set[int]] = {}  # for each objector whom the node names, who could be she
    for newcomer, state in enumerate(consents):
        refusing = {i for i, member in enumerate(coalition.objectors) if newcomer in member.refuses}
        if (state == ADMITS and refusing) or (state == REFUSES and not refusing):
            return False
        if state >= 0:
            fitting = {i for i in refusing if coalition.objectors[i].cls == state // len(consents)}
            able[state] = able.get(state, fitting) & fitting
    return any(len(set(members)) == len(able) for members in product(*able.values()))


def _matched(rows: np.ndarray) -> int:
    """The size of a largest matching."""
    return int((maximum_bipartite_matching(csr_array(rows)) >= 0).sum()) if len(rows) else 0
