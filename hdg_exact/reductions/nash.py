"""X3C to Nash stability with two classes (Theorem 3.1 of Boehmer and Elkind).

Set j becomes a coalition of its three blue *set agents* and its own red *filling agents*, with a
red share that no other set has. A red *stalking agent* for each size chases any set agents who
stay among themselves.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from typing import Literal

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

_ALONE = {"red": 1, "blue": 0}


def _filling_agents(j: int) -> int:
    """2f(j) + 3, where f(j) is the j-th number not divisible by three."""
    return 2 * (2 * j - 1 - j // 2) + 3


def _share(j: int) -> Fraction:
    return Fraction(_filling_agents(j), _filling_agents(j) + 3)


@dataclass(frozen=True)
class NashReduction:
    """`stalkers_approve_solitude` is the paper's text for the dichotomous case, which is wrong."""

    name: str
    preferences: Literal["weak", "strict", "dichotomous"]
    stalkers_approve_solitude: bool = False
    stability = "nash"

    def game(self, instance: X3C) -> Game:
        sets, sizes = range(1, len(instance.sets) + 1), range(1, len(instance.elements) + 1)
        require_room(instance, 2 * len(sizes) + sum(map(_filling_agents, sets)))
        agents = [
            self._agent(set_agent(element), "blue", [_share(j) for j in numbers])
            for element, numbers in sets_holding(instance).items()
        ]
        agents += [self._agent(f"r_{j}", "red", [_share(j)], _filling_agents(j)) for j in sets]
        agents += [self._stalker(size) for size in sizes]
        return Game(
            "hdg",
            ["red", "blue"],
            agents,
            title=title(self.name, instance),
        )

    def _agent(self, name: str, cls: str, shares: list[Fraction], count: int = 1) -> Agent:
        """An agent for whom these shares, and no others, are as good as being alone."""
        if self.preferences == "dichotomous":
            return Agent(name, cls, approves=[*shares, _ALONE[cls]], count=count)
        tiers = shares if self.preferences == "strict" else [shares]
        return Agent(name, cls, ranking=[*tiers, _ALONE[cls]], count=count)

    def _stalker(self, size: int) -> Agent:
        name, share = f"z_{size}", Fraction(1, size + 1)
        if self.preferences == "dichotomous" and not self.stalkers_approve_solitude:
            return Agent(name, "red", approves=[share])
        return self._agent(name, "red", [share])

    def partition_from_cover(self, instance: X3C, cover: Cover) -> list[list[str]]:
        game = self.game(instance)
        return with_singletons(game, set_coalitions(instance, game, cover, "r"))

    def cover_from_partition(
        self, instance: X3C, partition: NamedPartition
    ) -> Iterable[list[Element]]:
        return elements_together(instance, partition)
