"""The shapes encoding for large games with short lists. `encodings/compact.md` justifies it."""

from collections.abc import Container
from dataclasses import replace

from hdg_exact.encodings import common
from hdg_exact.encodings.ladder import Subtype
from hdg_exact.encodings.layout import lay_out
from hdg_exact.encodings.model import ZERO, Term, ones
from hdg_exact.encodings.seating import Encoded, Place
from hdg_exact.encodings.shapes import ShapesEncoding, Slot
from hdg_exact.games.game import Game
from hdg_exact.games.question import LOW_WELFARE, Question
from hdg_exact.games.utility import TableUtility
from hdg_exact.games.values import Shape, Value, with_member

LARGE_GAME = 300  # agents
LARGE_COUNT = 20  # agents of one type


def has_large_counts(game: Game) -> bool:
    return any(kind.count > LARGE_COUNT for kind in game.types)


def suits(question: Question) -> bool:
    """Whether the game is large, and it is safe to take an agent for worse off than she is."""
    is_safe = question.objective != LOW_WELFARE and not common.has_exemptions(question)
    is_safe = is_safe and not question.extensions
    return is_safe and (question.game.n > LARGE_GAME or has_large_counts(question.game))


def encode(question: Question, apart: Container[Shape]) -> Encoded:
    encoding = _Compact(question)
    encoded = encoding.build(lay_out(question), apart, exact=True)
    return replace(encoded, fillers=list(encoding.fillers.items()))


class _Compact(ShapesEncoding):
    """`fillers` counts a subtype's members who sit wherever a seat is spare."""

    def __init__(self, question: Question) -> None:
        super().__init__(question, None)
        self.fillers = {p: self.model.variable(p.count) for p in self.seats if self._can_fill(p)}
        self._supply = [0 for _ in self.classes]
        for subtype, filler in self.fillers.items():
            self.seats[subtype][subtype.best_unlisted].append(filler)
            self._supply[subtype.cls] += subtype.count

    def _can_fill(self, subtype: Subtype) -> bool:
        """She takes unlisted values, and likes no value less."""
        utility = subtype.utility
        is_lowest = isinstance(utility, TableUtility) and utility.default_rank == 0
        return is_lowest and super().sits_at_unlisted(subtype)

    def sits_at_unlisted(self, subtype: Subtype) -> bool:
        return super().sits_at_unlisted(subtype) and not self._can_fill(subtype)

    def values_of_note(self, cls: int, shape: Shape) -> list[Value]:
        """An agent who would join the shape may be content only because she is in it."""
        return [self.game.value(cls, seen) for seen in (shape, with_member(shape, cls))]

    def spare_seats(self, cls: int, most: int) -> int:
        return self.model.variable(min(most, self._supply[cls]))

    def class_totals(self, slots: list[Slot], pools: list[Place]) -> None:
        """Also, a class has as many fillers as spare seats."""
        super().class_totals(slots, pools)
        for cls, members in enumerate(self.classes):
            spare = [(-1, b.spare) for slot in slots for b in slot.blocks if b.cls == cls]
            self.model.exactly([*ones(self.fillers.get(p, ZERO) for p in members), *spare], 0)

    def splits(self, agents: list[Term], sizes: list[int], most: int) -> None:
        coalitions = [(-size, self.model.variable(most // size)) for size in sizes]
        self.model.exactly([*agents, *coalitions], 0)
