"""The blocks model: a relaxation for many small groups. `encodings/blocks.md` justifies it.

It counts the copies of each shape, and seats agents by block and not by shape.
"""

from collections import Counter
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cache, partial
from itertools import groupby
from typing import NamedTuple

from hdg_exact.encodings.ladder import Subtype, subtypes
from hdg_exact.encodings.layout import Domain, Domains, most_copies, willing
from hdg_exact.encodings.model import ZERO, Model, Term, Values, ones
from hdg_exact.encodings.objectives import exact_scale
from hdg_exact.games.constraints.splitting import Split
from hdg_exact.games.game import Game
from hdg_exact.games.question import Question
from hdg_exact.games.values import Shape

Limits = Mapping[Hashable, int]  # the most of each choice; one that is not listed is left out
Team = tuple[int, ...]
_ByType = Callable[[int, Shape], Fraction]


class Seat(NamedTuple):
    """`variable` counts the members of a subtype in a block."""

    subtype: Subtype
    variable: int
    may_move: bool = False  # whether they are among the tolerated deviators


@dataclass(eq=False)
class Block:
    """One class's part of all the `shapes` that look alike to it. Its `count` may be 0."""

    cls: int
    count: int
    shapes: list[Shape] = field(default_factory=list)
    copies: int = ZERO
    seats: list[Seat] = field(default_factory=list)


