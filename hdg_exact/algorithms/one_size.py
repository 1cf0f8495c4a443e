"""Nash stability in anonymous games with one approved size each (Theorem 3.3, repaired).

An agent who approves size j and sits elsewhere would join any coalition of size j − 1 but her own.
So the admirers of j are *obliged* to sit in size j if j = 1 or there are two coalitions of size
j − 1. If there is one, as many as fit may take its spare seats instead. If there is none, they may
sit anywhere. Dynamic programming chooses the number of coalitions of each size in turn.
"""

from collections.abc import Iterator
from fractions import Fraction
from itertools import islice

from hdg_exact.algorithms.outcome import outcome, outside_domain, require_game
from hdg_exact.clock import now
from hdg_exact.errors import InputError, quoted
from hdg_exact.games.game import AgentType, Game
from hdg_exact.games.result import Result

# For one size: how many of its admirers are obliged -> the totals of seats in smaller coalitions
# that lead there, as one bit each.
States = dict[int, int]

_NAME = "the one-size algorithm"


def one_size(game: Game) -> Result:
    """Find a Nash-stable partition, or prove that there is none, in polynomial time.

    The game must be anonymous, and each agent must approve at most one size.
    """
    started = now()
    return outcome(game, decide(game), stability="nash", method="one-size", started=started)


def applies(game: Game) -> bool:
    """Whether the game is anonymous and each agent approves at most one size."""
    try:
        _admirers(game)
    except InputError:
        return False
    return True


def decide(game: Game) -> list[list[int]] | None:
    """A Nash-stable partition, or None if there is none."""
    admirers = _admirers(game)
    if not admirers[1]:
        return [list(range(game.n))]
    plan = _plan(game.n, [len(agents) for agents in admirers])
    return None if plan is None else _seated(plan, admirers)


def _admirers(game: Game) -> list[list[int]]:
    """The agents who approve each size from 0 (for none) to n + 1."""
    require_game(game)
    if game.model != "anonymous":
        but = f"hers are over the mix of classes (model {quoted(game.model)})"
        raise outside_domain(game, 0, _NAME, "preferences over sizes (an anonymous game)", but)
    admirers: list[list[int]] = [[] for _ in range(game.n + 2)]
    for kind in game.types:
        admirers[_approved_size(game, kind)] += kind.members
    return admirers


def _approved_size(game: Game, kind: AgentType) -> int:
    """The one size that the agents prefer to the rest, or 0 if they are indifferent."""
    listed = {size for (size,) in kind.preference.listed() if 1 <= size <= game.n}
    # Five more sizes are enough: unlisted ones tie, and a peak gives five at least three levels.
    others = islice((size for size in range(1, game.n + 1) if size not in listed), 5)
    levels: dict[Fraction, list[int]] = {}
    for size in sorted([*listed, *others]):
        levels.setdefault(kind.utility((size,)), []).append(size)
    best, *worse = (levels[level] for level in sorted(levels, reverse=True))
    if not worse:
        return 0
    if len(worse) == len(best) == 1:
        return best[0]
    fault = (
        f"prefers size {best[0]} to {worse[0][0]} and {worse[0][0]} to {worse[1][0]}"
        if len(worse) > 1
        else f"approves both size {best[0]} and size {best[1]}"
    )
    needs = "her to approve at most one size and be indifferent among the rest"
    raise outside_domain(game, kind.members[0], _NAME, needs, f"she {fault}")


def _plan(n: int, admirers: list[int]) -> list[tuple[int, int]] | None:
    """For the sizes 1, 2, ...: the number of coalitions, and of obliged admirers."""
    stages: list[States] = [{admirers[1]: 1}]
    for size in range(1, n + 1):
        states: States = {}
        for obliged, totals in stages[-1].items():
            for coalitions, next_obliged in _options(size, obliged, admirers[size + 1]):
                reached = _with_coalitions(totals, size, coalitions, n)
                # Any seats still to come are in larger coalitions, so they number above `size`.
                if reached := reached & ((1 << n - size) - 1 | 1 << n):
                    states[next_obliged] = states.get(next_obliged, 0) | reached
        stages.append(states)
        if states.get(0, 0) >> n:
            return _traced(stages, admirers, n)
        if not states:
            break
    return None


def _options(size: int, obliged: int, next_admirers: int) -> Iterator[tuple[int, int]]:
    """(Coalitions of this size, admirers of the next who are obliged). From 2 on, "or more"."""
    if obliged == 0:
        yield 0, 0
    if obliged <= size:
        yield 1, max(0, next_admirers - (size - obliged))
    yield max(2, -(-obliged // size)), next_admirers


def _with_coalitions(totals: int, size: int, coalitions: int, n: int) -> int:
    totals <<= size * coalitions
    if coalitions >= 2:
        for doublings in range((n // size).bit_length()):
            totals |= (totals << (size << doublings)) & ((2 << n) - 1)
    return totals


def _traced(stages: list[States], admirers: list[int], n: int) -> list[tuple[int, int]]:
    """Walk back from the state in which all n seats exist and nobody else is obliged."""
    plan, seats, then_obliged = [], n, 0
    for size in range(len(stages) - 1, 0, -1):
        before = {obliged: f"{totals:0{n + 1}b}" for obliged, totals in stages[size - 1].items()}
        coalitions, then_obliged = next(
            (coalitions, obliged)
            for obliged, totals in before.items()
            for least, next_obliged in _options(size, obliged, admirers[size + 1])
            if next_obliged == then_obliged
            for coalitions in range(least, seats // size + 1)[: None if least >= 2 else 1]
            if totals[n - seats + size * coalitions] == "1"
        )
        plan.append((coalitions, then_obliged))
        seats -= size * coalitions
    return plan[::-1]


def _seated(plan: list[tuple[int, int]], admirers: list[list[int]]) -> list[list[int]]:
    """Seat the obliged, then those who need a spare seat, then everybody else."""
    rows = []
    for size, (coalitions, obliged) in enumerate(plan, start=1):
        rows.append([admirers[size].pop() for _ in range(obliged)])
        if coalitions == 1:
            spared = min(size - obliged, len(admirers[size + 1]))
            rows[-1] += [admirers[size + 1].pop() for _ in range(spared)]
    # Whoever may sit anywhere gets her own size while it has room.
    for size, (row, (coalitions, _)) in enumerate(zip(rows, plan, strict=True), start=1):
        while admirers[size] and len(row) < size * coalitions:
            row.append(admirers[size].pop())
    free = (agent for agents in admirers for agent in agents)
    partition = []
    for size, (row, (coalitions, _)) in enumerate(zip(rows, plan, strict=True), start=1):
        row += islice(free, size * coalitions - len(row))
        partition += [row[start : start + size] for start in range(0, len(row), size)]
    return partition
