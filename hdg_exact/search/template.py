"""A partial game: some preferences are given, and others only bounded. Format hdg-template/1."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence, Set
from dataclasses import KW_ONLY, dataclass
from fractions import Fraction
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise
from numbers import Real
from typing import Any

from hdg_exact.errors import InputError, place, quoted, require_known
from hdg_exact.formats.exact_json import parse_json
from hdg_exact.formats.files import PathLike, read_text, write_text
from hdg_exact.formats.game_json import TEMPLATE_FAMILY, format_document, keywords_in, to_document
from hdg_exact.games.agents import AGENT_KEYS, Agent, Entry, as_written
from hdg_exact.games.game import Game
from hdg_exact.games.lists import ValueReader
from hdg_exact.games.preferences import KINDS, Approval, as_list
from hdg_exact.games.values import ModelName, Value, format_value, whole_option
from hdg_exact.games.wording.near_misses import Warner
from hdg_exact.games.wording.reprs import short_repr

_FREE_KEYS = ("prefers", "may_accept")


@dataclass(frozen=True)
class FreeAgent:
    """An agent of a `Template` whose preference `complete` chooses.

    Attributes:
        name, class_, count: As for an `Agent`. Her copies get the same preference.
        prefers: Lists of values, each in strictly falling order. Other values may come between.
        may_accept: Any other value, but for being alone, is worse than being alone.

    Examples:
        >>> from hdg_exact.search import FreeAgent
        >>> FreeAgent("ann", "red", prefers=[["1/2", "1/3"]])
        FreeAgent(name='ann', class_='red', prefers=[['1/2', '1/3']])
    """

    name: str
    class_: str | None = None
    _: KW_ONLY
    prefers: Iterable[Iterable[object]] | None = None
    may_accept: Iterable[object] | None = None
    count: int = 1

    __repr__ = short_repr


@dataclass(frozen=True)
class Bounds:
    """A free agent's `prefers` and `may_accept`, less the values that are not on her scale."""

    prefers: tuple[tuple[Value, ...], ...]
    may_accept: frozenset[Value] | None

    def comparisons(self, values: Iterable[Value], alone: Value) -> list[tuple[Value, Value]]:
        """As (better, worse): those of `prefers`, and those of `may_accept` about the values."""
        pairs = [pair for falling in self.prefers for pair in pairwise(falling)]
        if self.may_accept is not None:
            pairs += [(alone, v) for v in values if v != alone and v not in self.may_accept]
        return pairs


class Template:
    """A game in which some agents are free, for `complete` to fill in.

    A family of templates is a function that returns one; `shares` helps to write its lists.

    Args:
        model, classes, title, description: As for a `Game`.
        agents: An `Agent` keeps her preference, and a `FreeAgent` gets one. Dictionaries with the
            keys of the template file serve too.

    Attributes:
        n: The number of agents.

    Raises:
        InputError: Something is missing or contradicts itself. The message names the agent.

    Examples:
        >>> from hdg_exact import Agent
        >>> from hdg_exact.search import FreeAgent, Template
        >>> Template("anonymous", None, [Agent("a", peak=1), FreeAgent("b", count=2)])
        <Template anonymous: 3 agents, 2 of them free>
    """

    def __init__(
        self,
        model: ModelName,
        classes: Sequence[str] | None = None,
        agents: Iterable[Agent | FreeAgent | Mapping[str, object]] = (),
        *,
        title: str | None = None,
        description: str | None = None,
    ) -> None:
        with place('"agents"'):
            written = [as_written(a) if isinstance(a, FreeAgent) else a for a in as_list(agents)]
        parts = [_split(agent, number) for number, agent in enumerate(written, start=1)]
        # The free agents approve nothing here, so that `Game` can check all the rest.
        self._outline = Game(
            model, classes, [agent for agent, _ in parts], title=title, description=description
        )
        self.n = self._outline.n
        self._bounds = tuple(
            None if keys is None else _read_bounds(self._outline, entry, keys)
            for entry, (_, keys) in zip(self._outline.entries, parts, strict=True)
        )

    def __repr__(self) -> str:
        free = sum(entry.count for entry, bounds in self._entries if bounds)
        return f"<Template {self._outline.model}: {self.n} agents, {free} of them free>"

    @classmethod
    def load(cls, path: PathLike) -> "Template":
        """Read a template file.

        Args:
            path: The file.

        Returns:
            The template.

        Raises:
            InputError: The file cannot be read. The message names the place.

        Examples:
            >>> from hdg_exact.search import FreeAgent, Template
            >>> Template("anonymous", None, [FreeAgent("a", count=2)]).save("pair.json")
            >>> Template.load("pair.json").n
            2
        """
        with place(path):
            return cls(**keywords_in(parse_json(read_text(path)), TEMPLATE_FAMILY))

    def save(self, path: PathLike) -> None:
        """Write a template file. Values that no coalition can have are left out of the bounds.

        Args:
            path: The file, which is JSON whatever its suffix.

        Raises:
            InputError: The file cannot be written.

        Examples:
            >>> from hdg_exact.search import FreeAgent, Template
            >>> Template("anonymous", None, [FreeAgent("a", may_accept=[])]).save("one.json")
        """
        write_text(path, self._text())

    @property
    def _entries(self) -> list[tuple[Entry, Bounds | None]]:
        """Each entry, with its bounds if it is free."""
        return list(zip(self._outline.entries, self._bounds, strict=True))

    def _text(self) -> str:
        model = self._outline.model
        document = to_document(self._outline)
        document["format"] = f"{TEMPLATE_FAMILY}/1"
        for agent, bounds in zip(document["agents"], self._bounds, strict=True):
            if bounds is None:
                continue
            del agent["approves"]
            if bounds.prefers:
                agent["prefers"] = [[format_value(v, model) for v in c] for c in bounds.prefers]
            if bounds.may_accept is not None:
                agent["may_accept"] = [format_value(v, model) for v in sorted(bounds.may_accept)]
        return format_document(document)


