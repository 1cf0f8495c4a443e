"""The stable partitions under any notion, built one coalition at a time.

`encodings/counting.md` says why partial partitions with one summary can be counted together.
"""

from collections import Counter
from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from math import comb, inf, prod
from typing import NamedTuple

from hdg_exact.analysis.canonical_forms import CanonicalForm, Members, fill, leaves, next_coalitions
from hdg_exact.encodings.ladder import Subtype
from hdg_exact.games.constraints.clashes import is_impossible
from hdg_exact.games.deviations.stability import is_released, is_welcome
from hdg_exact.games.deviations.swaps import Position, swaps
from hdg_exact.games.game import Game
from hdg_exact.games.question import Question
from hdg_exact.games.rules import Notion
from hdg_exact.games.shapes import Supply
from hdg_exact.games.utility import PeakUtility
from hdg_exact.games.values import Shape, with_member

_REMEMBERED = 2_000_000  # summaries, or coalitions, times subtypes

# By subtype, and by whether the move needs the consent of those left behind.
_Utilities = dict[tuple[int, bool], Fraction]


class _Coalition(NamedTuple):
    """`offers` is what outsiders get by joining, and `risks` what members have who could gain by
    leaving. `utilities` counts the members by subtype and utility."""

    members: Members
    seats: Counter[int]
    utilities: dict[tuple[int, Fraction], int]
    offers: _Utilities
    risks: _Utilities
    may_swap: bool


class _Partial(NamedTuple):
    """`floors` is the best offer to each free subtype, and `worst` the least that a seated one
    risks. `swapping` holds the coalitions that could have a part in a swap."""

    coalitions: tuple[_Coalition, ...]
    free: dict[int, int]
    floors: _Utilities
    worst: _Utilities
    swapping: frozenset[Members]

    @property
    def form(self) -> CanonicalForm:
        return tuple(coalition.members for coalition in self.coalitions)


@dataclass
class _Tally:
    """A partial partition that stands for `weight` others, and the total when it was reached."""

    partial: _Partial
    summary: Hashable
    weight: int
    before: int
    waiting: Iterator[_Partial | None]


