"""Depth-first search for Nash-stable partitions, branching on who cannot yet be seated."""

from collections import Counter
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from hdg_exact.engine.matching import Matching, classes
from hdg_exact.engine.table import Flags, Ints
from hdg_exact.methods.nash_branching.floors import Floors, Narrowed

_HALL_SETS = 3  # tried in each class; more find no smaller branching


class Complete(NamedTuple):
    """Shapes that seat everyone stably. `homes` is one way, as each agent's index in `rows`."""

    rows: Ints
    copies: Ints
    seats: Flags
    homes: Ints


def complete_choices(
    floors: Floors,
    candidates: Ints,
    tick: Callable[[], None],
    is_promising: Callable[[Ints, Ints, Narrowed], bool] = lambda *_: True,
) -> Iterator[Complete]:
    """Every multiset of the candidates that has a stable seating, once."""
    # Large shapes first: they find most partitions at once, and are the quickest to rule out.
    candidates = candidates[np.argsort(-floors.table.size[candidates], kind="stable")]
    # An entry holds the shapes chosen, those that may follow, and those of which one must.
    stack: list[tuple[list[int], Ints, list[int] | None]] = [([], candidates, None)]
    while stack:
        chosen, candidates, branches = stack.pop()
        if branches:
            row = branches.pop()
            stack.append((chosen, candidates[candidates != row], branches))
            stack.append(([*chosen, row], candidates, None))
        if branches is not None:
            continue
        tick()
        rows, copies = np.array(list(Counter(chosen).items()), np.int64).reshape(-1, 2).T
        node = floors.narrow(rows, copies, candidates)
        if node is None or not is_promising(rows, copies, node):
            continue
        homes = np.full(len(floors.base), -1)
        needed = _needed(floors, rows, copies, node, homes)
        if needed is not None and homes.min() >= 0:
            yield Complete(rows, copies, node.seats, homes)
        elif needed is not None:
            stack.append((chosen, node.candidates, needed[::-1].tolist()))


def _needed(floors: Floors, rows: Ints, copies: Ints, node: Narrowed, homes: Ints) -> Ints | None:
    """A few candidates of which one must be added, or None if the chosen cannot be filled.

    Agents with the fewest candidates are seated first, so the first Hall sets have few too.
    """
    needed = node.candidates
    for columns, room in classes(floors.table, rows, copies):
        content = node.content[:, columns]
        options = content.sum(axis=0)
        matching, tries = Matching(node.seats[:, columns], room.tolist()), _HALL_SETS
        for agent in np.argsort(options, kind="stable").tolist():
            if (crowd := matching.seat(agent)) and tries:
                tries -= 1
                helpful = node.candidates[content[:, crowd].any(axis=1)]
                if not len(helpful):
                    return None
                needed = min(needed, helpful, key=len)
            if not tries and not any(matching.room):
                break
        if any(matching.room):
            return None
        for slot, members in enumerate(matching.members):
            homes[columns][members] = slot
    return needed
