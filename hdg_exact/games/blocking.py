"""Blocking coalitions, for the core and the strict core."""

from collections import Counter
from collections.abc import Iterator
from fractions import Fraction
from operator import add, le

from hdg_exact.games.game import Game
from hdg_exact.games.measures import utilities
from hdg_exact.games.pairs import Pairs
from hdg_exact.games.partitions import Partition
from hdg_exact.games.rules import Rules
from hdg_exact.games.shapes import Supply
from hdg_exact.games.values import Shape


def blocking_coalitions(game: Game, partition: Partition, rules: Rules) -> Iterator[list[int]]:
    """One blocking coalition for each shape that has one."""
    if rules.notion.blocking is None:
        return
    now, pairs = utilities(game, partition), rules.pairs(game)
    alike = Counter(zip(game.type_of, now, strict=True))
    demands = [(game.types[t], agents, utility) for (t, utility), agents in alike.items()]
    gaining, all_gain = Supply(game, demands, strict=True), rules.notion.blocking == "all gain"
    for shape in (gaining if all_gain else Supply(game, demands)).shapes(rules.sizes(game.n)):
        if any(gaining.of(c, game.value(c, shape)) for c, need in enumerate(shape) if need):
            agents = (agent for agent in range(game.n) if shape[game.class_of[agent]])
            gains = ((agent, game.utility(agent, shape) - now[agent]) for agent in agents)
            willing = {a: gain for a, gain in gains if gain > 0 or (gain == 0 and not all_gain)}
            if members := _coalition(game, pairs, shape, willing):
                yield members


def _coalition(game: Game, pairs: Pairs, shape: Shape, gains: dict[int, Fraction]) -> list[int]:
    """Some whom the rules name, and then those others who gain most. Empty if that cannot be."""
    others: list[list[int]] = [[] for _ in shape]
    for agent in sorted(gains.keys() - pairs.named, key=lambda agent: (-gains[agent], agent)):
        others[game.class_of[agent]].append(agent)
    for chosen in _choices(game, pairs, shape, gains):
        members = list(chosen)
        for agents, need, taken in zip(others, shape, game.shape(chosen), strict=True):
            members += agents[: need - taken]
        if len(members) == sum(shape) and any(gains[member] for member in members):
            return sorted(members)
    return []


def _choices(
    game: Game, pairs: Pairs, shape: Shape, gains: dict[int, Fraction]
) -> list[tuple[int, ...]]:
    """Willing named agents who may share a coalition: one set for each count of the classes,
    with someone who gains and without."""
    parties = [party for party in pairs.parties() if all(agent in gains for agent in party)]
    waiting = {agent for party in parties for agent in party}
    # By their shape, whether one gains, and their rivals who are still waiting.
    choices: dict[tuple[Shape, bool, frozenset[int]], tuple[int, ...]]
    choices = {(game.shape(()), False, frozenset()): ()}
    for party in parties:
        waiting.difference_update(party)
        own, rivals, before, choices = game.shape(party), pairs.rivals_of(party), choices, {}
        for (taken, gain, barred), chosen in before.items():
            choices.setdefault((taken, gain, barred & waiting), chosen)
            more, also_barred = tuple(map(add, taken, own)), barred | rivals
            if also_barred.isdisjoint(party) and all(map(le, more, shape)):
                key = more, gain or any(gains[agent] for agent in party), also_barred & waiting
                choices.setdefault(key, chosen + party)
    return list(choices.values())
