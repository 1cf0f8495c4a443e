"""The rules about pairs of people: who must be apart, and who together."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from functools import lru_cache

from hdg_exact.errors import InputError, quoted, unknown
from hdg_exact.games.game import Game
from hdg_exact.games.names import person_finder

Pair = tuple[str, str]
PairList = Iterable[Sequence[str]]  # as a user gives them
_Indices = tuple[tuple[int, int], ...]


def pairs_of(rule: str, given: object) -> tuple[Pair, ...]:
    """A user's pairs of names, once each and in a fixed order."""
    pairs = set()
    for pair in () if given is None else _items(rule, given):
        names = _items(rule, pair)
        if len(names) != 2 or not all(isinstance(name, str) for name in names):
            raise _no_pairs(rule, ", ".join(map(quoted, names[:6])) or "an empty list")
        first, second = sorted(map(str, names))
        if first == second:
            raise InputError(f"{rule} takes two people, but names {quoted(first)} twice")
        pairs.add((first, second))
    return tuple(sorted(pairs))


def _items(rule: str, given: object) -> list[object]:
    if isinstance(given, str | bytes | Mapping) or not isinstance(given, Iterable):
        raise _no_pairs(rule, quoted(given))
    return list(given)


def _no_pairs(rule: str, given: str) -> InputError:
    return InputError(f'{rule} takes pairs of names, such as [["Ana", "Ben"]], not {given}')


def spelt_as_in(game: Game, rule: str, pairs: Sequence[Pair]) -> tuple[Pair, ...]:
    """The pairs, with each name as the game has it."""
    if all(name in game.index for pair in pairs for name in pair):
        return pairs_of(rule, pairs)
    find = person_finder(game.names)
    for name in (name for pair in pairs for name in pair):
        if find(name) is None:
            raise InputError(f"{rule}: {unknown('person', name, game.names)}")
    return pairs_of(rule, [map(find, pair) for pair in pairs])


class Pairs:
    """The rules by index. An agent must be apart from her `rivals`. Her `team` is everyone whom
    a chain of pairs keeps together with her, herself included. Others are in neither mapping."""

    def __init__(self, apart: _Indices, together: _Indices) -> None:
        self.rivals, self.partners = _neighbours(apart), _neighbours(together)
        self.team: dict[int, tuple[int, ...]] = {}
        for agent in self.partners:
            if agent not in self.team:
                team = tuple(sorted(self.chains_from(agent)))
                self.team.update(dict.fromkeys(team, team))
        self.named = frozenset(self.rivals.keys() | self.team.keys())

    @staticmethod
    def of(game: Game, apart: Sequence[Pair], together: Sequence[Pair]) -> "Pairs":
        """The names must be spelt as in the game."""
        by_index = (
            tuple((game.index[a], game.index[b]) for a, b in pairs) for pairs in (apart, together)
        )
        return _pairs(*by_index)

    def may_enter(self, agent: int, coalition: Collection[int], leaver: int | None = None) -> bool:
        """Whether the rules let her leave her own coalition for this one, which the leaver left."""
        if agent not in self.named:
            return True
        rivals = self.rivals.get(agent, ())
        return agent not in self.team and not any(r != leaver and r in coalition for r in rivals)

    def allow(self, coalition: Collection[int]) -> bool:
        """Whether it has no rivals, and all or none of each team."""
        inside = self.named.intersection(coalition)
        return all(
            inside.isdisjoint(self.rivals.get(agent, ()))
            and inside.issuperset(self.team.get(agent, ()))
            for agent in inside
        )

    def parties(self) -> list[tuple[int, ...]]:
        """Each team, and each other named agent by herself. Rivals come close to each other."""
        order: dict[tuple[int, ...], None] = {}
        waiting = sorted(self.named, reverse=True)
        while waiting:
            agent = waiting.pop()
            if (party := self.team.get(agent, (agent,))) not in order:
                order[party] = None
                waiting += sorted(self.rivals_of(party))
        return list(order)

    def rivals_of(self, agents: Iterable[int]) -> frozenset[int]:
        return frozenset(rival for agent in agents for rival in self.rivals.get(agent, ()))

    def chains_from(self, agent: int) -> dict[int, int]:
        """For each member of her team, the one before it on a shortest chain from her."""
        before, reached = {agent: agent}, [agent]
        for member in reached:
            for partner in self.partners.get(member, ()):
                if partner not in before:
                    before[partner] = member
                    reached.append(partner)
        return before


_pairs = lru_cache(maxsize=16)(Pairs)


def _neighbours(pairs: _Indices) -> dict[int, list[int]]:
    neighbours = defaultdict(list)
    for first, second in pairs:
        neighbours[first].append(second)
        neighbours[second].append(first)
    return dict(neighbours)
