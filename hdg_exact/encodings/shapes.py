"""The shapes encoding. `encodings/shapes.md` states and justifies each family of constraints."""

from collections import defaultdict
from collections.abc import Container, Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property, partial
from itertools import groupby, pairwise, permutations

from hdg_exact.encodings import common
from hdg_exact.encodings.challengers import no_challenger_dominates
from hdg_exact.encodings.ladder import ByValue, Ladder, Subtype, scored, subtypes
from hdg_exact.encodings.layout import Domains, Layout, lay_out, one_class, sums_of
from hdg_exact.encodings.model import TRUE, ZERO, Model, Term, ones, require_size
from hdg_exact.encodings.objectives import set_objective
from hdg_exact.encodings.rules import few_moved, obey_rules, seats_among, stayers
from hdg_exact.encodings.seating import Encoded, Place
from hdg_exact.encodings.swaps import Seats, no_pair_swaps, no_positions_swap
from hdg_exact.games.constraints.splitting import seen_shape
from hdg_exact.games.deviations.swaps import Position
from hdg_exact.games.question import Question
from hdg_exact.games.rules import Notion
from hdg_exact.games.values import Shape, Value, with_member

_TERMS_PER_SEAT = 8


@dataclass(frozen=True)
class Block:
    """One class's part of `copies` coalitions, which look to that class like `shape`."""

    cls: int
    shape: Shape
    copies: int
    seats: dict[Subtype, int]
    spare: int = ZERO


@dataclass(frozen=True, eq=False)
class Slot:
    size: int
    copies: int
    blocks: list[Block]
    shape: Shape | None = None
    origin: int | None = None  # the earlier group that its one coalition is matched with
    mixes: Sequence[tuple[Shape, int]] = ()  # the copies of each shape, if it has several

    @cached_property
    def seats_of(self) -> dict[int, list[int]]:
        seats: dict[int, list[int]] = {}
        for subtype, seat in self.place.seats:
            seats.setdefault(subtype.members[0], []).append(seat)
        return seats

    @property
    def place(self) -> Place:
        seats = [seat for block in self.blocks for seat in block.seats.items()]
        spare = [(block.cls, block.spare) for block in self.blocks]
        return Place(seats, self.shape, spare=spare, mixes=self.mixes)


def encode(
    question: Question,
    domains: Domains | None = None,
    apart: Container[Shape] | None = None,
    pooling: bool = True,
    exact: bool = False,
) -> Encoded:
    """`domains` is what a presolve left. Where members may turn a newcomer away, the copies of a
    shape need slots of their own; giving that only to the shapes in `apart` makes a relaxation."""
    layout = lay_out(question, domains, pooling)
    return ShapesEncoding(question, domains).build(layout, apart, exact)


