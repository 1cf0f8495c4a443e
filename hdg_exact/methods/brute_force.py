"""Brute force: try every partition."""

from collections.abc import Iterator

from hdg_exact.errors import TooLargeError
from hdg_exact.games.partitions import Partition
from hdg_exact.games.question import Question
from hdg_exact.limits import MAX_BRUTE_AGENTS
from hdg_exact.methods.base import Context, Method


class _Everything:
    def __contains__(self, extension: object) -> bool:
        return True


class BruteForce(Method):
    name = "brute force"
    is_complete = True
    expresses = _Everything()  # it asks only the exact checker

    def run(self, question: Question, context: Context) -> bool:
        if question.game.n > MAX_BRUTE_AGENTS:
            raise TooLargeError(f"it takes at most {MAX_BRUTE_AGENTS} agents; use another back end")
        for partition in partitions(question.game.n):
            context.tick()
            if question.is_answered_by(partition):
                context.offer(question, partition)
        if context.best is not None:
            context.bound(context.best)
        return True


def partitions(n: int) -> Iterator[Partition]:
    """The last agent joins a group of a partition of the others, or is alone."""
    if n == 0:
        yield []
        return
    for rest in partitions(n - 1):
        for index, group in enumerate(rest):
            yield [*rest[:index], [*group, n - 1], *rest[index + 1 :]]
        yield [*rest, [n - 1]]
