"""The answer of `convergence`, in words."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from hdg_exact.algorithms.convergence import Convergence
from hdg_exact.games.deviations.stability import Deviation
from hdg_exact.games.partitions import NamedPartition
from hdg_exact.games.rules import NOTIONS
from hdg_exact.reports.text import describe_deviation, listing, plural, with_article

_AGENTS_A_LINE = 20  # of a larger game, the words show only the first and the last partition


class Witness(NamedTuple):
    """Partitions with the moves between them. A cycle returns to the one at `entry`."""

    heading: str
    partitions: Sequence[NamedPartition]
    moves: Sequence[Deviation] = ()
    entry: int | None = None


def verdicts(answer: Convergence) -> list[str]:
    """One sentence for each property."""
    adjective = NOTIONS[answer.stability].adjective
    stable = with_article(f"{adjective} partition")
    every, some = ("this start",) * 2 if answer.start else ("every partition", "some partitions")
    possible = {
        True: f"From {every}, the dynamics can reach {stable}.",
        False: f"From {some}, the dynamics cannot reach {stable}.",
        None: f"It is undecided whether the dynamics can reach {stable} from {every}.",
    }
    necessary = {
        True: "They must: every sequence of deviations is finite.",
        False: "They can cycle.",
        None: "It is undecided whether they can cycle.",
    }
    return [possible[answer.possible], necessary[answer.necessary]]


def witnesses(answer: Convergence) -> Iterator[Witness]:
    if answer.path and answer.path_moves is not None:
        heading = (
            f"A {'shortest ' * answer.shortest}path, of {plural(len(answer.path_moves), 'step')}"
        )
        yield Witness(heading, answer.path, answer.path_moves)
    if answer.stuck:
        yield Witness("A partition that reaches no stable one", [answer.stuck])
    if answer.cycle and answer.cycle_moves and answer.cycle_entry is not None:
        entry = answer.cycle_entry
        heading = f"A cycle of {plural(len(answer.cycle_moves) - entry, 'step')}"
        if entry:
            heading += f", entered after {plural(entry, 'step')}"
        if answer.cycle[entry] != answer.cycle[-1]:
            heading += ", up to identical agents"
        yield Witness(heading, answer.cycle, answer.cycle_moves, entry)


def describe_convergence(answer: Convergence) -> str:
    lines = verdicts(answer)
    for heading, partitions, moves, entry in witnesses(answer):
        lines += ["", f"{heading}:"]
        for step, partition in enumerate(partitions):
            if step:
                lines.append(f"       {describe_deviation(answer.game, moves[step - 1])}")
            if answer.game.n <= _AGENTS_A_LINE or step in (0, entry, len(moves)):
                again = f"  (as in {entry})" if step == len(moves) and entry is not None else ""
                groups = " ".join(f"{{{listing(group)}}}" for group in partition)
                lines.append(f"{step:>3}. {groups}{again}")
    lines += ["", *([f"Note: {answer.message}"] if answer.message else [])]
    lines.append(f"Searched: {plural(answer.partitions, 'partition')}, {answer.seconds:.2f} s")
    return "\n".join(lines)
