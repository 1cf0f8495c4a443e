"""The constraints that forbid swaps; see `encodings/swaps.md`."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cache
from itertools import permutations, product
from typing import NamedTuple, TypeVar

from hdg_exact.encodings.common import Exemptions
from hdg_exact.encodings.ladder import Subtype
from hdg_exact.encodings.model import ZERO, Model, ones, require_size
from hdg_exact.encodings.rules import Coalitions, seats_among
from hdg_exact.games.deviations.swaps import Position, agrees
from hdg_exact.games.question import Question
from hdg_exact.games.values import Value

_Slot = TypeVar("_Slot", bound=Coalitions)


def no_pair_swaps(
    model: Model,
    question: Question,
    exemptions: Exemptions,
    slots: Sequence[_Slot],
    pairs: Iterable[tuple[Subtype, Subtype]],
    declines: Callable[[Subtype, _Slot, int, bool], int],
    is_barred: Callable[[Subtype, _Slot, int], int],
) -> None:
    """For pairs of single agents: the first does not gain by a swap that the second agrees to.

    `declines(agent, slot, cls, strictly)` holds only if she has at least, or strictly more than,
    what she would get there in place of an agent of the class. `is_barred(agent, slot, cls)` holds
    only if a rule for the make-up keeps her from that place.
    """
    rules, kind = question.rules.pairs(question.game), question.rules.notion.swaps
    refusal_of: Callable[..., int] = cache(declines)
    bar_of: Callable[..., int] = cache(is_barred)

    @cache
    def takes(agent: Subtype, other: Subtype, condition: str) -> int:
        """Forced if she may take the other's place, and would on this condition."""
        flag, (me,), (her,) = model.variable(), agent.members, other.members
        barring = [me, *(rival for rival in rules.rivals.get(me, ()) if rival != her)]
        for slot in slots:
            for seat in slot.seats_of.get(her, ()):
                refusal = ZERO
                if condition != "one gains":
                    refusal = refusal_of(agent, slot, other.cls, condition == "none loses")
                bars = bar_of(agent, slot, other.cls), *seats_among(barring, slot)
                model.clause(flag, -seat, refusal, *bars)
        return flag

    for agent, partner in pairs:
        if rules.team.keys().isdisjoint(agent.members + partner.members):
            gains, consents = takes(agent, partner, "both gain"), takes(partner, agent, kind)
            model.clause(-gains, -consents, exemptions.mover[agent])


class Seats(NamedTuple):
    """The seats of one class in `copies` coalitions of one shape."""

    slot: int
    copies: int
    seats: Mapping[Subtype, int]


def no_positions_swap(
    model: Model,
    question: Question,
    exemptions: Exemptions,
    holders: Mapping[Position, Sequence[Seats]],
) -> None:
    """For agents whom no rule names: of two positions, either the first has nobody who would gain
    in the second, or the second has nobody who would agree to the first."""
    game, notion = question.game, question.rules.notion
    require_size(2 * len(holders) ** 2)
    sitters = {at: list({p: None for own in holders[at] for p in own.seats}) for at in holders}
    utility = cache(lambda subtype, value: subtype.utility(value))
    seen, allows = cache(game.value), cache(question.make_up.allows)

    @cache
    def keen(at: Position, value: Value, is_partner: bool) -> tuple[Subtype, ...]:
        changes = ((p, utility(p, seen(p.cls, at.shape)), utility(p, value)) for p in sitters[at])
        if is_partner:
            return tuple(p for p, before, after in changes if agrees(notion, before, after))
        return tuple(p for p, before, after in changes if after > before)

    def keen_on(other: Position, at: Position, is_partner: bool) -> tuple[Subtype, ...]:
        return keen(at, seen(at.cls, other.taken_by(at.cls)), is_partner)

    @cache
    def some(at: Position, only: int | None, subtypes: tuple[Subtype, ...], excusing: bool) -> int:
        """Forced if one of them holds the position, in any slot or in one. A mover is excused."""
        flag = model.variable()
        for own in (own for own in holders[at] if only in (None, own.slot)):
            for subtype in subtypes:
                if (seat := own.seats.get(subtype, ZERO)) != ZERO:
                    excuse = exemptions.mover[subtype] if excusing else ZERO
                    model.clause(flag, -model.positive(seat), excuse)
        return flag

    conflicts: set[frozenset[int]] = set()
    excusing = question.tolerated > 0
    for here, there in product(holders, repeat=2):
        if not (allows(here.taken_by(there.cls)) and allows(there.taken_by(here.cls))):
            continue
        gainers = keen_on(there, here, False)
        if not gainers or not (partners := keen_on(here, there, True)):
            continue
        slots: Iterable[tuple[int | None, int | None]] = [(None, None)]
        if here.shape == there.shape:
            slots = permutations((own.slot for own in holders[here]), 2)
            for own, other in zip(holders[here], holders[there], strict=True):
                if model.upper[own.copies] > 1:  # all these must then fit into one of the copies
                    gaining = ones(own.seats.get(p, ZERO) for p in gainers)
                    agreeing = ones(other.seats.get(p, ZERO) for p in partners)
                    room = here.shape[here.cls] + question.tolerated, there.shape[there.cls]
                    model.at_most(gaining, room[0], only_if=some(there, own.slot, partners, False))
                    model.at_most(
                        agreeing, room[1], only_if=some(here, own.slot, gainers, excusing)
                    )
        for first, second in slots:
            flags = some(here, first, gainers, excusing), some(there, second, partners, False)
            if frozenset(flags) not in conflicts:
                conflicts.add(frozenset(flags))
                model.clause(-flags[0], -flags[1])
