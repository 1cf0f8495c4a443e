"""What the blocks model knows of moves and of rivals; see `encodings/blocks.md`."""

from collections import defaultdict

from hdg_exact.encodings.blocks import Block, BlocksModel, sum_of
from hdg_exact.encodings.model import Term, ones
from hdg_exact.games.values import Shape, with_member

Objections = frozenset[int]  # the classes whose arrival would leave a member worse off


def forbid_moves(seating: BlocksModel) -> None:
    moves = _Moves(seating)
    moves.keep_rivals_apart()
    for block in seating.blocks.values():
        shape = block.shapes[0]
        if seating.rules.can_join(sum(shape)) and seating.question.make_up.admits(shape, block.cls):
            moves.nobody_joins(block)


class _Moves:
    def __init__(self, seating: BlocksModel) -> None:
        self.seating, self.model, self.game = seating, seating.model, seating.game
        self.pairs = seating.pairs
        # By shape and class of newcomer: terms that count the members who object.
        self._objectors: dict[tuple[Shape, int], list[Term]] = defaultdict(list)
        if seating.rules.notion.needs_welcome:
            for block in seating.blocks.values():
                if block.count and seating.rules.can_join(sum(block.shapes[0])):
                    self._share_out_objectors(block)
            self._add_objectors_of_teams()
        # For each agent with a rival: by block, the variables that put her there.
        self._places: dict[int, dict[Block, list[int]]] = defaultdict(lambda: defaultdict(list))
        for block in seating.blocks.values():
            for seat in block.seats:
                if seat.subtype.members[0] in self.pairs.rivals:
                    self._places[seat.subtype.members[0]][block].append(seat.variable)
        for team, places in seating.teams.items():
            for agent in self.pairs.rivals.keys() & team:
                for shape, place in places.items():
                    self._places[agent][seating.block(self.game.class_of[agent], shape)].append(
                        place
                    )

    def _objections(self, agent_type: int, shape: Shape) -> Objections:
        utility = self.seating.utility
        return frozenset(
            cls
            for cls in range(len(shape))
            if utility(agent_type, with_member(shape, cls)) < utility(agent_type, shape)
        )

    def _share_out_objectors(self, block: Block) -> None:
        """Each shape takes some of the block's objectors, as far as it has seats for them."""
        model, seating = self.model, self.seating
        alike: dict[Objections, list[int]] = defaultdict(list)
        for seat in block.seats:
            if objections := self._objections(seat.subtype.type, block.shapes[0]):
                alike[objections].append(seat.variable)
        taken: dict[Shape, list[Term]] = defaultdict(list)
        for objections, seats in alike.items():
            shares = {block.shapes[0]: ones(seats)}
            if len(block.shapes) > 1:
                most = {shape: model.upper[seating.copies[shape]] for shape in block.shapes}
                shares = {shape: [(1, model.variable(most[shape]))] for shape in block.shapes}
                every = [(-1, share[0][1]) for share in shares.values()]
                model.at_least([*ones(seats), *every], 0)
            for shape, share in shares.items():
                taken[shape] += share
                for newcomer in objections:
                    self._objectors[shape, newcomer] += share
        for shape, shares_taken in taken.items() if len(block.shapes) > 1 else ():
            seated = [*shares_taken, *seating.team_seats(block.cls, shape)]
            model.at_most([*seated, (-block.count, seating.copies[shape])], 0)

    def _add_objectors_of_teams(self) -> None:
        for team, places in self.seating.teams.items():
            for shape, place in places.items():
                each = (self._objections(self.game.type_of[agent], shape) for agent in team)
                for newcomer in frozenset().union(*each):
                    self._objectors[shape, newcomer].append((1, place))

    def _open_copies(self, block: Block) -> int:
        """At least the number of the block's copies that would take a newcomer of its class."""
        model, parts = self.model, []
        if not self.seating.rules.notion.needs_welcome:
            return block.copies
        for shape in block.shapes:
            copies = self.seating.copies[shape]
            if objectors := self._objectors[shape, block.cls]:
                admitting = model.variable(model.upper[copies])
                model.at_least([(1, admitting), *objectors, (-1, copies)], 0)
                parts.append(admitting)
            else:
                parts.append(copies)
        return sum_of(model, ones(parts), model.upper[block.copies])

    def nobody_joins(self, door: Block) -> None:
        """Whoever would rather join the block sits in its only open copy, or a rival bars her."""
        model, utility = self.model, self.seating.utility
        joined = with_member(door.shapes[0], door.cls)
        tempted: dict[Block, list[int]] = defaultdict(list)
        with_rivals: dict[int, list[int]] = defaultdict(list)
        for block in self.seating.blocks.values():
            for subtype, seat, may_move in block.seats if block.cls == door.cls else ():
                gains = utility(subtype.type, joined) > utility(subtype.type, block.shapes[0])
                if gains and not may_move:
                    if subtype.members[0] in self.pairs.rivals:
                        with_rivals[subtype.members[0]].append(seat)
                    else:
                        tempted[block].append(seat)
        if not (tempted or with_rivals):
            return

        copies = self._open_copies(door)
        once, twice = model.variable(), model.variable()
        if not self.seating.rules.notion.needs_welcome:
            model.first_choices.append(once)
        model.at_most([(1, copies)], 0, only_if=-once)
        model.at_most([(1, copies)], 1, only_if=-twice)
        model.at_least([(1, copies), (-1, once), (-1, twice)], 0)
        model.clause(-twice, once)
        inside = ones(tempted.pop(door, []))
        model.at_most(inside, door.count, only_if=once)
        model.at_most(inside, 0, only_if=twice)
        outside = ones(seat for seats in tempted.values() for seat in seats)
        model.at_most(outside, 0, only_if=once)
        for agent, seats in with_rivals.items():
            barring = [*self._places[agent][door]]
            for rival in self.pairs.rivals[agent]:
                barring += self._places_beside(rival, door)
            is_tempted = model.forced_by([-seat] for seat in seats)
            model.at_least([*ones(barring), (-1, copies)], 0, only_if=is_tempted)

    def _places_beside(self, agent: int, block: Block) -> list[int]:
        """Those that may put her in one coalition with the block."""
        cls = self.game.class_of[agent]
        beside = dict.fromkeys(self.seating.block(cls, shape) for shape in block.shapes)
        return [place for own in beside for place in self._places[agent].get(own, ())]

    def keep_rivals_apart(self) -> None:
        """Two rivals in blocks of one shape need two coalitions that have either block."""
        seating, class_of = self.seating, self.game.class_of
        for first, second in ((a, b) for a, own in self.pairs.rivals.items() for b in own if a < b):
            seen = set()
            for shape in seating.copies:
                hers, his = (seating.block(class_of[agent], shape) for agent in (first, second))
                places = self._places[first].get(hers, ()), self._places[second].get(his, ())
                if (hers, his) in seen or not all(places):
                    continue
                seen.add((hers, his))
                both = [s for s in hers.shapes if seating.block(his.cls, s) is his]
                either = [
                    (1, hers.copies),
                    (1, his.copies),
                    *((-1, seating.copies[s]) for s in both),
                ]
                for place in places[0]:
                    self.model.at_least([*either, *((-1, x) for x in places[1])], 1, only_if=place)
