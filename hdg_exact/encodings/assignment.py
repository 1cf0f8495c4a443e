"""The textbook encoding. `encodings/assignment.md` states each family of constraints."""

from collections import defaultdict
from collections.abc import Iterator
from fractions import Fraction
from functools import partial
from itertools import permutations
from typing import NamedTuple

from hdg_exact.encodings import common
from hdg_exact.encodings.challengers import no_challenger_dominates
from hdg_exact.encodings.ladder import Ladder, Subtype, scored, subtypes
from hdg_exact.encodings.model import ZERO, Model, Term, ones, require_size
from hdg_exact.encodings.objectives import set_objective
from hdg_exact.encodings.rules import few_moved, obey_rules, seats_among, stayers
from hdg_exact.encodings.seating import Encoded, Place
from hdg_exact.encodings.swaps import no_pair_swaps
from hdg_exact.games.constraints.make_up import MakeUp
from hdg_exact.games.constraints.splitting import seen_class, unsplit
from hdg_exact.games.question import Question
from hdg_exact.games.rules import Notion
from hdg_exact.games.utility import PeakUtility, Utility
from hdg_exact.games.values import Value


class Change(NamedTuple):
    """The classes of who has just joined a group, and of who has left it."""

    joined: int | None = None
    left: int | None = None

    def of(self, cls: int) -> int:
        return (cls == self.joined) - (cls == self.left)


class Group:
    """The coalition whose first member is the leader, and what each class sees of it."""

    def __init__(self, model: Model, make_up: MakeUp, agents: list[Subtype], sizes: range) -> None:
        self.model, self.game, self.make_up = model, make_up.game, make_up
        self.seats = {agent: model.variable() for agent in agents}
        self.copies = self.seats[agents[0]]
        self.seats_of = {agent.members[0]: [seat] for agent, seat in self.seats.items()}
        for seat in self.seats.values():
            model.clause(-seat, self.copies)
        seen = {seat: seen_class(self.game, agent.cls) for agent, seat in self.seats.items()}
        self.counts = [
            self._one_hot([seat for seat in seen if seen[seat] == cls], range(sizes.stop))
            for cls in range(len(unsplit(self.game).class_sizes))
        ]
        self.size = self._one_hot(list(self.seats.values()), sizes)
        self._tallies = [
            self._one_hot([x for a, x in self.seats.items() if a.cls in own], range(sizes.stop))
            for own in make_up.counted
        ]
        for flag in self.misfits(Change()):
            model.clause(-flag, -self.copies)
        self._sees: dict[tuple[object, ...], int] = {}

    def _one_hot(self, seats: list[int], allowed: range) -> dict[int, int]:
        """A literal for each number of the seats that may be taken."""
        flags = {j: self.model.variable() for j in range(len(seats) + 1) if j in allowed or not j}
        self.model.exactly(ones(flags.values()), 1)
        self.model.exactly([*ones(seats), *((-j, flag) for j, flag in flags.items())], 0)
        return flags

    def misfits(self, change: Change) -> list[int]:
        """Literals of which one holds exactly if, after the change, the make-up breaks a rule."""
        rules = zip(self.make_up.quotas, self.make_up.counted, self._tallies, strict=True)
        return [
            flag
            for quota, classes, tally in rules
            for count, flag in tally.items()
            if not quota.allows(count + sum(map(change.of, classes)))
        ]

    def sees(self, cls: int, value: Value, change: Change) -> int:
        """A literal that holds exactly when, after the change, the class sees the value."""
        cls = seen_class(self.game, cls)
        change = Change(*(c if c is None else seen_class(self.game, c) for c in change))
        key = (cls if self.game.model == "k-hdg" else 0, value, change)
        if key not in self._sees:
            ways = [way for way in self.ways(cls, value, change) if ZERO not in way]
            flag = self._sees[key] = self.model.variable(min(1, len(ways)))
            self.model.clause(-flag, *(way[0] for way in ways))
            for first, *rest in ways:
                self.model.clause(flag, -first, *(-x for x in rest))
                for literal in rest:
                    self.model.clause(-flag, -first, literal)
        return self._sees[key]

    def ways(self, cls: int, value: Value, change: Change) -> Iterator[list[int]]:
        """For each multiple of the value, the size and the counts that give it."""
        step = (change.joined is not None) - (change.left is not None)
        most = 1 if self.game.model == "anonymous" else (len(self.seats) + 1) // sum(value)
        parts = [(cls, value[0])] if self.game.model == "k-hdg" else list(enumerate(value))
        for times in range(1, most + 1):
            counts = [self.counts[c].get(times * j - change.of(c), ZERO) for c, j in parts]
            yield [self.size.get(times * sum(value) - step, ZERO), *counts]


