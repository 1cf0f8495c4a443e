"""The searches through a graph of states that decide whether dynamics can and must converge.

Each is a generator that pauses after every state that it stores. They take turns, so that a hard
question does not use up the limits of an easy one.
"""

from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from dataclasses import dataclass
from itertools import islice
from random import Random
from sys import getsizeof
from typing import Literal

from hdg_exact.algorithms.dynamics import default_max_steps
from hdg_exact.algorithms.states import DeviationGraph, State
from hdg_exact.algorithms.walk import Walk
from hdg_exact.clock import OutOfTime, require_time

_STATES_A_TURN = 256
_SEATS_FOR_SHORTENING = 300_000  # the states looked at, times the agents of the game
# Bytes in CPython, rounded up. A dictionary briefly holds both its tables while it grows.
_ENTRY_BYTES, _FRAME_BYTES = 130, 900


@dataclass
class Findings:
    """The fields of `Convergence`, in states. `limit` names what stopped a search."""

    possible: bool | None = None
    necessary: bool | None = None
    path: list[State] | None = None
    shortest: bool = False
    cycle: list[State] | None = None
    stuck: State | None = None
    partitions: int = 0
    limit: Literal["time", "memory"] | None = None


class _Ledger:
    """What one search holds."""

    def __init__(self, graph: DeviationGraph) -> None:
        self.states = self.bytes = 0
        self._new_groups = 2 * getsizeof(graph.everyone) + 16  # the others are shared

    def store(self, state: State) -> None:
        self.states += 1
        self.bytes += _ENTRY_BYTES + getsizeof(state) + self._new_groups

    def descend(self, state: State, levels: int = 1) -> None:
        """A depth-first search also keeps its place among the successors of each open state."""
        self.bytes += levels * (_FRAME_BYTES + 10 * getsizeof(state))


_Search = Generator[None, None, None]


def explore(
    graph: DeviationGraph,
    start: State | None,
    memory: float,
    progress: Callable[[int], None] | None = None,
) -> Findings:
    """Decide what the limits allow, from one state or from all. `memory` is in bytes."""
    found = Findings()
    kinds = (_escapes, _cycles) if start is None else (_shortest_path, _cycles, _random_path)
    ledgers = [_Ledger(graph) for _ in kinds]
    searches = {
        own: kind(graph, start, found, own) for kind, own in zip(kinds, ledgers, strict=True)
    }
    try:
        while searches:
            for ledger, search in list(searches.items()):
                if not _take_turn(search, graph.deadline):
                    del searches[ledger]
                found.partitions = max(found.partitions, ledger.states)
            while sum(ledger.bytes for ledger in searches) > memory:
                searches.pop(max(searches, key=lambda ledger: ledger.bytes)).close()
                found.limit = "memory"
            if progress:
                progress(found.partitions)
    except OutOfTime:
        found.limit = "time"
    except MemoryError:
        found.limit = "memory"
    return found


def _take_turn(search: _Search, deadline: float | None) -> bool:
    """Whether the search has more to do."""
    require_time(deadline)
    return len(list(islice(search, _STATES_A_TURN))) == _STATES_A_TURN


def _shortest_path(
    graph: DeviationGraph, start: State | None, found: Findings, ledger: _Ledger
) -> _Search:
    assert start is not None

    def is_stable(state: State) -> bool:
        return next(graph.successors(state), None) is None

    found.path = yield from _breadth_first(graph, [start], is_stable, ledger)
    found.possible = found.shortest = found.path is not None


def _random_path(
    graph: DeviationGraph, start: State | None, found: Findings, ledger: _Ledger
) -> _Search:
    """A run of the dynamics, less its loops, often arrives where a full search would not."""
    assert start is not None
    walk, rng = Walk(graph.scores, graph.partition(start), graph.needs_welcome), Random(0)
    path = {start: None}
    for _ in range(default_max_steps(len(graph.unit_of))):
        if found.path or found.possible is False:
            return
        if (deviation := walk.choose(rng)) is None:
            found.possible, found.path = True, list(path)
            return
        walk.move(*deviation)
        state = graph.of(walk.partition())
        if state not in path:
            path[state] = None
            ledger.store(state)
        while next(reversed(path)) != state:
            path.popitem()
        require_time(graph.deadline)
        yield


