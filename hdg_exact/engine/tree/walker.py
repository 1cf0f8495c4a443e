"""One thread's walk through the tree, as Python sees it."""

from collections import Counter
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hdg_exact.engine.propagation.seats import NO_SEAT, seat_groups
from hdg_exact.engine.support.records import Ints
from hdg_exact.engine.tree.assignment import assign_exactly
from hdg_exact.engine.tree.node import (
    DROPPED,
    Node,
    chosen,
    is_decided,
    length,
    node_at,
    slot_entries,
)
from hdg_exact.engine.tree.problem import Problem
from hdg_exact.engine.tree.walk import Stop, advance, branch_on_deviation
from hdg_exact.engine.tree.workspace import Mode, Workspace, workspace_for
from hdg_exact.games.values import Shape


class Seated(NamedTuple):
    """One slot of a leaf. Its agents come seat group by seat group."""

    shape: Shape
    copies: int
    agents: list[int]


class Walker:
    def __init__(self, problem: Problem, peer: "Walker | None" = None) -> None:
        self.problem = problem
        self.work: Workspace = workspace_for(
            problem.tabulation,
            problem.scaling.profits,
            problem.class_profiles,
            peer.work if peer else None,
        )
        self.stack, self.seats = self.work.stack, self.work.seats

    def node(self, depth: int = -1) -> Node:
        """By default the one on top."""
        at = self.stack.start[depth % max(1, self.stack.depth)]
        return node_at(self.stack.memory[at:])

    def load(self, node: Ints) -> None:
        self.stack.memory[: len(node)], self.stack.depth = node, 1

    def advance(self, effort: int, target: int, mode: Mode, denominator: int = 0) -> Stop:
        """An effort of 1 is enough for one step."""
        work = self.work
        work.effort, work.target, work.mode, work.denominator = effort, target, mode, denominator
        return advance(work)

    def unload(self) -> list[Ints]:
        """Take off the stack the nodes of which something is left, the deepest last."""
        left = []
        for at in self.stack.start[: self.stack.depth].tolist():
            node = node_at(self.stack.memory[at:])
            if node.branches or node.is_open:
                left.append(self.stack.memory[at : at + length(node)].copy())
        self.stack.depth = 0
        return left

    def shape(self, node: Node, slot: int) -> Shape:
        """Of a decided slot."""
        return self.problem.tabulation.shape(node.entry[slot_entries(node, slot)])

    def usage(self) -> dict[Shape, float]:
        """The copies of each decided candidate in the mean solution of the root's last bound."""
        node, usage = self.node(0), {}
        for slot in range(node.candidates):
            own = slot_entries(node, slot)
            if is_decided(node, slot) and DROPPED not in node.entry[own]:
                usage[self.shape(node, slot)] = self.work.descent.usage[own.start]
        return usage

    # The rest is about the leaf on top of the stack.

    def choice(self) -> Counter[Shape]:
        """The copies of each shape."""
        copies: Counter[Shape] = Counter()
        for slot in self.seated():
            copies[slot.shape] += slot.copies
        return copies

    def seated(self) -> list[Seated]:
        node, index = self.node(), self.seats.chosen_index.tolist()
        slots = [Seated(self.shape(node, s), int(node.copies[s]), []) for s in chosen(node)]
        agents = (agent for agents in self.problem.tabulation.agents for agent in agents)
        for group, agent in sorted(zip(self.work.assignment.home.tolist(), agents, strict=True)):
            slots[index[group]].agents.append(agent)
        return slots

    def reaches_floor(self) -> NDArray[np.bool_]:
        """By agent and slot of `seated`: whether she would stay in one of its seats."""
        seats, tabulation = self.seats, self.problem.tabulation
        reaches = np.zeros((self.problem.n, len(chosen(self.node()))), np.bool_)
        for cls, agents in enumerate(tabulation.agents):
            for group in seat_groups(tabulation.table, seats, cls):
                is_allowed = seats.rank[group, : len(agents)] != NO_SEAT
                reaches[agents, seats.chosen_index[group]] |= is_allowed
        return reaches

    def partition(self) -> list[list[int]]:
        """Dealt out in turn, so that each copy gets its share of every seat group, and so its
        objectors."""
        return [agents[c::copies] for _, copies, agents in self.seated() for c in range(copies)]

    def seat_exactly(self) -> None:
        """Replace the seating by the one that is best without rounding."""
        table, scaling, seats = self.problem.table, self.problem.scaling, self.seats
        for cls, size in enumerate(table.class_size.tolist()):
            own = seat_groups(table, seats, cls)
            whole, penalty = scaling.exact_seats(cls, seats.value[own].tolist())
            earned = whole - (seats.rank[own, :size] == NO_SEAT).astype(object) * penalty
            home = own.start + assign_exactly(earned, seats.need[own])[0]
            self.work.assignment.home[own.start : own.start + size] = home
            self.work.assignment.rank[cls, :size] = seats.rank[home, np.arange(size)]

    def branch_on_deviation(self) -> bool:
        return branch_on_deviation(self.work, self.node())
