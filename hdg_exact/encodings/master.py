"""A model that chooses the shapes and seats nobody. See `encodings/presolve.md`."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from itertools import pairwise
from typing import NamedTuple

from hdg_exact.encodings.model import ZERO, Model, Values, ones
from hdg_exact.errors import SolverError
from hdg_exact.games.game import Game
from hdg_exact.games.values import Shape

Copies = Mapping[Shape, int]


class Cut(NamedTuple):
    """An answer with at least the copies of `all_of` has at least those of one of `any_of`."""

    all_of: Copies
    any_of: Copies


class Master:
    """Its solutions are the choices of shapes that hold every agent and meet the cuts."""

    def __init__(self, game: Game, most: Copies) -> None:
        self.game, self.model = game, Model()
        self._digits = {
            shape: [self.model.variable() for _ in range(most[shape])] for shape in most
        }
        for digits in self._digits.values():
            for lower, higher in pairwise(digits):
                self.model.clause(-higher, lower)
        for cls, agents in enumerate(game.class_sizes):
            self._class_total(cls, agents)

    def add(self, cuts: Iterable[Cut]) -> None:
        for all_of, any_of in cuts:
            given = (-self._at_least(*copies) for copies in all_of.items())
            self.model.clause(*given, *(self._at_least(*copies) for copies in any_of.items()))

    def choice(self, values: Values) -> Copies:
        copies = ((shape, sum(values[x] for x in digits)) for shape, digits in self._digits.items())
        choice = {shape: count for shape, count in copies if count}
        for cls, agents in enumerate(self.game.class_sizes):
            if sum(shape[cls] * count for shape, count in choice.items()) != agents:
                raise SolverError("the solver chose shapes that do not add up to the agents")
        return choice

    def _at_least(self, shape: Shape, copies: int) -> int:
        digits = self._digits.get(shape, ())
        return digits[copies - 1] if copies <= len(digits) else ZERO

    def _class_total(self, cls: int, agents: int) -> None:
        """Coalitions with the same count of the class are added up first, for fewer clauses."""
        by_count: dict[int, list[int]] = defaultdict(list)
        for shape, digits in self._digits.items():
            by_count[shape[cls]] += digits
        terms = []
        for count in sorted(by_count.keys() - {0}):
            coalitions = self.model.variable(min(len(by_count[count]), agents // count))
            self.model.exactly([(-1, coalitions), *ones(by_count[count])], 0)
            terms.append((count, coalitions))
        self.model.exactly(terms, agents)
