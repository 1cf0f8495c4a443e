"""The rules for groups as constraints, for both encodings; see `encodings/rules.md`."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Protocol

from hdg_exact.encodings.ladder import Subtype
from hdg_exact.encodings.model import Model, Term, ones
from hdg_exact.games.question import Question


class Coalitions(Protocol):
    """`copies` counts them, and the variables in `seats_of` add up to an agent's presence."""

    @property
    def copies(self) -> int: ...

    @property
    def seats_of(self) -> Mapping[int, Sequence[int]]:
        """For the first agent of each subtype that may sit here."""


def seats_among(agents: Iterable[int], slot: Coalitions) -> list[int]:
    return [seat for agent in agents for seat in slot.seats_of.get(agent, ())]


def obey_rules(model: Model, question: Question, slots: Sequence[Coalitions]) -> None:
    pairs = question.rules.pairs(question.game)
    if question.rules.groups:
        model.exactly(ones(slot.copies for slot in slots), question.rules.groups)
    for slot in slots:
        kept_apart(model, pairs.rivals, slot)
        kept_together(model, pairs.team, slot)


def kept_apart(model: Model, rivals: Mapping[int, Sequence[int]], slot: Coalitions) -> None:
    """Two rivals need a coalition each."""
    for first, second in ((a, b) for a in rivals for b in rivals[a] if a < b):
        model.at_most([*ones(seats_among((first, second), slot)), (-1, slot.copies)], 0)


def kept_together(model: Model, teams: Mapping[int, Sequence[int]], slot: Coalitions) -> None:
    """Each member of a team sits where its first does."""
    for agent, (first, *_) in teams.items():
        leader = [(-1, seat) for seat in seats_among([first], slot)]
        model.exactly([*ones(seats_among([agent], slot)), *leader], 0)


def stayers(
    model: Model, question: Question, slots: Sequence[Coalitions], agents: Iterable[Subtype]
) -> list[Term]:
    """Match earlier groups with single coalitions, and count the agents who stay in theirs."""
    home = question.earlier.home if question.earlier else {}
    matched = {origin: [model.variable() for _ in slots] for origin in sorted(set(home.values()))}
    for flags in matched.values():
        model.at_most(ones(flags), 1)
    for index, slot in enumerate(slots):
        model.at_most([*ones(flags[index] for flags in matched.values()), (-1, slot.copies)], 0)
    staying = []
    for agent in (subtype.members[0] for subtype in agents if subtype.members[0] in home):
        places = []
        for slot, flag in zip(slots, matched[home[agent]], strict=True):
            for seat in seats_among([agent], slot):
                places.append(model.variable())
                model.clause(-places[-1], flag)
                model.clause(-places[-1], seat)
        staying.append(model.variable())
        model.exactly([*ones(places), (-1, staying[-1])], 0)
    return ones(staying)


def few_moved(model: Model, question: Question, staying: list[Term]) -> None:
    if question.earlier and question.most_moved is not None:
        model.at_least(staying, len(question.earlier.home) - question.most_moved)
