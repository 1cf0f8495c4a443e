"""Whether better-response dynamics can reach a stable partition, and whether they must."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import pairwise, permutations
from random import Random
from typing import Literal, get_args

from hdg_exact.algorithms.dynamics import deviation, needs_welcome, starting_partition
from hdg_exact.algorithms.exploration import Findings, explore
from hdg_exact.algorithms.outcome import require_game
from hdg_exact.algorithms.states import DeviationGraph, State, after_move
from hdg_exact.clock import deadline_after, now
from hdg_exact.errors import SolverError, TooLargeError, place, require_known
from hdg_exact.games.deviations.stability import Deviation, holds, is_welcome
from hdg_exact.games.game import Game
from hdg_exact.games.labels import Groups
from hdg_exact.games.partitions import NamedPartition, Partition, named
from hdg_exact.games.rules import Rules, require_expressed
from hdg_exact.games.values import whole_option
from hdg_exact.games.wording.reprs import short_repr

Start = Literal["singletons", "grand", "any"]
STARTS: tuple[Start, ...] = get_args(Start)

MAX_CONVERGENCE_AGENTS = 1_000
DEFAULT_MEGABYTES = 2_000


@dataclass(frozen=True, kw_only=True)
class Convergence:
    """The answer of `convergence`.

    Attributes:
        possible: Whether some sequence of deviations from the start reaches a stable partition.
            None if a limit left it undecided.
        necessary: Whether every sequence from the start is finite. None if undecided.
        path: The partitions from the start to a stable one, each one deviation after the last.
        path_moves: The deviations between them.
        shortest: Whether it is proven that no path is shorter. Only a limit prevents that.
        cycle: The partitions from the start to one that was already passed, up to identical agents.
        cycle_moves: The deviations between them.
        cycle_entry: The index in `cycle` of the partition to which it returns.
        stuck: With the start "any", a partition from which no stable one can be reached.
        start: The partition, or None for "any".
        stability: "nash" or "individual".
        partitions: How many partitions the largest of the searches stored.
        seconds: The time taken.
        message: Which limit stopped a search, if the answer is not complete.
        game: The game.

    Examples:
        >>> import hdg_exact as hdg
        >>> game = hdg.Game("anonymous", None, [hdg.Agent("a", peak=2), hdg.Agent("b", peak=1)])
        >>> answer = hdg.convergence(game, start="singletons")
        >>> answer.possible, [move.agent for move in answer.cycle_moves], answer.cycle_entry
        (False, ['a', 'b'], 0)
    """

    possible: bool | None
    necessary: bool | None
    path: tuple[NamedPartition, ...] | None
    path_moves: tuple[Deviation, ...] | None
    shortest: bool
    cycle: tuple[NamedPartition, ...] | None
    cycle_moves: tuple[Deviation, ...] | None
    cycle_entry: int | None
    stuck: NamedPartition | None
    start: NamedPartition | None
    stability: str
    partitions: int
    seconds: float = field(compare=False)
    message: str | None
    game: Game = field(repr=False)

    __repr__ = short_repr

    @property
    def is_complete(self) -> bool:
        """Whether both properties are decided, and any path is a shortest one."""
        return self.message is None


def convergence(
    game: Game,
    stability: Literal["nash", "individual", "ns", "is"] = "nash",
    *,
    start: Start | Groups,
    time_limit: float | None = None,
    memory_limit: int = DEFAULT_MEGABYTES,
    progress: Callable[[int], None] | None = None,
) -> Convergence:
    """Decide whether deviations from a start can reach a stable partition, and whether they must.

    Args:
        game: A game of at most 1,000 agents.
        stability: Whose deviations count: Nash ones, or only those that the group welcomes.
        start: "singletons", "grand" or a partition. With "any", each property must hold from
            every partition.
        time_limit: In seconds.
        memory_limit: The megabytes that the stored partitions may take.
        progress: Called often, with the number of partitions stored.

    Returns:
        Both properties, with a shortest path and a cycle where they exist. Each step is checked
        exactly. A property that a limit left undecided is None.

    Raises:
        InputError: An argument cannot be used, or the game keeps people apart or together.
        TooLargeError: The game has too many agents.

    Examples:
        >>> import hdg_exact as hdg
        >>> game = hdg.Game("anonymous", None, [hdg.Agent(name, peak=3) for name in "abc"])
        >>> answer = hdg.convergence(game, start="singletons")
        >>> answer.possible, answer.necessary, len(answer.path_moves), answer.path[-1]
        (True, True, 2, (('a', 'b', 'c'),))
    """
    started = now()
    require_game(game)
    deadline = deadline_after(time_limit, started)
    megabytes = whole_option(memory_limit, "the memory limit", 1)
    asks, rules = needs_welcome(stability), Rules.of(stability).among(game)
    require_expressed(rules.extensions, "the dynamics")
    if game.n > MAX_CONVERGENCE_AGENTS:
        raise TooLargeError(
            f"convergence is decided for at most {MAX_CONVERGENCE_AGENTS:,} agents, not "
            f'{game.n:,}; "algorithm dynamics" follows one run of a larger game'
        )
    first = _first_partition(game, start)
    graph = DeviationGraph(game, asks, deadline)
    found = explore(graph, graph.of(first) if first else None, megabytes * 10**6, progress)
    path, path_moves = _replayed(game, graph, first, found.path)
    cycle, cycle_moves = _replayed(game, graph, first, found.cycle)
    stuck = found.stuck and graph.partition(found.stuck)
    ends_stable = not path or holds(game, [[game.index[a] for a in g] for g in path[-1]], rules)
    if not ends_stable or (stuck and holds(game, stuck, rules)):
        raise SolverError("the exact check disagrees with the search on what is stable")
    return Convergence(
        possible=found.possible,
        necessary=found.necessary,
        path=path,
        path_moves=path_moves,
        shortest=found.shortest,
        cycle=cycle,
        cycle_moves=cycle_moves,
        cycle_entry=found.cycle[:-1].index(found.cycle[-1]) if found.cycle else None,
        stuck=named(game, stuck) if stuck else None,
        start=named(game, first) if first else None,
        stability=rules.notion.name,
        partitions=found.partitions,
        seconds=now() - started,
        message=_shortfall(found, first is not None, megabytes),
        game=game,
    )


def _first_partition(game: Game, start: Start | Groups) -> Partition | None:
    if isinstance(start, str):
        require_known("start", STARTS, start)
        if start == "any":
            return None
    with place("start"):
        return starting_partition(game, start, Random(0))


def _shortfall(found: Findings, has_start: bool, megabytes: int) -> str | None:
    if found.possible is None or found.necessary is None:
        missing = "both properties were decided"
    elif has_start and found.possible and not found.shortest:
        missing = "a shortest path was found"
    else:
        return None
    limit = f"memory limit of {megabytes:,} MB" if found.limit == "memory" else "time limit"
    return f"the {limit} stopped the search before {missing}"


def _replayed(
    game: Game, graph: DeviationGraph, first: Partition | None, states: Sequence[State] | None
) -> tuple[tuple[NamedPartition, ...], tuple[Deviation, ...]] | tuple[None, None]:
    """The states as partitions of named agents, with the exact check on every step."""
    if states is None:
        return None, None
    groups = [list(group) for group in first or graph.partition(states[0])]
    partitions, moves = [named(game, groups)], []
    for before, after in pairwise(states):
        for agent, source, target in _moves_between(graph, groups, before, after):
            move = deviation(game, agent, source, target)
            is_let_in = not graph.needs_welcome or is_welcome(game, game.class_of[agent], target)
            if move.after > move.before and is_let_in:
                break
        else:
            raise SolverError("the search took a step that the exact check rejects")
        if not target:
            groups.append(target)
        source.remove(agent)
        target.append(agent)
        groups = [group for group in groups if group]
        partitions.append(named(game, groups))
        moves.append(move)
    return tuple(partitions), tuple(moves)


def _moves_between(
    graph: DeviationGraph, groups: list[list[int]], before: State, after: State
) -> Iterator[tuple[int, list[int], list[int]]]:
    """The ways in which one agent changes the state so, as (agent, source, target)."""
    changed, involved = Counter(before) - Counter(after), []
    for group in groups:
        if changed[code := graph.group(group)] > 0:
            changed[code] -= 1
            involved.append((group, code))
    for (source, left), (target, joined) in permutations([*involved, ([], 0)], 2):
        for agent in source:
            if after_move(before, left, joined, graph.unit_of[agent]) == after:
                yield agent, source, target
