"""Whether a given partition is Pareto optimal."""

from collections.abc import Iterable
from dataclasses import dataclass

from hdg_exact.analysis.asked import as_asked
from hdg_exact.clock import OutOfTime, now
from hdg_exact.formats.earlier import Avoid
from hdg_exact.games.constraints.make_up import Quotas
from hdg_exact.games.constraints.pairs import PairList
from hdg_exact.games.deviations.dominance import DominatingPartition
from hdg_exact.games.deviations.stability import require_obedience
from hdg_exact.games.game import Game
from hdg_exact.games.labels import Groups
from hdg_exact.games.objectives.measures import utilities
from hdg_exact.games.partitions import NamedPartition, Partition, named
from hdg_exact.games.result import Result
from hdg_exact.games.rules import Rules
from hdg_exact.games.wording.reprs import short_repr
from hdg_exact.methods.base import Settings
from hdg_exact.solving.front import Front, UndecidedError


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
    game: Game | Result,
    partition: Groups | Result | None = None,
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
) -> Pareto:
    """Whether no other partition that obeys the rules is better for some and worse for none.

    Args:
        game: The game, or a `Result`, which needs no `partition`.
        partition: Its agents' names, in a list of groups or under the groups' labels. Or a
            `Result`, whose rules apply where you give no others.
        min_size, max_size, groups, apart, together, quotas, never_alone, avoid: The rules for
            groups, as in `solve`.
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
    given = min_size, max_size, groups, apart, together, quotas, never_alone
    game, partition, rules = as_asked(game, partition, "any", *given, avoid=avoid)
    game.require_preferences()
    return pareto_under(game, partition, rules, time_limit, threads)


def pareto_under(
    game: Game,
    partition: Iterable[Iterable[str]],
    rules: Rules,
    time_limit: float | None,
    threads: int | None,
) -> Pareto:
    """`check_pareto`, for rules that are spelt as in the game. Their notion plays no part."""
    seated = require_obedience(game, partition, rules)
    try:
        better = dominating_partition(game, seated, rules, Settings.of(now(), time_limit, threads))
    except (OutOfTime, UndecidedError):
        return Pareto(None)
    return Pareto(True) if better is None else Pareto(False, better.partition, better.gainers)


def dominating_partition(
    game: Game, partition: Partition, rules: Rules, settings: Settings | None = None
) -> DominatingPartition | None:
    """None only if it is proven that the partition, which obeys the rules, is Pareto optimal."""
    front = Front(game, rules, settings or Settings.of(now(), None, None))
    if (better := front.dominating(partition)) is None:
        return None
    changes = zip(game.names, utilities(game, partition), utilities(game, better), strict=True)
    gainers = tuple(name for name, before, after in changes if after > before)
    return DominatingPartition(named(game, better), gainers)
