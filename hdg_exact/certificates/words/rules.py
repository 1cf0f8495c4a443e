"""The rules of `narrow` and `hall` one by one, each with the premises that it needs."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property, partial, reduce
from operator import or_

from hdg_exact.certificates.checker import Node, Shape, joined
from hdg_exact.certificates.trees import agents_in
from hdg_exact.certificates.words.facts import Fact, Reasoning, Rule, Statement
from hdg_exact.certificates.words.outline import shapes_of

Reason = Callable[[], Reasoning]


def rank_in(row: int, agent: int) -> int:
    return row >> 16 * agent & 0x7FFF


@dataclass
class Ledger:
    """The facts of one case. They are only ever added to, so a `View` can look them up late."""

    accepting: dict[Shape, int]
    type_of: Sequence[int]
    seated: dict[int, Fact] = field(default_factory=dict)
    absent: dict[tuple[int, int], Fact] = field(default_factory=dict)  # by agent and place
    floors: dict[int, tuple[tuple[int, Fact], ...]] = field(default_factory=dict)  # rising ranks
    dropped: dict[Shape, Fact] = field(default_factory=dict)

    def copy(self) -> "Ledger":
        own = dict(self.seated), dict(self.absent), dict(self.floors), dict(self.dropped)
        return Ledger(self.accepting, self.type_of, *own)

    def why_not_content(self, node: Node, agent: int, shape: Shape) -> Fact:
        if not node.free & node.table.set([agent]):
            return self.seated[agent]
        has = rank_in(node.table.level[shape], agent)
        return next(fact for floor, fact in self.floors[agent] if floor > has)


class View:
    """The rules, as they apply to what was known at one moment."""

    def __init__(self, node: Node, ledger: Ledger) -> None:
        self.node, self.table, self.ledger = node, node.table, ledger
        self.offers = [self.table.offer(*coalition) for coalition in self.node.formed]

    @cached_property
    def ceiling(self) -> int:
        table, node = self.table, self.node
        others = [(ratio, node.content(ratio)) for ratio, (own, _) in node.further.items() if own]
        seats = (table.only(table.level[shape], who) for shape, who in [*node.formed, *others])
        return reduce(table.larger, seats, 0)

    def _agents(self, who: int) -> tuple[int, ...]:
        return tuple(agents_in(self.table, who))

    def _why_absent(self, who: int, places: Sequence[int]) -> list[Fact]:
        """Why none of these agents is in any of the places."""
        return [
            self.ledger.absent[agent, place]
            for place in places
            for agent in self._agents(who & self.ledger.accepting[self.node.formed[place][0]])
        ]

    def _why_not_content(self, who: int, shape: Shape) -> list[Fact]:
        agents = self._agents(who & self.ledger.accepting[shape])
        return [self.ledger.why_not_content(self.node, agent, shape) for agent in agents]

    def _why_below(self, agents: Sequence[int], row: int, but: Sequence[int] = ()) -> list[Fact]:
        """Why they have less than the row wherever they are, but perhaps in these places."""
        table, node, who = self.table, self.node, self.table.set(agents)
        facts = []
        for place, (shape, _) in enumerate(node.formed):
            if place not in but:
                facts += self._why_absent(who & table.at_least(table.level[shape], row), [place])
        for shape, accepting in self.ledger.accepting.items():
            hopeful = who & accepting & table.at_least(table.level[shape], row)
            if hopeful & node.content(shape):
                facts.append(self.ledger.dropped[shape])
            elif hopeful:
                facts += self._why_not_content(hopeful, shape)
        return facts

    def _objectors(self, shape: Shape, cls: int) -> int:
        table = self.table
        if table.claim.notion == "nash":
            return 0
        untroubled = table.at_least(table.level[joined(shape, cls)], table.level[shape])
        return self.ledger.accepting[shape] & ~untroubled

    def move(self, rule: Rule, agent: int, host: int, *places: int) -> Reasoning:
        shape, cls = self.node.formed[host][0], self.table.game.cls[agent]
        objectors = self._objectors(shape, cls)
        statement = Statement(
            rule, (agent,), (), places, cls, host, joined(shape, cls), self._agents(objectors)
        )
        return statement, self._why_absent(objectors, [host])

    def too_few(self, shape: Shape) -> Reason | None:
        node, ratio_of = self.node, self.table.game.ratio
        for cls, (need, left) in enumerate(zip(shape, node.left, strict=True)):
            if need > left:
                named = tuple(range(len(node.formed)))
                statement = Statement(Rule.FEW_LEFT, (), (shape,), named, cls, number=left)
                return lambda: (statement, [])
        # The checker also counts against a ratio the coalitions of it that were formed last.
        alike = [at for at, (own, _) in enumerate(node.formed) if ratio_of(own) == ratio_of(shape)]
        for start in range(len(alike), -1, -1):
            places = tuple(alike[start:])
            who = node.content(shape) | self._members(places)
            for cls, willing in enumerate(self.table.count(who)):
                if willing < shape[cls] + self._seats(places, cls):
                    return partial(self._few_willing, shape, places, cls, who)
        return None

    def _few_willing(self, shape: Shape, places: tuple[int, ...], cls: int, who: int) -> Reasoning:
        own = self.table.classes[cls]
        statement = Statement(Rule.FEW_WILLING, self._agents(own & who), (shape,), places, cls)
        rest = own & ~who
        return statement, self._why_not_content(rest, shape) + self._why_absent(rest, places)

    def too_tempting(self, shape: Shape) -> Reason | None:
        table, content = self.table, self.node.content(shape)
        offer = table.offer(shape, content)
        for place, (there, who) in enumerate(self.node.formed):
            leaving = who & ~table.at_least(table.level[there], offer)
            if seated := leaving & ~self.node.free:
                return partial(self._lures, shape, place, seated)
            for cls, staying in enumerate(table.count(who ^ leaving)):
                if staying < there[cls]:
                    return partial(self._lures, shape, place, leaving & table.classes[cls])
        tempted = table.everyone ^ table.at_least(self.ceiling, offer)
        if tempted & ~content:
            return partial(self._tempts, Rule.OUTSIDER, shape, tempted & ~content, offer)
        for cls, number in enumerate(table.count(tempted)):
            if number > shape[cls]:
                who = tempted & table.classes[cls]
                return partial(self._tempts, Rule.OVERFLOW, shape, who, offer)
        return None

    def _lures(self, shape: Shape, place: int, leaving: int) -> Reasoning:
        agents = self._agents(leaving)
        if seated := self._agents(leaving & ~self.node.free):
            return self._joining(
                Rule.LURES, seated[:1], shape, [self.ledger.seated[seated[0]]], place
            )
        own = self.table.classes[self.table.game.cls[agents[0]]]
        premises = self._why_absent(own & ~self.node.formed[place][1], [place])
        return self._joining(Rule.LURES, agents, shape, premises, place)

    def _tempts(self, rule: Rule, shape: Shape, tempted: int, offer: int) -> Reasoning:
        agents, premises = self._agents(tempted), []
        if rule is Rule.OUTSIDER:
            agents = agents[:1]
            premises = self._why_not_content(self.table.set(agents), shape)
        else:
            agents = self._just_over(agents, shape[self.table.game.cls[agents[0]]])
        return self._joining(rule, agents, shape, premises + self._why_below(agents, offer))

    def _joining(
        self, rule: Rule, agents: tuple[int, ...], shape: Shape, premises: list[Fact], *places: int
    ) -> Reasoning:
        cls = self.table.game.cls[agents[0]]
        objectors = self._objectors(shape, cls)
        statement = Statement(rule, agents, (shape,), places, cls, 0, (), self._agents(objectors))
        return statement, premises + self._why_not_content(objectors, shape)

    def _just_over(self, agents: Sequence[int], seats: int) -> tuple[int, ...]:
        """Enough of them to outnumber the seats. Agents who are alike cost no more words."""
        kinds: dict[int, list[int]] = {}
        for agent in agents:
            kinds.setdefault(self.ledger.type_of[agent], []).append(agent)
        chosen: list[int] = []
        for kind in sorted(kinds.values(), key=len, reverse=True):
            if len(chosen) <= seats:
                chosen += kind
        return tuple(sorted(chosen))

    def _members(self, places: Sequence[int]) -> int:
        return reduce(or_, (self.node.formed[place][1] for place in places), 0)

    def _seats(self, places: Sequence[int], cls: int) -> int:
        return sum(self.node.formed[place][0][cls] for place in places)

    def contradictions(self, crowd: int) -> Iterator[Reason]:
        table, node = self.table, self.node
        takers = reduce(or_, map(node.content, shapes_of(node)), 0)
        everywhere = range(len(node.formed))
        for agent in self._agents(table.everyone & ~takers & ~self._members(everywhere)):
            yield partial(self._no_seat, (agent,), (), table.game.cls[agent])
        for cls, own in enumerate(table.classes):
            # A Hall set has more agents than some places hold, or leaves too few for the others.
            open_seats = [(who & own & crowd).bit_count() for _, who in node.formed]
            full = tuple(at for at in everywhere if open_seats[at] > node.formed[at][0][cls])
            rest = tuple(at for at in everywhere if at not in full and node.formed[at][0][cls])
            confined = self._agents(own & ~takers & ~self._members(rest))
            if full and len(confined) > (seats := self._seats(full, cls)):
                yield partial(self._no_seat, self._just_over(confined, seats), full, cls)
            for places in dict.fromkeys([*((at,) for at in everywhere), rest]):
                if (self._members(places) & own).bit_count() < self._seats(places, cls):
                    yield partial(self._unfilled, places, cls)

    def _no_seat(self, agents: tuple[int, ...], places: tuple[int, ...], cls: int) -> Reasoning:
        number = self._seats(places, cls)
        statement = Statement(Rule.NO_SEAT, agents, (), places, cls, number=number)
        return statement, self._why_below(agents, 0, but=places)

    def _unfilled(self, places: tuple[int, ...], cls: int) -> Reasoning:
        own, who, number = self.table.classes[cls], self._members(places), self._seats(places, cls)
        statement = Statement(
            Rule.UNFILLED, self._agents(own & who), (), places, cls, number=number
        )
        return statement, self._why_absent(own & ~who, places)
