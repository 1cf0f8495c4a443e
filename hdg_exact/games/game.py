"""Games and their agents."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from fractions import Fraction
from functools import cached_property

from hdg_exact.errors import InputError, place, quoted, unknown
from hdg_exact.games.preferences import KINDS, Preference
from hdg_exact.games.scale import Scale
from hdg_exact.games.utility import Utility
from hdg_exact.games.values import (
    MODELS,
    ModelName,
    Shape,
    Value,
    lowest_terms,
    parse_whole,
    with_member,
)
from hdg_exact.limits import MAX_AGENTS, MAX_CLASSES, MAX_TUPLE_CLASSES

_AGENT_KEYS = ("name", "class", "count", *KINDS)


@dataclass(frozen=True)
class Agent:
    """An agent as a game file writes her. Give exactly one kind of preference."""

    name: str
    class_: str | None = None
    _: KW_ONLY
    ranking: Iterable[object] | None = None
    approves: Iterable[object] | None = None
    peak: object = None
    utilities: object = None
    count: int = 1


@dataclass(frozen=True)
class Entry:
    """One checked item of a game's agent list: `count` identical agents of class number `cls`."""

    name: str
    cls: int
    preference: Preference
    count: int = 1

    @property
    def names(self) -> list[str]:
        if self.count == 1:
            return [self.name]
        return [f"{self.name}#{copy}" for copy in range(1, self.count + 1)]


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
    """

    def __init__(
        self,
        model: str,
        classes: Sequence[str] | None = None,
        agents: Iterable[Agent | Entry | Mapping[str, object]] = (),
        *,
        title: str | None = None,
        description: str | None = None,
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
        self._class_index = {name: cls for cls, name in enumerate(self.classes)}
        self.entries = tuple(self._checked_entries(agents))
        self.names = tuple(name for entry in self.entries for name in entry.names)
        self.class_of = tuple(entry.cls for entry in self.entries for _ in range(entry.count))
        self.index: dict[str, int] = {}
        sizes = [0] * max(1, len(self.classes))
        for agent, name in enumerate(self.names):
            if self.index.setdefault(name, agent) != agent:
                raise InputError(f'agent {quoted(name)}: "name" is used twice')
            sizes[self.class_of[agent]] += 1
        self.class_sizes: Shape = tuple(sizes)
        self.n = len(self.names)
        self._scales: dict[tuple[int, ...], Scale] = {}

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
        index = {agent: t for t, kind in enumerate(self.types) for agent in kind.members}
        return tuple(index[agent] for agent in range(self.n))

    def require_preferences(self) -> None:
        """Only a roster can lack them. It then refuses the questions that need them."""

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

    def _checked_entries(self, agents: object) -> list[Entry]:
        if isinstance(agents, str | Mapping) or not isinstance(agents, Iterable):
            raise InputError(f'"agents" must be a list, not {quoted(agents)}')
        entries, total = [], 0
        for number, agent in enumerate(agents, start=1):
            entry = agent if isinstance(agent, Entry) else self._entry(agent, number)
            total += entry.count
            if total > MAX_AGENTS:
                raise InputError(
                    f'agent {quoted(entry.name)}: "count" takes the game past the limit of '
                    f"{MAX_AGENTS:,} agents; scale the counts down"
                )
            entries.append(entry)
        if not entries:
            raise InputError('"agents" is empty: a game needs at least one agent')
        return entries

    def _entry(self, agent: object, number: int) -> Entry:
        if isinstance(agent, Agent):
            agent = {key.rstrip("_"): v for key, v in vars(agent).items() if v is not None}
        if not isinstance(agent, Mapping):
            raise InputError(f"agent {number}: expected an object, not {quoted(agent)}")
        name = agent.get("name")
        with place(f"agent {quoted(name) if isinstance(name, str) and name else number}"):
            for key in agent:
                if key not in _AGENT_KEYS:
                    raise unknown("key", key, _AGENT_KEYS)
            if not isinstance(name, str) or not name.strip():
                raise InputError('"name" must be given, as text that is not empty')
            with place('"count"'):
                count = parse_whole(agent.get("count", 1), "it")
                if count < 1:
                    raise InputError("it must be at least 1")
            return Entry(name, self._class(agent), self._preference(agent), count)

    def _class(self, agent: Mapping[str, object]) -> int:
        if self.model == "anonymous":
            if "class" in agent:
                raise InputError('"class" has no meaning in an anonymous game')
            return 0
        if "class" not in agent:
            raise InputError('"class" is missing')
        name = agent["class"]
        if not isinstance(name, str) or name not in self._class_index:
            raise InputError(f'"class": {unknown("class", name, self.classes)}')
        return self._class_index[name]

    def _preference(self, agent: Mapping[str, object]) -> Preference:
        keys = [key for key in KINDS if key in agent]
        if len(keys) != 1:
            found = " and ".join(map(quoted, keys)) or "none"
            raise InputError(f"give exactly one of {', '.join(map(quoted, KINDS))}; found {found}")
        with place(f'"{keys[0]}"'):
            return KINDS[keys[0]].parse(agent[keys[0]], self.model, len(self.classes))


def _checked_classes(model: ModelName, classes: object) -> tuple[str, ...]:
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
