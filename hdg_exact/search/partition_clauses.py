"""The refinement that reads like the definition: this partition has a deviation."""

from collections.abc import Iterable, Iterator
from itertools import permutations

from hdg_exact.games.deviations.swaps import Position
from hdg_exact.games.rules import Notion
from hdg_exact.games.values import Shape, with_member
from hdg_exact.search.case import Groups
from hdg_exact.search.formula import FALSE, TRUE
from hdg_exact.search.orders import Orders


def require_unstable(orders: Orders, groups: Groups) -> None:
    """Rule out exactly the games in which the partition, which is within the limits, is stable."""
    deviations = Deviations(orders, groups)
    orders.formula.require(
        *deviations.moves(),
        *deviations.swaps(),
        *deviations.blocking_shapes(),
        deviations.dominated(),
    )


class Deviations:
    """Literals of which one can be true exactly when the partition has a deviation."""

    def __init__(self, orders: Orders, groups: Groups) -> None:
        self.case, self.formula, self.weakly = orders.case, orders.formula, orders.weakly
        self.groups = [(group, self.case.shape(group)) for group in groups]
        self.home = {agent: (group, shape) for group, shape in self.groups for agent in group}
        self.seen = [self.case.seen[cls] for cls in self.case.class_of]
        self.now = {agent: self.seen[agent][shape] for agent, (_, shape) in self.home.items()}

    def gains(self, agent: int, shape: Shape) -> int:
        return -self.weakly[agent][self.now[agent]][self.seen[agent][shape]]

    def accepts(self, agent: int, shape: Shape) -> int:
        return self.weakly[agent][self.seen[agent][shape]][self.now[agent]]

    def consent(self, members: Iterable[int], shape: Shape) -> int:
        return self.formula.all_of(self.accepts(member, shape) for member in members)

    def leaves_for(self, agent: int, shape: Shape, kind: Notion) -> int:
        if not kind.needs_release:
            return self.gains(agent, shape)
        group, home = self.home[agent]
        left = with_member(home, self.case.class_of[agent], -1)
        released = self.consent((member for member in group if member != agent), left)
        return self.formula.all_of([self.gains(agent, shape), released])

    def is_welcome(self, target: tuple[int, ...], joined: Shape, kind: Notion) -> int:
        return self.consent(target, joined) if kind.needs_welcome else TRUE

    def move(self, agent: int, target: tuple[int, ...]) -> int:
        """This one move, for a notion with one kind of move and no size limits."""
        joined, kind = self.case.shape((*target, agent)), self.case.notion
        conditions = self.leaves_for(agent, joined, kind), self.is_welcome(target, joined, kind)
        return self.formula.all_of(conditions)

    def moves(self) -> Iterator[int]:
        for kind in self.case.notion.move_kinds:
            for target, shape in [((), self.case.shapes[0]), *self.groups]:
                if self.case.rules.can_join(len(target), kind):
                    yield from self._moves_to(target, shape, kind)

    def _moves_to(self, target: tuple[int, ...], shape: Shape, kind: Notion) -> Iterator[int]:
        for cls, members in enumerate(self.case.members):
            joined = with_member(shape, cls)
            movers = [self.leaves_for(a, joined, kind) for a in members if a not in target]
            if not movers or (welcome := self.is_welcome(target, joined, kind)) == TRUE:
                yield from movers
            else:
                yield self.formula.all_of([welcome, self.formula.any_of(movers)])

    def swaps(self) -> Iterator[int]:
        swaps, class_of = self.case.notion.swaps, self.case.class_of
        agrees = self.gains if swaps == "both gain" else self.accepts
        for agent, partner in permutations(self.home if swaps else (), 2):
            (source, here), (target, there) = self.home[agent], self.home[partner]
            if source != target:
                own, other = class_of[agent], class_of[partner]
                conditions = [self.gains(agent, Position(there, other).taken_by(own))]
                if swaps != "one gains":
                    conditions.append(agrees(partner, Position(here, own).taken_by(other)))
                yield self.formula.all_of(conditions)

    def blocking_shapes(self) -> Iterator[int]:
        case, formula = self.case, self.formula
        if case.notion.blocking is None:
            return
        joins = self.gains if case.notion.blocking == "all gain" else self.accepts
        sizes = case.rules.sizes(case.n)
        for shape in (shape for shape in case.shapes if sum(shape) in sizes):
            needed = [(case.members[cls], need) for cls, need in enumerate(shape) if need]
            conditions = [
                formula.at_least(need, tuple(joins(agent, shape) for agent in members))
                for members, need in needed
            ]
            if case.notion.blocking == "some gain":
                gains = (self.gains(agent, shape) for members, _ in needed for agent in members)
                conditions.append(formula.any_of(gains))
            yield formula.all_of(conditions)

    def dominated(self) -> int:
        """New variables seat the agents again, each in a shape that she accepts, and one gains.

        The other clauses here hold if nobody is seated, so they rule out no game.
        """
        case, formula = self.case, self.formula
        if not case.notion.pareto:
            return FALSE
        sizes = case.rules.sizes(case.n)
        seats = [
            {shape: formula.variable() for shape in seen if sum(shape) in sizes}
            for seen in self.seen
        ]
        gains = []
        for agent, own in enumerate(seats):
            formula.require_at_most_one(own.values())
            for shape, seat in own.items():
                formula.require(-seat, self.accepts(agent, shape))
                gains.append(formula.all_of([seat, self.gains(agent, shape)]))
        for shape in (shape for shape in case.shapes if sum(shape) in sizes):
            self._fill_whole_coalitions(shape, seats)
        seated = (formula.any_of(own.values()) for own in seats)
        return formula.all_of([*seated, formula.any_of(gains)])

    def _fill_whole_coalitions(self, shape: Shape, seats: list[dict[Shape, int]]) -> None:
        """If one class has begun another copy of the shape, every class has completed it."""
        formula = self.formula
        classes = [
            (need, tuple(seats[agent][shape] for agent in members))
            for need, members in zip(shape, self.case.members, strict=True)
            if need
        ]
        for copies in range(min(len(own) // need for need, own in classes) + 1):
            is_full = formula.all_of(formula.at_least((copies + 1) * k, own) for k, own in classes)
            for need, own in classes:
                formula.require(-formula.at_least(copies * need + 1, own), is_full)
