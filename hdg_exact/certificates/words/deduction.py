"""The reasons for what the checker's `narrow` and `hall` do in silence.

The checker says what holds in each node. This finds a rule and premises for each such fact, and
adopts no other fact until the checker calls the node empty.
"""

from collections.abc import Callable, Sequence
from copy import copy
from functools import partial
from itertools import permutations

from hdg_exact.certificates.checker import Node, Shape
from hdg_exact.certificates.trees import agents_in
from hdg_exact.certificates.words.facts import Fact, Rule, Statement, stated
from hdg_exact.certificates.words.outline import (
    Branch,
    Form,
    Outline,
    children,
    narrowed,
    shapes_of,
)
from hdg_exact.certificates.words.rules import Ledger, Reason, View, rank_in
from hdg_exact.errors import SolverError


def acceptable(root: Node) -> dict[Shape, int]:
    """The shapes that enough agents like as much as being alone, each with those agents."""
    count = root.table.count
    sets = {shape: root.content(shape) for shape in shapes_of(root)}
    return {s: who for s, who in sets.items() if all(map(int.__le__, s, count(who)))}


def refutation(root: Node, outline: Outline, type_of: Sequence[int]) -> Fact:
    """The contradiction that ends the proof. Its premises lead to all the rest."""
    shapes = acceptable(root)
    return _refute(_Knowledge(_keeping(root, set(shapes)), Ledger(shapes, type_of)), root, outline)


def _refute(known: "_Knowledge", node: Node, outline: Outline) -> Fact:
    for branch, inside in outline.cases:
        node = narrowed(node)
        known.catch_up(node)
        first, node = children(node, branch)
        case, assumption = known.assuming(branch, first)
        known.rule_out(branch, node, [assumption, _refute(case, first, inside)])
    return known.contradiction(node.table.set(outline.crowd))


def _keeping(node: Node, shapes: set[Shape]) -> Node:
    """The node with only these shapes for further coalitions."""
    node, ratio_of = copy(node), node.table.game.ratio
    totals, node.further = node.further, {}
    for shape in sorted(shapes, key=lambda shape: (sum(shape), shape)):
        ratio = ratio_of(shape)
        node.further.setdefault(ratio, ([], totals[ratio][1]))[0].append(sum(shape) // sum(ratio))
    return node


class _Knowledge:
    """A node, and a fact for all that it has lost since the root."""

    def __init__(self, node: Node, ledger: Ledger) -> None:
        self.node, self.table, self.ledger = node, node.table, ledger

    def _view(self) -> View:
        return View(self.node, self.ledger)

    def assuming(self, branch: Branch, first: Node) -> tuple["_Knowledge", Fact]:
        case = self.ledger.copy()
        if isinstance(branch, Form):
            shape, place = branch.shape, len(self.node.formed)
            fact = stated(Statement(Rule.FORM, shapes=(shape,), places=(place,)))
            for agent in agents_in(
                self.table, self.ledger.accepting[shape] & ~first.formed[place][1]
            ):
                case.absent[agent, place] = self.ledger.why_not_content(self.node, agent, shape)
        else:
            agent = branch.agents[0]
            fact = stated(Statement(Rule.SEAT, branch.agents, places=branch.places))
            case.seated[agent] = fact
            for place in range(len(first.formed)):
                if place != branch.places[0]:
                    case.absent[agent, place] = fact
        return _Knowledge(first, case), fact

    def rule_out(self, branch: Branch, rest: Node, premises: list[Fact]) -> None:
        self.node = rest
        if isinstance(branch, Form):
            statement = Statement(Rule.NOT_FORMED, shapes=(branch.shape,))
            self.ledger.dropped[branch.shape] = stated(statement, premises)
        else:
            fact = stated(Statement(Rule.NOT_SEATED, branch.agents, places=branch.places), premises)
            self.ledger.absent |= {
                (a, place): fact for a in branch.agents for place in branch.places
            }

    def catch_up(self, goal: Node) -> None:
        """Find the reasons for all that the checker has done to get to the goal."""
        while self._deduce(goal):
            pass
        node = self.node
        is_same = (node.formed, node.floor) == (goal.formed, goal.floor)
        if not is_same or set(shapes_of(node)) != set(shapes_of(goal)):
            raise _no_words()
        self.node = goal

    def contradiction(self, crowd: int) -> Fact:
        """The first that the rules lead to, and of several the one that needs the fewest facts."""
        while not (found := list(map(Fact, self._view().contradictions(crowd)))):
            if not self._deduce(None):
                raise _no_words()
        return min(found, key=lambda fact: len(fact.support(enters_cases=False)))

    def _deduce(self, goal: Node | None) -> bool:
        """One round of the plainest rule that has anything to add."""
        view = self._view()
        return (
            self._follow_offers(view, goal)
            or self._drop(view.too_few, goal)
            or self._drop(view.too_tempting, goal)
        )

    def _follow_offers(self, view: View, goal: Node | None) -> bool:
        table, node = self.table, copy(self.node)
        node.formed = list(node.formed)
        for host, place in permutations(range(len(node.formed)), 2):
            shape, who = node.formed[place]
            leaving = who & ~table.at_least(table.level[shape], view.offers[host])
            leaving &= ~goal.formed[place][1] if goal else leaving
            node.formed[place] = shape, who & ~leaving
            for agent in agents_in(table, leaving):
                self.ledger.absent[agent, place] = Fact(
                    partial(view.move, Rule.LEAVES, agent, host, place)
                )
        for host, offer in enumerate(view.offers):
            for agent in agents_in(table, table.everyone ^ table.at_least(node.floor, offer)):
                floor = rank_in(offer, agent), Fact(partial(view.move, Rule.FLOOR, agent, host))
                self.ledger.floors[agent] = (*self.ledger.floors.get(agent, ()), floor)
            node.floor = table.larger(node.floor, offer)
        has_changed, self.node = vars(node) != vars(self.node), node
        return has_changed

    def _drop(self, objection: Callable[[Shape], Reason | None], goal: Node | None) -> bool:
        shapes, staying = shapes_of(self.node), set(shapes_of(goal) if goal else ())
        new = {s: Fact(why) for s in shapes if s not in staying and (why := objection(s))}
        if new:
            self.ledger.dropped |= new
            self.node = _keeping(self.node, set(shapes) - new.keys())
        return bool(new)


def _no_words() -> SolverError:
    return SolverError("no words were found for a step of the proof; please report this game")
