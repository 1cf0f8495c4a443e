"""The XP algorithm for Nash stability (Theorems 3.2 and 5.2 of Boehmer and Elkind, repaired).

The *majority* is the largest class, and the *minority* the p agents outside it. The algorithm
guesses the coalitions that hold the minority, seats the majority by a network flow, and splits
those left over, the *pool*, into sizes that tempt nobody by a knapsack.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from itertools import islice, product
from math import comb

from hdg_exact.algorithms.outcome import (
    outcome,
    outside_domain,
    require_game,
    undecided,
)
from hdg_exact.clock import OutOfTime, deadline_after, now, require_time
from hdg_exact.games.game import Game
from hdg_exact.games.result import Result
from hdg_exact.games.shapes import Supply
from hdg_exact.games.values import Shape, with_member

_QUICK_WORK = 5_000_000  # guesses times agent types: a few seconds at worst
_CACHED_UTILITIES = 200_000
_CACHED_BITS = 2**27

Agents = int  # a set of agents, as one bit each
Counts = tuple[int, ...]  # a number of agents for each minority type


def xp(game: Game, *, time_limit: float | None = None) -> Result:
    """Find a Nash-stable partition, or prove that there is none, in time (np)^p · poly(n).

    p is the number of agents outside the largest class. The status is "unknown" if the time
    limit, in seconds, passes first.
    """
    started = now()
    try:
        partition = decide(game, time_limit)
    except OutOfTime:
        message = "the time limit passed before every guess was tried"
        return undecided(game, stability="nash", method="xp", started=started, message=message)
    return outcome(game, partition, stability="nash", method="xp", started=started)


def applies(game: Game) -> bool:
    """Whether the game is in the domain, with so few guesses that all can be tried in seconds."""
    if game.model == "anonymous":
        return False
    majority = max(game.class_sizes)
    ways = [1]  # to split the minority into 0, 1, 2, ... groups
    for _ in range(game.n - majority):
        ways = [k * a + b for k, (a, b) in enumerate(zip([*ways, 0], [0, *ways], strict=True))]
        guesses = sum(splits * comb(majority + k, k) for k, splits in enumerate(ways))
        if guesses * max(len(game.entries), 50) > _QUICK_WORK:
            return False
    return True


def decide(game: Game, time_limit: float | None = None) -> list[list[int]] | None:
    """A Nash-stable partition, or None if there is none. Raises `OutOfTime` at the limit."""
    require_game(game)
    deadline = deadline_after(time_limit)
    if game.model == "anonymous":
        needs, but = "preferences over the mix of classes", "hers are over sizes (anonymous)"
        raise outside_domain(game, 0, "the XP algorithm", needs, but)
    return _Search(game, deadline).run()


@dataclass(frozen=True)
class _Group:
    """A guessed coalition: its minority members, and a shape that counts the majority too."""

    counts: Counts
    shape: Shape
    members: tuple[int, ...]


@dataclass(frozen=True)
class _Guess:
    """Some groups, and the majority agents who would stay in each of them and in the pool."""

    groups: tuple[_Group, ...]
    content: tuple[Agents, ...]
    content_in_pool: Agents
    unplaced: Counts
    pool: int


class _Search:
    def __init__(self, game: Game, deadline: float | None) -> None:
        self.game, self.deadline = game, deadline
        self.major = game.class_sizes.index(max(game.class_sizes))
        self.minority = [kind for kind in game.types if kind.cls != self.major]
        self.majority = [kind for kind in game.types if kind.cls == self.major]
        self.agents = [agent for kind in self.majority for agent in kind.members]
        self.empty: Shape = (0,) * len(game.class_sizes)
        self.pure = with_member(self.empty, self.major)
        demands = [(kind, kind.count, kind.utility(game.alone(kind.cls))) for kind in game.types]
        self.rational = Supply(game, demands)
        # The caches are bounded, so memory never grows with agents times ratios.
        self.column = lru_cache(max(4, _CACHED_UTILITIES // len(self.majority)))(self._column)
        self.stayers = lru_cache(min(2**16, _CACHED_BITS // game.n))(self._stayers)
        self.utility = lru_cache(2**16)(game.utility)
        self.stays = lru_cache(2**16)(self._stays)

    def run(self) -> list[list[int]] | None:
        everyone = (1 << len(self.agents)) - 1
        unplaced = tuple(kind.count for kind in self.minority)
        stack = [iter([_Guess((), (), everyone, unplaced, len(self.agents))])]
        while stack:
            guess = next(stack[-1], None)
            if guess is None:
                stack.pop()
            elif any(guess.unplaced):
                stack.append(self._extensions(guess))
            elif partition := self._completed(guess):
                return partition
        return None

    def _column(self, shape: Shape) -> list[Fraction]:
        value = self.game.value(self.major, shape)
        return [kind.utility(value) for kind in self.majority]

    def _stayers(self, home: Shape, other: Shape) -> Agents:
        """The majority agents who would not leave `home` to join `other`."""
        joined = with_member(other, self.major)
        options = zip(self.majority, self.column(home), self.column(joined), strict=True)
        bits = [("1" if now >= then else "0") * kind.count for kind, now, then in options]
        return int("".join(bits)[::-1], 2)

    def _stays(self, agent: int, home: Shape, other: Shape) -> bool:
        """Whether a minority agent would not leave `home` to join `other`."""
        joined = with_member(other, self.game.class_of[agent])
        return self.utility(agent, home) >= self.utility(agent, joined)

    def _all_stay(self, group: _Group, other: Shape) -> bool:
        return all(self.stays(agent, group.shape, other) for agent in group.members)

    def _next_groups(self, guess: _Guess) -> Iterator[_Group]:
        """Groups come in falling order, so each partition is guessed once up to identical agents.

        The next one must therefore hold an agent of the first type that has any unplaced.
        """
        first = next(t for t, left in enumerate(guess.unplaced) if left)
        choices = [range(left, -(t != first), -1) for t, left in enumerate(guess.unplaced)]
        last = guess.groups[-1] if guess.groups else None
        for counts in product(*choices):
            require_time(self.deadline)
            if last and counts > last.counts:
                continue
            members = tuple(
                agent
                for kind, left, taken in zip(self.minority, guess.unplaced, counts, strict=True)
                for agent in kind.members[left - taken : left]
            )
            most = guess.pool
            if last and counts == last.counts:
                most = min(most, last.shape[self.major])
            minority = self.game.shape(members)
            for seats in range(most, -1, -1):
                require_time(self.deadline)
                yield _Group(counts, with_member(minority, self.major, seats), members)

    def _extensions(self, guess: _Guess) -> Iterator[_Guess]:
        """The guesses with one more group that no minority agent would leave and that can fill."""
        for new in self._next_groups(guess):
            if not self._all_stay(new, self.empty) or not all(
                self._all_stay(old, new.shape) and self._all_stay(new, old.shape)
                for old in guess.groups
            ):
                continue
            if (content := self._content(guess, new)) is not None:
                yield _Guess(
                    (*guess.groups, new),
                    content,
                    guess.content_in_pool & self.stayers(self.pure, new.shape),
                    tuple(left - n for left, n in zip(guess.unplaced, new.counts, strict=True)),
                    guess.pool - new.shape[self.major],
                )

    def _content(self, guess: _Guess, new: _Group) -> tuple[Agents, ...] | None:
        """Who would stay in each group once `new` exists, or None if too few for one of them."""
        content = []
        for old, agents in zip(guess.groups, guess.content, strict=True):
            content.append(agents and agents & self.stayers(old.shape, new.shape))
            if content[-1].bit_count() < old.shape[self.major]:
                return None
        seats = new.shape[self.major]
        if not seats:
            return (*content, 0)
        if self.rational.of(self.major, self.game.value(self.major, new.shape)) < seats:
            return None
        agents = self.stayers(new.shape, self.empty)
        for old in guess.groups:
            agents &= self.stayers(new.shape, old.shape)
        return (*content, agents) if agents.bit_count() >= seats else None

    def _completed(self, guess: _Guess) -> list[list[int]] | None:
        """A Nash-stable partition with exactly these groups for the minority, if there is one."""
        content = (*guess.content, guess.content_in_pool)
        seats = (*(group.shape[self.major] for group in guess.groups), guess.pool)
        if not _may_seat(content, seats):
            return None
        sizes = self._safe_sizes(guess)
        seated = None if sizes is None else _seat_by_flow(self.agents, content, seats)
        if sizes is None or seated is None:
            return None
        *guests, pool = seated
        mixed = [[*group.members, *more] for group, more in zip(guess.groups, guests, strict=True)]
        return mixed + [[pool.pop() for _ in range(size)] for size in sizes]

    def _safe_sizes(self, guess: _Guess) -> list[int] | None:
        """Knapsack: sizes that add up to the pool and that no minority agent would join."""
        total, within = guess.pool, (2 << guess.pool) - 1
        sums, safe = 1, []  # bit s of `sums` says that safe sizes add up to s
        for size in range(1, total + 1):
            require_time(self.deadline)
            if sums >> total:
                break
            pure = with_member(self.empty, self.major, size)
            if not sums >> size & 1 and all(self._all_stay(g, pure) for g in guess.groups):
                safe.append(size)
                for doublings in range((total // size).bit_length()):
                    sums |= sums << (size << doublings) & within
        if not sums >> total:
            return None
        is_sum, sizes = f"{sums:b}"[::-1], []
        while total:
            sizes.append(next(size for size in safe if is_sum[total - size] == "1"))
            total -= sizes[-1]
        return sizes


def _may_seat(content: Sequence[Agents], seats: Sequence[int]) -> bool:
    """Hall's condition for each place and for all places but one, which spares most flows."""
    once = twice = 0
    for agents in content:
        twice |= once & agents
        once |= agents
    return once.bit_count() == sum(seats) and all(
        (agents & ~twice).bit_count() <= room <= agents.bit_count()
        for agents, room in zip(content, seats, strict=True)
    )


