"""The debug mode: follow a known answer down the tree, and name the technique that cuts it off.

Only the nodes that hold the answer are walked, so this works at any size. The answer need not be
the best one, since the target is set to what it earns.
"""

import ctypes
from collections import Counter
from itertools import product
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import maximum_bipartite_matching

from hdg_exact.encodings.seating import deal
from hdg_exact.engine.model.least_utility import LeastUtility
from hdg_exact.engine.model.table import NOTHING
from hdg_exact.engine.propagation.seats import NO_SEAT, groups
from hdg_exact.engine.support.monitor import REFUTED, Observer
from hdg_exact.engine.support.parameters import Parameters, Technique
from hdg_exact.engine.support.records import Ints
from hdg_exact.engine.tree.node import ADMITS, REFUSES, Node, consent, entries, is_chosen, node_at
from hdg_exact.engine.tree.problem import Problem
from hdg_exact.engine.tree.walk import Stop
from hdg_exact.engine.tree.walker import Walker
from hdg_exact.engine.tree.workspace import Mode
from hdg_exact.games.partitions import Partition
from hdg_exact.games.question import EGALITARIAN, Question
from hdg_exact.games.values import lowest_terms


def cut_off_by(
    question: Question,
    partition: Partition,
    mode: Mode = Mode.BOUND,
    parameters: Parameters | None = None,
) -> Technique | None:
    """The first technique that loses the partition, or None if the walk reaches a leaf that has it.

    Examples:
        >>> import hdg_exact as hdg
        >>> game = hdg.Game("anonymous", None, [hdg.Agent("a", peak=2, count=4)])
        >>> print(cut_off_by(Question.of(game, "nash", "welfare"), [[0, 1], [2, 3]]))
        None
    """
    if not question.is_answered_by(partition):
        raise ValueError("the partition does not answer the question, so it ought to be cut off")
    problem = Problem(question, parameters, uses_order=True)
    score, scaling = question.score(partition), problem.scaling
    target = scaling.least
    if question.objective == EGALITARIAN:
        least_utility = LeastUtility(problem.tabulation)
        least_utility.require_more_than(least_utility.highest_below(score))
    elif question.objective is not None:
        target = scaling.target(score) - 1
    elif not scaling.steers:
        mode = Mode.HALL_SETS  # nothing is earned
    game = question.game
    if not problem.merges:
        return _Watch(problem, partition).follow(problem.root(), target, mode)
    split = [part for g in partition for part in deal(game, lowest_terms(game.shape(g)), list(g))]
    culprit = _Watch(problem, split).follow(problem.root(), target, mode)
    if culprit or problem.table.is_core:
        return culprit
    shapes = Counter(map(game.shape, split))
    unmerged = problem.multiples(shapes, problem.tops, problem.ceiling)
    return _Watch(problem, partition).follow(unmerged, target, mode)


class _Coalition(NamedTuple):
    size: int
    blocks: list[int]  # by class
    columns: list[list[int]]  # by class: its members


