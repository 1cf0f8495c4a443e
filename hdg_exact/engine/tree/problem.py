"""One question, ready for the tree: its table, its profits, and the nodes to start from."""

from collections import Counter
from collections.abc import Iterable, Mapping
from math import gcd
from typing import NamedTuple

import numpy as np

from hdg_exact.engine.classes.profiles import ClassProfiles, listed
from hdg_exact.engine.classes.scope import suits_class_profiles
from hdg_exact.engine.model.leximin import LeximinScaling
from hdg_exact.engine.model.relaxed import relaxed
from hdg_exact.engine.model.scaling import Scaling
from hdg_exact.engine.model.tabulation import Tabulation
from hdg_exact.engine.support.parameters import Parameters, Technique, uses
from hdg_exact.engine.support.records import Ints, ints
from hdg_exact.engine.tree.node import NO_BOUND, NONE, UNDECIDED, lay_out, words_for
from hdg_exact.games.question import LEXIMIN, Question
from hdg_exact.games.values import Shape, lowest_terms

_ANY_RANK = np.iinfo(np.int16).max - 1


class Slots(NamedTuple):
    sizes: Ints
    copies: Ints
    lengths: Ints  # for each slot and class, its number of entries
    entries: Ints


class Problem:
    """If it `merges`, a shape in lowest terms stands for its multiples until a leaf is reached. A
    coalition splits into such shapes with the same utilities, so this loses no welfare.

    The tree answers the `question`, which may be a relaxation of the one that was `asked`.
    A bound that `uses_order` holds for every partition, but says nothing about who can sit where.
    `tops` are what each agent can earn at most, and no partition earns more than the `ceiling`.
    """

    def __init__(
        self, question: Question, parameters: Parameters | None = None, uses_order: bool = False
    ) -> None:
        self.asked, self.question = question, relaxed(question)
        self.parameters = parameters or Parameters()
        self.tabulation = Tabulation(self.question, self.parameters)
        self.table, self.k, self.n = self.tabulation.table, self.tabulation.k, question.game.n
        if self.question.objective == LEXIMIN:
            self.scaling: Scaling = LeximinScaling(self.tabulation)
        else:
            self.scaling = Scaling(self.tabulation, uses_order and self.uses(Technique.PEAK_ORDER))
        self.merges = self._may_merge() and self.uses(Technique.LOWEST_TERMS)
        self.class_profiles: ClassProfiles | None = None  # once they are listed
        profits = self.scaling.profits
        best = np.maximum.reduceat(profits.profit, self.tabulation.first_values[:-1])
        self.tops = np.concatenate(
            [row[:own] for row, own in zip(best, self.table.class_size, strict=True)]
        )
        self.ceiling = int(self.tops.sum()) + (profits.penalty if profits.bonus.any() else 0)

    def uses(self, technique: Technique) -> bool:
        return uses(self.parameters, technique)

    def list_class_profiles(self, threads: int, effort: float) -> bool:
        """Whether they are few enough. Only walkers that are made later have them."""
        if self.uses(Technique.CLASS_PROFILES) and suits_class_profiles(self.question):
            self.class_profiles = listed(self.tabulation, self.scaling.profits, threads, effort)
        return self.class_profiles is not None

    def _may_merge(self) -> bool:
        question, notion = self.question, self.question.rules.notion
        if question.objective is None and not self.scaling.steers:
            return False  # without a bound, it would only put off the test of stability
        if notion.name == "nash" or (self.scaling.sign < 0 and notion.needs_welcome):
            return False  # these are held up by the moves that merging ignores
        if self.asked.is_ruled:
            return False  # splitting a coalition can break a rule
        return not question.rules.is_limited and question.game.model != "anonymous"

    def root(
        self, multipliers: Ints | None = None, most: Ints | None = None, kept: Iterable[Shape] = ()
    ) -> Ints:
        """Every partition or, if asked, those that have the `kept` shapes, and besides them at
        `most` so many copies of each family."""
        tabulation, k = self.tabulation, self.k
        copies = np.minimum(self.n // tabulation.sizes, self.n if most is None else most)
        chosen = Counter(kept)
        if self.merges:
            is_shape = np.diff(tabulation.starts[::k]) == k
            counts = self.table.count[tabulation.starts[:-1]].reshape(-1, k)
            copies[is_shape & (np.gcd.reduce(counts, axis=1) > 1)] = 0
            chosen = in_lowest_terms(chosen)
        blocks = np.arange(len(self.table.count))
        families = Slots(tabulation.sizes, copies, np.diff(tabulation.starts), blocks)
        multipliers = self.tops if multipliers is None else multipliers
        return self.node(families, chosen, multipliers, self.ceiling, self.merges)

    def multiples(self, shapes: Mapping[Shape, int], multipliers: Ints, bound: int) -> Ints:
        """The node of every way to form coalitions from a merged leaf's shapes."""
        copies = {
            tuple(times * part for part in ratio): most // times
            for ratio, most in in_lowest_terms(shapes).items()
            for times in range(1, most + 1)
        }
        by_size = dict(sorted(copies.items(), key=lambda item: sum(item[0])))
        return self.node(self.slots(by_size), {}, multipliers, bound, False)

    def slots(self, copies: Mapping[Shape, int]) -> Slots:
        blocks = [block for shape in copies for block in self.tabulation.blocks(shape)]
        sizes, entries = np.array([*map(sum, copies)], np.int64), np.array(blocks, np.int64)
        return Slots(sizes, np.array([*copies.values()], np.int64), np.ones_like(entries), entries)

    def node(
        self,
        candidates: Slots,
        chosen: Mapping[Shape, int],
        multipliers: Ints,
        bound: int,
        is_merged: bool,
    ) -> Ints:
        """A node, as the words that a walker loads."""
        slots = Slots(*map(np.concatenate, zip(candidates, self.slots(chosen), strict=True)))
        extent = len(slots.sizes), len(slots.entries)
        words = ints(words_for(self.k, self.n, *extent))
        node = lay_out(words, self.k, self.n, self.n if self.table.is_core else 0, *extent)
        node.slots, node.candidates = len(slots.sizes), len(candidates.sizes)
        node.size[:], node.copies[:], node.entry[:] = slots.sizes, slots.copies, slots.entries
        node.start[1:], node.consents[:] = np.cumsum(slots.lengths), UNDECIDED
        node.multiplier[:], node.highest_rank[:] = multipliers, _ANY_RANK
        node.bound, node.own_bound = bound, NO_BOUND
        node.is_open = node.is_fresh = True
        node.is_merged, node.taken_block, node.split_shape = is_merged, NONE, NONE
        return words[: node.fixed_words]


def in_lowest_terms(copies: Mapping[Shape, int]) -> Counter[Shape]:
    """The coalitions in lowest terms into which so many copies of each shape split."""
    total: Counter[Shape] = Counter()
    for shape, count in copies.items():
        total[lowest_terms(shape)] += gcd(*shape) * count
    return total
