"""Games, and the types of their agents."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import chain

from hdg_exact.errors import InputError, place, quoted, unknown
from hdg_exact.games.agents import Agent, Entry, EntryReader
from hdg_exact.games.near_misses import Warner
from hdg_exact.games.preferences import Preference
from hdg_exact.games.scale import Scale
from hdg_exact.games.utility import Utility
from hdg_exact.games.values import (
    MODELS,
    ModelName,
    Shape,
    Value,
    lowest_terms,
    plain,
    with_member,
)
from hdg_exact.limits import MAX_CLASSES, MAX_TUPLE_CLASSES


@dataclass(frozen=True, eq=False)
class AgentType:
    """All the agents with one class and one preference."""

    cls: int
    preference: Preference
    utility: Utility
    members: tuple[int, ...]

    @property
    def count(self) -> int:
        return len(self.members)


class Game:
    """A hedonic diversity game, checked when built and not changed afterwards.

    `agents` are `Agent`s, or dictionaries with the keys of the game file. Inside the package an
    agent is her index in `names`, and a class its index in `classes`. An anonymous game has no
    `classes`, and all its agents are in class 0.

    A listed value that looks like a mistake draws an `InputWarning`, here or once a question gives
    the size limits, unless `warn` is false.
    """

    has_preferences = True  # only a roster can lack them
    # Rules that come with the game, as a roster's columns do; see `Rules.among`.
    apart: tuple[tuple[str, str], ...] = ()
    together: tuple[tuple[str, str], ...] = ()
    _named: set[Value] | None = None  # see `Warner.named`

    def __init__(
        self,
        model: str,
        classes: Sequence[str] | None = None,
        agents: Iterable[Agent | Entry | Mapping[str, object]] = (),
        *,
        title: str | None = None,
        description: str | None = None,
        warn: bool = True,
    ) -> None:
        if model not in MODELS:
            raise unknown("model", model, MODELS)
        self.model: ModelName = model
        with place('"classes"'):
            self.classes = _checked_classes(self.model, classes)
        for key, text in (("title", title), ("description", description)):
            if not isinstance(text, str | None):
                raise InputError(f'"{key}" must be text, not {quoted(text)}')
        self.title, self.description = title, description
        reader = EntryReader(self.model, self.classes)
        self.entries = reader.entries(agents)
        self.value_index, self._decimals = reader.values.index, reader.values.decimals
        sizes = [0] * max(1, len(self.classes))
        for entry in self.entries:
            sizes[entry.cls] += entry.count
        self.class_sizes: Shape = tuple(sizes)
        self.n = sum(sizes)
        if len(self.index) < self.n:
            name = next(name for agent, name in enumerate(self.names) if self.index[name] != agent)
            raise InputError(f'agent {quoted(name)}: "name" is used twice')
        self._scales: dict[tuple[int, ...], Scale] = {}
        self._warner: Warner | None = None
        if warn and reader.has_users_agents:
            self.start_warning()

    def __getstate__(self) -> dict[str, object]:
        """A worker gets the types ready made, and seldom needs the names."""
        state = {**vars(self), "types": self.types, "_warner": None}
        return {key: value for key, value in state.items() if key not in ("names", "index")}

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Game) and self._content == other._content

    def __hash__(self) -> int:
        return hash((self.model, self.classes, self.names))

    def __repr__(self) -> str:
        return f"<Game {self.model}: {self.n} agents, class sizes {self.class_sizes}>"

    @property
    def _content(self) -> object:
        return self.model, self.classes, self.entries, self.title, self.description

    @cached_property
    def names(self) -> tuple[str, ...]:
        return tuple(chain.from_iterable(entry.names for entry in self.entries))

    @cached_property
    def index(self) -> dict[str, int]:
        return dict(zip(self.names, range(self.n), strict=True))

    @cached_property
    def class_of(self) -> tuple[int, ...]:
        return tuple(chain.from_iterable([entry.cls] * entry.count for entry in self.entries))

    @cached_property
    def types(self) -> tuple[AgentType, ...]:
        members: dict[tuple[int, Preference], list[int]] = {}
        first = 0
        for entry in self.entries:
            agents = range(first, first + entry.count)
            members.setdefault((entry.cls, entry.preference), []).extend(agents)
            first += entry.count
        return tuple(
            AgentType(cls, pref, pref.utility(self.scale(cls), self.alone(cls)), tuple(agents))
            for (cls, pref), agents in members.items()
        )

    @cached_property
    def type_of(self) -> tuple[int, ...]:
        """Each agent's index in `types`."""
        index = [0] * self.n
        for t, kind in enumerate(self.types):
            for agent in kind.members:
                index[agent] = t
        return tuple(index)

    def require_preferences(self) -> None:
        """Refuse a question that needs preferences, if there are none."""

    def shape(self, coalition: Iterable[int]) -> Shape:
        counts = [0] * len(self.class_sizes)
        for agent in coalition:
            counts[self.class_of[agent]] += 1
        return tuple(counts)

    def value(self, cls: int, shape: Shape) -> Value:
        """What an agent of the class sees in a non-empty shape."""
        if self.model == "anonymous":
            return shape
        if self.model == "k-hdg":
            return lowest_terms((shape[cls], sum(shape) - shape[cls]))
        return lowest_terms(shape)

    def alone(self, cls: int) -> Value:
        """The value of being alone."""
        if self.model == "k-hdg":
            return (1, 0)
        return with_member((0,) * len(self.class_sizes), cls)

    def scale(self, cls: int) -> Scale:
        own = self.class_sizes[cls]
        limits = (own, self.n - own) if self.model == "k-hdg" else self.class_sizes
        if limits not in self._scales:
            self._scales[limits] = Scale(limits, of_sizes=self.model == "anonymous")
        return self._scales[limits]

    def utility(self, agent: int, shape: Shape) -> Fraction:
        """The agent's exact utility in a coalition of this shape, which counts her."""
        kind = self.types[self.type_of[agent]]
        return kind.utility(self.value(kind.cls, shape))

    def start_warning(self, prefix: str = "") -> None:
        """Warn of rounded shares now, and of sizes when asked. `prefix` names the game's file."""
        scales = [self.scale(cls) for cls in range(len(self.class_sizes))]
        self._warner = Warner(
            self.model, self.entries, scales, self.value_index, prefix, self._named
        )
        self._warner.of_rounding(self._decimals)

    def warn_of_sizes(self, sizes: range) -> None:
        """Warn of listed values that no group of these sizes can have."""
        if self._warner:
            self._warner.of_sizes(sizes)


def _checked_classes(model: ModelName, classes: object) -> tuple[str, ...]:
    classes = plain(classes)
    if model == "anonymous":
        if classes:
            raise InputError("an anonymous game has no classes")
        return ()
    if not isinstance(classes, list | tuple) or not classes:
        raise InputError("list the names of the classes")
    limit = MAX_TUPLE_CLASSES if model == "k-tuple" else MAX_CLASSES
    if len(classes) > limit:
        raise InputError(f"a {model} game may have at most {limit:,} classes; merge some")
    for index, name in enumerate(classes):
        if not isinstance(name, str) or not name.strip():
            raise InputError(f"a class name must be text that is not empty, not {quoted(name)}")
        if name in classes[:index]:
            raise InputError(f"the class {quoted(name)} is listed twice")
    if model == "hdg" and len(classes) != 2:
        raise InputError(f'an "hdg" game has two classes, not {len(classes)}; try model "k-hdg"')
    return tuple(classes)
