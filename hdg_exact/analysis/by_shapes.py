"""Every Nash-stable form. Once the shapes are chosen, who may sit where is fixed, so each
class is seated on its own, and the ways can be counted without listing them."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from math import factorial, prod
from operator import add, le, mul, sub

from hdg_exact.analysis.canonical_forms import CanonicalForm, leaves, next_coalitions
from hdg_exact.encodings.ladder import Subtype
from hdg_exact.engine.tree.leaves import Leaf, stable_leaves
from hdg_exact.engine.tree.problem import Problem
from hdg_exact.errors import TooLargeError
from hdg_exact.games.shapes import compositions

_MAX_STATES = 5_000_000
_Taken = tuple[int, ...]  # a number of seats for each chosen shape
_Unseating = tuple[list[_Taken], tuple[_Taken, ...]]  # by class so far, and by each later subtype
_Dealing = tuple[
    int, Counter[int], tuple[CanonicalForm, ...]
]  # shape, free members, coalitions by shape


def seatings(
    problem: Problem, subtypes: Sequence[Subtype], tick: Callable[[], None]
) -> Iterator["Seatings"]:
    for choice in stable_leaves(problem, tick):
        yield Seatings(choice, subtypes, tick)


class Seatings:
    """`before[p]` counts the ways in which the subtypes of p's class before her take some seats."""

    def __init__(self, choice: Leaf, subtypes: Sequence[Subtype], tick: Callable[[], None]) -> None:
        self.subtypes, self.tick = subtypes, tick
        self.shapes, self.copies = choice.shapes, choice.copies
        self.room = [
            tuple(map(mul, needs, self.copies)) for needs in zip(*self.shapes, strict=True)
        ]
        self.allowed = [choice.allowed[subtype.members[0]] for subtype in subtypes]
        self.before: list[Counter[_Taken]] = []
        ways = [Counter({(0,) * len(self.shapes): 1}) for _ in self.room]
        for p, subtype in enumerate(subtypes):
            self.before.append(ways[subtype.cls])
            ways[subtype.cls] = self._after(p, ways[subtype.cls])
        self.count = prod(counts[room] for counts, room in zip(ways, self.room, strict=True))
        for shape, copies in zip(self.shapes, self.copies, strict=True):
            deals = prod(factorial(copies * need) // factorial(need) ** copies for need in shape)
            self.count *= deals // factorial(copies)

    def _spreads(self, p: int) -> Iterator[_Taken]:
        room = zip(self.allowed[p], self.room[self.subtypes[p].cls], strict=True)
        return compositions(self.subtypes[p].count, [range(1 + may * seats) for may, seats in room])

    def _after(self, p: int, before: Counter[_Taken]) -> Counter[_Taken]:
        after: Counter[_Taken] = Counter()
        for spread in self._spreads(p):
            orders = factorial(sum(spread)) // prod(map(factorial, spread))
            for taken, ways in before.items():
                self.tick()
                if all(
                    map(le, now := tuple(map(add, taken, spread)), self.room[self.subtypes[p].cls])
                ):
                    after[now] += ways * orders
            if len(after) + sum(map(len, self.before)) > _MAX_STATES:
                raise TooLargeError("the seatings are too many to hold; set a maximum group size")
        return after

    def forms(self) -> Iterator[CanonicalForm]:
        full: _Unseating = self.room, ()
        for _, spreads in leaves(full, self._unseat_last):
            seated = [Counter(dict(enumerate(row))) for row in zip(*spreads, strict=True)]
            start: _Dealing = 0, +seated[0], ()
            for _, _, form in leaves(start, partial(self._deal, seated)):
                self.tick()
                yield tuple(sorted(members for part in form for members in part))

    def _unseat_last(self, node: _Unseating) -> Iterator[_Unseating] | None:
        """Going back through the counts never leads to a dead end."""
        taken, later = node
        p = len(self.subtypes) - len(later) - 1
        if p < 0:
            return None
        cls = self.subtypes[p].cls
        return (
            ([*taken[:cls], rest, *taken[cls + 1 :]], (spread, *later))
            for spread in self._spreads(p)
            if (rest := tuple(map(sub, taken[cls], spread))) in self.before[p]
        )

    def _deal(self, seated: list[Counter[int]], node: _Dealing) -> Iterator[_Dealing] | None:
        """Form the next coalition of the `row`-th shape from its `free` members."""
        row, free, parts = node
        self.tick()
        if not free:
            return iter([(row + 1, +seated[row + 1], parts)]) if row + 1 < len(seated) else None
        done, so_far = parts[:row], parts[row] if row < len(parts) else ()
        return (
            (row, free - Counter(members), (*done, (*so_far, members)))
            for members in next_coalitions(self.subtypes, free, self.shapes[row], so_far)
        )
