"""The search that writes a tree. It takes the checker's own steps, and only chooses among them."""

from collections.abc import Generator, Iterator
from fractions import Fraction
from functools import cached_property
from math import ceil, floor, inf, log10
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from hdg_exact.certificates.certificate import Tree
from hdg_exact.certificates.checker import MAX_BYTES, MAX_STEPS, Node, Table, joined, times
from hdg_exact.certificates.hall_sets import HallSet, match
from hdg_exact.certificates.trees import agents_in, claim_of, within_limits
from hdg_exact.errors import TooLargeError
from hdg_exact.games.question import Question

if TYPE_CHECKING:
    from hdg_exact.certificates.relaxation import Estimate, Estimator
    from hdg_exact.certificates.splits import StrongBranching

Multipliers = NDArray[np.float64]
Child = tuple[Node, Multipliers]
# A generator that closes a node. It yields each child, and goes on once that is closed.
Closing = Iterator[Child]

_PROGRESS, _ROOT_PROGRESS = 0.02, 0.005  # parts of its gap that a bound must go on closing
_FAR = 1  # in spans; a bound that far above the target says less than Nash stability does
_FIRST_BRANCHES = 200  # a tree that needs more is preceded by one for a looser bound


class Wanted(Exception):
    """The claim is false: here is a partition that it rules out."""

    def __init__(self, partition: list[list[int]]) -> None:
        self.partition = partition


def tree_of_none(question: Question) -> Tree:
    """A tree which shows that the question has no answer. Raises `Wanted` if it has one."""
    prover = _prover(question, None)
    prover.run()
    return prover.tree


def trees(question: Question, score: Fraction) -> Iterator[tuple[Fraction, Tree]]:
    """Bounds on the question's answers, each with its tree. The last bound is the score."""
    prover = _prover(question, score)
    if not prover.run(_FIRST_BRANCHES) and prover.gap > 0:
        target = Fraction(prover.table.target, prover.table.unit * question.game.n)
        step = Fraction(10) ** floor(log10(prover.gap) - 1)  # for a short decimal
        loose = ceil((target + Fraction(1.1 * prover.gap)) / step) * step
        if (other := _prover(question, loose)).run(_FIRST_BRANCHES):
            yield loose, other.tree
    prover.run()
    yield score, prover.tree


def _prover(question: Question, above: Fraction | None) -> "Prover":
    with within_limits():
        return Prover(Node(Table(claim_of(question, above))))


