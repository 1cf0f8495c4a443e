"""The completions of a template, as one case of a search."""

from collections import defaultdict
from dataclasses import dataclass, field
from functools import cached_property
from graphlib import TopologicalSorter
from hashlib import sha256
from itertools import pairwise

from hdg_exact.games.agents import Agent, Entry
from hdg_exact.games.game import Game
from hdg_exact.games.rules import Rules
from hdg_exact.games.values import Value
from hdg_exact.search.case import ALONE, Case, Domain, Known, Profile
from hdg_exact.search.template import Bounds, Template


@dataclass(frozen=True)
class TemplateCase(Case):
    """Each entry is a type. Her values are her whole scale, since a bound may name any of it."""

    template: Template = field(kw_only=True)

    @classmethod
    def of(cls, template: Template, domain: Domain, rules: Rules) -> "TemplateCase":
        outline = template._outline
        types = tuple(
            tuple(entry.count for entry in outline.entries if entry.cls == own)
            for own in range(len(outline.class_sizes))
        )
        return cls(outline.model, outline.class_sizes, domain, rules, types, template=template)

    @cached_property
    def entries(self) -> list[tuple[Entry, Bounds | None]]:
        """In the order of `runs`."""
        return sorted(self.template._entries, key=lambda pair: pair[0].cls)

    @cached_property
    def known(self) -> tuple[Known, ...]:
        return tuple(
            Known(levels=levels_in(self.template._outline, entry, self.values[entry.cls]))
            if bounds is None
            else self._implied(bounds, self.values[entry.cls])
            for entry, bounds in self.entries
        )

    @property
    def file_name(self) -> str:
        """Templates with equal counts must not overwrite each other's proofs."""
        return f"{super().file_name}-{sha256(self.template._text().encode()).hexdigest()[:12]}"

    def game(self, profile: Profile) -> Game:
        outline = self.template._outline
        levels = {e.name: profile[r[0]] for (e, _), r in zip(self.entries, self.runs, strict=True)}
        agents = []
        for agent, (entry, bounds) in zip(outline.agents, self.template._entries, strict=True):
            if bounds is not None:
                preference = self.written(entry.cls, levels[entry.name])
                agent = Agent(agent.name, agent.class_, count=agent.count, **preference)
            agents.append(agent)
        source = f"Completed by hdg-exact from a template, with {self.domain.name} preferences."
        return Game(
            self.model, outline.classes, agents, title=self._title(), description=source, warn=False
        )

    def foreign_values(self, cls: int) -> set[Value]:
        """Those that only a coalition without the class has."""
        return self._possible_values(cls) - super()._possible_values(cls)

    def _possible_values(self, cls: int) -> set[Value]:
        return set(self.template._outline.scale(cls))

    def _implied(self, bounds: Bounds, values: tuple[Value, ...]) -> Known:
        """The comparisons that the bounds state, with all that follow from them."""
        alone = values[ALONE]
        pairs = bounds.comparisons(values, alone)
        if self.ignores_unacceptable and not self.domain.single_peaked:
            # It does not matter where an unacceptable value stands. Those that no list of
            # `prefers` names go last, so that they need no variables.
            last = {worse for _, worse in pairs}.difference(*bounds.prefers)
            falling = [value for value in values if value in last]
            pairs += pairwise(falling)
            pairs += [(v, first) for first in falling[:1] for v in values if v not in last]
        if not pairs:
            return Known()
        place = {value: v for v, value in enumerate(values)}
        next_worse = defaultdict(list)
        for better, worse in pairs:
            next_worse[place[better]].append(place[worse])
        below: list[frozenset[int]] = [frozenset()] * len(values)
        for v in TopologicalSorter(next_worse).static_order():
            below[v] = frozenset(next_worse[v]).union(*(below[w] for w in next_worse[v]))
        return Known(worse=tuple(below))


def levels_in(game: Game, entry: Entry, values: tuple[Value, ...]) -> tuple[int, ...]:
    """How the entry's agents order these values in the game. Higher is better."""
    utility = game.types[game.type_of[game.index[entry.names[0]]]].utility
    utilities = [utility(value) for value in values]
    level = {own: place for place, own in enumerate(sorted(set(utilities)))}
    return tuple(level[own] for own in utilities)
