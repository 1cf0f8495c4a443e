"""The nodes that wait to be walked, shared by the threads."""

import heapq
from collections.abc import Iterable
from itertools import count
from threading import Condition

from hdg_exact.engine.support.records import Ints
from hdg_exact.engine.tree.node import node_at


class Frontier:
    """It gives out the node with the highest bound and, among those, the latest."""

    def __init__(self, most_bytes: int) -> None:
        self._most_bytes = most_bytes
        self._waiting: list[tuple[int, int, Ints]] = []
        self._walked: dict[object, int] = {}  # the bound of the node that each walker took
        self._changed, self._tickets = Condition(), count()
        self._idle = self._bytes = 0
        self.is_paused = False

    @property
    def is_hungry(self) -> bool:
        return self._idle > len(self._waiting)

    @property
    def is_full(self) -> bool:
        return self._bytes > self._most_bytes

    @property
    def bound(self) -> int | None:
        """The most that any node can still earn, or None once none is left."""
        with self._changed:
            waiting = [-bound for bound, _, _ in self._waiting[:1]]
            return max([*waiting, *self._walked.values()], default=None)

    def add(self, nodes: Iterable[Ints], walker: object = None) -> None:
        """With a walker, these are all that is left of the node that it took."""
        with self._changed:
            for node in nodes:
                heapq.heappush(self._waiting, (-node_at(node).bound, -next(self._tickets), node))
                self._bytes += node.nbytes
            self._walked.pop(walker, None)
            self._changed.notify_all()

    def take(self, walker: object, target: int) -> Ints | None:
        """Wait for a node that may reach the target. None if there will be none, or on a pause."""
        with self._changed:
            while not self.is_paused:
                if self._waiting and -self._waiting[0][0] >= target:
                    node = heapq.heappop(self._waiting)[2]
                    self._walked[walker] = node_at(node).bound
                    self._bytes -= node.nbytes
                    return node
                self._waiting, self._bytes = [], 0
                if not self._walked:
                    break
                self._idle += 1
                self._changed.wait()
                self._idle -= 1
            return None

    def pause(self) -> None:
        with self._changed:
            self.is_paused = True
            self._changed.notify_all()