def _cycles(
    graph: DeviationGraph, start: State | None, found: Findings, ledger: _Ledger
) -> _Search:
    """Depth first, until a successor is among the states on the way to it."""
    finished: set[State] = set()
    for root in graph if start is None else [start]:
        way = {} if root in finished else {root: graph.successors(root)}
        for state in way:
            ledger.store(state)
            ledger.descend(state)
        yield
        while way:
            state, successors = next(reversed(way.items()))
            following = next((other for other in successors if other not in finished), None)
            if following is None:
                finished.add(way.popitem()[0])
                ledger.descend(state, -1)
            elif following in way:
                found.necessary, found.cycle = False, [*way, following]
                shortening = _shorten(graph, found, start is not None, _Ledger(graph))
                yield from islice(shortening, _SEATS_FOR_SHORTENING // len(graph.unit_of))
                return
            else:
                way[following] = graph.successors(following)
                ledger.store(following)
                ledger.descend(following)
                yield
    found.necessary = found.possible = True


def _escapes(graph: DeviationGraph, _: State | None, found: Findings, ledger: _Ledger) -> _Search:
    """Whether every state reaches a stable one, by Tarjan's strongly connected components.

    Until a component is complete, every state visited reaches the current one. So they all escape
    if it does, and a complete component is one that no deviation leaves.
    """
    escaping: set[State] = set()
    for root in graph:
        order: dict[State, int] = {}
        way: list[tuple[State, Iterator[State]]] = []
        lowest: list[int] = []  # for each state on the way, the earliest that it is known to reach
        state: State | None = root
        while state not in escaping:
            if state is None:
                last, low = way.pop()[0], lowest.pop()
                ledger.descend(last, -1)
                if low == order[last] and next(graph.successors(last), None) is None:
                    break
                if low == order[last]:
                    found.possible, found.stuck = False, last
                    return
                lowest[-1] = min(lowest[-1], low)
            elif state in order:
                lowest[-1] = min(lowest[-1], order[state])
            else:
                lowest.append(order.setdefault(state, len(order)))
                way.append((state, graph.successors(state)))
                ledger.store(state)
                ledger.descend(state)
                yield
            state = next(way[-1][1], None)
        escaping.update(order)
        for last, _successors in way:
            ledger.descend(last, -1)
        if found.possible:
            return
    found.possible = True


def _breadth_first(
    graph: DeviationGraph,
    starts: Iterable[State],
    is_goal: Callable[[State], bool],
    ledger: _Ledger,
) -> Generator[None, None, list[State] | None]:
    """A shortest path from one of the starts to a goal."""
    parents: dict[State, State | None] = {}
    queue: deque[State | None] = deque([None])
    while queue:
        parent = queue.popleft()
        for state in starts if parent is None else graph.successors(parent):
            if state not in parents:
                parents[state] = parent
                if is_goal(state):
                    path = [state]
                    while (before := parents[path[-1]]) is not None:
                        path.append(before)
                    return path[::-1]
                queue.append(state)
                ledger.store(state)
                yield
    return None


def _shorten(graph: DeviationGraph, found: Findings, keeps_start: bool, ledger: _Ledger) -> _Search:
    """Try the shortest loop through each state of the cycle, and the shortest way into it."""
    assert found.cycle is not None
    first = found.cycle
    entry = first.index(first[-1])
    if not keeps_start:
        found.cycle = first[entry:]
    for state in first[entry:-1]:
        back = yield from _breadth_first(graph, graph.successors(state), state.__eq__, ledger)
        assert back is not None
        starts = first[:1] if keeps_start else [state]
        way_in = yield from _breadth_first(graph, starts, set(back).__contains__, ledger)
        assert way_in is not None
        if len(way_in) + len(back) < len(found.cycle):
            turn = back.index(way_in[-1]) + 1
            found.cycle = [*way_in, *back[turn:], *back[:turn]]