def encode(question: Question, exact: bool = False) -> Encoded:
    return AssignmentEncoding(question).build(exact)


class AssignmentEncoding:
    def __init__(self, question: Question) -> None:
        self.question, self.game, self.rules = question, question.game, question.rules
        self.model, self.pairs = Model(), self.rules.pairs(self.game)
        require_size(3 * self.game.n**2)
        self.agents = subtypes(question, one_each=True)
        self.largest = min(self.game.n, self.rules.max_size or self.game.n)
        self.tables: dict[Utility, list[tuple[Value, Fraction]]] = {}
        entries = 0
        for agent in self.agents:
            entries += len(self._table(agent))
            require_size(2 * entries * self.game.n)

    def _table(self, agent: Subtype) -> list[tuple[Value, Fraction]]:
        """The values that the agent tells apart from the rest, with their utilities."""
        utility = agent.utility
        if utility not in self.tables:
            values = (
                self.game.scale(agent.cls) if isinstance(utility, PeakUtility) else utility.listed
            )
            self.tables[utility] = [(v, utility(v)) for v in values if sum(v) <= self.largest]
        return self.tables[utility]

    def build(self, exact: bool) -> Encoded:
        sizes = self.rules.sizes(self.game.n)
        make_up = self.question.make_up
        groups = [Group(self.model, make_up, self.agents[g:], sizes) for g in range(self.game.n)]
        self.groups = groups
        self.ladders = {agent: self.utility_follows_group(agent, groups) for agent in self.agents}
        self.exemptions = common.Exemptions(self.model, self.question, self.ladders)
        for group in groups:
            for cls in range(len(self.game.class_sizes)):
                for kind in self.rules.notion.move_kinds:
                    if kind.moves == "anywhere":
                        self.nobody_joins(group, cls, kind)
                if self.rules.notion.needs_release:
                    self.held_by_a_member(group, cls)
        common.nobody_leaves(self.model, self.question, self.ladders, self.exemptions)
        common.nobody_blocks(self.model, self.question, self.ladders)
        no_challenger_dominates(self.model, self.question, self.ladders)
        if self.rules.notion.swaps:
            pairs = permutations(self.agents, 2)
            refusals = self._declines, self._is_barred
            no_pair_swaps(self.model, self.question, self.exemptions, groups, pairs, *refusals)
        obey_rules(self.model, self.question, groups)
        staying = stayers(self.model, self.question, groups, self.agents)
        few_moved(self.model, self.question, staying)
        minority, score_ladder = partial(self.minority, groups), partial(self.score_ladder, groups)
        score = set_objective(
            self.model, self.question, self.ladders, minority, score_ladder, exact, staying
        )
        places = [Place(list(group.seats.items())) for group in groups]
        return Encoded(self.question, self.model, places, score, self.ladders, self.exemptions)

    def _cases(
        self, agent: Subtype, group: Group, change: Change
    ) -> Iterator[tuple[list[int], Fraction]]:
        """Each utility that she may see in the group, after literals that hold if she does not."""
        flags = []
        for value, utility in self._table(agent):
            if (flag := group.sees(agent.cls, value, change)) != ZERO:
                flags.append(flag)
                yield [-flag], utility
        if not isinstance(agent.utility, PeakUtility):
            yield flags, agent.utility.default

    def utility_follows_group(self, agent: Subtype, groups: list[Group]) -> Ladder:
        """The agent is in exactly one group, and has the utility of what she sees there."""
        model, alone = self.model, agent.utility(self.game.alone(agent.cls))
        homes = [group for group in groups if agent in group.seats]
        model.exactly(ones(group.seats[agent] for group in homes), 1)
        has: dict[Fraction, int] = defaultdict(model.variable)
        for group in homes:
            for unless, utility in self._cases(agent, group, Change()):
                is_allowed = utility >= alone or not self.question.is_rational
                model.clause(-group.seats[agent], *unless, has[utility] if is_allowed else ZERO)
        return Ladder(model, 1, {utility: [flag] for utility, flag in has.items()})

    def score_ladder(self, groups: list[Group], agent: Subtype) -> Ladder:
        has: dict[Fraction, int] = defaultdict(self.model.variable)
        for group in (group for group in groups if agent in group.seats):
            for unless, score in self._cases(scored(self.question, agent), group, Change()):
                self.model.clause(-group.seats[agent], *unless, has[score])
        return Ladder(self.model, 1, {score: [flag] for score, flag in has.items()})

    def nobody_joins(self, group: Group, cls: int, kind: Notion) -> None:
        """If the group is open, whoever is outside it has at least what joining would give."""
        model, is_open = self.model, self.model.variable()
        objections = self._objections(group, Change(cls)) if kind.needs_welcome else {}
        closed = [flag for j, flag in group.size.items() if not j or not self.rules.can_join(j)]
        model.clause(is_open, *closed, *group.misfits(Change(cls)), *objections.values())
        for agent in self.agents:
            if agent.cls == cls:
                barring = seats_among([*agent.members, *self.pairs.rivals_of(agent.members)], group)
                exempt = (-is_open, *barring, *self.exemptions.of(agent, kind))
                for unless, utility in self._cases(agent, group, Change(cls)):
                    model.clause(*exempt, *unless, self.ladders[agent].at_least(utility))

    def _declines(self, agent: Subtype, group: Group, cls: int, strictly: bool) -> int:
        """Holds only if she has at least, or more than, what one of the class leaves her there."""
        flag, ladder = self.model.variable(), self.ladders[agent]
        for unless, offer in self._cases(agent, group, Change(agent.cls, cls)):
            rung = ladder.above(offer) if strictly else ladder.at_least(offer)
            self.model.clause(-flag, *unless, rung)
        return flag

    def _is_barred(self, agent: Subtype, group: Group, cls: int) -> int:
        misfits = group.misfits(Change(agent.cls, cls))
        flag = self.model.variable(min(1, len(misfits)))
        self.model.clause(-flag, *misfits)
        return flag

    def held_by_a_member(self, group: Group, cls: int) -> None:
        """An agent is held only if another member of her group would lose by her leaving."""
        objections = self._objections(group, Change(left=cls))
        for agent, seat in group.seats.items():
            if agent.cls == cls:
                others = (flag for member, flag in objections.items() if member is not agent)
                self.model.clause(-self.exemptions.held[agent], -seat, *others)

    def _objections(self, group: Group, change: Change) -> dict[Subtype, int]:
        """For each agent, a literal that holds only if she is a member who loses by the change."""
        flags = {agent: self.model.variable() for agent in group.seats}
        for agent, flag in flags.items():
            self.model.clause(-flag, group.seats[agent])
            for unless, utility in self._cases(agent, group, change):
                self.model.clause(-flag, *unless, self.ladders[agent].above(utility))
        return flags

    def minority(self, groups: list[Group]) -> list[Term]:
        terms = []
        for group in groups:
            largest = self.model.variable(len(group.seats))
            for counts in group.counts:
                self.model.at_least([(1, largest), *((-j, flag) for j, flag in counts.items())], 0)
            terms += [*group.size.items(), (-1, largest)]
        return terms
