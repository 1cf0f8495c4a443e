"""One thread's walk through the tree, as Python sees it."""

from collections import Counter
from itertools import pairwise
from math import lcm

import numpy as np

from hdg_exact.engine import walk
from hdg_exact.engine.bundle import pulls
from hdg_exact.engine.compiling import is_compiled, uncompiled
from hdg_exact.engine.node import (
    BRANCHES,
    CANDIDATES,
    DROPPED,
    REVISIT,
    SLOTS,
    Node,
    exclude,
    length,
    node_at,
)
from hdg_exact.engine.seating import assign, branch_on_deviation
from hdg_exact.engine.table import Ints
from hdg_exact.engine.tree import Tree
from hdg_exact.engine.workspace import Pricing, Seats, pricing_for, seats_for
from hdg_exact.games.values import Shape

_DEEPEST = 1000  # nodes on the stack
_STACK = 2**22  # integers


class Walker:
    """Those with one `peer` learn together where to branch. Figures lost in a race only steer."""

    def __init__(self, tree: Tree, peer: "Walker | None" = None) -> None:
        self.tree, table, sizes = tree, tree.table, tree.tabulation.sizes
        self.seats: Seats = seats_for(table)
        pull = pulls(tree.tabulation)
        self.pricing: Pricing = pricing_for(table, len(sizes), int((tree.n // sizes).sum()), pull)
        if peer:
            self.seats = self.seats._replace(rating=peer.seats.rating)
            self.pricing = self.pricing._replace(costs=peer.pricing.costs)
        # Past the limit there is room for a node, its branches and a child with every slot.
        node = (
            5 * len(table.count) + (6 * tree.k + 10) * tree.n + 2 * tree.n * (tree.n + tree.k) + 99
        )
        limit, state = _STACK + 4 * node, np.zeros(walk.STATE, np.int64)
        memory = np.empty(limit + 4 * node, np.int64)
        self.stack = walk.Stack(memory, np.zeros(_DEEPEST, np.int64), state, limit)
        self._arguments = table, tree.scaling.objective, self.stack, self.seats, self.pricing

    @property
    def is_compiled(self) -> bool:
        return is_compiled(walk.advance, *self._arguments)

    @property
    def depth(self) -> int:
        return int(self.stack.state[walk.DEPTH])

    @property
    def effort(self) -> int:
        """What is left to spend. It is counted in entries looked at, and may end below 0."""
        return int(self.stack.state[walk.EFFORT])

    def node(self, depth: int = -1) -> Node:
        at = self.stack.starts[depth % max(1, self.depth)]
        return uncompiled(node_at)(self.stack.memory, at, self.tree.k)

    def load(self, node: Ints) -> None:
        self.stack.memory[: len(node)], self.stack.state[walk.DEPTH] = node, 1

    def advance(self, effort: int, target: int, mode: int, parts: int = 0) -> bool:
        """Whether the walk stopped at a leaf that earns the target. `parts` are those of the best
        score so far, from which the target was made."""
        state = self.stack.state
        state[walk.PARTS] = parts
        state[walk.EFFORT], state[walk.TARGET], state[walk.BOUNDING] = effort, target, mode
        return walk.advance(*self._arguments)

    def unload(self) -> list[Ints]:
        """Take off the stack the nodes of which something is left, the deepest last."""
        left = []
        for at in self.stack.starts[: self.depth].tolist():
            memory = self.stack.memory[at:]
            if memory[BRANCHES] or memory[REVISIT]:
                node = uncompiled(node_at)(memory, 0, self.tree.k)
                left.append(memory[: uncompiled(length)(node)].copy())
        self.stack.state[walk.DEPTH] = 0
        return left

    def usage(self) -> dict[Shape, float]:
        """The copies of each listed shape in the mean solution of the root's last bound."""
        node, k, usage = self.node(0), self.tree.k, {}
        for first, end in pairwise(node.start[: node.head[CANDIDATES] * k + 1 : k].tolist()):
            if end - first == k and DROPPED not in (blocks := node.entry[first:end]):
                usage[self.tree.tabulation.shape(blocks)] = self.pricing.entry_usage[first]
        return usage

    def choice(self) -> Counter[Shape]:
        """The copies of each shape at the leaf."""
        copies: Counter[Shape] = Counter()
        for shape, count, _ in self.seated():
            copies[shape] += count
        return copies

    def seated(self) -> list[tuple[Shape, int, list[int]]]:
        """Each slot of the leaf: its shape, its copies, and its agents bench by bench."""
        node, tabulation, k = self.node(), self.tree.tabulation, self.tree.k
        members: list[list[int]] = [[] for _ in range(node.head[SLOTS])]
        agents = (agent for agents in tabulation.agents for agent in agents)
        for bench, agent in sorted(zip(self.seats.home.tolist(), agents, strict=True)):
            members[self.seats.slot[bench]].append(agent)
        return [
            (tabulation.shape(node.entry[node.start[s * k] :][:k]), int(node.copies[s]), members[s])
            for s in range(node.head[CANDIDATES], node.head[SLOTS])
        ]

    def partition(self) -> list[list[int]]:
        """Dealt out in turn, so that each copy gets its share of every bench, and so its guards."""
        return [agents[g::copies] for _, copies, agents in self.seated() for g in range(copies)]

    def seat_exactly(self) -> None:
        """Replace the leaf's seating by the one that is best without rounding."""
        seats, scaling = self.seats, self.tree.scaling
        for cls, own in enumerate(self.tree.table.totals.tolist()):
            first, last = seats.first[cls], seats.last[cls]
            penalty = (seats.seat[first:last, :own] < 0) * scaling.objective.penalty
            exact = [scaling.exact(cls, v, a) for v in seats.value[first:last] for a in range(own)]
            common = lcm(*{figure.denominator for figure in exact})
            whole = np.array([x.numerator * (common // x.denominator) for x in exact], object)
            earned = whole.reshape(penalty.shape) - penalty.astype(object) * common
            home, scratch = np.zeros(own, np.int64), np.zeros(seats.scratch.shape, object)
            uncompiled(assign)(earned, seats.need[first:last], home, scratch)
            seats.home[first : first + own] = first + home

    def branch_on_deviation(self) -> bool:
        return branch_on_deviation(self.tree.table, self.node(), self.seats)


def halves(stored: Ints, k: int) -> list[Ints]:
    """A node with several branches as two with half of them each, the first to be taken last."""
    count = int(stored[BRANCHES])
    early, late = stored.copy(), stored
    node = uncompiled(node_at)(late, 0, k)
    for _ in range(count // 2):
        uncompiled(exclude)(node)
    first, kept = len(stored) - 3 * count, 3 * (count // 2)
    early[first : first + kept] = stored[len(stored) - kept :]
    early[BRANCHES], early[REVISIT] = count // 2, False
    return [late[: len(stored) - kept], early[: first + kept]]
