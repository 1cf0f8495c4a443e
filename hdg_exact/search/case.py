"""One case of a search: the games with given class sizes, and what their agents can see."""

import re
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import accumulate, chain, groupby, pairwise, product
from string import ascii_lowercase
from typing import Any, Literal

from hdg_exact.algorithms.convergence import Start
from hdg_exact.errors import InputError, SolverError, require_known
from hdg_exact.games.agents import Agent
from hdg_exact.games.game import Game
from hdg_exact.games.rules import Notion, Rules
from hdg_exact.games.values import ModelName, Shape, Value, format_value, position
from hdg_exact.search.symmetric import peak_of

# For each agent, a level for each value that she can have. Higher is better.
Profile = tuple[tuple[int, ...], ...]
# Agents are numbered class by class.
Groups = tuple[tuple[int, ...], ...]

ALONE = 0  # the place of being alone among an agent's values, unless a minimum size excludes it

FROM = {"any": "", "singletons": " from singletons", "grand": " from the grand coalition"}

_COLOURS = ("red", "blue", "green", "yellow", "purple", "orange")


@dataclass(frozen=True)
class Domain:
    """The preferences allowed: weak orders, with whatever restrictions are set."""

    name: str
    strict: bool = False
    single_peaked: bool = False
    dichotomous: bool = False
    symmetric: bool = False  # around the peak


DomainName = Literal[
    "strict", "weak", "single-peaked", "strict-single-peaked", "peak", "dichotomous"
]
DOMAINS = {
    domain.name: domain
    for domain in (
        Domain("strict", strict=True),
        Domain("weak"),
        Domain("single-peaked", single_peaked=True),
        Domain("strict-single-peaked", strict=True, single_peaked=True),
        Domain("peak", single_peaked=True, symmetric=True),
        Domain("dichotomous", dichotomous=True),
    )
}


def domain_for(model: ModelName, name: DomainName) -> Domain:
    require_known("domain", DOMAINS, name)
    if model == "k-tuple" and DOMAINS[name].single_peaked:
        raise InputError("the mixes of a k-tuple game lie on no axis, so none is single-peaked")
    return DOMAINS[name]


@dataclass(frozen=True)
class Known:
    """What is given of a type's preference: all its `levels`, or the values `worse` than each."""

    levels: tuple[int, ...] | None = None
    worse: tuple[frozenset[int], ...] = ()