def _seat_by_flow(
    agents: Sequence[int], content: Sequence[Agents], seats: Sequence[int]
) -> list[list[int]] | None:
    """Give every place its number of agents who would stay there, if that can be done."""
    import numpy as np
    from scipy.sparse import csgraph, csr_array

    # Agents who would stay in the same places share a node. The places are the first nodes.
    rows = (f"{bits:0{len(agents)}b}"[::-1] for bits in content)
    alike = defaultdict(list)
    for agent, choice in zip(agents, zip(*rows, strict=True), strict=True):
        alike[choice].append(agent)
    source, sink = len(seats) + len(alike), len(seats) + len(alike) + 1
    arcs = [(place, sink, room) for place, room in enumerate(seats)]
    for node, (choice, members) in enumerate(alike.items(), len(seats)):
        arcs.append((source, node, len(members)))
        arcs += [(node, place, len(members)) for place, bit in enumerate(choice) if bit == "1"]
    tails, heads, capacities = np.array(arcs, dtype=np.int32).T  # older SciPy takes no other
    network = csr_array((capacities, (tails, heads)), shape=(sink + 1, sink + 1))
    best = csgraph.maximum_flow(network, source, sink)
    if best.flow_value < len(agents):
        return None
    seated: list[list[int]] = [[] for _ in seats]
    flows = best.flow[len(seats) : source, : len(seats)].toarray()
    for members, counts in zip(alike.values(), flows, strict=True):
        waiting = iter(members)
        for group, count in zip(seated, counts, strict=True):
            group += islice(waiting, count)
    return seated
