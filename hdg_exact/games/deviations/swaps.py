"""Swaps: two agents of different coalitions take each other's places."""

from collections import defaultdict
from collections.abc import Iterator
from fractions import Fraction
from functools import cache
from typing import NamedTuple

from hdg_exact.games.game import Game
from hdg_exact.games.partitions import Partition
from hdg_exact.games.rules import Notion, Rules
from hdg_exact.games.values import Shape, with_member


class Move(NamedTuple):
    """An agent's way to gain, by indices. `target` is None for going alone. In a swap, the
    `partner` takes her place."""

    agent: int
    source: int
    target: int | None
    after: Fraction
    partner: int | None = None


class Position(NamedTuple):
    """A seat for one class in a coalition of some shape."""

    shape: Shape
    cls: int

    def taken_by(self, cls: int) -> Shape:
        return with_member(with_member(self.shape, self.cls, -1), cls)


def agrees(notion: Notion, before: Fraction, after: Fraction) -> bool:
    """Whether a swap counts that does this to the partner of an agent who gains."""
    if notion.swaps == "both gain":
        return after > before
    return after >= before or notion.swaps == "one gains"


def swaps(game: Game, partition: Partition, rules: Rules, best_only: bool) -> Iterator[Move]:
    """Every swap that counts, once for each agent who gains by it; or each agent's best."""
    if rules.notion.swaps is None:
        return
    make_up = rules.make_up(game)
    game = make_up.game
    pairs, utility = rules.pairs(game), cache(game.utility)
    holders: dict[Position, list[tuple[int, int]]] = defaultdict(list)
    for index, group in enumerate(partition):
        shape = game.shape(group)
        for agent in group:
            holders[Position(shape, game.class_of[agent])].append((agent, index))

    def u(agent: int, shape: Shape) -> Fraction:
        return utility(game.types[game.type_of[agent]].members[0], shape)

    @cache
    def partners(there: Position, here: Position) -> list[tuple[int, int]]:
        after = here.taken_by(there.cls)
        if not (make_up.allows(after) and make_up.allows(there.taken_by(here.cls))):
            return []
        return [
            (partner, index)
            for partner, index in holders[there]
            if agrees(rules.notion, u(partner, there.shape), u(partner, after))
        ]

    def open_to(agent: int, source: int, here: Position) -> Iterator[Move]:
        now = u(agent, here.shape)
        offers = ((u(agent, there.taken_by(here.cls)), there) for there in holders)
        for after, there in sorted((offer for offer in offers if offer[0] > now), reverse=True):
            for partner, target in partners(there, here):
                if (
                    target != source
                    and pairs.may_enter(agent, partition[target], partner)
                    and pairs.may_enter(partner, partition[source], agent)
                ):
                    yield Move(agent, source, target, after, partner)
                    if best_only:
                        return

    for here, agents in holders.items():
        for agent, source in agents:
            yield from open_to(agent, source, here)
