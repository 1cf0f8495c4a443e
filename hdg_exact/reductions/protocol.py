"""What a reduction has to offer."""

from collections.abc import Iterable
from typing import Any, Protocol

from hdg_exact.games.game import Game
from hdg_exact.games.partitions import NamedPartition
from hdg_exact.reductions.x3c import X3C, Cover, Element


class AnyReduction(Protocol):
    """The claim that an instance of some problem and its game have the same answer.

    Any object with `name`, `stability` and `game` will do; it need not inherit from this class. It
    may have these methods too. Any other public member is refused, unless it is their helper.

    - `decide(instance)`: True for a yes-instance, and otherwise False. Without it, the problem is
      X3C, and the maps are those of `Reduction`.
    - `question(instance)`: further keywords for `solve`. With `at_least` beside `maximize`, or
      `at_most` beside `minimize`, the game's answer is yes only if the objective can reach that.
    - `partition_from_solution(instance, solution)`: groups of names that prove the game's yes. It
      gets what `solution(instance)` returns.
    - `solution_from_partition(instance, partition)`: the way back. What it returns must pass
      `is_solution(instance, solution)`.
    - `random_instance(rng)`: an instance, drawn with a `random.Random`.
    - `smaller(instance)`: the instances that are one step smaller, for shrinking.
    - `parse(text)`: the instance in a file that is named on the command line.

    Examples:
        >>> import hdg_exact as hdg
        >>> class Even:
        ...     name, stability = "even", "nash"
        ...     def decide(self, n):
        ...         return n % 2 == 0
        ...     def game(self, n):
        ...         return hdg.Game("anonymous", None, [hdg.Agent("a", approves=[2], count=n)])
        ...     def question(self, n):
        ...         return {"maximize": "welfare", "at_least": 1}
        >>> [hdg.validation.validate(n, Even).valid for n in (3, 4)]
        [True, True]
    """

    @property
    def name(self) -> str:
        """What to call the reduction in reports."""

    @property
    def stability(self) -> str:
        """The notion of stability, such as "nash"."""

    def game(self, instance: Any, /) -> Game:
        """The game for an instance."""


class Reduction(AnyReduction, Protocol):
    """A reduction from X3C with both maps, as the built-in ones are. A draft may lack either.

    Examples:
        >>> import hdg_exact as hdg
        >>> from hdg_exact.reductions import REDUCTIONS, X3C
        >>> reduction, instance = REDUCTIONS["nash"], X3C(None, [[1, 2, 3]])
        >>> groups = reduction.partition_from_cover(instance, instance.sets)
        >>> hdg.is_stable(reduction.game(instance), groups, reduction.stability)
        True
    """

    def game(self, instance: X3C) -> Game:
        """The game for an instance."""

    def partition_from_cover(self, instance: X3C, cover: Cover) -> Iterable[Iterable[str]]:
        """A stable partition of the game, as groups of names, given a cover."""

    def cover_from_partition(
        self, instance: X3C, partition: NamedPartition
    ) -> Iterable[Iterable[Element]]:
        """The sets of a cover, given any stable partition of the game."""