class Builder:
    """Deviations among the coalitions so far prune the search, and the exact check ends it."""

    def __init__(
        self, question: Question, subtypes: Sequence[Subtype], tick: Callable[[], None]
    ) -> None:
        self.question, self.subtypes, self.tick = question, subtypes, tick
        self.game, self.rules = question.game, question.rules
        self.pairs, self.make_up = self.rules.pairs(self.game), question.make_up
        self.ranges = [_utility_range(self.game, subtype) for subtype in subtypes]
        self.room = max(1, _REMEMBERED // len(subtypes))
        self._coalition = lru_cache(self.room // 8)(self._describe)
        self._have_swap = lru_cache(self.room)(self._find_swap)

    def forms(self) -> Iterator[CanonicalForm]:
        """Each stable form, once."""

        def children(partial: _Partial) -> Iterator[_Partial] | None:
            return filter(None, self._extensions(partial, partial.form)) if partial.free else None

        for root in self._roots():
            yield from (leaf.form for leaf in leaves(root, children) if self._is_stable(leaf))

    def totals(self) -> Iterator[int]:
        """Rising lower bounds on the number of stable partitions, of which the last is exact."""
        completions: dict[Hashable, int] = {}
        total = 0
        stack = [_Tally(root, None, 1, 0, self._extensions(root)) for root in self._roots()]
        while stack:
            yield total
            top = stack[-1]
            try:
                partial = next(top.waiting)
            except StopIteration:
                if len(completions) >= self.room:
                    completions.clear()
                completions[top.summary] = (total - top.before) // stack.pop().weight
                continue
            if partial is None:
                continue
            weight = top.weight * _choices(top.partial.free, partial.coalitions[-1])
            summary = self._summary(partial)
            if not partial.free and summary not in completions:
                completions[summary] = self._is_stable(partial)
            if summary in completions:
                total += weight * completions[summary]
            else:
                stack.append(_Tally(partial, summary, weight, total, self._extensions(partial)))

    def _summary(self, partial: _Partial) -> Hashable:
        """All that decides which ways to seat the free agents are stable."""
        has: Counter[tuple[int, Fraction]] = Counter()
        for coalition in partial.coalitions if self.rules.notion.blocking else ():
            has.update(coalition.utilities)
        tables = partial.floors, partial.worst, has
        formed = self.rules.groups and len(partial.coalitions)
        free = tuple(partial.free.items())
        return free, formed, partial.swapping, *(frozenset(table.items()) for table in tables)

    def _is_stable(self, partial: _Partial) -> bool:
        return self.question.is_answered_by(fill(self.subtypes, partial.form))

    def _roots(self) -> Iterator[_Partial]:
        """The empty partition, unless the rules clash."""
        floors = {}
        for p, subtype in enumerate(self.subtypes):
            alone = subtype.utility(self.game.alone(subtype.cls))
            may_be_alone = self.pairs.may_enter(subtype.members[0], ())
            may_be_alone = may_be_alone and self.make_up.allows_alone(subtype.cls)
            for kind in self.rules.notion.move_kinds:
                if self.rules.can_join(0, kind) and may_be_alone:
                    floors[p, kind.needs_release] = alone
            if self.question.is_rational:
                floors[p, False] = alone
        everyone = {p: subtype.count for p, subtype in enumerate(self.subtypes)}
        if not is_impossible(self.game, self.rules, self.tick):
            yield _Partial((), everyone, self._tempting(floors), {}, frozenset())

    def _extensions(
        self, partial: _Partial, after: CanonicalForm = ()
    ) -> Iterator[_Partial | None]:
        """Each way to seat the first free agent, in a coalition that sorts `after` the others.
        One that fails gives None, so that no step is long."""
        free, floors, subtypes = partial.free, partial.floors, self.subtypes
        kinds = self.game.types
        demands = [(kinds[subtypes[p].type], j, floors.get((p, False))) for p, j in free.items()]
        sizes = self.rules.sizes(sum(free.values()))
        for shape in filter(self.make_up.allows, Supply(self.game, demands).shapes(sizes)):
            self.tick()
            content = {
                p: j
                for p, j in free.items()
                if shape[subtypes[p].cls]
                and ((p, False) not in floors or self._utility(p, shape) >= floors[p, False])
            }
            if min(free) in content and self._leaves_room(partial, sum(shape)):
                for members in next_coalitions(subtypes, content, shape, after):
                    self.tick()
                    coalition = self._coalition(members)
                    if coalition is None or self._clashes(partial, coalition):
                        yield None
                    else:
                        yield _joined(partial, coalition)

    def _leaves_room(self, partial: _Partial, size: int) -> bool:
        rules, left = self.rules, sum(partial.free.values()) - size
        more = (rules.groups or 0) - len(partial.coalitions) - 1
        return not rules.groups or more * rules.min_size <= left <= more * (rules.max_size or left)

    def _clashes(self, partial: _Partial, coalition: _Coalition) -> bool:
        """Whether there is a move or a swap between the coalition and an earlier one."""
        floors, offers = partial.floors, coalition.offers
        others = partial.swapping if coalition.may_swap else ()
        return (
            any(floors[x] > has for x, has in coalition.risks.items() if x in floors)
            or any(offers[x] > has for x, has in partial.worst.items() if x in offers)
            or any(self._have_swap(other, coalition.members) for other in others)
        )

    def _find_swap(self, *form: Members) -> bool:
        return any(swaps(self.game, fill(self.subtypes, form), self.rules, best_only=True))

    def _describe(self, members: Members) -> _Coalition | None:
        """None if it breaks a rule."""
        (agents,) = fill(self.subtypes, (members,))
        if not self.pairs.allow(agents):
            return None
        shape, seats = self.game.shape(agents), Counter(members)
        utilities = {p: self._utility(p, shape) for p in seats}
        unsated = [p for p in seats if utilities[p] < self.ranges[p][1]]
        offers, risks = {}, {}
        for kind in self.rules.notion.move_kinds:
            offers.update(self._offers(kind, agents, shape))
            for p in unsated:
                agent = self.subtypes[p].members[0]
                if not kind.needs_release or is_released(self.game, agent, agents):
                    risks[p, kind.needs_release] = utilities[p]
        may_swap = bool(self.rules.notion.swaps and (unsated or self._is_envied(shape)))
        has = {(p, utilities[p]): j for p, j in seats.items()}
        return _Coalition(members, seats, has, self._tempting(offers), risks, may_swap)

    def _offers(self, kind: Notion, agents: list[int], shape: Shape) -> _Utilities:
        admits = [
            self.rules.can_join(len(agents), kind)
            and self.make_up.admits(shape, cls)
            and (not kind.needs_welcome or is_welcome(self.game, cls, agents))
            for cls in range(len(shape))
        ]
        return {
            (p, kind.needs_release): self._utility(p, with_member(shape, subtype.cls))
            for p, subtype in enumerate(self.subtypes)
            if admits[subtype.cls] and self.pairs.may_enter(subtype.members[0], agents)
        }

    def _tempting(self, offers: _Utilities) -> _Utilities:
        return {x: offer for x, offer in offers.items() if offer > self.ranges[x[0]][0]}

    def _is_envied(self, shape: Shape) -> bool:
        """Whether someone could gain by taking a place in the shape."""
        return any(
            self._utility(p, Position(shape, cls).taken_by(subtype.cls)) > self.ranges[p][0]
            for p, subtype in enumerate(self.subtypes)
            for cls, count in enumerate(shape)
            if count
        )

    def _utility(self, p: int, shape: Shape) -> Fraction:
        return self.subtypes[p].utility(self.game.value(self.subtypes[p].cls, shape))


def _joined(partial: _Partial, coalition: _Coalition) -> _Partial:
    seats = coalition.seats
    free = {p: left for p, j in partial.free.items() if (left := j - seats.get(p, 0))}
    floors = _either(max, partial.floors, coalition.offers)
    return _Partial(
        (*partial.coalitions, coalition),
        free,
        {x: floor for x, floor in floors.items() if x[0] in free},
        _either(min, partial.worst, coalition.risks) if free else {},
        partial.swapping | {coalition.members} if coalition.may_swap else partial.swapping,
    )


def _either(
    pick: Callable[[Fraction, Fraction], Fraction], old: _Utilities, new: _Utilities
) -> _Utilities:
    return old | {x: pick(old[x], utility) if x in old else utility for x, utility in new.items()}


def _choices(free: dict[int, int], coalition: _Coalition) -> int:
    """The ways to pick the companions of the first free agent."""
    first = coalition.members[0]
    return prod(comb(free[p] - (p == first), j - (p == first)) for p, j in coalition.seats.items())


def _utility_range(game: Game, subtype: Subtype) -> tuple[Fraction | float, Fraction]:
    """She never has less than the first, or more than the second."""
    utility, scale = subtype.utility, game.scale(subtype.cls)
    if isinstance(utility, PeakUtility):
        return -inf, Fraction(1)
    ranks = set(utility.ranks)
    if len(utility.listed) < scale.size:
        ranks.add(utility.default_rank)
    return utility.levels[min(ranks)], utility.levels[max(ranks)]
