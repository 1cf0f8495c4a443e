"""Whether a partition is Pareto optimal, as the highest welfare in a game where nobody may lose."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import cache, partial

from hdg_exact.clock import OutOfTime, now, require_time
from hdg_exact.encodings.ladder import subtypes
from hdg_exact.encodings.model import require_size
from hdg_exact.errors import SolverError, TooLargeError
from hdg_exact.games.agents import Entry
from hdg_exact.games.deviations.dominance import Challengers, Payoffs, dominates
from hdg_exact.games.game import Game, with_entries
from hdg_exact.games.objectives.measures import utilities
from hdg_exact.games.partitions import Partition
from hdg_exact.games.preferences import Utilities
from hdg_exact.games.question import WELFARE, Question
from hdg_exact.games.rules import NOTIONS, Rules
from hdg_exact.games.utility import PeakUtility
from hdg_exact.methods.base import Settings
from hdg_exact.solving.incumbent import Incumbent
from hdg_exact.solving.log import Log
from hdg_exact.solving.plan import Plan, plan_for
from hdg_exact.solving.scheduler import schedule

PATIENCE = 2.0  # seconds that a search goes on for a proof which is welcome but not needed


class UndecidedError(TooLargeError):
    """Every method declined the search for a dominating partition."""


class _Enough(Exception):
    """Ends a search that has what it was for."""


class Front:
    """What is known so far about the Pareto-optimal partitions among those that obey the rules.

    A search that is left undecided raises `OutOfTime`, `TooLargeError` or `SolverError`.
    """

    def __init__(
        self,
        game: Game,
        rules: Rules,
        settings: Settings,
        planner: Callable[[Question], Plan] | None = None,
        log: Log | None = None,
        pulse: Callable[[], None] = lambda: None,
    ) -> None:
        self.game, self.rules = game, replace(rules, notion=NOTIONS["any"])
        self.settings, self._pulse = settings, pulse
        self._exact_planner = partial(
            plan_for, backend="auto", encoding=None, threads=settings.threads
        )
        self._planner = planner or self._exact_planner
        self._log = log or Log(now(), False, lambda: (None, None))
        peers = subtypes(Question(game, self.rules).split(), one_each=False)
        self.challengers = Challengers(tuple(subtype.members for subtype in peers))
        self.faults: list[SolverError] = []
        self._optimal: set[Payoffs] = set()

    def is_proven(self, partition: Partition) -> bool:
        return self._payoffs(partition) in self._optimal

    def is_optimal(self, partition: Partition) -> bool:
        """For many partitions in turn, of which most need no search."""
        payoffs = self._payoffs(partition)
        if payoffs not in self._optimal and not self.challengers.defeat(payoffs):
            self.climb(partition)
        return payoffs in self._optimal

    def note_optimal(self, partition: Partition) -> None:
        self._optimal.add(self._payoffs(partition))

    def climb(self, partition: Partition) -> Partition:
        """The partition if it is optimal, or else an optimal one that dominates it."""
        while better := self.dominating(partition):
            partition = better
        return partition

    def dominating(self, partition: Partition) -> Partition | None:
        """A partition that dominates this one, or None once it is proven that there is none."""
        if self.is_proven(partition):
            return None
        before = utilities(self.game, partition)
        question = Question(_gains(self.game, before, self.settings.deadline), self.rules, WELFARE)
        # Floating point may find a better partition, but cannot prove that there is none.
        for planner in self._planner, self._exact_planner:
            search = Incumbent(question)
            search.hear("the given partition", "partition", list(map(list, partition)))
            self.run(search, PATIENCE, planner)
            assert search.partition is not None
            if dominates(utilities(self.game, search.partition), before):
                self.challengers = self.challengers.joined_by(self._payoffs(search.partition))
                return search.partition
            if not search.is_settled:
                raise self.why_stopped(search)
            if not search.rests_on_floats:
                self.note_optimal(partition)
                return None
        raise SolverError("only floating point says that the partition is Pareto optimal")

    def run(
        self,
        search: Incumbent,
        patience: float,
        planner: Callable[[Question], Plan] | None = None,
    ) -> None:
        """Until the search is settled or, after so many seconds, has improved on its start."""
        start, due = search.score, now() + patience

        def pulse() -> None:
            self._pulse()
            if search.score != start and now() >= due:
                raise _Enough

        plan = (planner or self._planner)(search.posed)
        with suppress(_Enough):
            schedule(plan, search, self.settings, self._log, pulse)
        self.faults += [p for p in search.problems if isinstance(p, SolverError)]

    def why_stopped(self, search: Incumbent) -> Exception:
        if self.settings.is_late:
            return OutOfTime()
        faults = (p for p in search.problems if isinstance(p, SolverError))
        return next(faults, UndecidedError("; ".join(map(str, search.problems))))

    def _payoffs(self, partition: Partition) -> Payoffs:
        return self.challengers.payoffs_of(self.game, partition)


def _gains(game: Game, before: list[Fraction], deadline: float | None) -> Game:
    """A gain is worth 1 and a loss −n, so a partition dominates exactly if it has more welfare."""
    peaks = [kind for kind in game.types if isinstance(kind.utility, PeakUtility)]
    require_size(sum(game.scale(kind.cls).size for kind in peaks))

    @cache
    def preference(t: int, now: Fraction) -> Utilities:
        require_time(deadline)

        def worth(utility: Fraction) -> Fraction:
            return Fraction(-game.n if utility < now else utility > now)

        utility = game.types[t].utility
        if isinstance(utility, PeakUtility):
            values, unlisted = list(game.scale(game.types[t].cls)), Fraction(-game.n)
        else:
            values, unlisted = sorted(utility.listed), worth(utility.default)
        # Unlisted values are worth 0 in a game, so shift the others to match.
        table = ((value, worth(utility(value)) - unlisted) for value in values)
        return Utilities.of(item for item in table if item[1])

    agents = zip(game.names, game.class_of, game.type_of, before, strict=True)
    entries = [Entry(name, cls, preference(t, now)) for name, cls, t, now in agents]
    return with_entries(game, entries)