class BlocksModel:
    """The constraints by which everyone has a seat. `choices` has the variable for each thing that
    a partition decides, under a key that is the same in every model of the question. A model
    that is `like` an earlier one takes over its shapes and utilities."""

    def __init__(
        self, question: Question, limits: Limits | None = None, like: "BlocksModel | None" = None
    ) -> None:
        self.question, self.game, self.rules = question, question.game, question.rules
        self.model, self._limits = Model(), limits
        self.choices: dict[Hashable, int] = {}
        self.pairs = self.rules.pairs(self.game)
        self.model.search = "lean"
        self.scoring = question.scoring
        self.utility: _ByType = like.utility if like else cache(partial(_utility, self.game))
        self.score: _ByType = like.score if like else self.utility
        if not like and self.scoring is not self.game:
            self.score = cache(partial(_utility, self.scoring))
        self._look: Callable[[int, Shape], Hashable] = like._look if like else cache(self._look_of)
        self._alone = [kind.utility(self.game.alone(kind.cls)) for kind in self.game.types]
        self._earnings: list[tuple[Fraction, int]] = []

        self.copies = self._choose_shapes(like.most_copies() if like else _most_copies(question))
        self.blocks = self._form_blocks()
        self.teams = {team: self._seat_team(team) for team in sorted({*self.pairs.team.values()})}
        self._make_room_for_teams()
        self._seat_others()
        self._fill_blocks()
        self._set_objective()

    def block(self, cls: int, shape: Shape) -> Block:
        return self.blocks[self._look(cls, shape)]

    @property
    def score_range(self) -> tuple[Fraction, Fraction]:
        """The least and the most that an agent earns in any block."""
        scores = [
            self.score(t, block.shapes[0])
            for t, kind in enumerate(self.scoring.types)
            for block in self.blocks.values()
            if block.cls == kind.cls and block.count
        ]
        return min(scores, default=Fraction(0)), max(scores, default=Fraction(0))

    def profile(self, values: Values) -> Counter[Shape]:
        return +Counter({shape: values[copies] for shape, copies in self.copies.items()})

    def domains(self, values: Values, is_seated: bool) -> Domains:
        """The solution's shapes, for those whom it has seated there, or for all who may sit."""
        domains = {}
        for shape, copies in self.profile(values).items():
            seats = [
                (agent, places.get(shape, ZERO))
                for team, places in self.teams.items()
                for agent in team
            ]
            for cls in range(len(shape)):
                seats += [(x.subtype.members[0], x.variable) for x in self.block(cls, shape).seats]
            taken = values if is_seated else self.model.upper
            types = {self.game.type_of[agent] for agent, seat in seats if taken[seat]}
            domains[shape] = Domain(copies, types)
        return domains

    def exclude(self, profile: Mapping[Shape, int]) -> None:
        """Any other partition has fewer copies of one of its shapes."""
        if profile.keys() <= self.copies.keys():
            fewer = {shape: self.model.variable() for shape in profile}
            for shape, flag in fewer.items():
                self.model.at_most([(1, self.copies[shape])], profile[shape] - 1, only_if=flag)
            self.model.clause(*fewer.values())

    def _look_of(self, cls: int, shape: Shape) -> Hashable:
        if self.game.model != "k-hdg" and not isinstance(self.game, Split):
            return cls, shape
        seen = sum(shape), self.game.value(cls, shape), self.question.make_up.admits(shape, cls)
        return cls, shape[cls], *seen

    def _choice(self, key: Hashable, most: int) -> int:
        if self._limits is not None:
            most = min(most, self._limits.get(key, 0))
        if most > 0:
            self.choices[key] = self.model.variable(most)
        return self.choices.get(key, ZERO)

    def most_copies(self) -> dict[Shape, int]:
        return {shape: self.model.upper[copies] for shape, copies in self.copies.items()}

    def _choose_shapes(self, most: Mapping[Shape, int]) -> dict[Shape, int]:
        game, copies = self.game, {}
        for shape in most:
            if (variable := self._choice(shape, most[shape])) != ZERO:
                copies[shape] = variable
        for cls, agents in enumerate(game.class_sizes):  # implied, but a good source of cuts
            self.model.exactly([(shape[cls], x) for shape, x in copies.items()], agents)
        counts = self.rules.counts(game.n)
        groups = self.model.variable(counts[-1], counts[0])
        of_size = []
        for size, shapes in groupby(copies, sum):
            of_size.append(sum_of(self.model, ones(copies[s] for s in shapes), game.n // size))
        self.model.exactly([*ones(of_size), (-1, groups)], 0)
        return copies

    def _form_blocks(self) -> dict[Hashable, Block]:
        blocks: dict[Hashable, Block] = {}
        for shape in self.copies:
            for cls, count in enumerate(shape):
                blocks.setdefault(self._look(cls, shape), Block(cls, count)).shapes.append(shape)
        for block in blocks.values():
            parts = ones(self.copies[shape] for shape in block.shapes)
            most = self.game.n // sum(block.shapes[0])
            if block.count:
                most = min(most, self.game.class_sizes[block.cls] // block.count)
            block.copies = sum_of(self.model, parts, most)
        return blocks

    def _seat_team(self, team: Team) -> dict[Shape, int]:
        """Its members' blocks must be of one coalition, so it sits in a shape."""
        needs, places = self.game.shape(team), {}
        for shape, copies in self.copies.items():
            if all(need <= count for need, count in zip(needs, shape, strict=True)):
                place = self._choice((team, shape), 1)
                if place != ZERO:
                    places[shape] = place
                    self.model.at_least([(1, copies), (-1, place)], 0)
                    earned = sum(self.score(self.scoring.type_of[a], shape) for a in team)
                    self._earnings.append((Fraction(earned), place))
        self.model.exactly(ones(places.values()), 1)
        return places

    def team_seats(self, cls: int, shape: Shape) -> list[Term]:
        """They count the members of teams who are of the class and sit in the shape."""
        return [
            (self.game.shape(team)[cls], places[shape])
            for team, places in self.teams.items()
            if shape in places
        ]

    def _make_room_for_teams(self) -> None:
        for shape, copies in self.copies.items() if self.teams else ():
            for cls, count in enumerate(shape):
                self.model.at_most([*self.team_seats(cls, shape), (-count, copies)], 0)

    def _seat_others(self) -> None:
        movers = []
        for subtype in subtypes(self.question, one_each=False):
            if subtype.members[0] in self.pairs.team:
                continue
            own: list[Seat] = []
            for look, block in self.blocks.items():
                if block.cls == subtype.cls and block.count:
                    own += self._seats(subtype, look, block)
            self.model.exactly(ones(seat.variable for seat in own), subtype.count)
            movers += [seat.variable for seat in own if seat.may_move]
        self.model.at_most(ones(movers), self.question.tolerated)

    def _seats(self, subtype: Subtype, look: Hashable, block: Block) -> Sequence[Seat]:
        """One for those who are content there, and one for the tolerated deviators."""
        utility = self.utility(subtype.type, block.shapes[0])
        most = min(subtype.count, block.count * self.model.upper[block.copies])
        may_leave = self.rules.can_join(0) and self.question.make_up.allows_alone(subtype.cls)
        would_leave = may_leave and utility < self._alone[subtype.type]
        score, seats = self.score(self.scoring.type_of[subtype.members[0]], block.shapes[0]), []
        for may_move in (False, True):
            allowed = self.question.tolerated if may_move else 0 if would_leave else most
            variable = self._choice((subtype.members[0], look, may_move), min(most, allowed))
            if variable != ZERO:
                seats.append(Seat(subtype, variable, may_move))
                self._earnings.append((score, variable))
        block.seats += seats
        return seats

    def _fill_blocks(self) -> None:
        for block in self.blocks.values():
            seats = ones(seat.variable for seat in block.seats)
            for shape in block.shapes if self.teams else ():
                seats += self.team_seats(block.cls, shape)
            self.model.exactly([*seats, (-block.count, block.copies)], 0)

    def _set_objective(self) -> None:
        """A solution's objective is its score over the `unit`."""
        scale = exact_scale([earned.denominator for earned, _ in self._earnings])
        self.unit = Fraction(1, scale * self.game.n)
        self.model.objective = [[(x, int(earned * scale))] for earned, x in self._earnings]


def _utility(game: Game, agent_type: int, shape: Shape) -> Fraction:
    kind = game.types[agent_type]
    return kind.utility(game.value(kind.cls, shape))


def _most_copies(question: Question) -> dict[Shape, int]:
    """By rising size."""
    supply = willing(question)
    return {
        shape: most_copies(supply, shape)
        for size in question.rules.usable_sizes(question.game.n)
        for shape in supply.shapes(range(size, size + 1))
        if question.make_up.allows(shape)
    }


def sum_of(model: Model, terms: Sequence[Term], most: int) -> int:
    """A variable that equals these positive terms, which add up to no more than `most`."""
    if len(terms) == 1 and terms[0][0] == 1:
        return terms[0][1]
    total = model.variable(min(most, model.span(terms)[1]))
    model.exactly([*terms, (-1, total)], 0)
    return total
