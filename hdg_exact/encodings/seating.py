"""From a model's solution back to a partition."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice

from hdg_exact.encodings.common import Exemptions
from hdg_exact.encodings.ladder import Ladders, Subtype
from hdg_exact.encodings.layout import sums_of
from hdg_exact.encodings.model import Model, Values
from hdg_exact.encodings.objectives import Score
from hdg_exact.errors import SolverError
from hdg_exact.games.constraints.pairs import Pairs
from hdg_exact.games.game import Game
from hdg_exact.games.question import Question
from hdg_exact.games.values import Shape, with_member


@dataclass(frozen=True)
class Place:
    """`seats` count a subtype's members here. They form coalitions of the `shape`, or of the
    `sizes`, or so many of each shape in `mixes`, or else a single coalition. `spare` counts each
    class's fillers here."""

    seats: Sequence[tuple[Subtype, int]]
    shape: Shape | None = None
    sizes: Sequence[int] = ()
    spare: Sequence[tuple[int, int]] = ()
    mixes: Sequence[tuple[Shape, int]] = ()


@dataclass(frozen=True)
class Encoded:
    question: Question
    model: Model
    places: Sequence[Place]
    score: Score
    ladders: Ladders
    exemptions: Exemptions
    fillers: Sequence[tuple[Subtype, int]] = ()

    @property
    def game(self) -> Game:
        return self.question.game

    def partition(self, values: Values) -> list[list[int]]:
        waiting = {subtype: iter(subtype.members) for subtype in self.ladders}
        fillers: list[list[int]] = [[] for _ in self.game.class_sizes]
        for subtype, seat in self.fillers:
            fillers[subtype.cls] += _take(waiting[subtype], values[seat])
        unseated = list(map(iter, fillers))
        groups: list[list[int]] = []
        for place in self.places:
            members = []
            for subtype, seat in place.seats:
                if values[seat]:
                    members += _take(waiting[subtype], values[seat])
            for cls, seat in place.spare:
                members += _take(unseated[cls], values[seat])
            if shapes := [shape for shape, copies in place.mixes for _ in range(values[copies])]:
                groups += _fill(shapes, iter(members))
            else:
                groups += coalitions(self.question, members, place.shape, place.sizes)
        return groups


def coalitions(
    question: Question, members: list[int], shape: Shape | None, sizes: Sequence[int]
) -> list[list[int]]:
    """What the members of a `Place` form."""
    if not members:
        return []
    if shape:
        return deal(question.game, shape, members, question.rules.pairs(question.game))
    return _split(members, sizes) if sizes else [members]


def _fill(shapes: Sequence[Shape], members: Iterator[int]) -> list[list[int]]:
    """The members come class by class, and within a class by the rising count of their block."""
    groups: list[list[int]] = [[] for _ in shapes]
    for counts in zip(*shapes, strict=True):
        for count, group in sorted(zip(counts, groups, strict=True), key=lambda pair: pair[0]):
            group += _take(members, count)
    return groups


def _take(agents: Iterator[int], count: int) -> list[int]:
    taken = list(islice(agents, count))
    if len(taken) < count:
        raise SolverError("the solver seated an agent twice")
    return taken


def deal(
    game: Game, shape: Shape, members: Sequence[int], pairs: Pairs | None = None
) -> list[list[int]]:
    """Coalitions of the shape, with those who would turn a newcomer away spread among them.

    It tries to keep the rules about pairs, but may fail.
    """
    copies = len(members) // sum(shape)
    if game.shape(members) != tuple(copies * need for need in shape):
        raise SolverError("the solver filled a slot with the wrong mix")
    if copies == 1 or sum(shape) == 1:
        return [list(members)] if copies == 1 else [[agent] for agent in members]
    objections = _objections(game, shape, members)
    groups: list[list[int]] = [[] for _ in range(copies)]
    closed = [0] * copies
    free = [dict.fromkeys(range(copies), need) if need else {} for need in shape]
    named = _seat_parties(game, pairs, members, free) if pairs and pairs.named else {}
    for agent, copy in named.items():
        groups[copy].append(agent)
        closed[copy] |= objections[agent]
    for agent in sorted(
        (a for a in members if a not in named), key=lambda a: -objections[a].bit_count()
    ):
        doors, seats = objections[agent], free[game.class_of[agent]]
        copy = next(iter(seats))
        if doors & closed[copy]:
            copy = min(seats, key=lambda g: (doors & closed[g]).bit_count())
        groups[copy].append(agent)
        closed[copy] |= doors
        if left := seats.pop(copy) - 1:
            seats[copy] = left  # to the back of the queue
    return groups


def _seat_parties(
    game: Game, pairs: Pairs, members: Sequence[int], free: list[dict[int, int]]
) -> dict[int, int]:
    """A copy for the named agents, as far as the emptiest one without a rival has room.

    `free` has, for each class, the seats that are left in each copy.
    """
    copy_of: dict[int, int] = {}
    for party in sorted(filter(set(members).issuperset, pairs.parties()), key=len, reverse=True):
        barred = {copy_of.get(rival) for rival in pairs.rivals_of(party)}
        needs = Counter(game.class_of[agent] for agent in party)
        fitting = [
            copy
            for copy in free[min(needs)]
            if copy not in barred and all(free[c].get(copy, 0) >= j for c, j in needs.items())
        ]
        if fitting:
            copy = max(fitting, key=lambda g: sum(free[cls][g] for cls in needs))
            copy_of.update(dict.fromkeys(party, copy))
            for cls, need in needs.items():
                if left := free[cls].pop(copy) - need:
                    free[cls][copy] = left
    return copy_of


def _objections(game: Game, shape: Shape, members: Sequence[int]) -> Mapping[int, int]:
    """For each member, a bit for every class whose arrival would leave her worse off."""
    joined = [with_member(shape, cls) for cls in range(len(shape))]
    by_type = {
        t: sum(1 << c for c, j in enumerate(joined) if game.utility(a, j) < game.utility(a, shape))
        for t, a in {game.type_of[agent]: agent for agent in members}.items()
    }
    return {agent: by_type[game.type_of[agent]] for agent in members}


def _split(members: list[int], sizes: Sequence[int]) -> list[list[int]]:
    sums, groups = sums_of(sizes, len(members)), []
    if not sums[len(members)]:
        raise SolverError("the solver filled a pool that cannot be split")
    while members:
        size = next(s for s in sizes if s <= len(members) and sums[len(members) - s])
        groups.append([members.pop() for _ in range(size)])
    return groups
