"""Pareto optimality, as the highest welfare in a game where nobody may lose."""

from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from functools import cache

from hdg_exact.encodings.model import require_size
from hdg_exact.games.agents import Entry
from hdg_exact.games.game import Game
from hdg_exact.games.measures import utilities
from hdg_exact.games.pairs import PairList
from hdg_exact.games.partitions import NamedPartition, indexed
from hdg_exact.games.preferences import Utilities
from hdg_exact.games.reprs import short_repr
from hdg_exact.games.rules import Rules
from hdg_exact.games.stability import require_obedience
from hdg_exact.games.utility import PeakUtility
from hdg_exact.solving.solve import solve


@dataclass(frozen=True)
class Pareto:
    """What `check_pareto` returns. In an `if`, it is true only if optimality is proven.

    Attributes:
        optimal: Whether the partition is Pareto optimal; None if the search stopped undecided.
        dominating: If it is not, a partition in which some gain and nobody loses.
        gainers: Who gains there.

    Examples:
        >>> import hdg_exact as hdg
        >>> game = hdg.Game("anonymous", None, [hdg.Agent(name, peak=2) for name in "ab"])
        >>> verdict = hdg.check_pareto(game, [["a"], ["b"]])
        >>> bool(verdict), verdict.gainers
        (False, ('a', 'b'))
    """

    optimal: bool | None
    dominating: NamedPartition | None = None
    gainers: tuple[str, ...] = ()

    __repr__ = short_repr

    def __bool__(self) -> bool:
        return self.optimal is True


def check_pareto(
    game: Game,
    partition: Iterable[Iterable[str]],
    *,
    min_size: int | None = None,
    max_size: int | None = None,
    groups: int | None = None,
    apart: PairList | None = None,
    together: PairList | None = None,
    time_limit: float | None = None,
    threads: int | None = None,
) -> Pareto:
    """Whether no other partition that obeys the rules is better for some and worse for none.

    Args:
        game: The game.
        partition: Its agents' names, in groups.
        min_size, max_size, groups, apart, together: The rules for groups, as in `solve`.
        time_limit: Seconds, after which the verdict is undecided.
        threads: How many cores to use, as in `solve`.

    Returns:
        A `Pareto` verdict, with a better partition if there is one.

    Raises:
        InputError: The groups are not a partition of the agents, or they break a rule.
        TooLargeError: The agents have too many values to compare.
        SolverError: Every method failed.

    Examples:
        >>> import hdg_exact as hdg
        >>> game = hdg.Game("anonymous", None, [hdg.Agent(name, peak=2) for name in "ab"])
        >>> hdg.check_pareto(game, [["a"], ["b"]]).dominating
        (('a', 'b'),)
    """
    game.require_preferences()
    rules = Rules.of("any", min_size, max_size, groups, apart, together).among(game)
    before = utilities(game, require_obedience(game, partition, rules))
    gains = _gains(game, before)
    result = solve(
        gains, **rules.keywords(), maximize="welfare", time_limit=time_limit, threads=threads
    )
    if result.partition is not None:
        after = utilities(game, indexed(game, result.partition))
        changes = [new - old for new, old in zip(after, before, strict=True)]
        if min(changes) >= 0 and any(changes):
            gainers = (name for name, change in zip(game.names, changes, strict=True) if change)
            return Pareto(False, result.partition, tuple(gainers))
    return Pareto(True if result.exact else None)


def _gains(game: Game, before: list[Fraction]) -> Game:
    """A gain is worth 1 and a loss −n, so a partition dominates exactly if it has more welfare."""
    peaks = [kind for kind in game.types if isinstance(kind.utility, PeakUtility)]
    require_size(sum(game.scale(kind.cls).size for kind in peaks))

    @cache
    def preference(t: int, now: Fraction) -> Utilities:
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
    return Game(game.model, game.classes, entries)
