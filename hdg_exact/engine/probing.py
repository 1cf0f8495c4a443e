"""A presolve for the solvers: choose each shape alone, and drop it if that node is refuted."""

from collections.abc import Callable
from itertools import islice

import numpy as np

from hdg_exact.encodings.layout import Domain, Domains
from hdg_exact.engine import walk
from hdg_exact.engine.node import BOUND, BRANCHES, CANDIDATES, OWN_BOUND, REVISIT, UNKNOWN
from hdg_exact.engine.table import Ints
from hdg_exact.engine.tree import Tree
from hdg_exact.engine.walker import Walker
from hdg_exact.errors import TooLargeError
from hdg_exact.games.shapes import compositions
from hdg_exact.games.values import Shape
from hdg_exact.limits import MAX_SHAPES

_ROOT_ROUNDS, _PROBE_ROUNDS = 30, 2


class Probing:
    """For welfare, no partition earns more than `bound`."""

    def __init__(self, tree: Tree, tick: Callable[[], None]) -> None:
        self.tree, self.tick, self.walker = tree, tick, Walker(tree)
        self.mode = walk.BOUND_ONLY if tree.question.is_about_welfare else walk.UNBOUNDED
        self.multipliers, self.bound = tree.tops, tree.scaling.least
        if self._survives(tree.root(), tree.scaling.least, _ROOT_ROUNDS):
            node = self.walker.node(0)
            self.multipliers, self.bound = node.multiplier.copy(), int(node.head[BOUND])

    def domains(self, target: int) -> Domains:
        """The shapes and seats that a stable partition which earns the target may have."""
        tree, takers = self.tree, dict[Shape, set[int]]()
        if not self._survives(tree.root(self.multipliers), target, _PROBE_ROUNDS):
            return {}
        copies = self._candidates()
        while True:
            slots, before = tree.slots(copies), len(copies)
            for index, shape in reversed(list(enumerate(copies))):
                slots[1][index] -= 1
                node = tree.node(slots, {shape: 1}, self.multipliers, self.bound, tree.merges)
                if self._survives(node, target, _PROBE_ROUNDS):
                    slots[1][index] += 1
                    takers[shape] = self._takers(target)
                else:
                    slots[1][index] = 0
                    del copies[shape]
            if len(copies) >= 0.9 * before:
                return self._with_multiples({s: Domain(copies[s], takers[s]) for s in copies})

    def _survives(self, node: Ints, target: int, rounds: int) -> bool:
        """Look at the node without branching. What is left of it stays on the walker's stack."""
        self.tick()
        self.walker.load(node)
        for _ in range(rounds):
            self.walker.stack.state[walk.DEPTH] = 1
            is_leaf = self.walker.advance(1, target, self.mode)
            if not self.walker.depth:
                return False
            head = self.walker.node(0).head
            if is_leaf or head[BRANCHES]:
                return True
            if head[BOUND] < target or not head[REVISIT]:
                return False
        return True

    def _candidates(self) -> dict[Shape, int]:
        node, k, copies = self.walker.node(0), self.tree.k, {}
        for slot in np.flatnonzero(node.copies[: node.head[CANDIDATES]]).tolist():
            blocks = np.split(node.entry, node.start[slot * k : slot * k + k + 1])[1:-1]
            counts = [self.tree.table.count[part[part >= 0]].tolist() for part in blocks]
            for shape in islice(compositions(int(node.size[slot]), counts), MAX_SHAPES + 1):
                copies[shape] = int(node.copies[slot])
            if len(copies) > MAX_SHAPES // 10:
                raise TooLargeError("the game has too many shapes to probe")
        return copies

    def _takers(self, target: int) -> set[int]:
        """The types that may sit in the chosen shape. To seat an agent there costs the bound what
        her net falls short of the last one that it takes."""
        tree, seats, node, types = self.tree, self.walker.seats, self.walker.node(0), set()
        for cls, agents in enumerate(tree.tabulation.agents):
            for bench in range(seats.first[cls], seats.last[cls]):
                is_allowed = seats.seat[bench, : len(agents)] >= 0
                if node.head[OWN_BOUND] < UNKNOWN:
                    net = tree.scaling.objective.scaled[seats.value[bench], : len(agents)]
                    net = net - node.multiplier[seats.first[cls] :][: len(agents)]
                    last = np.sort(net[is_allowed])[-seats.need[bench]]
                    is_allowed &= last - net <= node.head[OWN_BOUND] - target
                types |= {tree.question.game.type_of[agents[a]] for a in np.flatnonzero(is_allowed)}
        return types

    def _with_multiples(self, domains: dict[Shape, Domain]) -> Domains:
        if not self.tree.merges:
            return domains
        totals = self.tree.question.game.class_sizes
        return {
            tuple(times * part for part in shape): Domain(most // times, types)
            for shape, (copies, types) in domains.items()
            if np.gcd.reduce(shape) == 1
            for most in [min(copies, *(t // j for t, j in zip(totals, shape, strict=True) if j))]
            for times in range(1, most + 1)
        }
