"""Cuts for the master model, from probes of one or two shapes. `encodings/presolve.md` gives the
argument for each kind."""

from bisect import bisect_left
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from hdg_exact.encodings.master import Copies, Cut
from hdg_exact.engine.support.records import Ints, Ranks
from hdg_exact.engine.tree.branches import ENTRY, branch_of
from hdg_exact.engine.tree.node import entry_count
from hdg_exact.engine.tree.problem import Slots
from hdg_exact.presolve.probing import Probing

_COVERS = 10  # for each shape; longer ones cost a solver more than they tell it

_Chosen = dict[int, int]  # copies, by the shape's number


class Cuts:
    """What holds of every answer that earns the target with at most the given copies.

    Shapes are numbered as given. An answer with shape s has at most `beside[s, t]` copies of t.
    """

    def __init__(self, probing: Probing, most: Copies, target: int) -> None:
        self.probing, self.problem, self.target = probing, probing.problem, target
        self.shapes = list(most)
        self._sizes, copies, _, entries = self.problem.slots(most)
        self._blocks = entries.reshape(-1, self.problem.k)
        self._numbers = {tuple(blocks): s for s, blocks in enumerate(self._blocks.tolist())}
        self._helpful: list[tuple[_Chosen, Ints]] = []
        self.beside = np.tile(copies, (len(most), 1))
        # Large shapes fail most often, and each failure strengthens the probes after it.
        for s in reversed(range(len(most))):
            self._probe_alone(s)
        for s in reversed(range(len(most))):
            for t in np.flatnonzero(self.beside[s, :s])[::-1].tolist():
                if not self._probe({s: 1, t: 1}):
                    self.beside[s, t] = self.beside[t, s] = 0
            self._probe_alone(s)

    @property
    def most(self) -> Copies:
        return self._named(dict(enumerate(self.beside.diagonal().tolist())))

    def conflicts(self) -> Iterator[Cut]:
        """But for those with too many agents of a class: they are many, and only slow a solver."""
        most, table = self.beside.diagonal(), self.problem.table
        counts = table.count[self._blocks]
        for s in np.flatnonzero(most).tolist():
            row = self.beside[s]
            fits = (counts[s] + (row + 1)[:, None] * counts <= table.class_size).all(axis=1)
            for t in np.flatnonzero(fits & (row < most)).tolist():
                if row[t] or s < t:
                    yield self._cut({s: 1, t: int(row[t]) + 1}, {})

    def hall_sets(self) -> Iterator[Cut]:
        for chosen, helpful in self._helpful:
            if (room := self._room(chosen)).min() >= 0:
                further = helpful[room[helpful] > 0].tolist()
                yield self._cut(chosen, {t: chosen.get(t, 0) + 1 for t in further})

    def covers(self) -> Iterator[Cut]:
        """Whoever is outside a copy of a shape needs a seat that is as good as joining it."""
        table, classes = self.problem.table, np.arange(self.problem.k)
        if table.needs_consent:
            return
        floor = np.hstack(
            [row[:own] for row, own in zip(table.floor, table.class_size, strict=True)]
        )
        rank = self._ranks(table.value[self._blocks])
        offer = self._ranks(table.after[self._blocks, classes])
        for s in np.flatnonzero(self.beside.diagonal()).tolist():
            need, may_sit = np.maximum(floor, offer[s]), rank[s] >= floor
            content = ((rank >= need) & (self.beside[s] > 0)[:, None]).T
            for copies, outside in enumerate((~may_sit, may_sit & (rank[s] < need)), 1):
                for cover in _smallest(content[outside]) if copies <= self.beside[s, s] else ():
                    yield self._cut({s: copies}, dict.fromkeys(cover, 1))

    def cores(self, choice: Copies, target: int) -> list[Cut]:
        """Small parts of a complete choice that no answer which earns the target has. If there is
        none, the walker is left at the choice's leaf. The target may only rise."""
        self.target, chosen = target, {self.shapes.index(s): j for s, j in choice.items()}
        if self._survives(chosen):
            return []
        order = sorted(chosen)
        turns = (order[first:] + order[:first] for first in range(len(order)))
        cores = {tuple(self._shrink(dict(chosen), turn).items()) for turn in turns}
        return [self._cut(dict(core), {}) for core in sorted(cores)]

    def _shrink(self, core: _Chosen, order: list[int]) -> _Chosen:
        """Take copies away, shape by shape, as long as what is left is refuted."""
        for s in order:
            fewer = [core | {s: j} for j in range(core[s])]
            core[s] = bisect_left(fewer, True, key=lambda part: not self._survives(part))
        return core

    def _probe_alone(self, s: int) -> None:
        row = np.zeros_like(self.beside[s])
        if self._probe({s: 1}):
            node = self.probing.walker.node(0)
            slots = np.flatnonzero(node.copies[: node.candidates])
            row[self._shapes_in(slots)] = node.copies[slots]
            row[s] += 1
        self.beside[s], self.beside[row == 0, s] = row, 0

    def _probe(self, chosen: _Chosen) -> bool:
        """Also note the shapes of which a Hall set needs one: the search's branches there."""
        if not self._survives(chosen):
            return False
        node = self.probing.walker.node(0)
        branches = [branch_of(node, index) for index in range(node.branches)]
        if branches and all(branch.kind == ENTRY for branch in branches) and not node.is_open:
            slots = np.array([branch.subject for branch in branches])
            self._helpful.append((chosen, self._shapes_in(slots)))
        return True

    def _survives(self, chosen: _Chosen) -> bool:
        if not (chosen := {s: j for s, j in chosen.items() if j}):
            return True
        if (copies := self._room(chosen)).min() < 0:
            return False
        unseated = self.problem.n - sum(self._sizes[s] * j for s, j in chosen.items())
        left = np.flatnonzero(copies * (self._sizes <= unseated))
        entries = self._blocks[left].ravel()
        slots = Slots(self._sizes[left], copies[left], np.ones_like(entries), entries)
        return self.probing.survives(slots, self._named(chosen), self.target)

    def _room(self, chosen: _Chosen) -> Ints:
        """How many more copies of each shape there may be."""
        copies: Ints = self.beside[list(chosen)].min(axis=0)
        for s, j in chosen.items():
            copies[s] -= j
        return copies

    def _shapes_in(self, slots: Ints) -> Ints:
        """The numbers of these candidates of the last probe."""
        node, k = self.probing.walker.node(0), self.problem.k
        blocks = node.entry[: entry_count(node)].reshape(-1, k)[slots]
        return np.array([self._numbers[tuple(row)] for row in blocks.tolist()], np.int64)

    def _ranks(self, values: Ints) -> Ranks:
        """From a value for each shape and class to a rank for each shape and agent."""
        table = self.problem.table
        return np.hstack([table.rank[values[:, c], :own] for c, own in enumerate(table.class_size)])

    def _cut(self, all_of: _Chosen, any_of: _Chosen) -> Cut:
        return Cut(self._named(all_of), self._named(any_of))

    def _named(self, chosen: _Chosen) -> Copies:
        return {self.shapes[s]: j for s, j in chosen.items() if j}


def _smallest(sets: NDArray[np.bool_]) -> Iterator[list[int]]:
    """The members of the smallest rows, without any row that contains another."""
    for _ in range(_COVERS):
        if len(sets):
            smallest = sets[sets.sum(axis=1).argmin()]
            sets = sets[~sets[:, smallest].all(axis=1)]
            yield np.flatnonzero(smallest).tolist()
