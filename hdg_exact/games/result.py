"""The answer to a question."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, ClassVar, Literal

from hdg_exact.errors import InputError
from hdg_exact.games.constraints.clashes import CLASH
from hdg_exact.games.constraints.keeping import Change, names_moved
from hdg_exact.games.constraints.pairs import Pair
from hdg_exact.games.game import Game
from hdg_exact.games.labels import Groups, numbers
from hdg_exact.games.partitions import NamedPartition
from hdg_exact.games.rules import RULE_KEYS, Rules
from hdg_exact.games.wording.reprs import short_repr

Status = Literal["found", "optimal", "none", "unknown"]


@dataclass(frozen=True, kw_only=True)
class Result:
    """An answer whose partition, if it has one, has passed the exact checker.

    Attributes:
        status: "found": the partition is stable, but not proven best. "optimal": it is stable and
            proven best. "none": it is proven that no stable partition exists. "unknown": a limit
            stopped the search before any of these.
        partition: The groups, as tuples of names, or None.
        welfare: The mean utility in the partition.
        value: The partition's score on the objective.
        bound: A proven limit on the score of every stable partition: an upper one when
            maximising, a lower one when minimising.
        exact: Whether the question was answered in full, in exact arithmetic; "optimal" then has
            `bound` equal to `value`. Without it, "optimal" and "none" rest on a floating-point
            solver, and `message` says so.
        deviators: When minimising deviators, who would move. `value` and `bound` are then about
            welfare among the partitions with no more deviators.
        deviators_bound: A proven least number of them.
        changes: With `keep`, who moved from where to where, and where each newcomer went. `bound`
            is then about the partitions in which no more people move.
        moved_bound: A proven least number of people who must move.
        labels: What people call each group, if the groups are not just numbered.
        method: What found the partition and proved the claim.
        seconds: How long that took.
        message: Any fault or limit that was met on the way.
        statistics: With `verbose`, the `methods` that ran and, if the branch and bound did, its
            `nodes` and the counters of its `techniques`.
        objective: What was optimised, such as "max-welfare", or None.
        game, stability, min_size, max_size, groups, apart, together, quotas, never_alone: The rest
            of the question. `apart` includes the pairs that `avoid` stands for.

    Examples:
        >>> import hdg_exact as hdg
        >>> game = hdg.Game("anonymous", None, [hdg.Agent(name, peak=2) for name in "ab"])
        >>> result = hdg.solve(game, maximize="welfare")
        >>> result.status, result.exact, result.value == result.bound
        ('optimal', True, True)
        >>> result.labelled
        {'1': ('a', 'b')}
    """

    status: Status
    partition: NamedPartition | None = None
    welfare: Fraction | None = None
    bound: Fraction | None = None
    method: str
    seconds: float = field(compare=False)
    stability: str
    objective: str | None = None
    value: Fraction | None = None
    min_size: int | None = None
    max_size: int | None = None
    groups: int | None = None
    apart: tuple[Pair, ...] | None = None
    together: tuple[Pair, ...] | None = None
    quotas: Mapping[str, tuple[int, int | None]] | None = field(default=None, hash=False)
    never_alone: tuple[str, ...] | None = None
    deviators: tuple[str, ...] | None = None
    deviators_bound: int | None = None
    message: str | None = None
    exact: bool = True
    labels: tuple[str, ...] | None = None
    changes: tuple[Change, ...] | None = None
    moved_bound: int | None = None
    statistics: Mapping[str, Any] | None = field(default=None, repr=False, compare=False)
    game: Game = field(repr=False, compare=False)

    _repr_html_: ClassVar[Callable[["Result"], str]]  # for Jupyter; the package sets it

    __repr__ = short_repr

    @property
    def labelled(self) -> dict[str, tuple[str, ...]]:
        """The groups under their `labels`, or else under "1", "2" and so on."""
        groups = self.partition or ()
        return dict(zip(self.labels or numbers(len(groups)), groups, strict=True))

    @property
    def moved(self) -> tuple[str, ...] | None:
        """With `keep`, those who are in another group than before. Newcomers have not moved."""
        return None if self.changes is None else names_moved(self.changes)

    @property
    def is_complete(self) -> bool:
        """Whether the question was answered in full."""
        has_goal = self.objective or self.changes is not None
        return self.status in ("optimal", "none") or (self.status == "found" and not has_goal)


def rules_of(result: Result) -> Rules:
    return Rules.of(**{key: getattr(result, key) for key in RULE_KEYS})


def game_and_groups(game: Game | Result, partition: Groups | Result | None) -> tuple[Game, Groups]:
    """A result stands for its groups, and in the game's place for its game too."""
    if partition is None and isinstance(game, Result):
        partition = game
    game = game.game if isinstance(game, Result) else game
    if not isinstance(game, Game):
        raise InputError("expected a Game or a Result; read a file with load() first")
    if partition is None:
        raise InputError("give a list of groups after the game, or a Result in its place")
    if not isinstance(partition, Result):
        return game, partition
    if partition.partition is None:
        raise InputError(f'the result has no partition; its status is "{partition.status}"')
    return game, partition.labelled


def is_clash(result: Result) -> bool:
    """Whether no partition obeys the rules, stable or not."""
    return result.status == "none" and (result.message or "").startswith(CLASH)
