"""Agents as users give them, and the checked entries that a game keeps."""

from collections.abc import Iterable, Mapping, Set
from dataclasses import KW_ONLY, dataclass, field, replace
from typing import Any

from hdg_exact.errors import InputError, place, quoted, unknown
from hdg_exact.games.lists import ValueList, ValueReader
from hdg_exact.games.preferences import KINDS, Peak, Preference
from hdg_exact.games.values import (
    ModelName,
    parse_whole,
)
from hdg_exact.games.wording.reprs import short_repr
from hdg_exact.limits import MAX_AGENTS

AGENT_KEYS = ("name", "class", "count", *KINDS)


@dataclass(frozen=True)
class Agent:
    """An agent as a game file writes her. Give exactly one kind of preference.

    A value is what she sees of a coalition: a share such as "2/3", a mix such as "1:2:0", or a
    size. `Game` checks her, and raises an `InputError` if something is wrong.

    Attributes:
        name: Her name, which no other agent has.
        class_: Her class; None in an anonymous game.
        ranking: Values, best first. An inner list is a tie.
        approves: The values that she likes.
        peak: Her ideal value; closer is better.
        utilities: A number for each value; 0 for those left out.
        count: How many such agents there are. Two of "c" are named "c#1" and "c#2".

    Examples:
        >>> Agent("ann", "red", ranking=["1/2", ["1/3", "2/3"]])
        Agent(name='ann', class_='red', ranking=['1/2', ['1/3', '2/3']])
    """

    name: str
    class_: str | None = None
    _: KW_ONLY
    ranking: Iterable[object] | None = None
    approves: Iterable[object] | None = None
    peak: object = None
    utilities: object = None
    count: int = 1

    __repr__ = short_repr


@dataclass(frozen=True)
class Entry:
    """One checked item of a game's agent list: `count` identical agents of class number `cls`.

    `origin` has the model and the classes of the game that it was last checked for.
    """

    name: str
    cls: int
    preference: Preference
    count: int = 1
    origin: tuple[ModelName, tuple[str, ...]] | None = field(
        default=None, compare=False, repr=False
    )

    @property
    def names(self) -> list[str]:
        if self.count == 1:
            return [self.name]
        return [f"{self.name}#{copy}" for copy in range(1, self.count + 1)]

    def agent(self, model: ModelName, classes: tuple[str, ...]) -> Agent:
        written: Any = self.preference.written(model)
        if isinstance(written, list):
            written = tuple(tuple(item) if isinstance(item, list) else item for item in written)
        cls = classes[self.cls] if classes else None
        return Agent(self.name, cls, count=self.count, **{self.preference.key: written})

    def without(self, gone: Set[str]) -> list["Entry"]:
        """What is left of her copies. Each keeps her name."""
        if gone.isdisjoint(self.names):
            return [self]
        return [replace(self, name=name, count=1) for name in self.names if name not in gone]


class EntryReader:
    """Checks a game's agents, and numbers the values that they list."""

    def __init__(self, model: ModelName, classes: tuple[str, ...]) -> None:
        self.model, self.classes = self.origin = model, classes
        self.values = ValueReader(model, len(classes))
        self.has_users_agents = False
        self._class_index = {name: cls for cls, name in enumerate(classes)}
        self._renumbered: dict[Preference, Preference] = {}

    def entries(self, agents: object) -> tuple[Entry, ...]:
        if isinstance(agents, str | Mapping) or not isinstance(agents, Iterable):
            raise InputError(f'"agents" must be a list, not {quoted(agents)}')
        entries, total = [], 0
        for number, agent in enumerate(agents, start=1):
            entry = self._adopted(agent) if isinstance(agent, Entry) else self._entry(agent, number)
            self.has_users_agents |= not isinstance(agent, Entry) or agent.origin is not None
            total += entry.count
            if total > MAX_AGENTS:
                raise InputError(
                    f'agent {quoted(entry.name)}: "count" takes the game past the limit of '
                    f"{MAX_AGENTS:,} agents; scale the counts down"
                )
            entries.append(entry)
        if not entries:
            raise InputError('"agents" is empty: a game needs at least one agent')
        return tuple(entries)

    def _adopted(self, entry: Entry) -> Entry:
        if misfit := self._misfit(entry):
            raise InputError(
                f"agent {quoted(entry.name)}: this entry belongs to another game, {misfit}; "
                "give her as an Agent"
            )
        preference = entry.preference
        if not isinstance(preference, Peak):
            if preference not in self._renumbered:
                values = ValueList.of(preference.values, self.values.index)
                self.values.decimals.update(values.numbers)
                self._renumbered[preference] = replace(preference, values=values)
            preference = self._renumbered[preference]
        return Entry(entry.name, entry.cls, preference, entry.count, self.origin)

    def _misfit(self, entry: Entry) -> str | None:
        """Why the entry would not mean the same here. Its classes may have been renamed."""
        model, classes = entry.origin or self.origin
        seen = _seen(model, len(classes), entry.cls)
        if seen != _seen(self.model, len(self.classes), entry.cls):
            return f"where her values are {seen}"
        if isinstance(entry.preference, Peak) and self.model == "k-tuple":
            return "where agents have peaks"
        if entry.cls >= max(1, len(self.classes)):
            return "which has more classes"
        if classes is not self.classes and any(
            self._class_index.get(name, cls) != cls for cls, name in enumerate(classes)
        ):
            return "whose classes are in another order"
        return None

    def _entry(self, agent: object, number: int) -> Entry:
        if isinstance(agent, Agent):
            agent = as_written(agent)
        if not isinstance(agent, Mapping):
            raise InputError(f"agent {number}: expected an object, not {quoted(agent)}")
        name = agent.get("name")
        with place(f"agent {quoted(name) if isinstance(name, str) and name else number}"):
            for key in agent:
                if key not in AGENT_KEYS:
                    raise unknown("key", key, AGENT_KEYS)
            if not isinstance(name, str) or not name.strip():
                raise InputError('"name" must be given, as text that is not empty')
            with place('"count"'):
                count = parse_whole(agent.get("count", 1), "it")
                if count < 1:
                    raise InputError("it must be at least 1")
            return Entry(name, self._class(agent), self._preference(agent), count, self.origin)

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
            return KINDS[keys[0]].read(agent[keys[0]], self.values)


def as_written(agent: object) -> dict[str, object]:
    """An agent's fields under the keys of a file."""
    return {key.rstrip("_"): v for key, v in vars(agent).items() if v is not None}


def _seen(model: ModelName, classes: int, cls: int) -> str:
    """What the values of an agent of the class are."""
    if model == "anonymous":
        return "sizes"
    if model == "k-tuple" and classes != 2:
        return f"mixes of {classes} classes"
    return "shares of her own class" if model == "k-hdg" and cls else "shares of the first class"
