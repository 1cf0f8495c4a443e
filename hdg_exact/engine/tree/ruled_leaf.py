"""A leaf whose question has more rules than the tree knows, on its way to a solver."""

import numpy as np

from hdg_exact.encodings.layout import Domain, Domains
from hdg_exact.encodings.seating import deal
from hdg_exact.engine.tree.walker import Walker
from hdg_exact.games.constraints.keeping import best_matching
from hdg_exact.games.question import Question
from hdg_exact.games.values import Shape


class RuledLeaf:
    """The one on top of a walker's stack. `reaches_floor` is by agent and chosen slot."""

    def __init__(self, question: Question, walker: Walker) -> None:
        self.question, self.game, self.slots = question, question.game, walker.seated()
        self.reaches_floor = walker.reaches_floor()

    def dealt(self) -> list[list[int]]:
        """The walker's own seating, with the pairs kept as far as that is easy."""
        pairs = self.question.rules.pairs(self.game)
        return [
            group
            for slot in self.slots
            for group in deal(self.game, slot.shape, slot.agents, pairs)
        ]

    def domains(self) -> Domains:
        """They hold every seating of the leaf."""
        type_of, domains = np.array(self.game.type_of), dict[Shape, Domain]()
        for slot, reaches_floor in zip(self.slots, self.reaches_floor.T, strict=True):
            sitters = type_of if self.question.tolerated else type_of[reaches_floor]
            copies, types = domains.get(slot.shape, (0, ()))
            domains[slot.shape] = Domain(
                copies + slot.copies, frozenset({*types, *sitters.tolist()})
            )
        return domains

    def fewest_moved(self) -> int:
        """Each earlier group becomes a coalition, and keeps as many as have a seat there. But for
        the deviators, they must reach their floors."""
        assert self.question.earlier is not None
        seated = self._most_staying(np.ones_like(self.reaches_floor))
        content = self._most_staying(self.reaches_floor)
        return len(self.question.earlier.home) - min(seated, content + self.question.tolerated)

    def _most_staying(self, may_sit: np.ndarray) -> int:
        assert self.question.earlier is not None
        earlier, shapes = self.question.earlier, np.array([slot.shape for slot in self.slots])
        able = np.zeros((len(earlier.groups), *shapes.shape), np.int64)  # by group, slot and class
        for agent, group in earlier.home.items():
            able[group, :, self.game.class_of[agent]] += may_sit[agent]
        kept = np.minimum(able, shapes).sum(axis=2)
        kept = np.repeat(kept, [slot.copies for slot in self.slots], axis=1)
        columns = best_matching([dict(enumerate(row)) for row in kept.tolist()])
        return sum(int(row[at]) for row, at in zip(kept, columns, strict=True) if at is not None)
