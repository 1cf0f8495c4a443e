"""Pareto dominance between known partitions. Finding one that dominates takes a solver."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from operator import ge

from hdg_exact.games.game import Game
from hdg_exact.games.partitions import NamedPartition, Partition
from hdg_exact.games.wording.reprs import short_repr

# The utilities of each set of peers in turn, rising within a set.
Payoffs = tuple[Fraction, ...]


@dataclass(frozen=True)
class DominatingPartition:
    """Other groups that obey the rules, in which some gain and nobody loses.

    Attributes:
        partition: The groups, as tuples of names.
        gainers: Who gains there.

    Examples:
        >>> import hdg_exact as hdg
        >>> game = hdg.Game("anonymous", None, [hdg.Agent(name, peak=2) for name in "ab"])
        >>> hdg.deviations(game, [["a"], ["b"]], "pareto")
        [DominatingPartition(partition=(('a', 'b'),), gainers=('a', 'b'))]
    """

    partition: NamedPartition
    gainers: tuple[str, ...]

    __repr__ = short_repr


@dataclass(frozen=True)
class Challengers:
    """The `payoffs` of some partitions that obey the rules.

    `peers` are sets of agents whom neither preferences nor rules tell apart. They may trade seats,
    so a challenger stands for every partition that it becomes in that way.
    """

    peers: tuple[tuple[int, ...], ...]
    payoffs: tuple[Payoffs, ...] = ()

    def payoffs_of(self, game: Game, partition: Partition) -> Payoffs:
        shapes = zip(partition, map(game.shape, partition), strict=True)
        own = {agent: game.utility(agent, shape) for group, shape in shapes for agent in group}
        return tuple(u for agents in self.peers for u in sorted(own[a] for a in agents))

    def defeat(self, payoffs: Payoffs) -> bool:
        """Whether one of them dominates these. The latest is the likeliest to."""
        return any(dominates(known, payoffs) for known in reversed(self.payoffs))

    def joined_by(self, payoffs: Payoffs) -> "Challengers":
        """With one more, and without those that it dominates, which then say nothing new."""
        kept = (known for known in self.payoffs if not dominates(payoffs, known))
        return Challengers(self.peers, (*kept, payoffs))


def dominates(new: Sequence[Fraction], old: Sequence[Fraction]) -> bool:
    return all(map(ge, new, old)) and new != old
