"""List or count the stable partitions."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import accumulate, repeat
from math import prod
from typing import TYPE_CHECKING

from hdg_exact.analysis.by_changes import nearest_forms
from hdg_exact.analysis.by_coalitions import Builder
from hdg_exact.analysis.canonical_forms import CanonicalForm, fill, multiplicity
from hdg_exact.clock import OutOfTime, deadline_after, now, require_time
from hdg_exact.encodings.ladder import subtypes
from hdg_exact.errors import SolverError, TooLargeError
from hdg_exact.formats.earlier import Avoid, Keep, avoiding, keeping
from hdg_exact.games.constraints.make_up import Quotas
from hdg_exact.games.constraints.pairs import PairList
from hdg_exact.games.game import Game
from hdg_exact.games.partitions import NamedPartition, named
from hdg_exact.games.question import Question
from hdg_exact.games.rules import Stability
from hdg_exact.games.wording.reprs import short_repr
from hdg_exact.methods.base import Settings
from hdg_exact.solving.front import Front

if TYPE_CHECKING:
    from hdg_exact.analysis.by_shapes import Seatings

_FEW_SUBSETS = 1000  # of the agents, up to identical ones
_HEAD_START = 2.0  # seconds in which a small game can be counted without loading the engine


@dataclass(frozen=True)
class Count:
    """What `count_stable` returns.

    Attributes:
        count: The number of stable partitions, with all agents told apart.
        complete: False if time ran out. `count` is then only a lower bound.

    Examples:
        >>> import hdg_exact as hdg
        >>> game = hdg.Game("anonymous", None, [hdg.Agent("a", peak=2, count=4)])
        >>> hdg.count_stable(game, "any")
        Count(count=15, complete=True)
    """

    count: int
    complete: bool

    __repr__ = short_repr


class Enumeration:
    """What `enumerate_stable` returns.

    It yields each stable partition with the number of partitions that it stands for.

    Attributes:
        complete: Becomes True once the last one has been yielded. It stays False if time ran out.

    Examples:
        >>> import hdg_exact as hdg
        >>> game = hdg.Game("anonymous", None, [hdg.Agent(name, peak=2) for name in "ab"])
        >>> found = hdg.enumerate_stable(game)
        >>> list(found), found.complete
        ([((('a', 'b'),), 1)], True)
    """

    def __init__(self, question: Question, distinguish: bool, time_limit: float | None) -> None:
        self.complete = False
        self._question, self._subtypes = question, subtypes(question.split(), distinguish)
        self._deadline = deadline_after(time_limit)

    def __iter__(self) -> Iterator[tuple[NamedPartition, int]]:
        with suppress(OutOfTime):
            for form in self._forms():
                partition = fill(self._subtypes, form)
                if not self._question.without_pareto.is_answered_by(partition):
                    raise SolverError("the exact check rejected an enumerated partition")
                yield named(self._question.game, partition), multiplicity(self._subtypes, form)
            self.complete = True

    def _count(self) -> Count:
        count = 0
        with suppress(OutOfTime):
            for total in self._totals():
                count = max(count, total)
            return Count(count, complete=True)
        return Count(count, complete=False)

    def _totals(self) -> Iterator[int]:
        """Lower bounds, of which the highest is exact. Building coalitions suits few subtypes with
        many ties, and choosing shapes suits the rest, so they take turns until one is done."""
        if self._question.earlier or self._question.rules.notion.pareto:
            yield from accumulate(multiplicity(self._subtypes, form) for form in self._forms())
            return
        built = Builder(self._question.split(), self._subtypes, self._tick).totals()
        is_small = prod(subtype.count + 1 for subtype in self._subtypes) <= _FEW_SUBSETS
        turn, seated = now() + _HEAD_START * is_small, self._seated_totals()
        for total in built:
            yield total
            if (start := now()) >= turn:
                if (total := next(seated, -1)) < 0:
                    return
                yield total
                turn = now() + (now() - start) / len(self._subtypes)

    def _seated_totals(self) -> Iterator[int]:
        seatings = self._seatings()
        yield from repeat(0) if seatings is None else accumulate(ways.count for ways in seatings)

    def _forms(self) -> Iterator[CanonicalForm]:
        question, forms = self._question, self._candidates()
        if not question.rules.notion.pareto:
            return forms
        front = Front(question.game, question.rules, Settings(self._deadline))
        return (form for form in forms if front.is_optimal(fill(self._subtypes, form)))

    def _candidates(self) -> Iterator[CanonicalForm]:
        """The forms that are stable, Pareto optimality aside."""
        if self._question.earlier:
            return nearest_forms(self._question, self._subtypes, self._deadline)
        if (seatings := self._seatings()) is None:
            return Builder(
                self._question.without_pareto.split(), self._subtypes, self._tick
            ).forms()
        return (form for ways in seatings for form in ways.forms())

    def _seatings(self) -> "Iterator[Seatings] | None":
        """The faster way, for Nash stability where the shapes are few enough."""
        question = self._question.without_pareto
        if question.rules.notion.name == "nash" and not question.extensions:
            from hdg_exact.analysis.by_shapes import seatings
            from hdg_exact.engine.tree.problem import Problem

            with suppress(TooLargeError):
                return seatings(Problem(question), self._subtypes, self._tick)
        return None

    def _tick(self) -> None:
        require_time(self._deadline)


def enumerate_stable(
    game: Game,
    stability: Stability = "nash",
    *,
    distinguish: bool = False,
    min_size: int | None = None,
    max_size: int | None = None,
    groups: int | None = None,
    apart: PairList | None = None,
    together: PairList | None = None,
    quotas: Quotas | None = None,
    never_alone: Iterable[str] | None = None,
    avoid: Avoid | None = None,
    keep: Keep | None = None,
    time_limit: float | None = None,
) -> Enumeration:
    """List the stable partitions, once each up to identical agents.

    Args:
        game: The game.
        stability: The notion of stability, as in `solve`.
        distinguish: Tell identical agents apart, and so list every partition.
        min_size, max_size, groups, apart, together, quotas, never_alone, avoid: The rules for
            groups, as in `solve`.
        keep: Earlier groups, as in `solve`. Only the partitions that move the fewest people count.
        time_limit: Seconds from this call, after which the list ends early.

    Returns:
        An `Enumeration`, which finds the partitions as you loop over it.

    Raises:
        InputError: An option cannot be used.

    Examples:
        Four identical agents can form two pairs in three ways.

        >>> import hdg_exact as hdg
        >>> game = hdg.Game("anonymous", None, [hdg.Agent("a", peak=2, count=4)])
        >>> list(hdg.enumerate_stable(game))
        [((('a#1', 'a#2'), ('a#3', 'a#4')), 3)]
    """
    rules = min_size, max_size, groups, avoiding(game, apart, avoid), together, quotas, never_alone
    question = Question.of(game, stability, None, None, *rules)
    return Enumeration(keeping(question, keep), distinguish, time_limit)


def count_stable(
    game: Game,
    stability: Stability = "nash",
    *,
    min_size: int | None = None,
    max_size: int | None = None,
    groups: int | None = None,
    apart: PairList | None = None,
    together: PairList | None = None,
    quotas: Quotas | None = None,
    never_alone: Iterable[str] | None = None,
    avoid: Avoid | None = None,
    keep: Keep | None = None,
    time_limit: float | None = None,
) -> Count:
    """Count the stable partitions, with all agents told apart.

    Args:
        game: The game.
        stability: The notion of stability, as in `solve`.
        min_size, max_size, groups, apart, together, quotas, never_alone, avoid: The rules for
            groups, as in `solve`.
        keep: Earlier groups, as in `solve`. Only the partitions that move the fewest people count.
        time_limit: Seconds, after which the count so far is returned.

    Returns:
        A `Count`, which says whether it is complete.

    Raises:
        InputError: An option cannot be used.

    Examples:
        >>> import hdg_exact as hdg
        >>> game = hdg.Game("anonymous", None, [hdg.Agent("a", peak=2, count=4)])
        >>> hdg.count_stable(game).count
        3
    """
    rules = min_size, max_size, groups, avoiding(game, apart, avoid), together, quotas, never_alone
    question = Question.of(game, stability, None, None, *rules)
    return Enumeration(keeping(question, keep), False, time_limit)._count()
