"""What a method of solving is, and what it may ask of whoever runs it."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Container
from dataclasses import dataclass
from enum import Enum
from fractions import Fraction
from typing import Any, ClassVar

from hdg_exact.algorithms.dynamics import repaired
from hdg_exact.clock import OutOfTime, deadline_after, is_late, now
from hdg_exact.games.partitions import Partition
from hdg_exact.games.question import Question
from hdg_exact.games.values import whole_option
from hdg_exact.processes.executor import local_cores

# The notions that every individually stable partition meets.
LENIENT = ("individual", "contractual", "rational", "any")

_COUNT_SECONDS = 0.25


@dataclass(frozen=True)
class Settings:
    deadline: float | None = None
    threads: int = 1
    seed: int = 0
    is_verbose: bool = False

    @classmethod
    def of(
        cls, start: float, time_limit: float | None, threads: int | None = 1, seed: int = 0
    ) -> "Settings":
        """The settings that a user's options stand for."""
        deadline = deadline_after(time_limit, start)
        threads = min(8, local_cores()) if threads is None else whole_option(threads, "threads", 1)
        return cls(deadline, threads, whole_option(seed, "the seed", 0))

    @property
    def is_late(self) -> bool:
        return is_late(self.deadline)


class Context:
    """How a method talks to whoever runs it. `tell` passes on a kind of message and its content."""

    def __init__(
        self,
        settings: Settings,
        tell: Callable[[str, Any], None],
        best: Fraction | None = None,
        parent: "Context | None" = None,
    ) -> None:
        self.settings, self.tell, self._parent = settings, tell, parent
        self._offered, self._heard = best, best  # apart, since another thread hears
        self._counted_at = now()

    @property
    def best(self) -> Fraction | None:
        """The highest score of any partition found so far, by this method or another."""
        scores = self._offered, self._heard, self._parent.best if self._parent else None
        return max((score for score in scores if score is not None), default=None)

    def hear(self, score: Fraction) -> None:
        """Another method has a partition with this score, which is above all that were heard."""
        self._heard = score

    def derived(
        self, tell: Callable[[str, Any], None], settings: Settings | None = None
    ) -> "Context":
        """For a part of the method's work. It goes on hearing of better scores."""
        return Context(settings or self.settings, tell, parent=self)

    def offer(self, question: Question, partition: Partition) -> None:
        """Hand over a partition that answers the question."""
        score, best = question.score(partition), self.best
        if best is None or score > best:
            self._offered = score
            self.tell("partition", [list(map(int, group)) for group in partition])

    def offer_if_stable(self, question: Question, partition: Partition) -> bool:
        is_stable = question.is_answered_by(partition)
        if is_stable:
            self.offer(question, partition)
        return is_stable

    def offer_repaired(self, question: Question, partition: Partition) -> Partition | None:
        """Let agents move for a while. If that ends in an answer, offer and return it."""
        seed, deadline = self.settings.seed, self.settings.deadline
        partition = repaired(question.game, partition, question.rules, seed, deadline)
        return partition if self.offer_if_stable(question, partition) else None

    def decide(self, question: Question, partition: Partition | None) -> bool:
        """The last word of a method that finds a partition whenever there is one."""
        if partition is not None:
            self.offer(question, partition)
        return True

    def offer_with_deviators(self, partition: Partition) -> None:
        """When minimising deviators, hand over a partition to give if time runs out."""
        self.tell("fallback", [list(map(int, group)) for group in partition])

    def bound(self, score: Fraction) -> None:
        """State that no answer scores more."""
        self.tell("bound", score)

    def declare_gap(self, gap: Fraction) -> None:
        """State that floating point may keep the bound this far above the best partition, and that
        every difference between an agent's utilities is far larger."""
        self.tell("gap", gap)

    def declare_floats(self) -> None:
        """State that bounds and proofs hold only as far as floating-point arithmetic does."""
        self.tell("floats", None)

    def without_bounds(self, question: Question) -> "Context":
        """For a look at only some partitions, whose bounds say nothing about the rest."""

        def tell(kind: str, content: Any) -> None:
            if kind == "partition":
                self.offer(question, content)

        return self.derived(tell)

    def count(self, statistics: Callable[[], dict[str, Any]], is_last: bool = False) -> None:
        """Hand over the counters so far, if they are wanted and it is time."""
        if self.settings.is_verbose and (is_last or now() >= self._counted_at + _COUNT_SECONDS):
            self._counted_at = now()
            self.tell("statistics", statistics())

    def tick(self) -> None:
        """Methods that run in the caller's process call this often."""
        if self.settings.is_late:
            raise OutOfTime


class Cost(Enum):
    """Where a method runs."""

    QUICK = "caller"  # watches the clock, so on a small game it needs no worker
    WORKER = "worker"  # shares the threads with one rival
    ALL_THREADS = "all threads"  # in a worker, with nothing beside it


class Method(ABC):
    """A way to answer questions. It is pickled to reach a worker process.

    One that `is_complete` settles every question that it takes, given time and memory.
    One that `only_finds` is of no use once a partition is known.
    One that `is_start` gives the others a good partition to beat, and so runs before them.
    It is never given a question with an extension that its own class does not list in `expresses`.
    """

    name: str
    is_complete = False
    only_finds = False
    is_start = False
    uses_engine = False
    cost = Cost.WORKER
    expresses: ClassVar[Container[str]] = ()

    def __init_subclass__(cls) -> None:
        """A subclass may prune where its parent does not, so it has to speak for itself."""
        cls.expresses = vars(cls).get("expresses", ())

    def understands(self, question: Question) -> bool:
        return all(extension in self.expresses for extension in question.extensions)

    def takes(self, question: Question) -> bool:
        """Runs in the caller's process, so it must be quick and load nothing heavy."""
        return True

    def is_ready(self, question: Question) -> bool:
        """False if it would first have to compile. Runs in the process that will run the method."""
        return True

    @abstractmethod
    def run(self, question: Question, context: Context) -> bool:
        """Offer partitions and bounds. Return True only after looking everywhere: if there is a
        partition, one has been offered, and so has a bound that meets the best, but for any
        declared gap."""
