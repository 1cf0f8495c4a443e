"""Blocking coalitions, for the core and the strict core."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from fractions import Fraction
from operator import add, le
from typing import TypeVar

from hdg_exact.games.constraints.pairs import Pairs
from hdg_exact.games.game import Game
from hdg_exact.games.objectives.measures import utilities
from hdg_exact.games.partitions import Partition
from hdg_exact.games.rules import Rules
from hdg_exact.games.shapes import Supply
from hdg_exact.games.values import Shape

_Way = TypeVar("_Way")


def blocking_coalitions(game: Game, partition: Partition, rules: Rules) -> Iterator[list[int]]:
    """One blocking coalition for each shape that has one."""
    if rules.notion.blocking is None:
        return
    make_up = rules.make_up(game)
    game = make_up.game
    now, pairs = utilities(game, partition), rules.pairs(game)
    alike = Counter(zip(game.type_of, now, strict=True))
    demands = [(game.types[t], agents, utility) for (t, utility), agents in alike.items()]
    gaining, all_gain = Supply(game, demands, strict=True), rules.notion.blocking == "all gain"
    shapes = (gaining if all_gain else Supply(game, demands)).shapes(rules.sizes(game.n))
    for shape in filter(make_up.allows, shapes):
        if any(gaining.of(c, game.value(c, shape)) for c, need in enumerate(shape) if need):
            agents = (agent for agent in range(game.n) if shape[game.class_of[agent]])
            gains = ((agent, game.utility(agent, shape) - now[agent]) for agent in agents)
            willing = {a: gain for a, gain in gains if gain > 0 or (gain == 0 and not all_gain)}
            if members := _coalition(game, pairs, shape, willing):
                yield members


def _coalition(game: Game, pairs: Pairs, shape: Shape, gains: dict[int, Fraction]) -> list[int]:
    """Some whom the rules name, and then those others who gain most. Empty if that cannot be."""

    def has_gainer(agents: Iterable[int]) -> bool:
        return any(gains[agent] for agent in agents)

    others: list[list[int]] = [[] for _ in shape]
    for agent in sorted(gains.keys() - pairs.named, key=lambda agent: (-gains[agent], agent)):
        others[game.class_of[agent]].append(agent)
    parties = [party for party in pairs.parties() if all(agent in gains for agent in party)]
    nobody: tuple[int, ...] = ()
    choices = choose(
        game, pairs, shape, parties, nobody, add, lambda ways: max(ways, key=has_gainer)
    )
    for taken, chosen in choices.items():
        members = list(chosen)
        for agents, need, named in zip(others, shape, taken, strict=True):
            members += agents[: need - named]
        if len(members) == sum(shape) and has_gainer(members):
            return sorted(members)
    return []


def choose(
    game: Game,
    pairs: Pairs,
    shape: Shape,
    parties: Sequence[tuple[int, ...]],
    nobody: _Way,
    extended: Callable[[_Way, tuple[int, ...]], _Way],
    either: Callable[[list[_Way]], _Way],
) -> dict[Shape, _Way]:
    """The ways to put some of the parties, without two rivals, into a coalition of the shape.

    Ways that take as many of each class are merged by `either`, as soon as they bar the same ones
    among the parties to come.
    """
    waiting = {agent for party in parties for agent in party}
    ways = {(game.shape(()), frozenset[int]()): nobody}
    for party in parties:
        waiting.difference_update(party)
        own, rivals, reached = game.shape(party), pairs.rivals_of(party), defaultdict(list)
        for (taken, barred), way in ways.items():
            reached[taken, barred & waiting].append(way)
            more, also_barred = tuple(map(add, taken, own)), barred | rivals
            if also_barred.isdisjoint(party) and all(map(le, more, shape)):
                reached[more, also_barred & waiting].append(extended(way, party))
        ways = {state: either(alike) for state, alike in reached.items()}
    return {taken: way for (taken, _), way in ways.items()}
