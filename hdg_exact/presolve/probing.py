"""A presolve for the solvers: choose some shapes, and see whether that node is refuted without
branching. `encodings/presolve.md` gives the argument."""

from collections.abc import Callable
from itertools import islice
from math import gcd

import numpy as np

from hdg_exact.encodings.layout import Domain, Domains
from hdg_exact.encodings.master import Copies
from hdg_exact.engine.propagation.seats import NO_SEAT, seat_groups
from hdg_exact.engine.support.records import Ints
from hdg_exact.engine.tree.node import DROPPED, NO_BOUND, entries, entry_count, node_at
from hdg_exact.engine.tree.problem import Slots
from hdg_exact.engine.tree.walk import Stop
from hdg_exact.engine.tree.walker import Walker
from hdg_exact.engine.tree.workspace import Mode
from hdg_exact.errors import TooLargeError
from hdg_exact.games.shapes import compositions
from hdg_exact.limits import MAX_SHAPES

_ROOT_ROUNDS, _PROBE_ROUNDS = 30, 2


class Probing:
    """For a sum of scores, every answer earns from `least` to `bound`."""

    def __init__(self, walker: Walker, tick: Callable[[], None]) -> None:
        self.walker, self.problem, self.tick = walker, walker.problem, tick
        problem, self.least = self.problem, self.problem.scaling.least
        self.multipliers, self.bound = problem.tops, self.least
        if self._look(problem.root(), self.least, _ROOT_ROUNDS, problem.question.is_additive):
            node = walker.node(0)
            self.multipliers, self.bound = node.multiplier.copy(), node.bound

    def survivors(self, target: int, most: Copies | None = None) -> Domains:
        """The shapes and seats that an answer which earns the target may have, by rising size.
        Where the tree merges, they are in lowest terms."""
        copies, takers = dict(self._candidates(target) if most is None else most), {}
        while True:
            slots, before = self.problem.slots(copies), len(copies)
            for index, shape in reversed(list(enumerate(copies))):
                slots.copies[index] -= 1
                if self.survives(slots, {shape: 1}, target):
                    slots.copies[index] += 1
                    takers[shape] = self._takers(target)
                else:
                    slots.copies[index] = 0
                    del copies[shape]
            if len(copies) >= 0.9 * before:
                return {shape: Domain(copies[shape], takers[shape]) for shape in copies}

    def unmerged(self, survivors: Domains) -> Domains:
        """With the multiples that each shape stands for."""
        if not self.problem.merges:
            return survivors
        return {
            tuple(times * part for part in shape): Domain(copies // times, types)
            for shape, (copies, types) in survivors.items()
            for times in range(1, copies + 1)
        }

    def survives(self, slots: Slots, chosen: Copies, target: int) -> bool:
        """What is left of the node stays on the walker's stack."""
        node = self.problem.node(slots, chosen, self.multipliers, self.bound, self.problem.merges)
        # Listed shapes can outnumber the table's families, for which the bound's arrays are made.
        descent, made = self.walker.work.descent, node_at(node)
        has_room = (
            made.slots < len(descent.best_copies)
            and entry_count(made) <= len(descent.usage)
            and made.copies.sum() <= len(descent.lagrangian.knapsack.gain)
        )
        return self._look(node, target, _PROBE_ROUNDS, has_room and target > self.least)

    def _look(self, words: Ints, target: int, rounds: int, is_bounded: bool) -> bool:
        self.tick()
        self.walker.load(words)
        node, mode = self.walker.node(0), Mode.PROBE if is_bounded else Mode.HALL_SETS
        for _ in range(rounds):
            stop = self.walker.advance(1, target, mode)
            if stop is Stop.STACK_EMPTY:
                return False
            if stop is Stop.LEAF or node.branches:
                return True
            if node.bound < target or not node.is_open:
                return False
        return True

    def _candidates(self, target: int) -> Copies:
        problem, k, copies = self.problem, self.problem.k, {}
        if not self._look(
            problem.root(self.multipliers), target, _PROBE_ROUNDS, target > self.least
        ):
            return {}
        node, totals = self.walker.node(0), problem.question.game.class_sizes
        for slot in np.flatnonzero(node.copies[: node.candidates]).tolist():
            blocks = [node.entry[entries(node, slot, cls)] for cls in range(k)]
            counts = [problem.table.count[own[own != DROPPED]].tolist() for own in blocks]
            for shape in islice(compositions(int(node.size[slot]), counts), MAX_SHAPES + 1):
                if not problem.merges or gcd(*shape) == 1:
                    fitting = (total // j for total, j in zip(totals, shape, strict=True) if j)
                    copies[shape] = min(int(node.copies[slot]), *fitting)
            if len(copies) * max(10, k) > MAX_SHAPES:
                raise TooLargeError("the game has too many shapes to probe")
        return copies

    def _takers(self, target: int) -> set[int]:
        """The types that may sit in the chosen shape. To seat an agent there costs the bound what
        her reduced profit falls short of the last one that it takes."""
        problem, seats, node, types = self.problem, self.walker.seats, self.walker.node(0), set()
        table, type_of = problem.table, problem.question.game.type_of
        for cls, agents in enumerate(problem.tabulation.agents):
            multipliers = node.multiplier[table.first_agent[cls] :][: len(agents)]
            for group in seat_groups(table, seats, cls):
                is_allowed = seats.rank[group, : len(agents)] != NO_SEAT
                if node.own_bound < NO_BOUND:
                    profit = problem.scaling.profits.profit[seats.value[group], : len(agents)]
                    reduced = profit - multipliers
                    last = np.sort(reduced[is_allowed])[-seats.need[group]]
                    is_allowed &= last - reduced <= node.own_bound - target
                types |= {type_of[agents[a]] for a in np.flatnonzero(is_allowed)}
        return types
