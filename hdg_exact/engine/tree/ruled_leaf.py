"""A leaf under rules: whether a solver needs to seat it, and whom it may put where.

`encodings/tree.md` gives the arguments.
"""


import numpy as np
from numpy.typing import NDArray
from scipy.optimize import linear_sum_assignment

from hdg_exact.encodings.layout import Domain, Domains
from hdg_exact.encodings.seating import deal
from hdg_exact.engine.propagation.seats import NO_SEAT, groups
from hdg_exact.engine.support.records import IntRows
from hdg_exact.engine.tree.assignment import best_seating
from hdg_exact.engine.tree.walker import Walker
from hdg_exact.games.question import Question

_NOWHERE = -(2**62)  # below all that a team can earn, and safe to take one sum from
_FINES = (1, 8)  # parts of the range of utilities that are tried, with deviators


class RuledLeaf:
    """The leaf on top of a walker's stack. Its tables are by agent and chosen slot."""

    def __init__(self, question: Question, walker: Walker) -> None:
        self.question, self.walker, self.slots = question, walker, walker.seated()
        self.game, self.pairs = question.game, question.rules.pairs(question.game)
        self.shapes = np.array([slot.shape for slot in self.slots])
        self.has_seat = self.shapes.T[list(self.game.class_of)] > 0
        self.reaches_floor = self._by_agent(walker.seats.rank != NO_SEAT, False)
        self.teams = [list(team) for team in set(self.pairs.team.values())]
        for team in self.teams:
            self.has_seat[team] = (self.shapes >= self.game.shape(team)).all(axis=1)
        self.may_sit = self.has_seat.copy()
        if not question.tolerated:
            self.may_sit &= self.reaches_floor

    def _by_agent(self, by_group: NDArray[np.generic], empty: object) -> NDArray[np.generic]:
        """From a table by seat group and column. Of a slot's seat groups the highest counts."""
        walker, table = self.walker, self.walker.problem.table
        found = np.full((self.game.n, len(self.slots)), empty)
        for cls, agents in enumerate(walker.problem.tabulation.agents):
            for group in groups(table, walker.seats, cls):
                cells = agents, walker.seats.chosen_index[group]
                found[cells] = np.maximum(found[cells], by_group[group, : len(agents)])
        return found

    def dealt(self) -> list[list[int]]:
        """The walker's own seating, with the pairs kept as far as that is easy."""
        slots = self.slots
        return [g for s in slots for g in deal(self.game, s.shape, s.agents, self.pairs)]

    def restrict_by_prices(self, target: int) -> bool:
        """Rule out the seats with which the target cannot be earned. False if none can."""
        profits = self.walker.problem.scaling.profits
        fines = [profits.penalty]
        if self.question.tolerated:
            fines += [0, *(profits.fine // part for part in _FINES)]
        return all(self._restrict(fine, target) for fine in fines)

    def _restrict(self, fine: int, target: int) -> bool:
        """At any prices of seats, no seating earns more than all seats cost, with the most that
        each agent or team can earn beyond the price."""
        walker, work = self.walker, self.walker.work
        bound = best_seating(
            work.table, work.profits, walker.node(), work.seats, work.assignment, fine
        )
        used = max(work.seats.end_group)
        earned = work.profits.profit[work.seats.value[:used]]
        fined = fine * (work.seats.rank[:used] == NO_SEAT)
        surplus: IntRows = self._by_agent(
            earned - fined - work.assignment.price[:used, None], _NOWHERE
        )
        loss = surplus.max(axis=1, keepdims=True) - surplus
        slack = bound - target
        for team in self.teams:
            slots = self.may_sit[team].all(axis=0)
            if not slots.any():
                return False
            joint = (loss[team] * slots).sum(axis=0)
            slack -= int(joint[slots].min())
            loss[team], self.may_sit[team] = joint - joint[slots].min(), slots
        self.may_sit &= loss <= slack
        return bool(self.may_sit.any(axis=1).all())

    def fewest_moved(self) -> int:
        """Each earlier group becomes a coalition, and keeps as many as have a seat there. But for
        the deviators, they must reach their floors."""
        earlier, copies = self.question.earlier, [slot.copies for slot in self.slots]
        assert earlier is not None
        classes, staying = np.eye(len(self.game.class_sizes), dtype=np.int64), []
        for is_able in (self.may_sit, self.may_sit & self.reaches_floor):
            kept = [
                np.minimum(
                    self.shapes, is_able[list(g)].T @ classes[[self.game.class_of[a] for a in g]]
                ).sum(axis=1)
                for g in earlier.groups
            ]
            weights = np.repeat(np.reshape(kept, (-1, len(copies))), copies, axis=1)
            staying.append(int(weights[linear_sum_assignment(weights, maximize=True)].sum()))
        return len(earlier.home) - min(staying[0], staying[1] + self.question.tolerated)

    def domains(self) -> Domains:
        type_of, domains = np.array(self.game.type_of), dict[tuple[int, ...], Domain]()
        for slot, may_sit in zip(self.slots, self.may_sit.T, strict=True):
            copies, types = domains.get(slot.shape, (0, ()))
            types = frozenset({*types, *type_of[may_sit].tolist()})
            domains[slot.shape] = Domain(copies + slot.copies, types)
        return domains
