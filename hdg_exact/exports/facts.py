"""Variables that say something about the partition, added to a library's model on demand."""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import cache

from hdg_exact.encodings.complete import Case, Complete
from hdg_exact.encodings.model import TRUE, ZERO, Term
from hdg_exact.encodings.objectives import exact_scale
from hdg_exact.exports.libraries.base import Library
from hdg_exact.games.values import Shape, Value


class Facts:
    """Each fact is a variable of its own, even if it is constant or equals another. It then has a
    value in every solver's answer, and can be counted beside any other."""

    def __init__(self, complete: Complete, library: Library) -> None:
        self._complete, self._library = complete, library
        self._ladders = {p.members[0]: ladder for p, ladder in complete.encoded.ladders.items()}
        # Asking twice adds nothing to the model.
        self.sees, self.together = cache(self._sees), cache(self._together)
        self.forms, self.copies = cache(self._forms), cache(self._copies)
        self.reaches, self._places = cache(self._reaches), cache(self._places_of)
        self.always = cache(self._always)

    def _always(self) -> int:
        return self._one_of([TRUE])

    def _sees(self, agent: int, value: Value) -> int:
        return self._one_of(self._possible(self._complete.seeing(agent, value)))

    def _together(self, first: int, second: int) -> int:
        """Each sits in exactly one slot, so the slots need no variables for the pair."""
        if first == second:
            return self.always()
        flag, add = self._library.new_flag(), self._library.add_clause
        for hers, his in zip(self._places(first), self._places(second), strict=True):
            for here, other in ((hers, his), (his, hers)):
                if here != ZERO:
                    add([-flag, -here, other])
            if ZERO not in (hers, his):
                add([flag, -hers, -his])
        return flag

    def _forms(self, shape: Shape) -> int:
        copies, flag = self.copies(shape), self._library.new_flag()
        self._library.add_disjunction(flag, copies)
        return flag

    def _copies(self, shape: Shape | None) -> list[int]:
        """As many of these hold as there are coalitions of the shape, or in all."""
        every = ([slot.copies] for slot in self._complete.slots)
        cases = every if shape is None else self._complete.forming(shape)
        return [self._one_of([flag]) for flag in self._possible(cases) or [ZERO]]

    def _reaches(self, agent: int, utility: Fraction) -> int:
        return self._one_of([self._ladders[agent].at_least(utility)])

    def welfare(self) -> tuple[int, list[Term], int]:
        """A constant and terms with positive weights, which add up to welfare times the scale."""
        ladders = self._ladders.values()
        scale = exact_scale([level.denominator for ladder in ladders for level in ladder.levels])
        constant, terms = 0, []
        for ladder in ladders:
            levels = [int(level * scale) for level in ladder.levels]
            constant += sum(levels[:1])
            steps = zip(levels, levels[1:], ladder.rungs[1:], strict=False)
            terms += [(high - low, rung) for low, high, rung in steps]
        return constant, terms, scale * len(ladders)

    def _places_of(self, agent: int) -> list[int]:
        """For each slot, whether she sits in it."""
        seats = (slot.seats_of.get(agent) or [ZERO] for slot in self._complete.slots)
        return [own[0] if len(own) == 1 else self._one_of(own) for own in seats]

    def _possible(self, cases: Iterable[Case]) -> list[int]:
        return [self._all_of(case) for case in cases if ZERO not in case]

    def _all_of(self, case: Case) -> int:
        if len(case) == 1:
            return case[0]
        flag = self._library.new_flag()
        self._library.add_disjunction(-flag, [-part for part in case])
        return flag

    def _one_of(self, options: Sequence[int]) -> int:
        flag = self._library.new_flag()
        self._library.add_choice(flag, options)
        return flag