class Prover:
    """`gap` is by how much the root's Lagrangian bound passes the target, for each agent."""

    def __init__(self, root: Node) -> None:
        self.table, self.game, self.gap = root.table, root.table.game, 0.0
        self.lines: list[str] = []
        self._bytes = self._branches = 0
        self._is_plain = len(self.table.claim.sizes) == self.game.n
        # Under size limits few can join anything, so floors alone refute little.
        self._has_bounds = self.table.claim.bound is not None or not self._is_plain
        self._stack = [self._close(root, np.zeros(self.game.n))]
        if self.table.claim.has_axis:
            self._shrink(root, "peaks")

    @property
    def tree(self) -> Tree:
        return Tree("".join(self.lines))

    @cached_property
    def estimator(self) -> "Estimator":
        from hdg_exact.certificates.relaxation import Estimator

        return Estimator(self.table)

    @cached_property
    def _strong_branching(self) -> "StrongBranching":
        from hdg_exact.certificates.splits import StrongBranching

        return StrongBranching(self.estimator)

    def run(self, branches: float = inf) -> bool:
        """Go on until the tree is whole, or has so many branches. Returns whether it is whole."""
        while self._stack and self._branches < branches:
            if child := next(self._stack[-1], None):
                self._stack.append(self._close(*child))
            else:
                self._stack.pop()
                self._write("closed")
        return not self._stack

    def _write(self, word: str, *numbers: int) -> None:
        self.lines.append(" ".join([word, *map(str, numbers)]) + "\n")
        self._bytes += len(self.lines[-1])
        if self._bytes > MAX_BYTES or len(self.lines) > MAX_STEPS:
            limit = f"{MAX_STEPS:,} steps or {MAX_BYTES >> 20} MiB"
            raise TooLargeError(f"the tree would pass the limit of {limit}")

    def _shrink(self, node: Node, word: str, *numbers: int) -> bool:
        """Take a step that does not branch, and write it if it changes the node."""
        before = vars(node).copy()
        if not node.is_empty:
            getattr(node, word)(*numbers)
        if has_changed := vars(node) != before:
            self._write(word, *numbers)
        return has_changed

    def _branch(self, node: Node, word: str, *numbers: int) -> Node:
        """Return the first child. The node becomes the second."""
        self._write(word, *numbers)
        self._branches += 1
        children: tuple[Node, Node] = getattr(node, word)(*numbers)
        vars(node).update(vars(children[1]))
        return children[0]

    def _close_if_below_target(self, node: Node, estimate: "Estimate") -> None:
        """An estimate leaves room for rounding, so this step is left to the final check."""
        if estimate.is_below_target:
            self._write("bound", *self.estimator.numbers(estimate))
            node.is_empty = True

    def _close(self, node: Node, multipliers: Multipliers) -> Closing:
        while True:
            self._shrink(node, "narrow")
            if node.is_empty:
                return
            found = match(node)
            if isinstance(found, list) and not self.table.claim.is_mean:
                yield (
                    self._against(node, [agents_in(self.table, who) for who in found]),
                    multipliers,
                )
            elif isinstance(found, HallSet) and not (found.ratios and self._has_bounds):
                yield from self._by_hall_set(node, found, multipliers)
            else:
                estimate = self._lower_bound(node, multipliers)
                if not node.is_empty:
                    multipliers = yield from self._by_estimate(node, estimate)

    def _by_hall_set(self, node: Node, hall: HallSet, multipliers: Multipliers) -> Closing:
        """Large shapes go first: the early branches keep the most shapes, but these leave least."""
        shapes = [times(units, ratio) for ratio in hall.ratios for units in node.further[ratio][0]]
        for shape in sorted(shapes, key=sum, reverse=True):
            yield self._branch(node, "form", *shape), multipliers
        self._shrink(node, "hall", *agents_in(self.table, hall.crowd))

    def _lower_bound(self, node: Node, multipliers: Multipliers) -> "Estimate":
        """Go on while the bound falls or the node shrinks much."""
        while True:
            size, progress = len(node.further), _PROGRESS if self._branches else _ROOT_PROGRESS
            estimate = self.estimator.relax(node).estimate(multipliers, progress)
            multipliers = estimate.multipliers
            if self.table.claim.is_mean and not self._branches:
                self.gap = estimate.excess / self.game.n * (self.estimator.span / self.table.unit)
            self._close_if_below_target(node, estimate)
            if self._shrink(node, "bound", *self.estimator.numbers(estimate)):
                self._shrink(node, "narrow")
            if node.is_empty:
                return estimate
            is_done = estimate.is_stalled and 3 * len(node.further) >= 2 * size
            if is_done and not self.estimator.starts_counting_classes(node, multipliers):
                return estimate

    def _by_estimate(self, node: Node, estimate: "Estimate") -> Generator[Child, None, Multipliers]:
        """Split children off, and return the multipliers for what is left of the node."""
        is_far = self._is_plain and self.table.claim.notion == "nash" and estimate.excess > _FAR
        if is_far and isinstance(hall := match(node), HallSet):
            yield from self._by_hall_set(node, hall, estimate.multipliers)
        elif shape := self.estimator.tempting(node, estimate):
            yield self._branch(node, "form", *shape), estimate.multipliers
        elif any(len(totals) > 1 for _, totals in node.further.values()):
            split, high, low = self._strong_branching.choose(node, estimate)
            first = self._branch(node, "split", split.least, *split.ratio)
            self._close_if_below_target(first, high)
            yield first, high.multipliers
            self._close_if_below_target(node, low)
            return low.multipliers
        elif child := self._seated(node):
            yield child, estimate.multipliers
        return estimate.multipliers

    def _seated(self, node: Node) -> Node | None:
        """Every total is known. The best seating closes the node, or shows what to branch on."""
        known = [(ratio, multiples, total) for ratio, (multiples, (total,)) in node.further.items()]
        for cls, left in enumerate(node.left):
            if sum(total * ratio[cls] for ratio, _, total in known) != left:
                for weights in ((1,) * self.game.k, joined((1,) * self.game.k, cls)):
                    self._shrink(node, "bound", 1, *weights, *[0] * self.game.n)
                return None
        seating, numbers = self.estimator.seat(node)
        self._shrink(node, "bound", *numbers)
        if node.is_empty:
            return None
        for ratio, multiples, total in known:
            if total not in multiples:
                return self._branch(node, "form", *times(multiples[-1], ratio))
        return self._against(node, seating)

    def _against(self, node: Node, seating: list[list[int]]) -> Node:
        word, numbers = branch_against(node, seating)
        return self._branch(node, word, *numbers)


def branch_against(node: Node, seating: list[list[int]]) -> tuple[str, tuple[int, ...]]:
    """Branch on a coalition that someone would join: on its shape, or on who could refuse."""
    table = node.table
    groups = [(table.game.shape(group), table.set(group)) for group in seating]
    has = sum(table.only(table.level[shape], who) for shape, who in groups)
    for place, (shape, who) in enumerate(groups):
        for offer, objectors in table.doors[shape]:
            if not objectors & who and table.at_least(has, offer) | who != table.everyone:
                if place >= len(node.formed):
                    return "form", shape
                return "seat", (agents_in(table, objectors & node.formed[place][1])[0], place)
    raise Wanted(seating)
