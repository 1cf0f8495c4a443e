"""What a method of solving is, and what it may ask of whoever runs it."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import Protocol

from hdg_exact.games.partitions import Partition
from hdg_exact.games.question import Question


class OutOfTime(Exception):
    """The deadline, or a method's own budget, has passed."""


@dataclass(frozen=True)
class Settings:
    """`deadline` is on the monotonic clock, which processes share."""

    deadline: float | None = None
    threads: int = 1
    seed: int = 0

    @property
    def is_late(self) -> bool:
        return self.deadline is not None and time.monotonic() >= self.deadline


@dataclass
class Context:
    """`best` is the highest score of any partition found so far, by this method or another."""

    settings: Settings
    tell: Callable[[str, object], None]
    best: Fraction | None = None

    def offer(self, question: Question, partition: Partition) -> None:
        """Hand over a partition that answers the question."""
        score = question.score(partition)
        if self.best is None or score > self.best:
            self.best = score
            self.tell("partition", [list(map(int, group)) for group in partition])

    def bound(self, score: Fraction) -> None:
        """State that no answer scores more."""
        self.tell("bound", score)

    def tick(self) -> None:
        """Methods that run in the caller's process call this often."""
        if self.settings.is_late:
            raise OutOfTime


class Method(Protocol):
    """Methods are pickled to reach a worker process."""

    @property
    def name(self) -> str: ...

    def run(self, question: Question, context: Context) -> bool:
        """Offer partitions and bounds. Return True only after searching everywhere: if there is a
        partition, one has been offered, and so has a bound that meets the best."""
