"""The prices of stability and anarchy."""

from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from hdg_exact.clock import deadline_after, seconds_left
from hdg_exact.formats.earlier import Avoid, avoiding
from hdg_exact.games.constraints.make_up import Quotas
from hdg_exact.games.constraints.pairs import PairList
from hdg_exact.games.game import Game
from hdg_exact.games.result import Result
from hdg_exact.games.rules import Rules, Stability
from hdg_exact.games.wording.reprs import short_repr
from hdg_exact.solving.solve import solve


@dataclass(frozen=True)
class Prices:
    """What `prices` returns.

    A price is None unless both its welfares are positive, and proven to six digits or more.

    Attributes:
        optimum: The partition with the highest welfare, stable or not.
        best: The stable one with the highest welfare.
        worst: The stable one with the lowest.

    Examples:
        >>> import hdg_exact as hdg
        >>> game = hdg.Game("anonymous", None, [hdg.Agent("a", peak=2, count=4)])
        >>> found = hdg.prices(game, "rational")
        >>> found.best.welfare, found.worst.welfare
        (Fraction(1, 1), Fraction(3, 4))
    """

    optimum: Result
    best: Result
    worst: Result

    def __repr__(self) -> str:
        return short_repr(self, "of_stability", "of_anarchy")

    @property
    def of_stability(self) -> Fraction | None:
        """The optimum's welfare over that of the best stable partition."""
        return self._price(self.best)

    @property
    def of_anarchy(self) -> Fraction | None:
        """The optimum's welfare over that of the worst stable partition."""
        return self._price(self.worst)

    @property
    def is_complete(self) -> bool:
        """Whether all three searches were finished."""
        return all(result.is_complete for result in (self.optimum, self.best, self.worst))

    @property
    def is_exact(self) -> bool:
        """False if a search stopped, or its proof rests on rounded utilities."""
        return all(result.exact for result in (self.optimum, self.best, self.worst))

    def _price(self, stable: Result) -> Fraction | None:
        if not (is_known(self.optimum) and is_known(stable)):
            return None
        assert self.optimum.welfare is not None and stable.welfare is not None
        return self.optimum.welfare / stable.welfare if stable.welfare > 0 else None


def is_known(result: Result) -> bool:
    """A gap that is small beside the utilities can still be large beside a welfare near 0."""
    if result.status != "optimal" or result.welfare is None or result.bound is None:
        return False
    return abs(result.bound - result.welfare) * 10**6 <= abs(result.welfare)


def prices(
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
    time_limit: float | None = None,
    threads: int | None = None,
) -> Prices:
    """The prices of stability and of anarchy: how much welfare stability costs.

    Args:
        game: The game.
        stability: The notion of stability, as in `solve`.
        min_size, max_size, groups, apart, together, quotas, never_alone, avoid: The rules for
            groups, as in `solve`.
        time_limit: Seconds, for the three searches together.
        threads: How many cores to use, as in `solve`.

    Returns:
        `Prices`: the highest welfare of any partition, over that of the best stable one and over
        that of the worst.

    Raises:
        InputError: An option cannot be used.
        SolverError: Every method failed.

    Examples:
        >>> import hdg_exact as hdg
        >>> game = hdg.Game("anonymous", None, [hdg.Agent("a", peak=2, count=4)])
        >>> found = hdg.prices(game, "rational")
        >>> found.of_stability, found.of_anarchy
        (Fraction(1, 1), Fraction(4, 3))
    """
    deadline = deadline_after(time_limit)
    given = min_size, max_size, groups, avoiding(game, apart, avoid), together, quotas, never_alone
    rules = Rules.of(stability, *given).keywords()

    def run(notion: str, searches_left: int, **goal: Any) -> Result:
        share = deadline and seconds_left(deadline) / searches_left
        return solve(
            game, **{**rules, "stability": notion}, time_limit=share, threads=threads, **goal
        )

    best, optimum = run(stability, 3, maximize="welfare"), run("any", 2, maximize="welfare")
    worst = best if best.status == "none" else run(stability, 1, minimize="welfare")
    return Prices(optimum, best, worst)