class ShapesEncoding:
    """`compact.py` overrides who gets a seat of her own, and how a pool is split."""

    tells_apart = False  # whether every agent has seats of her own, whatever the question

    def __init__(self, question: Question, domains: Domains | None) -> None:
        self.question, self.game, self.rules = question, question.game, question.rules
        self.domains, self.model = domains, Model()
        self.pairs = self.rules.pairs(self.game)
        swaps_with_rivals = bool(self.rules.notion.swaps and self.rules.apart)
        # Where the domains leave few coalitions, the solver matches them with the earlier groups.
        self.matches = question.earlier is not None and domains is not None
        one_each = common.has_exemptions(question) or swaps_with_rivals or self.matches
        everyone = subtypes(question, one_each or self.tells_apart)
        earlier = question.earlier.groups if question.earlier and not self.matches else ()
        self.origins = {origin: members for origin, members in enumerate(earlier) if members}
        # The most coalitions that are not matched with an earlier group.
        self.unmatched = max(0, self.rules.counts(self.game.n).stop - 1 - len(self.origins))
        self.classes: list[list[Subtype]] = [[] for _ in self.game.class_sizes]
        for subtype in everyone:
            self.classes[subtype.cls].append(subtype)
        self.alone = {
            subtype: subtype.utility(self.game.alone(subtype.cls)) for subtype in everyone
        }
        self.seats: dict[Subtype, dict[Fraction, list[int]]] = {
            subtype: defaultdict(list) for subtype in everyone
        }
        self.seats_at: dict[Subtype, dict[Value, list[int]]] = {
            subtype: defaultdict(list) for subtype in everyone
        }
        self._sitters = [ByValue(members, self.sits_at_unlisted) for members in self.classes]

    def build(self, layout: Layout, apart: Container[Shape] | None, exact: bool) -> Encoded:
        runs = {
            shape: self._runs(shape, min(most, self.unmatched), apart)
            for shape, most in layout.shapes.items()
            if self.unmatched and (self.matches or self._may_become((0,) * len(shape), shape))
        }
        self._require_room(layout, runs)
        slots: list[Slot] = []
        for shape, copies in runs.items():
            slots += self.order([self.shape_slot(shape, most) for most in copies])
        for size, counts in layout.sizes.items():
            most = min(self.game.n // size, self.unmatched)
            slots += self.size_slots(size, counts, most)
        slots += self.earlier_slots(layout, slots)
        self.slots = slots
        pools = [self.pool(cls, sizes) for cls, sizes in layout.pools.items()]
        self.ladders = {p: Ladder(self.model, p.count, seats) for p, seats in self.seats.items()}
        self._joiners = [ByValue(members, self._joins_unlisted) for members in self.classes]
        self.class_totals(slots, pools)
        self.exemptions = common.Exemptions(self.model, self.question, self.ladders)
        for slot in slots:
            for kind in self.rules.notion.move_kinds:
                if self.rules.can_join(slot.size, kind):
                    self.nobody_joins(slot, kind)
            if self.rules.notion.needs_release:
                self.held_by_a_member(slot)
        for subtype, seat in (seat for pool in pools for seat in pool.seats):
            self.model.clause(-self.exemptions.held[subtype], -seat)
        common.nobody_leaves(self.model, self.question, self.ladders, self.exemptions)
        common.nobody_blocks(self.model, self.question, self.ladders)
        no_challenger_dominates(self.model, self.question, self.ladders)
        if self.rules.notion.swaps:
            self.nobody_swaps(slots)
        obey_rules(self.model, self.question, slots)
        staying = self.stayers(slots)
        few_moved(self.model, self.question, staying)
        minority = partial(self.minority, slots)
        score = set_objective(
            self.model, self.question, self.ladders, minority, self.score_ladder, exact, staying
        )
        places = [slot.place for slot in slots]
        return Encoded(
            self.question, self.model, places + pools, score, self.ladders, self.exemptions
        )

    def _runs(self, shape: Shape, most: int, apart: Container[Shape] | None) -> list[int]:
        """The most copies that each slot of the shape holds."""
        notion, size = self.rules.notion, sum(shape)
        if self.question.is_ruled:
            is_merged = not self.matches and apart is not None and shape not in apart
            return [most] if is_merged else [1] * most
        has_doors = notion.needs_welcome and self.rules.can_join(size)
        if size > 1 and (notion.needs_release or (has_doors and (apart is None or shape in apart))):
            return [1] * most
        return [most]

    def _require_room(self, layout: Layout, runs: dict[Shape, list[int]]) -> None:
        if self.domains is None:
            slots = sum(map(len, runs.values())) + sum(map(self.slots_of_size, layout.sizes))
            for before in map(self.game.shape, self.origins.values()):
                slots += sum(self._may_become(before, shape) for shape in layout.shapes)
            require_size(slots * len(self.seats) * _TERMS_PER_SEAT // 4)

    def shape_slot(self, shape: Shape, most: int) -> Slot:
        copies = self.model.variable(most)
        blocks = [self.block(cls, shape, copies) for cls in range(len(shape))]
        return Slot(sum(shape), copies, blocks, shape)

    def slots_of_size(self, size: int) -> int:
        return self.game.n // size

    def size_slots(self, size: int, counts: list[list[int]], most: int) -> list[Slot]:
        return self.order([self.size_slot(size, counts) for _ in range(most)])

    def size_slot(self, size: int, counts: list[list[int]], most: int = 1) -> Slot:
        """Each copy picks one count for each class, and the counts add up to its size."""
        used, blocks = self.model.variable(most), []
        for cls, options in enumerate(counts):
            # In a k-HDG only her own count matters to an agent, so one class stands for the rest.
            rest = self.game.class_sizes, cls - 1 if cls else 1
            picks = [
                self.block(
                    cls,
                    with_member(one_class(*rest, size - j), cls, j),
                    self.model.variable(min(most, self.game.class_sizes[cls] // j) if j else most),
                )
                for j in options
            ]
            self.model.exactly([*ones(pick.copies for pick in picks), (-1, used)], 0)
            blocks += picks
        self.model.exactly([*((b.shape[b.cls], b.copies) for b in blocks), (-size, used)], 0)
        return Slot(size, used, blocks)

    def block(self, cls: int, shape: Shape, copies: int) -> Block:
        """Each copy holds exactly its count of the class, and an unused slot holds nobody."""
        model, seats, need = self.model, {}, shape[cls]
        value = self.game.value(cls, shape)
        for subtype in self._sitters[cls].at(*self.values_of_note(cls, shape)) if need else ():
            utility = subtype.utility(value)
            if (self.domains is None or subtype.type in self.domains[shape].types) and not (
                self.question.is_rational and utility < self.alone[subtype]
            ):
                seat = seats[subtype] = model.variable(
                    min(subtype.count, need * model.upper[copies])
                )
                self.seats[subtype][utility].append(seat)
                self.seats_at[subtype][value].append(seat)
                if model.upper[seat] == 1:
                    model.clause(-seat, model.positive(copies))
                else:
                    model.at_least([(model.upper[seat], model.positive(copies)), (-1, seat)], 0)
        spare = self.spare_seats(cls, need * model.upper[copies])
        model.exactly([*ones([*seats.values(), spare]), (-need, copies)], 0)
        return Block(cls, shape, copies, seats, spare)

    def sits_at_unlisted(self, subtype: Subtype) -> bool:
        """Whether she may need a seat in a block though she lists none of its `values_of_note`."""
        return not self.question.is_rational or subtype.best_unlisted >= self.alone[subtype]

    def values_of_note(self, cls: int, shape: Shape) -> list[Value]:
        return [self.game.value(cls, shape)]

    def spare_seats(self, cls: int, most: int) -> int:
        return ZERO

    def order(self, slots: list[Slot]) -> list[Slot]:
        """Interchangeable slots are used in order."""
        for first, second in pairwise(slots):
            self.model.clause(-second.copies, first.copies)
        return slots

    def pool(self, cls: int, sizes: list[int]) -> Place:
        """The number of agents in the pool is a sum of harmless sizes."""
        seats = [(subtype, self.model.variable(subtype.count)) for subtype in self.classes[cls]]
        for subtype, seat in seats:
            self.seats[subtype][self.alone[subtype]].append(seat)
            self.seats_at[subtype][self.game.alone(cls)].append(seat)
        self.splits(ones(seat for _, seat in seats), sizes, self.game.class_sizes[cls])
        return Place(seats, sizes=sizes)

    def splits(self, agents: list[Term], sizes: list[int], most: int) -> None:
        choices = []
        for low, high in _stretches(sums_of(sizes, most)):
            choices.append(self.model.variable())
            self.model.at_least(agents, low, only_if=choices[-1])
            self.model.at_most(agents, high, only_if=choices[-1])
        self.model.clause(*choices)

    def class_totals(self, slots: list[Slot], pools: list[Place]) -> None:
        """The blocks of a class add up to its size: implied, but hard to derive by resolution."""
        terms: list[list[Term]] = [[] for _ in self.classes]
        for block in (block for slot in slots for block in slot.blocks):
            terms[block.cls].append((block.shape[block.cls], block.copies))
        for subtype, seat in (seat for pool in pools for seat in pool.seats):
            terms[subtype.cls].append((1, seat))
        for parts, agents in zip(terms, self.game.class_sizes, strict=True):
            if agents**2 * len(parts) <= 10**7:  # beyond that its clauses cost more than it saves
                self.model.exactly(parts, agents)

    def nobody_joins(self, slot: Slot, kind: Notion) -> None:
        """If one copy is open, whoever is outside it has at least what joining would give. If two
        are, so has everyone."""
        model = self.model
        for block in slot.blocks:
            if not self.question.make_up.admits(block.shape, block.cls):
                continue
            value = self.game.value(block.cls, with_member(block.shape, block.cls))
            joiners = self._joiners[block.cls].at(value)
            rungs = [(p, self.ladders[p].at_least(p.utility(value))) for p in joiners]
            tempted = [
                (subtype, rung) for subtype, rung in rungs if model.lower[rung] < subtype.count
            ]
            if not tempted:
                continue
            objectors = self._objectors(slot, block.cls, 1) if kind.needs_welcome else {}
            doors = self.open_copies(block, list(objectors))
            own = self.game.value(block.cls, block.shape)
            for subtype, rung in tempted:
                inside = block.seats.get(subtype, ZERO)
                if inside in objectors or subtype.utility(own) >= subtype.utility(value):
                    inside = ZERO  # she is in a closed copy, or the rung counts her already
                (once, twice), excuses = doors, [*self.exemptions.of(subtype, kind)]
                rivals = seats_among(self.pairs.rivals_of(subtype.members), slot)
                if model.upper[block.copies] == 1:
                    excuses += rivals
                elif rivals:  # they close a copy to her, as an objector does to all
                    once, twice = self.open_copies(block, list({*objectors, *rivals}))
                for door, here in ((once, inside), (twice if inside != ZERO else ZERO, ZERO)):
                    if subtype.count == 1:
                        model.clause(-door, rung, here, *excuses)
                    else:
                        model.at_least([(1, rung), (1, here), (-subtype.count, door)], 0)

    def _joins_unlisted(self, subtype: Subtype) -> bool:
        levels = self.ladders[subtype].levels
        return not levels or subtype.best_unlisted > levels[0]

    def open_copies(self, block: Block, objectors: list[int]) -> tuple[int, int]:
        """Literals forced when the copies outnumber the objectors by one, and by two."""
        model, most = self.model, self.model.upper[block.copies]
        once = model.variable() if objectors else model.positive(block.copies)
        twice = model.variable(min(1, most - 1))
        spare = [(1, block.copies), *((-1, seat) for seat in objectors)]
        if objectors:
            model.at_most(spare, 0, only_if=-once)
        if most > 1:
            model.at_most(spare, 1, only_if=-twice)
            model.clause(-twice, once)
        return once, twice

    def nobody_swaps(self, slots: list[Slot]) -> None:
        """Pair by pair where one of the two has a rival, and otherwise position by position."""
        holders: dict[Position, list[Seats]] = defaultdict(list)
        for index, slot in enumerate(slots):
            for block in (block for block in slot.blocks if block.seats):
                free = {
                    p: x for p, x in block.seats.items() if p.members[0] not in self.pairs.named
                }
                holders[Position(block.shape, block.cls)].append(Seats(index, slot.copies, free))
        no_positions_swap(self.model, self.question, self.exemptions, holders)

        def declines(agent: Subtype, slot: Slot, cls: int, strictly: bool) -> int:
            ladder, shape = (
                self.ladders[agent],
                Position(slot.blocks[0].shape, cls).taken_by(agent.cls),
            )
            offer = agent.utility(self.game.value(agent.cls, shape))
            return ladder.above(offer) if strictly else ladder.at_least(offer)

        def is_barred(agent: Subtype, slot: Slot, cls: int) -> int:
            shape = Position(slot.blocks[0].shape, cls).taken_by(agent.cls)
            return ZERO if self.question.make_up.allows(shape) else TRUE

        rivals = {p for p in self.ladders if p.members[0] in self.pairs.rivals}
        pairs = (
            pair for pair in permutations(self.ladders if rivals else (), 2) if rivals & {*pair}
        )
        no_pair_swaps(self.model, self.question, self.exemptions, slots, pairs, declines, is_barred)

    def earlier_slots(self, layout: Layout, others: list[Slot]) -> list[Slot]:
        """An earlier group takes one shape, or vanishes. While one has, no group is founded."""
        slots, model = [], self.model
        for origin, members in self.origins.items():
            before = self.game.shape(members)
            own = [self.shape_slot(s, 1) for s in layout.shapes if self._may_become(before, s)]
            own += [self.size_slot(size, counts) for size, counts in layout.sizes.items()]
            used = model.variable()
            model.exactly([*ones(slot.copies for slot in own), (-1, used)], 0)
            for other in others:
                model.clause(used, -model.positive(other.copies))
            slots += [replace(slot, origin=origin) for slot in own]
        return slots

    def _may_become(self, before: Shape, shape: Shape) -> bool:
        """Those who leave the group have moved, and so have all but the newcomers who enter it."""
        most, earlier = self.question.most_moved, self.question.earlier
        if most is None or earlier is None:
            return True
        staying, newcomers = sum(map(min, before, shape)), self.game.n - len(earlier.home)
        return sum(before) - staying + max(0, sum(shape) - staying - newcomers) <= most

    def stayers(self, slots: list[Slot]) -> list[Term]:
        if self.matches:
            return stayers(self.model, self.question, slots, self.ladders)
        homes = ((slot, self.origins[slot.origin]) for slot in slots if slot.origin is not None)
        return ones(seat for slot, members in homes for seat in seats_among(members, slot))

    def held_by_a_member(self, slot: Slot) -> None:
        """An agent is held only if another member of her coalition would lose by her leaving."""
        for block in slot.blocks:
            objectors = self._objectors(slot, block.cls, -1) if slot.size > 1 else {}
            for subtype, seat in block.seats.items():
                others = (other for other, owner in objectors.items() if owner is not subtype)
                self.model.clause(-self.exemptions.held[subtype], -seat, *others)

    def _objectors(self, slot: Slot, cls: int, change: int) -> dict[int, Subtype]:
        """The seats whose holders lose when an agent of the class joins (1) or leaves (−1)."""
        objectors = {}
        for block in slot.blocks:
            if block.seats:
                before = self.game.value(block.cls, block.shape)
                after = self.game.value(block.cls, with_member(block.shape, cls, change))
                for subtype, seat in block.seats.items():
                    if subtype.utility(after) < subtype.utility(before):
                        objectors[seat] = subtype
        return objectors

    def score_ladder(self, subtype: Subtype) -> Ladder:
        score = scored(self.question, subtype).utility
        seats: dict[Fraction, list[int]] = defaultdict(list)
        for value, own in self.seats_at[subtype].items():
            seats[score(value)] += own
        return Ladder(self.model, subtype.count, seats)

    def minority(self, slots: list[Slot]) -> list[Term]:
        terms = []
        for slot in slots:
            if slot.shape:
                terms.append((slot.size - max(seen_shape(self.game, slot.shape)), slot.copies))
                continue
            largest = self.model.variable(slot.size)
            for block in slot.blocks:
                self.model.at_least([(1, largest), (-block.shape[block.cls], block.copies)], 0)
            terms += [(slot.size, slot.copies), (-1, largest)]
        return terms


def _stretches(flags: list[bool]) -> Iterator[tuple[int, int]]:
    """The first and last place of each run of true flags."""
    for is_set, run in groupby(range(len(flags)), flags.__getitem__):
        if is_set:
            places = list(run)
            yield places[0], places[-1]
