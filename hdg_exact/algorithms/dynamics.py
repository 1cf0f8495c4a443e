"""Better-response dynamics: make a random deviation until there is none."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import lru_cache
from itertools import accumulate
from math import exp, isqrt, lgamma, log
from random import Random
from typing import Literal, get_args

from hdg_exact.algorithms.outcome import outcome, require_game, undecided
from hdg_exact.algorithms.scores import Scores
from hdg_exact.algorithms.walk import Group, Walk
from hdg_exact.clock import deadline_after, is_late, now
from hdg_exact.errors import InputError, place, quoted, require_known
from hdg_exact.games.deviations.stability import Deviation
from hdg_exact.games.game import Game
from hdg_exact.games.partitions import Coalition, NamedPartition, Partition, indexed, named
from hdg_exact.games.result import Result
from hdg_exact.games.rules import Rules, Stability
from hdg_exact.games.values import whole_option
from hdg_exact.games.wording.reprs import short_repr

METHOD = "better-response dynamics"
Start = Literal["random", "singletons", "grand"]
STARTS: tuple[Start, ...] = get_args(Start)
_REPAIRS = 10  # moves for each agent


@dataclass(frozen=True)
class Run:
    """What `run_dynamics` returns.

    Attributes:
        result: Its status is "found" if the dynamics converged, and else "unknown".
        start: The first partition.
        end: The last one, stable or not.
        steps: How many deviations were made.
        trace: Those deviations, if they were asked for.

    Examples:
        >>> import hdg_exact as hdg
        >>> agents = [hdg.Agent("ann", "red", peak="1/2"), hdg.Agent("bo", "blue", peak=0)]
        >>> game = hdg.Game("hdg", ["red", "blue"], agents)
        >>> from hdg_exact.algorithms import run_dynamics
        >>> run = run_dynamics(game, "nash", start="grand", max_steps=3, trace=True)
        >>> run.converged, [move.agent for move in run.trace]
        (False, ['bo', 'ann', 'bo'])
    """

    result: Result
    start: NamedPartition
    end: NamedPartition
    steps: int
    trace: tuple[Deviation, ...] | None = None

    __repr__ = short_repr

    @property
    def converged(self) -> bool:
        """Whether `end` is stable."""
        return self.result.status == "found"


@dataclass(frozen=True)
class Ending:
    """Where a walk stopped, by indices. The partition is stable exactly if it `converged`."""

    partition: list[list[int]]
    steps: int
    converged: bool


def run_dynamics(
    game: Game,
    stability: Stability = "individual",
    *,
    start: Start | Iterable[Iterable[str]] = "random",
    seed: int = 0,
    max_steps: int | None = None,
    time_limit: float | None = None,
    trace: bool = False,
) -> Run:
    """Let one agent after another deviate, choosing uniformly among all deviations.

    Args:
        game: The game.
        stability: Whose deviations are made: "individual" or "nash".
        start: "random" (uniform over all partitions), "singletons", "grand" or a partition.
        seed: For the start and the choices.
        max_steps: By default 100 for each agent, and at least 10,000.
        time_limit: Seconds, after which the run stops.
        trace: Keep the list of deviations.

    Returns:
        A `Run`. One that did not converge does not show that no stable partition exists.

    Raises:
        InputError: The notion is another one, or the start is not a partition of the agents.

    Examples:
        >>> import hdg_exact as hdg
        >>> game = hdg.Game("anonymous", None, [hdg.Agent(name, peak=2) for name in "ab"])
        >>> from hdg_exact.algorithms import run_dynamics
        >>> run = run_dynamics(game, start="singletons")
        >>> run.steps, run.end
        (1, (('a', 'b'),))
    """
    started = now()
    require_game(game)
    limit = default_max_steps(game.n) if max_steps is None else max_steps
    seed, limit = whole_option(seed, "the seed", 0), whole_option(limit, "the step limit", 0)
    deadline = deadline_after(time_limit, started)
    rng = Random(seed)
    with place("start"):
        first = starting_partition(game, start, rng)
    walk = Walk(Scores.of(game), first, needs_welcome(stability))
    steps: list[Deviation] = []

    def note(agent: int, target: Group) -> None:
        steps.append(deviation(game, agent, walk.home[agent].members, target.members))

    ending = follow(walk, rng, limit, deadline, note if trace else None)
    taken = f"{ending.steps:,} step{'' if ending.steps == 1 else 's'}"
    if ending.converged:
        message = f"converged after {taken}"
        result = outcome(
            game,
            ending.partition,
            stability=stability,
            method=METHOD,
            started=started,
            message=message,
        )
    else:
        cause = "step" if ending.steps == limit else "time"
        message = f"the {cause} limit stopped the dynamics after {taken}, before they converged"
        result = undecided(
            game, stability=stability, method=METHOD, started=started, message=message
        )
    end = named(game, ending.partition)
    return Run(result, named(game, first), end, ending.steps, tuple(steps) if trace else None)


def dynamics(
    game: Game, stability: str = "individual", *, seed: int = 0, time_limit: float | None = None
) -> Result:
    """The result of `run_dynamics` from a random partition."""
    return run_dynamics(game, stability, seed=seed, time_limit=time_limit).result


def repaired(
    game: Game, start: Partition, rules: Rules, seed: int = 0, deadline: float | None = None
) -> Partition:
    """The end of a short run of moves within the size limits. It is not checked."""
    if rules.notion.moves != "anywhere":
        return start
    walk = Walk(Scores.of(game), start, rules.notion.needs_welcome, rules.sizes(game.n))
    return follow(walk, Random(seed), _REPAIRS * game.n, deadline).partition


def follow(
    walk: Walk,
    rng: Random,
    max_steps: int,
    deadline: float | None = None,
    before_move: Callable[[int, Group], None] | None = None,
) -> Ending:
    steps = 0
    while (move := walk.choose(rng)) and steps < max_steps and not is_late(deadline):
        if before_move:
            before_move(*move)
        walk.move(*move)
        steps += 1
    return Ending(walk.partition(), steps, converged=move is None)


def default_max_steps(n: int) -> int:
    return max(10_000, 100 * n)


def random_partition(n: int, rng: Random) -> list[list[int]]:
    """Uniform over all partitions, by Stam's method: draw a number of urns, then an urn each."""
    weights = _urn_weights(n)
    urns = rng.choices(range(1, len(weights) + 1), cum_weights=weights)[0]
    groups: dict[int, list[int]] = {}
    for agent, urn in enumerate(rng.choices(range(urns), k=n)):
        groups.setdefault(urn, []).append(agent)
    return list(groups.values())


