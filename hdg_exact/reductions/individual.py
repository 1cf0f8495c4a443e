"""X3C to individual stability with five classes (Theorem 5.4 of Boehmer and Elkind).

Set j becomes a coalition of one red *fraction agent*, its three blue *set agents* and j − 1
*redundant* blue agents. A green, a yellow and a white agent chase one another for ever as long as
some set agent is in no such coalition.
"""

from collections.abc import Iterable

from hdg_exact.games.agents import Agent
from hdg_exact.games.game import Game
from hdg_exact.games.partitions import NamedPartition
from hdg_exact.reductions.set_coalitions import (
    elements_together,
    require_room,
    set_agent,
    set_coalitions,
    sets_holding,
    title,
    with_singletons,
)
from hdg_exact.reductions.x3c import X3C, Cover, Element

_CLASSES = ("red", "blue", "green", "yellow", "white")


def _mix(**counts: int) -> str:
    return ":".join(str(counts.get(cls, 0)) for cls in _CLASSES)


def _set_mix(j: int) -> str:
    return _mix(red=1, blue=j + 2)


_PAIR = _mix(blue=1, green=1)
_TRIO = _mix(blue=1, green=1, yellow=1)
_GREEN_WHITE = _mix(green=1, white=1)
_YELLOW_WHITE = _mix(yellow=1, white=1)

# Being alone comes right after the last entry of a ranking.
_PENALISERS = (
    Agent("g", "green", ranking=[_GREEN_WHITE, _TRIO, _PAIR]),
    Agent("y", "yellow", ranking=[_TRIO, _YELLOW_WHITE]),
    Agent("w", "white", ranking=[_YELLOW_WHITE, _GREEN_WHITE]),
)


class IndividualReduction:
    name = "individual"
    stability = "individual"

    def game(self, instance: X3C) -> Game:
        m, k = len(instance.elements), len(instance.sets)
        require_room(instance, m + k * (k + 1) // 2 + len(_PENALISERS))
        agents = [
            Agent(set_agent(element), "blue", ranking=[list(map(_set_mix, numbers)), _TRIO, _PAIR])
            for element, numbers in sets_holding(instance).items()
        ]
        for j in range(1, k + 1):
            agents.append(Agent(f"r_{j}", "red", ranking=[_set_mix(j)]))
            if j > 1:
                agents.append(Agent(f"p_{j}", "blue", ranking=[_set_mix(j)], count=j - 1))
        return Game("k-tuple", _CLASSES, [*agents, *_PENALISERS], title=title(self.name, instance))

    def partition_from_cover(self, instance: X3C, cover: Cover) -> list[list[str]]:
        game = self.game(instance)
        return with_singletons(game, [*set_coalitions(instance, game, cover, "r", "p"), ["y", "w"]])

    def cover_from_partition(
        self, instance: X3C, partition: NamedPartition
    ) -> Iterable[list[Element]]:
        return elements_together(instance, partition)
