"""A presolve for the solvers: choose some shapes, and see whether that node is refuted without
branching. `encodings/presolve.md` gives the argument."""

from collections.abc import Callable
from itertools import islice
from math import gcd

import numpy as np

from hdg_exact.encodings.layout import Domain, Domains
from hdg_exact.encodings.master import Copies
from hdg_exact.engine import walk
from hdg_exact.engine.node import (
    BOUND,
    BRANCHES,
    CANDIDATES,
    ENTRY_ROOM,
    HEAD,
    OWN_BOUND,
    REVISIT,
    SLOTS,
    UNKNOWN,
)
from hdg_exact.engine.table import Ints
from hdg_exact.engine.walker import Walker
from hdg_exact.errors import TooLargeError
from hdg_exact.games.shapes import compositions
from hdg_exact.limits import MAX_SHAPES

_ROOT_ROUNDS, _PROBE_ROUNDS = 30, 2


class Probing:
    """For welfare, every answer earns from `least` to `bound`."""

    def __init__(self, walker: Walker, tick: Callable[[], None]) -> None:
        self.walker, self.tree, self.tick = walker, walker.tree, tick
        tree, self.least = self.tree, self.tree.scaling.least
        self.multipliers, self.bound = tree.tops, self.least
        if self._look(tree.root(), self.least, _ROOT_ROUNDS, tree.question.is_about_welfare):
            node = walker.node(0)
            self.multipliers, self.bound = node.multiplier.copy(), int(node.head[BOUND])

    def survivors(self, target: int, most: Copies | None = None) -> Domains:
        """The shapes and seats that an answer which earns the target may have, by rising size.
        Where the tree merges, they are in lowest terms."""
        copies, takers = dict(self._candidates(target) if most is None else most), {}
        while True:
            slots, before = self.tree.slots(copies), len(copies)
            for index, shape in reversed(list(enumerate(copies))):
                slots[1][index] -= 1
                if self.survives(slots, {shape: 1}, target):
                    slots[1][index] += 1
                    takers[shape] = self._takers(target)
                else:
                    slots[1][index] = 0
                    del copies[shape]
            if len(copies) >= 0.9 * before:
                return {shape: Domain(copies[shape], takers[shape]) for shape in copies}

    def unmerged(self, survivors: Domains) -> Domains:
        """With the multiples that each shape stands for."""
        if not self.tree.merges:
            return survivors
        return {
            tuple(times * part for part in shape): Domain(copies // times, types)
            for shape, (copies, types) in survivors.items()
            for times in range(1, copies + 1)
        }

    def survives(self, slots: tuple[Ints, Ints, Ints, Ints], chosen: Copies, target: int) -> bool:
        """What is left of the node stays on the walker's stack."""
        node = self.tree.node(slots, chosen, self.multipliers, self.bound, self.tree.merges)
        # Listed shapes can outnumber the table's frames, for which the bound's arrays are made.
        pricing, head = self.walker.pricing, node[:HEAD]
        has_room = (
            head[SLOTS] < len(pricing.kept)
            and head[ENTRY_ROOM] <= len(pricing.gain)
            and slots[1].sum() + sum(chosen.values()) < len(pricing.item)
        )
        return self._look(node, target, _PROBE_ROUNDS, has_room and target > self.least)

    def _look(self, node: Ints, target: int, rounds: int, is_bounded: bool) -> bool:
        self.tick()
        self.walker.load(node)
        mode = walk.BOUND_ONLY if is_bounded else walk.UNBOUNDED
        for _ in range(rounds):
            self.walker.stack.state[walk.DEPTH] = 1
            is_leaf = self.walker.advance(1, target, mode)
            if not self.walker.depth:
                return False
            head = self.walker.node(0).head
            if is_leaf or head[BRANCHES]:
                return True
            if head[BOUND] < target or not head[REVISIT]:
                return False
        return True

    def _candidates(self, target: int) -> Copies:
        tree, k, copies = self.tree, self.tree.k, {}
        if not self._look(tree.root(self.multipliers), target, _PROBE_ROUNDS, target > self.least):
            return {}
        node, totals = self.walker.node(0), tree.question.game.class_sizes
        for slot in np.flatnonzero(node.copies[: node.head[CANDIDATES]]).tolist():
            blocks = np.split(node.entry, node.start[slot * k : slot * k + k + 1])[1:-1]
            counts = [tree.table.count[part[part >= 0]].tolist() for part in blocks]
            for shape in islice(compositions(int(node.size[slot]), counts), MAX_SHAPES + 1):
                if not tree.merges or gcd(*shape) == 1:
                    fitting = (total // j for total, j in zip(totals, shape, strict=True) if j)
                    copies[shape] = min(int(node.copies[slot]), *fitting)
            if len(copies) * max(10, k) > MAX_SHAPES:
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
