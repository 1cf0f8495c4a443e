"""List or count the stable partitions."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import TYPE_CHECKING

from hdg_exact.analysis.by_coalitions import stable_forms
from hdg_exact.analysis.canonical_forms import CanonicalForm, fill, multiplicity
from hdg_exact.clock import OutOfTime, deadline_after, require_time
from hdg_exact.encodings.ladder import subtypes
from hdg_exact.errors import SolverError, TooLargeError
from hdg_exact.games.game import Game
from hdg_exact.games.pairs import PairList
from hdg_exact.games.partitions import NamedPartition, named
from hdg_exact.games.question import Question

if TYPE_CHECKING:
    from hdg_exact.analysis.by_shapes import Seatings


@dataclass(frozen=True)
class Count:
    """`count` tells all agents apart. Unless it is `complete`, it is only a lower bound."""

    count: int
    complete: bool


class Enumeration:
    """Yields each stable partition with the number of partitions that it stands for.

    `complete` becomes True once the last one has been yielded.
    """

    def __init__(self, question: Question, distinguish: bool, time_limit: float | None) -> None:
        self.complete = False
        self._question, self._subtypes = question, subtypes(question, distinguish)
        self._deadline = deadline_after(time_limit)

    def __iter__(self) -> Iterator[tuple[NamedPartition, int]]:
        with suppress(OutOfTime):
            for form in self._forms():
                partition = fill(self._subtypes, form)
                if not self._question.is_answered_by(partition):
                    raise SolverError("the exact check rejected an enumerated partition")
                yield named(self._question.game, partition), multiplicity(self._subtypes, form)
            self.complete = True

    def _count(self) -> Count:
        seatings, total = self._seatings(), 0
        with suppress(OutOfTime):
            if seatings is None:
                for form in stable_forms(self._question, self._subtypes, self._tick):
                    total += multiplicity(self._subtypes, form)
            for ways in seatings or ():
                total += ways.count
            return Count(total, complete=True)
        return Count(total, complete=False)

    def _forms(self) -> Iterator[CanonicalForm]:
        if (seatings := self._seatings()) is None:
            return stable_forms(self._question, self._subtypes, self._tick)
        return (form for ways in seatings for form in ways.forms())

    def _seatings(self) -> "Iterator[Seatings] | None":
        """The faster way, for Nash stability where the shapes are few enough."""
        if self._question.rules.notion.name == "nash" and not self._question.extensions:
            from hdg_exact.analysis.by_shapes import seatings
            from hdg_exact.engine.tree import Tree

            with suppress(TooLargeError):
                return seatings(Tree(self._question), self._subtypes, self._tick)
        return None

    def _tick(self) -> None:
        require_time(self._deadline)


def enumerate_stable(
    game: Game,
    stability: str = "nash",
    *,
    distinguish: bool = False,
    min_size: int | None = None,
    max_size: int | None = None,
    groups: int | None = None,
    apart: PairList | None = None,
    together: PairList | None = None,
    time_limit: float | None = None,
) -> Enumeration:
    """The stable partitions, once each up to identical agents or, with `distinguish`, all."""
    question = Question.of(game, stability, None, None, min_size, max_size, groups, apart, together)
    return Enumeration(question, distinguish, time_limit)


def count_stable(
    game: Game,
    stability: str = "nash",
    *,
    min_size: int | None = None,
    max_size: int | None = None,
    groups: int | None = None,
    apart: PairList | None = None,
    together: PairList | None = None,
    time_limit: float | None = None,
) -> Count:
    """The number of stable partitions."""
    question = Question.of(game, stability, None, None, min_size, max_size, groups, apart, together)
    return Enumeration(question, False, time_limit)._count()
