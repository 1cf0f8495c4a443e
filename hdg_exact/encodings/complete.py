"""Models with every stable partition and the agents told apart; see `encodings/complete.md`."""

from abc import ABC, abstractmethod
from collections.abc import Container, Iterator, Sequence

from hdg_exact.encodings.assignment import AssignmentEncoding, Change
from hdg_exact.encodings.layout import lay_out
from hdg_exact.encodings.rules import Coalitions
from hdg_exact.encodings.seating import Encoded
from hdg_exact.encodings.shapes import ShapesEncoding
from hdg_exact.games.constraints.splitting import seen_class, seen_shape
from hdg_exact.games.question import Question
from hdg_exact.games.rules import MAKE_UP
from hdg_exact.games.values import Shape, Value

# The rules and notions that the encodings know. `ModelSolver` adds what only `solve` can ask.
EXPRESSES = (
    "groups",
    "apart",
    "together",
    *MAKE_UP,
    "exchange",
    "strong-exchange",
    "envy-free",
    "contractual-nash",
    "A+B",
)

Case = list[int]  # it holds if all these 0/1 variables are 1


class Complete(ABC):
    """Each of the `slots` holds at most one coalition, and each seat is one agent's."""

    encoded: Encoded
    slots: Sequence[Coalitions]

    @abstractmethod
    def seeing(self, agent: int, value: Value) -> Iterator[Case]:
        """One of these cases holds if her coalition has the value, and otherwise none."""

    @abstractmethod
    def forming(self, shape: Shape) -> Iterator[Case]:
        """As many of these cases hold as there are coalitions of the shape."""


class _Unmerged(ShapesEncoding):
    tells_apart = True

    def _runs(self, shape: Shape, most: int, apart: Container[Shape] | None) -> list[int]:
        return [1] * most


class ByShapes(Complete):
    def __init__(self, question: Question) -> None:
        self._encoding = _Unmerged(question, None)
        self.encoded = self._encoding.build(lay_out(question, pooling=False), None, exact=False)
        self.slots = self._encoding.slots
        self._seats_at = {p.members[0]: at for p, at in self._encoding.seats_at.items()}

    def seeing(self, agent: int, value: Value) -> Iterator[Case]:
        return ([seat] for seat in self._seats_at[agent].get(value, ()))

    def forming(self, shape: Shape) -> Iterator[Case]:
        for slot in self._encoding.slots:
            if slot.shape and seen_shape(self.encoded.game, slot.shape) == shape:
                yield [slot.copies]
            elif slot.shape is None and slot.size == sum(shape):
                picks = [b.copies for b in slot.blocks if b.shape[b.cls] == shape[b.cls]]
                if len(picks) == len(shape):
                    yield picks


class ByAssignment(Complete):
    def __init__(self, question: Question) -> None:
        self._encoding = AssignmentEncoding(question)
        self.encoded = self._encoding.build(exact=False)
        self.slots = self._encoding.groups

    def seeing(self, agent: int, value: Value) -> Iterator[Case]:
        cls = seen_class(self.encoded.game, self.encoded.game.class_of[agent])
        for group in self._encoding.groups:
            for seat in group.seats_of.get(agent, ()):
                yield from ([seat, *way] for way in group.ways(cls, value, Change()))

    def forming(self, shape: Shape) -> Iterator[Case]:
        for group in self._encoding.groups:
            picks = [own[j] for own, j in zip(group.counts, shape, strict=True) if j in own]
            if len(picks) == len(shape):
                yield picks


def encode(question: Question, encoding: str) -> Complete:
    return (ByShapes if encoding == "shapes" else ByAssignment)(question.split())
