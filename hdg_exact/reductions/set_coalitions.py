"""What the paper's reductions share: an agent for each element, and a coalition for each set."""

from collections.abc import Iterable

from hdg_exact.errors import TooLargeError
from hdg_exact.games.game import Game
from hdg_exact.games.partitions import NamedPartition
from hdg_exact.limits import MAX_AGENTS
from hdg_exact.reductions.x3c import X3C, Cover, Element


def set_agent(element: Element) -> str:
    return f"b_{element}"


def sets_holding(instance: X3C) -> dict[Element, list[int]]:
    """For each element, the numbers j of its sets. As in the paper, they count from 1."""
    numbers: dict[Element, list[int]] = {element: [] for element in instance.elements}
    for j, triple in enumerate(instance.sets, start=1):
        for element in triple:
            numbers[element].append(j)
    return numbers


def title(reduction: str, instance: X3C) -> str:
    sizes = f"m = {len(instance.elements)}, k = {len(instance.sets)}"
    return f"The {reduction} reduction of an X3C instance with {sizes}"


def require_room(instance: X3C, agents: int) -> None:
    if agents > MAX_AGENTS:
        raise TooLargeError(
            f"the game for {len(instance.sets):,} sets would have {agents:,} agents, past the "
            f"limit of {MAX_AGENTS:,}; use fewer sets"
        )


def set_coalitions(instance: X3C, game: Game, cover: Cover, *helpers: str) -> list[list[str]]:
    """For each set j of the cover: its set agents, and all copies of each `helper`_j."""
    entries = {entry.name: entry for entry in game.entries}
    numbers = {frozenset(triple): j for j, triple in enumerate(instance.sets, start=1)}
    coalitions = []
    for triple in cover:
        names = [f"{helper}_{numbers[frozenset(triple)]}" for helper in helpers]
        copies = [copy for name in names if name in entries for copy in entries[name].names]
        coalitions.append([*map(set_agent, triple), *copies])
    return coalitions


def with_singletons(game: Game, coalitions: list[list[str]]) -> list[list[str]]:
    seated = {name for coalition in coalitions for name in coalition}
    return coalitions + [[name] for name in game.names if name not in seated]


def elements_together(instance: X3C, partition: NamedPartition) -> Iterable[list[Element]]:
    """The partition with everybody but the set agents removed."""
    elements = {set_agent(element): element for element in instance.elements}
    groups = ([elements[name] for name in group if name in elements] for group in partition)
    return [group for group in groups if group]
