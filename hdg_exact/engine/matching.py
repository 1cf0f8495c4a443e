"""Seating agents in coalitions whose shapes are chosen."""

from collections.abc import Iterator, Sequence

import numpy as np

from hdg_exact.engine.table import Flags, Ints, Table


class Matching:
    """Agents of one class, seated one at a time. Whoever has a seat keeps one."""

    def __init__(self, allowed: Flags, room: list[int]) -> None:
        self._allowed: list[list[bool]] = allowed.T.tolist()
        self.room = room
        self.members: list[list[int]] = [[] for _ in room]

    def seat(self, newcomer: int) -> list[int]:
        """Seat her, moving others if need be. If that is impossible, return a Hall set: agents,
        she among them, who outnumber the seats that they may take."""
        reached_by: dict[int, tuple[int, int]] = {}
        queue = [(newcomer, -1)]
        for agent, home in queue:
            for slot, is_allowed in enumerate(self._allowed[agent]):
                if is_allowed and slot not in reached_by:
                    reached_by[slot] = agent, home
                    if self.room[slot]:
                        self._shift(slot, reached_by)
                        return []
                    queue += [(member, slot) for member in self.members[slot]]
        return [agent for agent, _ in queue]

    def _shift(self, slot: int, reached_by: dict[int, tuple[int, int]]) -> None:
        self.room[slot] -= 1
        while slot >= 0:
            agent, home = reached_by[slot]
            self.members[slot].append(agent)
            if home >= 0:
                self.members[home].remove(agent)
            slot = home


def classes(table: Table, rows: Ints, copies: Ints) -> Iterator[tuple[slice, Ints]]:
    """Each class's columns, and its number of seats in each chosen shape."""
    for cls, agents in enumerate(table.totals):
        if agents:
            yield slice(table.starts[cls], table.starts[cls + 1]), table.need[rows, cls] * copies


def best_seating(table: Table, rows: Ints, copies: Ints, seats: Flags) -> tuple[int, Ints] | None:
    """The highest scaled utility of a complete choice, and each agent's index in `rows`."""
    from scipy.optimize import linear_sum_assignment

    scaled, homes = table.scaled, np.empty(len(table.agents), np.int64)
    utility = scaled.of[rows]
    for columns, room in classes(table, rows, copies):
        slots = np.repeat(np.arange(len(rows)), room)
        cost = np.where(seats[:, columns], -(utility[:, columns] // scaled.step), np.inf)
        try:
            homes[columns] = slots[linear_sum_assignment(cost[slots].T)[1]]
        except ValueError:  # SciPy's way to say that no assignment avoids the infinities
            return None
    return int(utility[homes, np.arange(len(homes))].sum()), homes


def members_by_row(table: Table, homes: Sequence[int] | Ints, rows: int) -> list[list[int]]:
    groups: list[list[int]] = [[] for _ in range(rows)]
    for agent, home in zip(table.agents, homes, strict=True):
        groups[home].append(agent)
    return groups