@lru_cache(maxsize=128)
def _urn_weights(n: int) -> list[float]:
    """Running sums of kⁿ/k!, scaled, as far as its terms show in a float."""
    logs = [n * log(k) - lgamma(k + 1) for k in range(1, n + isqrt(n) + 30)]
    largest = max(logs)
    return list(accumulate(exp(term - largest) for term in logs))


def starting_partition(game: Game, start: object, rng: Random) -> list[list[int]]:
    if not isinstance(start, str):
        return indexed(game, start)
    require_known("partition", STARTS, start)
    if start == "random":
        return random_partition(game.n, rng)
    return [list(range(game.n))] if start == "grand" else [[agent] for agent in range(game.n)]


def needs_welcome(stability: str) -> bool:
    notion = Rules.of(stability).notion
    if notion.name not in ("individual", "nash"):
        raise InputError(f'the dynamics follow "individual" or "nash", not {quoted(notion.name)}')
    return notion.needs_welcome


def deviation(game: Game, agent: int, source: Coalition, target: Coalition) -> Deviation:
    return Deviation(
        game.names[agent],
        tuple(game.names[member] for member in sorted(source)),
        tuple(game.names[member] for member in sorted(target)),
        game.utility(agent, game.shape(source)),
        game.utility(agent, game.shape([*target, agent])),
    )
