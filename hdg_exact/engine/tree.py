"""The tree of one question: its nodes as Python makes them, and the threads that walk them."""

from collections import Counter
from collections.abc import Iterable, Mapping
from math import gcd

import numpy as np

from hdg_exact.engine import node as layout
from hdg_exact.engine.scaling import Scaling
from hdg_exact.engine.table import Ints, Tabulation
from hdg_exact.games.question import Question
from hdg_exact.games.values import Shape, lowest_terms

_ANY_LEVEL = 2**15 - 2


class Tree:
    """If it `merges`, a shape in lowest terms stands for its multiples until a leaf is reached. A
    coalition splits into such shapes with the same utilities, so this loses no welfare. A bound
    that `uses_order` holds for every partition, but says nothing about who can sit where."""

    def __init__(self, question: Question, uses_order: bool = False) -> None:
        self.question, self.tabulation = question, Tabulation(question)
        self.table, self.scaling = self.tabulation.table, Scaling(self.tabulation, uses_order)
        self.k, self.n = len(self.table.totals), question.game.n
        notion = question.rules.notion
        # The worst partition is held up by its doors alone, which merging ignores. The
        # ordered bound needs a merged node to ask for nothing beyond individual rationality.
        is_worst = self.scaling.sign < 0 and notion.needs_welcome
        self.merges = (
            (question.objective is not None or self.scaling.steers)
            and not (is_worst or notion.name == "nash" or question.rules.is_limited)
            and question.game.model != "anonymous"
        )
        scaled, ends = self.scaling.objective.scaled, self.tabulation.first_values
        best = np.maximum.reduceat(scaled, ends[:-1])
        self.tops = np.concatenate([best[cls, :own] for cls, own in enumerate(self.table.totals)])
        self.ceiling = int(self.tops.sum()) + self.scaling.objective.penalty * bool(
            self.scaling.objective.bonus.any()
        )

    def root(
        self, multipliers: Ints | None = None, most: Ints | None = None, kept: Iterable[Shape] = ()
    ) -> Ints:
        """Every partition or, if asked, those that have the `kept` shapes, and besides them at
        `most` so many copies of each frame."""
        tabulation, k = self.tabulation, self.k
        copies = np.minimum(self.n // tabulation.sizes, self.n if most is None else most)
        if self.merges:
            is_listed = np.diff(tabulation.starts[::k]) == k
            counts = self.table.count[tabulation.starts[:-1]].reshape(-1, k)
            copies[is_listed & (np.gcd.reduce(counts, axis=1) > 1)] = 0
        entries = np.arange(len(self.table.count))
        slots = tabulation.sizes, copies, np.diff(tabulation.starts), entries
        multipliers = self.tops if multipliers is None else multipliers
        chosen = ratios(Counter(kept).items()) if self.merges else Counter(kept)
        return self.node(slots, chosen, multipliers, self.ceiling, self.merges)

    def multiples(self, shapes: Mapping[Shape, int], multipliers: Ints, bound: int) -> Ints:
        """The node of every way to form coalitions of a merged leaf's ratios."""
        copies = {
            tuple(times * part for part in ratio): most // times
            for ratio, most in ratios(shapes.items()).items()
            for times in range(1, most + 1)
        }
        by_size = dict(sorted(copies.items(), key=lambda item: sum(item[0])))
        return self.node(self.slots(by_size), {}, multipliers, bound, False)

    def slots(self, copies: Mapping[Shape, int]) -> tuple[Ints, Ints, Ints, Ints]:
        """The sizes and copies of listed shapes, their number of entries by class, and those."""
        blocks = [block for shape in copies for block in self.tabulation.blocks(shape)]
        sizes, entries = np.array([*map(sum, copies)], np.int64), np.array(blocks, np.int64)
        return sizes, np.array([*copies.values()], np.int64), np.ones_like(entries), entries

    def node(
        self,
        candidates: tuple[Ints, Ints, Ints, Ints],
        chosen: Mapping[Shape, int],
        multipliers: Ints,
        bound: int,
        is_merged: bool,
    ) -> Ints:
        sizes, copies, lengths, entries = map(
            np.concatenate, zip(candidates, self.slots(chosen), strict=True)
        )
        doors, head = (
            np.full(len(sizes) * self.k, layout.UNDECIDED),
            np.zeros(layout.HEAD, np.int64),
        )
        head[[layout.SLOT_ROOM, layout.SLOTS]], head[layout.CANDIDATES] = (
            len(sizes),
            len(candidates[0]),
        )
        head[layout.ENTRY_ROOM] = len(entries)
        head[layout.AGENTS], head[layout.BOUND], head[layout.MERGED] = self.n, bound, is_merged
        head[layout.REVISIT], head[layout.TAKEN], head[layout.OWN_BOUND] = True, -1, layout.UNKNOWN
        limits = np.repeat([0, _ANY_LEVEL], self.n if len(self.table.rivals) else 0)
        head[layout.LIMITS] = len(limits)
        starts = np.cumsum(np.append(0, lengths))
        agents = multipliers, np.zeros(self.k, np.int64), limits
        return np.concatenate((head, *agents, sizes, copies, starts, entries, doors))


def ratios(shapes: Iterable[tuple[Shape, int]]) -> Counter[Shape]:
    """How many coalitions in lowest terms so many copies of each shape split into."""
    total: Counter[Shape] = Counter()
    for shape, copies in shapes:
        total[lowest_terms(shape)] += gcd(*shape) * copies
    return total