def shares(own: int | Iterable[int], others: int | Iterable[int]) -> list[Fraction]:
    """The shares of a class in the groups with so many of its agents and so many others.

    Args:
        own: How many agents of the class a group has: one number, or several.
        others: The same for all the other classes together.

    Returns:
        Each share once, in rising order.

    Raises:
        InputError: A count is not a whole number.

    Examples:
        >>> from hdg_exact.search import shares
        >>> [str(share) for share in shares([1, 2], range(3))]
        ['1/3', '1/2', '2/3', '1']
    """
    inside, outside = (
        [whole_option(k, "a count", 0) for k in (given if isinstance(given, Iterable) else [given])]
        for given in (own, others)
    )
    return sorted({Fraction(a, a + b) for a in inside for b in outside if a + b})


def _split(agent: Any, number: int) -> tuple[Any, dict[str, object] | None]:
    """The agent as `Game` takes her and, if she is free, the keys that bound her preference."""
    if not isinstance(agent, Mapping):
        return agent, None
    name = agent.get("name")
    with place(f"agent {quoted(name) if isinstance(name, str) and name else number}"):
        require_known("key", (*AGENT_KEYS, *_FREE_KEYS), *agent)
        keys = {key: agent[key] for key in _FREE_KEYS if key in agent}
        kind = next((kind for kind in KINDS if kind in agent), None)
        if kind and keys:
            raise InputError(
                f'"{kind}" fixes her preference, so she cannot have "{next(iter(keys))}" too'
            )
    if kind:
        return agent, None
    return {key: agent[key] for key in agent if key not in keys} | {"approves": ()}, keys


def _read_bounds(outline: Game, entry: Entry, keys: Mapping[str, object]) -> Bounds:
    prefers, may_accept = [], None
    with place(f"agent {quoted(entry.name)}"):
        with place('"prefers"'):
            for number, falling in enumerate(as_list(keys.get("prefers", ())), start=1):
                if isinstance(falling, str | Real):
                    raise InputError('expected lists of values, like [["1/2", "1/3"]]')
                with place(f"list {number}"):
                    if isinstance(falling, Set):
                        raise InputError("a set has no order; give a list, best first")
                    values = _values(outline, entry, "prefers", falling)
                    for value, times in Counter(values).items():
                        if times > 1:
                            text = format_value(value, outline.model)
                            raise InputError(f"the value {text} is listed twice")
                    prefers.append(values)
        if "may_accept" in keys:
            with place('"may_accept"'):
                may_accept = frozenset(_values(outline, entry, "may_accept", keys["may_accept"]))
        bounds = Bounds(tuple(prefers), may_accept)
        _require_consistent(bounds, outline.alone(entry.cls), outline.model)
    return bounds


def _values(outline: Game, entry: Entry, key: str, written: object) -> tuple[Value, ...]:
    """Those on her scale. As in a game file, the others have no effect, and a slip is doubted."""
    reader = ValueReader(outline.model, len(outline.classes))
    listed = reader.list_of(reader.numbers(as_list(written)))
    scale = outline.scale(entry.cls)
    lister = Entry(entry.name, 0, Approval(listed))
    Warner(outline.model, [lister], [scale], reader.index, "").of_rounding(reader.decimals, key)
    return tuple(value for value in listed if value in scale)


def _require_consistent(bounds: Bounds, alone: Value, model: ModelName) -> None:
    order: TopologicalSorter[Value] = TopologicalSorter()
    for better, worse in bounds.comparisons((v for c in bounds.prefers for v in c), alone):
        order.add(worse, better)
    try:
        order.prepare()
    except CycleError as error:
        cycle = " > ".join(format_value(value, model) for value in error.args[1])
        keys = '"prefers" asks' if bounds.may_accept is None else '"prefers" and "may_accept" ask'
        raise InputError(f"{keys} for {cycle}, which no preference has") from None