class _Watch:
    """A walker that keeps only the nodes which hold a partition."""

    def __init__(self, problem: Problem, partition: Partition) -> None:
        self.table, self.walker, tabulation = problem.table, Walker(problem), problem.tabulation
        column = {agent: a for agents in tabulation.agents for a, agent in enumerate(agents)}
        game, self.coalitions = problem.question.game, []
        self.value, self.rank = np.zeros((2, *self.table.floor.shape), np.int64)  # as in the table
        for members in partition:
            blocks = tabulation.blocks(game.shape(members))
            columns = [
                [column[m] for m in members if game.class_of[m] == c] for c in range(problem.k)
            ]
            self.coalitions.append(_Coalition(len(members), blocks, columns))
            for cls, own in enumerate(columns):
                self.value[cls, own] = value = self.table.value[blocks[cls]]
                self.rank[cls, own] = self.table.rank[value, own]
        self.is_agent = np.arange(self.rank.shape[1]) < self.table.class_size[:, None]
        self.culprit: Technique | None = None
        self.latest = Technique.LOWEST_TERMS  # the last to report; before any, the root's making
        self._failure: Exception | None = None

    def follow(self, root: Ints, target: int, mode: Mode) -> Technique | None:
        walker, observer = self.walker, Observer(self._hear)
        walker.work.monitor.observer = ctypes.cast(observer, ctypes.c_void_p).value or 0
        held: Ints | None = root if self.holds(node_at(root)) else None
        while held is not None:
            walker.load(held)
            stop = walker.advance(1, target, mode)
            if self._failure:
                raise self._failure
            if self.culprit or stop is Stop.LEAF:
                return self.culprit
            # The step has left the node, and perhaps a child. One of them must have the partition.
            left = (words for words in reversed(walker.unload()) if not node_at(words).is_dive)
            held = next((words for words in left if self.holds(node_at(words))), None)
        return self.latest

    def _hear(self, number: int, effect: int) -> None:
        """The kernels call this after each technique. An exception could not pass through them."""
        if self.culprit or self._failure:
            return
        self.latest = Technique(number)
        try:
            if effect == REFUTED or not self._is_unharmed():
                self.culprit = self.latest
        except Exception as error:
            self._failure = error

    def _is_unharmed(self) -> bool:
        node, seats, tolerated = self.walker.node(), self.walker.seats, self.table.tolerated
        if self.latest is Technique.FLOORS and self._below_floors() > tolerated:
            return False
        above_ceilings = (self.rank > seats.ceiling) & self.is_agent
        if self.latest is Technique.CEILINGS and above_ceilings.sum() > tolerated:
            return False
        return node.bound >= self.walker.work.target and self.holds(node)

    def _below_floors(self) -> int:
        """The agents, or else the chosen seats, for which the seats leave no place."""
        seats, is_allowed, unfilled = self.walker.seats, np.zeros_like(self.is_agent), 0
        for cls in range(self.table.classes):
            for group in groups(self.table, seats, cls):
                takers = (seats.rank[group] != NO_SEAT) & (self.value[cls] == seats.value[group])
                is_allowed[cls] |= takers
                unfilled += max(0, seats.need[group] - takers.sum())
        return int(max(unfilled, (self.is_agent & ~is_allowed & (self.rank < seats.floor)).sum()))

    def holds(self, node: Node) -> bool:
        """Whether each coalition can be given a copy of a slot, so that every chosen copy has one.
        If each of those two is possible, so are both (Mendelsohn and Dulmage)."""
        if self.table.is_core:
            ranks = self.rank[self.is_agent]
            if (ranks < node.least_rank).any() or (ranks > node.highest_rank).any():
                return False
        sizes, rows, chosen_rows = [coalition.size for coalition in self.coalitions], [], []
        is_relevant = np.isin(node.size[: node.slots], sizes)
        is_relevant[node.candidates :] = True
        for slot in np.flatnonzero(is_relevant).tolist():
            fits = [self._fits(node, slot, coalition) for coalition in self.coalitions]
            rows += [fits] * node.copies[slot]
            if is_chosen(node, slot):
                chosen_rows += [fits] * node.copies[slot]
        return _matched(rows) == len(self.coalitions) and _matched(chosen_rows) == len(chosen_rows)

    def _fits(self, node: Node, slot: int, coalition: _Coalition) -> bool:
        if node.size[slot] != coalition.size:
            return False
        for cls, block in enumerate(coalition.blocks):
            own = entries(node, slot, cls)
            if block not in node.entry[own.start : own.stop]:
                return False
        return self._consents_alike(node, slot, coalition)

    def _consents_alike(self, node: Node, slot: int, coalition: _Coalition) -> bool:
        able: dict[int, set[tuple[int, int]]] = {}  # for each named objector, who could be she
        for newcomer in range(node.classes):
            state, objectors = consent(node, slot, newcomer), self._objectors(coalition, newcomer)
            if (state == ADMITS and objectors) or (state == REFUSES and not objectors):
                return False
            if state >= 0:
                of_her_class = {agent for agent in objectors if agent[0] == state // node.classes}
                able[state] = able.get(state, of_her_class) & of_her_class
        return any(len(set(agents)) == len(able) for agents in product(*able.values()))

    def _objectors(self, coalition: _Coalition, newcomer: int) -> set[tuple[int, int]]:
        found = set()
        for cls, columns in enumerate(coalition.columns):
            after = self.table.after[coalition.blocks[cls], newcomer]
            if after != NOTHING:
                found |= {
                    (cls, a) for a in columns if self.table.rank[after, a] < self.rank[cls, a]
                }
        return found


def _matched(rows: list[list[bool]]) -> int:
    """The size of a largest matching."""
    return int((maximum_bipartite_matching(csr_array(np.array(rows))) >= 0).sum()) if rows else 0
