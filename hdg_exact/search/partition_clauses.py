"""The refinement that reads like the definition: this partition has a deviation."""

from collections.abc import Iterable, Iterator

from hdg_exact.games.values import Shape, with_member
from hdg_exact.search.case import Groups
from hdg_exact.search.formula import TRUE
from hdg_exact.search.orders import Orders


def require_unstable(orders: Orders, groups: Groups) -> None:
    """Rule out exactly the games in which the partition is stable."""
    deviations = _Deviations(orders, groups)
    orders.formula.require(*deviations.moves(), *deviations.blocking_shapes())


class _Deviations:
    """Literals of which one is true exactly when the partition has a deviation."""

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

    def leaves_for(self, agent: int, shape: Shape) -> int:
        if not self.case.notion.needs_release:
            return self.gains(agent, shape)
        group, home = self.home[agent]
        left = with_member(home, self.case.class_of[agent], -1)
        released = self.consent((member for member in group if member != agent), left)
        return self.formula.all_of([self.gains(agent, shape), released])

    def moves(self) -> Iterator[int]:
        notion = self.case.notion
        if notion.moves is None:
            return
        targets = self.groups if notion.moves == "anywhere" else []
        for target, shape in [((), self.case.shapes[0]), *targets]:
            for cls, members in enumerate(self.case.members):
                joined = with_member(shape, cls)
                movers = [self.leaves_for(a, joined) for a in members if a not in target]
                welcome = self.consent(target, joined) if movers and notion.needs_welcome else TRUE
                if welcome == TRUE:
                    yield from movers
                else:
                    yield self.formula.all_of([welcome, self.formula.any_of(movers)])

    def blocking_shapes(self) -> Iterator[int]:
        case, formula = self.case, self.formula
        if case.notion.blocking is None:
            return
        joins = self.gains if case.notion.blocking == "all gain" else self.accepts
        for shape in case.shapes[1:]:
            needed = [(case.members[cls], need) for cls, need in enumerate(shape) if need]
            conditions = [
                formula.at_least(need, tuple(joins(agent, shape) for agent in members))
                for members, need in needed
            ]
            if case.notion.blocking == "some gain":
                gains = (self.gains(agent, shape) for members, _ in needed for agent in members)
                conditions.append(formula.any_of(gains))
            yield formula.all_of(conditions)
