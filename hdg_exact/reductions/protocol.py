"""What a reduction from X3C has to offer."""

from collections.abc import Iterable
from typing import Protocol

from hdg_exact.games.game import Game
from hdg_exact.games.partitions import NamedPartition
from hdg_exact.reductions.x3c import X3C, Cover, Element


class Reduction(Protocol):
    """The claim that an instance has a cover exactly when its game has a stable partition.

    Any object with these members will do; it need not inherit from this class. Any other public
    member is refused, unless it is a helper that these use.

    Examples:
        >>> import hdg_exact as hdg
        >>> from hdg_exact.reductions import REDUCTIONS, X3C
        >>> reduction, instance = REDUCTIONS["nash"], X3C(None, [[1, 2, 3]])
        >>> groups = reduction.partition_from_cover(instance, instance.sets)
        >>> hdg.is_stable(reduction.game(instance), groups, reduction.stability)
        True
    """

    @property
    def name(self) -> str:
        """What to call the reduction in reports."""

    @property
    def stability(self) -> str:
        """The notion of stability, such as "nash"."""

    def game(self, instance: X3C) -> Game:
        """The game for an instance."""

    def partition_from_cover(self, instance: X3C, cover: Cover) -> Iterable[Iterable[str]]:
        """A stable partition of the game, as groups of names, given a cover."""

    def cover_from_partition(
        self, instance: X3C, partition: NamedPartition
    ) -> Iterable[Iterable[Element]]:
        """The sets of a cover, given any stable partition of the game."""
