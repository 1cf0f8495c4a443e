"""The steps down from a failing X3C instance or game."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, combinations

from hdg_exact.games.agents import Entry
from hdg_exact.games.game import Game
from hdg_exact.games.preferences import Approval, Peak, Preference, Ranking, Utilities
from hdg_exact.games.shrinking import shorter
from hdg_exact.games.values import Value
from hdg_exact.reductions.x3c import X3C


def smaller_instances(instance: X3C) -> Iterator[X3C]:
    """Fewer sets, or three elements fewer along with the sets that hold them."""
    for sets in shorter(instance.sets):
        yield X3C(instance.elements, sets, warn=False)
    if len(instance.elements) > 3:
        by_use = sorted(instance.elements, key=lambda e: sum(e in s for s in instance.sets))
        for gone in map(set, chain(instance.sets, combinations(by_use, 3))):
            elements = [element for element in instance.elements if element not in gone]
            yield X3C(elements, filter(gone.isdisjoint, instance.sets), warn=False)


def smaller_games(game: Game) -> Iterator[Game]:
    """Fewer agents, one empty class fewer, or one agent's preference made simpler."""
    entries = game.entries
    for kept in filter(None, shorter(entries)):
        yield Game(game.model, game.classes, kept, warn=False)
    for index, entry in enumerate(entries):
        counts = sorted({1, entry.count // 2, entry.count - 1} - {0, entry.count})
        # A lone "a#1" would be renamed "a", which another agent may be called.
        fewer = [replace(entry, count=n) for n in counts if n > 1 or entry.name not in game.index]
        simpler = (replace(entry, preference=p) for p in _simpler(entry.preference))
        for changed in chain(fewer, simpler):
            others = (*entries[:index], changed, *entries[index + 1 :])
            yield Game(game.model, game.classes, others, warn=False)
    if game.model in ("k-hdg", "k-tuple"):
        yield from (_without_class(game, c) for c, size in enumerate(game.class_sizes) if not size)


def _simpler(preference: Preference) -> Iterator[Preference]:
    if isinstance(preference, Peak):
        yield Approval.of(())
        for denominator in range(1, min(preference.peak.denominator, 5)):
            yield Peak(preference.peak.limit_denominator(denominator))
    else:
        for kept in shorter(list(preference.listed())):
            yield _relisted(preference, {value: value for value in kept})


def _relisted(preference: Preference, kept: dict[Value, Value]) -> Preference:
    """The preference with only these values, each renamed."""
    if isinstance(preference, Ranking):
        tiers = (tuple(kept[v] for v in tier if v in kept) for tier in preference.tiers)
        return Ranking.of(filter(None, tiers))
    if isinstance(preference, Utilities):
        return Utilities.of((kept[v], u) for v, u in preference.table if v in kept)
    return Approval.of(kept.values())


def _without_class(game: Game, gone: int) -> Game:
    entries = []
    for entry in game.entries:
        preference = entry.preference
        if game.model == "k-tuple":
            kept = {v: v[:gone] + v[gone + 1 :] for v in preference.listed() if not v[gone]}
            preference = _relisted(preference, kept)
        entries.append(Entry(entry.name, entry.cls - (entry.cls > gone), preference, entry.count))
    return Game(game.model, game.classes[:gone] + game.classes[gone + 1 :], entries)