@dataclass(frozen=True)
class Case:
    """`types` splits each class into runs of agents who share a preference; by default none do.

    With `cycle_from`, the game sought is one whose dynamics can cycle from that start. With
    `stuck` too, they must: no run from there reaches a stable partition.
    """

    model: ModelName
    sizes: Shape
    domain: Domain
    rules: Rules
    types: tuple[Shape, ...] | None = None
    cycle_from: Start | None = None
    stuck: bool = False

    @property
    def notion(self) -> Notion:
        return self.rules.notion

    @property
    def ignores_unacceptable(self) -> bool:
        """Whether the order of the values that are worse than being alone makes no difference."""
        return self.rules.implies_rationality and not (self.domain.dichotomous or self.cycle_from)

    @property
    def n(self) -> int:
        return sum(self.sizes)

    @property
    def label(self) -> str:
        """Such as "5,3", or "5,3 as 3+2,3" with types. Checkpoints hold it."""
        runs = ",".join("+".join(map(str, counts)) or "0" for counts in self.types or ())
        return ",".join(map(str, self.sizes)) + (runs and f" as {runs}")

    @property
    def file_name(self) -> str:
        """For its proofs."""
        question = asked(self.rules, self.cycle_from, self.stuck)
        return re.sub("[ ,]", "-", f"{self.model} {self.domain.name} {question} {self.label}")

    @cached_property
    def class_of(self) -> tuple[int, ...]:
        return tuple(cls for cls, size in enumerate(self.sizes) for _ in range(size))

    @cached_property
    def members(self) -> tuple[tuple[int, ...], ...]:
        return tuple(
            tuple(agent for agent in range(self.n) if self.class_of[agent] == cls)
            for cls in range(len(self.sizes))
        )

    @cached_property
    def counts(self) -> tuple[Shape, ...]:
        """For each class, how many agents each of its types has."""
        return self.types or tuple((1,) * size for size in self.sizes)

    @cached_property
    def runs(self) -> tuple[range, ...]:
        """The agents of each type."""
        ends = accumulate(chain.from_iterable(self.counts), initial=0)
        return tuple(range(*run) for run in pairwise(ends))

    @cached_property
    def known(self) -> tuple[Known, ...]:
        """For each type. Only a template gives anything."""
        return (Known(),) * len(self.runs)

    @cached_property
    def shapes(self) -> tuple[Shape, ...]:
        """Every shape, the empty one first and the last class counting fastest."""
        return tuple(product(*(range(size + 1) for size in self.sizes)))

    @cached_property
    def values(self) -> tuple[tuple[Value, ...], ...]:
        """For each class, the values that its agents can have, from being alone outwards."""
        return tuple(self._values(cls) for cls in range(len(self.sizes)))

    @cached_property
    def seen(self) -> tuple[dict[Shape, int], ...]:
        """For each class, the place in `values` of each shape that its agents can be in."""
        places = [{value: place for place, value in enumerate(own)} for own in self.values]
        return tuple(
            {shape: own[self._blank.value(cls, shape)] for shape in self._shapes_with(cls)}
            for cls, own in enumerate(places)
        )

    def shape(self, group: tuple[int, ...]) -> Shape:
        return self._blank.shape(group)

    def places(self, cls: int) -> list[Fraction]:
        """Where the class's values lie on the axis."""
        return [position(value) for value in self.values[cls]]

    def allows(self, cls: int, levels: tuple[int, ...]) -> bool:
        """Whether the domain has this preference for an agent of the class."""
        if self.domain.symmetric:
            return peak_of(self.places(cls), levels) is not None
        domain, top, distinct = self.domain, levels.index(max(levels)), len(set(levels))
        slopes = (levels[: top + 1], levels[top:][::-1])
        return (
            (not domain.strict or distinct == len(levels))
            and (not domain.dichotomous or distinct <= 2)
            and (not domain.single_peaked or all(list(slope) == sorted(slope) for slope in slopes))
        )

    def written(self, cls: int, levels: tuple[int, ...]) -> dict[str, Any]:
        """The preference as a keyword of `Agent`."""
        if self.domain.symmetric:
            if (peak := peak_of(self.places(cls), levels)) is None:
                raise SolverError("the search chose a preference that no peak gives")
            return {"peak": peak}
        texts = [format_value(value, self.model) for value in self.values[cls]]
        tiers = [
            [text for text, own in zip(texts, levels, strict=True) if own == level]
            for level in sorted(set(levels), reverse=True)
        ]
        return {"approves": tiers[0]} if self.domain.dichotomous else {"ranking": tiers}

    def game(self, profile: Profile) -> Game:
        """The profile as an ordinary game, in which identical neighbours share an entry."""
        agents: list[Agent] = []
        for (cls, levels), alike in groupby(zip(self.class_of, profile, strict=True)):
            name, count = ascii_lowercase[len(agents)], len(list(alike))
            preference = self.written(cls, levels)
            agents.append(Agent(name, self._class_name(cls), count=count, **preference))
        return Game(
            self.model,
            self._blank.classes,
            agents,
            title=self._title(),
            description=f"Found by hdg-exact search, with {self.domain.name} preferences.",
        )

    def _title(self) -> str:
        if self.cycle_from:
            return (
                f"The {dynamics_in_words(self.notion)} {fate_in_words(self.cycle_from, self.stuck)}"
            )
        return f"No {self.notion.adjective} partition {self.rules.in_words()}".rstrip()

    @cached_property
    def _blank(self) -> Game:
        classes = [name for cls in range(len(self.sizes)) if (name := self._class_name(cls))]
        agents = (
            Agent(str(agent), self._class_name(cls), approves=())
            for agent, cls in enumerate(self.class_of)
        )
        return Game(self.model, classes, agents)

    def _class_name(self, cls: int) -> str | None:
        if self.model == "anonymous":
            return None
        return _COLOURS[cls] if len(self.sizes) <= len(_COLOURS) else f"class {cls + 1}"

    def _shapes_with(self, cls: int) -> list[Shape]:
        sizes = self.rules.sizes(self.n)
        # Those who release an agent judge the group that she leaves, even below the minimum.
        least = sizes.start - self.notion.needs_release
        return [shape for shape in self.shapes if shape[cls] and least <= sum(shape) < sizes.stop]

    def _possible_values(self, cls: int) -> set[Value]:
        return {self._blank.value(cls, shape) for shape in self._shapes_with(cls)}

    def _values(self, cls: int) -> tuple[Value, ...]:
        own, alone = self._possible_values(cls), self._blank.alone(cls)
        if self.model == "k-tuple":
            return tuple(sorted(own, key=lambda mix: (mix != alone, sum(mix), mix)))
        # Being alone is an end of the axis, so this order is the axis of single-peakedness.
        return tuple(sorted(own, key=lambda value: abs(position(value) - position(alone))))


def asked(rules: Rules, cycle_from: Start | None, stuck: bool) -> str:
    """The question in one text, so that a release that knows only notions refuses the others."""
    dynamics = cycle_from and f"{'stuck' if stuck else 'cycle'} from {cycle_from}"
    return " ".join(filter(None, [rules.notion.name, rules.in_words(), dynamics]))


def fate_in_words(start: Start, stuck: bool) -> str:
    if stuck:
        return f"cannot reach a stable partition{FROM[start] or ' from some start'}"
    return f"can cycle{FROM[start]}"


def dynamics_in_words(notion: Notion) -> str:
    return "dynamics of " + ("individual" if notion.needs_welcome else "Nash") + " stability"
