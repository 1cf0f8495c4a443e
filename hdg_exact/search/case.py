"""One case of a search: the games with given class sizes, and what their agents can see."""

from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate, chain, groupby, pairwise, product
from string import ascii_lowercase
from typing import Literal

from hdg_exact.algorithms.convergence import Start
from hdg_exact.games.agents import Agent
from hdg_exact.games.game import Game
from hdg_exact.games.rules import Notion, Rules
from hdg_exact.games.values import ModelName, Shape, Value, format_value, position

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

    def allows(self, levels: tuple[int, ...]) -> bool:
        top, distinct = levels.index(max(levels)), len(set(levels))
        slopes = (levels[: top + 1], levels[top:][::-1])
        return (
            (not self.strict or distinct == len(levels))
            and (not self.dichotomous or distinct <= 2)
            and (not self.single_peaked or all(list(slope) == sorted(slope) for slope in slopes))
        )


DomainName = Literal["strict", "weak", "single-peaked", "strict-single-peaked", "dichotomous"]
DOMAINS = {
    domain.name: domain
    for domain in (
        Domain("strict", strict=True),
        Domain("weak"),
        Domain("single-peaked", single_peaked=True),
        Domain("strict-single-peaked", strict=True, single_peaked=True),
        Domain("dichotomous", dichotomous=True),
    )
}


@dataclass(frozen=True)
class Case:
    """`types` splits each class into runs of agents who share a preference; by default none do.

    With `cycle_from`, the game sought is one whose dynamics can cycle from that start.
    """

    model: ModelName
    sizes: Shape
    domain: Domain
    rules: Rules
    types: tuple[Shape, ...] | None = None
    cycle_from: Start | None = None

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

    def game(self, profile: Profile) -> Game:
        """The profile as an ordinary game, in which identical neighbours share an entry."""
        agents: list[Agent] = []
        for (cls, levels), alike in groupby(zip(self.class_of, profile, strict=True)):
            written = [format_value(value, self.model) for value in self.values[cls]]
            tiers = [
                [text for text, own in zip(written, levels, strict=True) if own == level]
                for level in sorted(set(levels), reverse=True)
            ]
            name, count = ascii_lowercase[len(agents)], len(list(alike))
            if self.domain.dichotomous:
                agent = Agent(name, self._class_name(cls), approves=tiers[0], count=count)
            else:
                agent = Agent(name, self._class_name(cls), ranking=tiers, count=count)
            agents.append(agent)
        return Game(
            self.model,
            self._blank.classes,
            agents,
            title=self._title(),
            description=f"Found by hdg-exact search, with {self.domain.name} preferences.",
        )

    def _title(self) -> str:
        if self.cycle_from:
            return f"The {dynamics_in_words(self.notion)} can cycle{FROM[self.cycle_from]}"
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

    def _values(self, cls: int) -> tuple[Value, ...]:
        own = {self._blank.value(cls, shape) for shape in self._shapes_with(cls)}
        if self.model == "k-tuple":
            return tuple(sorted(own, key=lambda mix: (sum(mix), mix)))
        # Being alone is an end of the axis, so this order is the axis of single-peakedness.
        alone = position(self._blank.alone(cls))
        return tuple(sorted(own, key=lambda value: abs(position(value) - alone)))


def dynamics_in_words(notion: Notion) -> str:
    return "dynamics of " + ("individual" if notion.needs_welcome else "Nash") + " stability"
