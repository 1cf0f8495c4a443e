"""The answer to a question."""

from collections.abc import Callable
from dataclasses import dataclass, field
from fractions import Fraction
from typing import ClassVar, Literal

from hdg_exact.games.clashes import CLASH
from hdg_exact.games.game import Game
from hdg_exact.games.labels import numbers
from hdg_exact.games.pairs import Pair
from hdg_exact.games.partitions import NamedPartition
from hdg_exact.games.reprs import short_repr
from hdg_exact.games.rules import Rules

Status = Literal["found", "optimal", "none", "unknown"]


@dataclass(frozen=True, kw_only=True)
class Result:
    """An answer whose partition, if it has one, has passed the exact checker.

    `value` is the partition's score on the `objective`, and `bound` a proven limit on the score of
    every stable partition: an upper one when maximising, a lower one when minimising. When
    minimising deviators, `deviators` names them and `deviators_bound` is the fewest possible;
    `value` and `bound` are then about welfare among partitions with no more deviators.

    `exact` says that the question was answered in full, in exact arithmetic; "optimal" then has
    `bound` equal to `value`. Without it, "optimal" and "none" rest on rounded utilities or on a
    floating-point solver, and `message` says which.

    `labels` has what people call each group of the partition, if the groups are not just numbered.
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
    deviators: tuple[str, ...] | None = None
    deviators_bound: int | None = None
    message: str | None = None
    exact: bool = True
    labels: tuple[str, ...] | None = None
    game: Game = field(repr=False, compare=False)

    _repr_html_: ClassVar[Callable[["Result"], str]]  # for Jupyter; the package sets it

    __repr__ = short_repr

    @property
    def labelled(self) -> dict[str, tuple[str, ...]]:
        """The groups under their `labels`, or else under "1", "2" and so on."""
        groups = self.partition or ()
        return dict(zip(self.labels or numbers(len(groups)), groups, strict=True))

    @property
    def is_complete(self) -> bool:
        """Whether the question was answered in full."""
        return self.status in ("optimal", "none") or (self.status == "found" and not self.objective)


def rules_of(result: Result) -> Rules:
    sizes = result.min_size, result.max_size
    return Rules.of(result.stability, *sizes, result.groups, result.apart, result.together)


def is_clash(result: Result) -> bool:
    """Whether no partition obeys the rules, stable or not."""
    return result.status == "none" and (result.message or "").startswith(CLASH)
