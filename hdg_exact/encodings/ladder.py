"""Subtypes of interchangeable agents, and the ladders that count how well off they are."""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

from hdg_exact.encodings.model import ZERO, Model
from hdg_exact.games.question import Question
from hdg_exact.games.utility import TableUtility, Utility
from hdg_exact.games.values import Value


@dataclass(frozen=True, eq=False)
class Subtype:
    """Agents of one type whom the model does not tell apart."""

    type: int
    cls: int
    utility: Utility
    members: tuple[int, ...]

    @property
    def count(self) -> int:
        return len(self.members)

    @property
    def best_unlisted(self) -> Fraction:
        """The most that a value can give her without her listing it."""
        return self.utility.default if isinstance(self.utility, TableUtility) else Fraction(1)


class ByValue:
    """Finds the subtypes that list a value, so that short lists cost little in a large game.

    Those for which `always` holds are found at every value.
    """

    def __init__(self, members: Sequence[Subtype], always: Callable[[Subtype], bool]) -> None:
        self._members, self._always = members, list[int]()
        self._listing: dict[Value, list[int]] = {}
        for place, subtype in enumerate(members):
            if always(subtype) or not isinstance(subtype.utility, TableUtility):
                self._always.append(place)
            else:
                for value in subtype.utility.listed:
                    self._listing.setdefault(value, []).append(place)

    def at(self, *values: Value) -> list[Subtype]:
        places = set(self._always).union(*(self._listing.get(value, ()) for value in values))
        return [self._members[place] for place in sorted(places)]


def scored(question: Question, subtype: Subtype) -> Subtype:
    """The same agents in the question's `scoring`, where a utility is a score."""
    t = question.scoring.type_of[subtype.members[0]]
    return replace(subtype, type=t, utility=question.scoring.types[t].utility)


def subtypes(question: Question, one_each: bool) -> list[Subtype]:
    """A subtype for each agent whom a rule names, and for those of each type with the same earlier
    group and the same scores. With `one_each`, one for every agent."""
    game, named = question.game, question.rules.pairs(question.game).named
    home = question.earlier.home if question.earlier else {}
    if one_each:
        kinds = [(t, game.types[t]) for t in game.type_of]
        return [Subtype(t, kind.cls, kind.utility, (a,)) for a, (t, kind) in enumerate(kinds)]
    found, scored_as = [], question.scoring.type_of
    for t, kind in enumerate(game.types):
        alike: dict[object, list[int]] = {}
        for agent in kind.members:
            marks = agent if agent in named else None, home.get(agent), scored_as[agent]
            alike.setdefault(marks, []).append(agent)
        found += [Subtype(t, kind.cls, kind.utility, tuple(agents)) for agents in alike.values()]
    return found


class Ladder:
    """`rungs[l]` counts the subtype's members whose utility is at least `levels[l]`.

    `seats` holds, for each utility, the variables that count the members who get it. The lowest
    rung is the whole subtype, so every member has exactly one seat.
    """

    def __init__(self, model: Model, count: int, seats: Mapping[Fraction, Sequence[int]]) -> None:
        self.levels = sorted(seats)
        self.rungs = [model.variable(count, 0 if rank else count) for rank in range(len(seats))]
        self.rungs.append(ZERO)
        for level, rung, higher in zip(self.levels, self.rungs, self.rungs[1:], strict=False):
            model.exactly([(-1, rung), (1, higher), *((1, seat) for seat in seats[level])], 0)
        if not seats:
            model.clause()

    def at_least(self, utility: Fraction) -> int:
        return self.rungs[bisect_left(self.levels, utility)]

    def above(self, utility: Fraction) -> int:
        return self.rungs[bisect_right(self.levels, utility)]


Ladders = Mapping[Subtype, Ladder]
