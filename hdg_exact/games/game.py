"""Games, and the types of their agents."""

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from itertools import chain, groupby
from textwrap import shorten
from types import MappingProxyType
from typing import Any, ClassVar, overload

from hdg_exact.errors import (
    InputError,
    TooLargeError,
    place,
    printable,
    quoted,
    require_known,
    unknown,
)
from hdg_exact.games.agents import Agent, Entry, EntryReader
from hdg_exact.games.preferences import Approval, Preference
from hdg_exact.games.scale import Scale
from hdg_exact.games.utility import Utility
from hdg_exact.games.values import (
    MODELS,
    ModelName,
    Shape,
    Value,
    lowest_terms,
    plain,
    position,
    with_member,
)
from hdg_exact.games.wording import display
from hdg_exact.games.wording.near_misses import Warner
from hdg_exact.limits import MAX_CLASSES, MAX_TUPLE_CLASSES

Seen = Fraction | int | tuple[int, ...]  # a value as users get it
_MOST_LISTED = 1_000_000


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


EVERYONE = "people"  # the one class of a plain list of names


class Game:
    """A hedonic diversity game, checked when built and not changed afterwards.

    `print(game)` lists its agents, and a notebook shows them as a table.

    Args:
        model: What an agent sees of a coalition. "hdg": the share of the first of two classes.
            "k-hdg": the share of her own class. "k-tuple": the mix of all. "anonymous": the size.
        classes: The names of the classes; None for an anonymous game.
        agents: `Agent` objects, or dictionaries with the keys of the game file.
        title: A heading for reports.
        description: Where the game comes from.
        warn: Whether a listed value that looks like a mistake draws an `InputWarning`, here or
            once a question gives the size limits.

    Attributes:
        n: The number of agents.
        names: Their names.
        class_sizes: How many agents each class has.
        apart: The pairs that a roster's column keeps apart, in every question about this game.
        together: The pairs that it keeps together.
        columns: A roster's cells by heading and name, which "COLUMN:VALUE" in a rule is about.

    Raises:
        InputError: Something is missing or makes no sense. The message names the agent.

    Examples:
        >>> agents = [Agent("ann", "red", ranking=["1/2", 1]), Agent("bo", "blue", peak="1/4")]
        >>> print(Game("hdg", ["red", "blue"], agents))
        hdg game with 2 agents (1 red + 1 blue); preferences over the share of red
          ann  red   1/2 > 1
          bo   blue  peak 1/4
    """

    # Inside the package an agent is her index in `names`, and a class its index in `classes`.
    # All the agents of an anonymous game are in class 0.

    _repr_html_: ClassVar[Callable[["Game"], str]]  # for Jupyter; the package sets it
    _lack: str | None = None  # why there are no preferences, as a roster may have none
    # Rules that come with the game, as a roster's columns do; see `Rules.among`.
    apart: tuple[tuple[str, str], ...] = ()
    together: tuple[tuple[str, str], ...] = ()
    columns: Mapping[str, Mapping[str, str]] = MappingProxyType({})
    _named: set[Value] | None = None  # see `Warner.named`

    def __init__(
        self,
        model: ModelName,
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
        derived = "names", "index", "agents", "_make_ups"
        return {key: value for key, value in state.items() if key not in derived}

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Game) and self._content == other._content

    def __hash__(self) -> int:
        return hash((self.model, self.classes, self.names))

    def __repr__(self) -> str:
        sizes = shorten(str(self.class_sizes), 60, placeholder=" ...)")
        return f"<Game {self.model}: {self.n} agents, class sizes {sizes}>"

    def __str__(self) -> str:
        rows, rest = display.agent_rows(self.model, self.classes, self.entries)
        head = [
            printable(self.title or ""),
            display.summary(self.model, self.classes, self.class_sizes),
        ]
        lines = [f"  {line}" for line in (*display.aligned(rows), rest) if line]
        return "\n".join([*filter(None, head), *lines])

    @property
    def _content(self) -> object:
        rules = self.apart, self.together
        return self.model, self.classes, self.entries, self.title, self.description, rules

    @cached_property
    def agents(self) -> tuple[Agent, ...]:
        """The agents, with values written as in a game file. They build the same game again.

        Examples:
            >>> game = Game("hdg", ["red", "blue"], [Agent("ann", "red", peak=0.25, count=2)])
            >>> game.agents
            (Agent(name='ann', class_='red', peak='1/4', count=2),)
            >>> Game(game.model, game.classes, game.agents) == game
            True
        """
        return tuple(entry.agent(self.model, self.classes) for entry in self.entries)

    def utilities(self, name: str) -> dict[Seen, Fraction]:
        """An agent's utility for every value that a coalition of this game can have, best first.

        Args:
            name: The agent, such as "ann" or "c#2".

        Returns:
            A share is a `Fraction`, a size an `int`, and a mix a tuple in lowest terms.

        Raises:
            InputError: There is no such agent.
            TooLargeError: There are more than a million values.

        Examples:
            >>> Game("anonymous", None, [Agent("a", peak=2, count=2)]).utilities("a#1")
            {2: Fraction(1, 1), 1: Fraction(1, 2)}
        """
        require_known("agent", self.index, name)
        kind = self.types[self.type_of[self.index[name]]]
        scale = self.scale(kind.cls)
        if scale.size > _MOST_LISTED:
            raise TooLargeError(
                f"a coalition can have {scale.size:,} values, and at most {_MOST_LISTED:,} are "
                "listed; `agents` has those that she names"
            )
        values = display.rising(scale, self.model)
        pairs = [(seen_as(self.model, value), kind.utility(value)) for value in values]
        return dict(sorted(pairs, key=lambda pair: pair[1], reverse=True))

    def preference(self, name: str) -> list[list[Seen]]:
        """An agent's order over those values, best first, whichever way she gave it.

        Args:
            name: The agent.

        Returns:
            Lists of values that she finds equally good, which an `Agent` takes as her `ranking`.

        Raises:
            InputError: There is no such agent.
            TooLargeError: There are more than a million values.

        Examples:
            >>> Game("anonymous", None, [Agent("a", peak=2, count=4)]).preference("a#1")
            [[2], [1, 3], [4]]
        """
        utilities = self.utilities(name)
        return [list(tier) for _, tier in groupby(utilities, utilities.__getitem__)]

    def with_agents(self, *agents: Agent | Mapping[str, object]) -> "Game":
        """A copy with more agents.

        Args:
            *agents: The newcomers, who come last.

        Returns:
            The new game. It has no title or description, since those were about this one.

        Raises:
            InputError: A name is taken, or a newcomer does not fit the game.

        Examples:
            >>> Game("anonymous", None, [Agent("a", peak=1)]).with_agents(Agent("b", peak=2)).names
            ('a', 'b')
        """
        return self._copy([*self.entries, *agents])

    def without_agents(self, *names: str) -> "Game":
        """A copy with fewer agents, and without the rules about them.

        Args:
            *names: Who leaves. "c" stands for all of "c#1", "c#2" and so on.

        Returns:
            The new game, with no title or description. Everyone who stays keeps her name.

        Raises:
            InputError: There is no such agent, or nobody would be left.

        Examples:
            >>> Game("anonymous", None, [Agent("a", peak=1, count=3)]).without_agents("a#2").names
            ('a#1', 'a#3')
        """
        meant = {entry.name: entry.names for entry in self.entries} | {n: [n] for n in self.names}
        require_known("agent", meant, *names)
        gone = {each for name in names for each in meant[name]}
        return self._copy([left for entry in self.entries for left in entry.without(gone)])

    def _copy(self, agents: Iterable[Agent | Entry | Mapping[str, object]]) -> "Game":
        game = Game(self.model, self.classes, agents, warn=False)
        game._lack, game._named, game.columns = self._lack, self._named, dict(self.columns)
        game.apart, game.together = (
            tuple((a, b) for a, b in pairs if a in game.index and b in game.index)
            for pairs in (self.apart, self.together)
        )
        if self._warner:
            game.start_warning()
        return game

    @cached_property
    def names(self) -> tuple[str, ...]:
        return tuple(chain.from_iterable(entry.names for entry in self.entries))

    @cached_property
    def index(self) -> dict[str, int]:
        return dict(zip(self.names, range(self.n), strict=True))

    @cached_property
    def _make_ups(self) -> dict[Hashable, Any]:
        """Those that `MakeUp.of` has made."""
        return {}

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

    @property
    def has_preferences(self) -> bool:
        return self._lack is None

    def require_preferences(self) -> None:
        """Refuse a question that needs preferences, if there are none."""
        if self._lack:
            mixing = ", or solve with --maximize balance" if len(self.classes) > 1 else ""
            raise InputError(
                "this question needs preferences, and the roster gives none. Without them, ask "
                f"only for rules, such as --groups or --max-size{mixing}. "
                f"Or supply them ({self._lack})"
            )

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

    @overload
    def utility(self, agent: str, shape: Iterable[str], /) -> Fraction: ...
    @overload
    def utility(self, agent: int, shape: Shape) -> Fraction: ...
    def utility(self, agent: str | int, shape: Any) -> Fraction:
        """An agent's exact utility in a coalition.

        Args:
            agent: Her name.
            shape: The names of the members. If hers is not among them, she joins them.
                With her index in `names` as `agent`, the count of each class, with her.

        Returns:
            The utility.

        Raises:
            InputError: A name is not in the game or is given twice, or there are no preferences.

        Examples:
            >>> game = Game("anonymous", None, [Agent(name, peak=2) for name in "abc"])
            >>> game.utility("a", ["a", "b"]), game.utility("a", ["b", "c"])
            (Fraction(1, 1), Fraction(2, 3))
        """
        if isinstance(agent, str):
            self.require_preferences()
            agent, shape = self._joined(agent, shape)
        kind = self.types[self.type_of[agent]]
        return kind.utility(self.value(kind.cls, shape))

    def _joined(self, name: str, coalition: object) -> tuple[int, Shape]:
        if isinstance(coalition, str) or not isinstance(coalition, Iterable):
            raise InputError(f"a coalition is a list of names, not {quoted(coalition)}")
        members = list(coalition)
        require_known("agent", self.index, name, *members)
        if len(set(members)) < len(members):
            raise InputError(f"{quoted(max(members, key=members.count))} is in the coalition twice")
        return self.index[name], self.shape(self.index[each] for each in {name, *members})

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


def with_entries(game: Game, entries: Iterable[Entry]) -> Game:
    """The same agents with other preferences, to whom the same rules can be applied."""
    other = Game(game.model, game.classes, entries, warn=False)
    other.columns = dict(game.columns)
    return other


def indifferent(game: Game) -> Game:
    """The agents of a class are then alike."""
    return with_entries(game, (replace(e, preference=Approval.of(())) for e in game.entries))


def seen_as(model: ModelName, value: Value) -> Seen:
    if model == "k-tuple":
        return value
    return value[0] if model == "anonymous" else position(value)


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
