"""Rule out Nash stability by counting heads. `encodings/headcount.md` has the argument.

A class's *view* of a group is how many of its own and how many others are in it. Arrays over views
are indexed by those two numbers. Floors rise and views are dropped until nothing changes.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from hdg_exact.games.game import AgentType, Game
from hdg_exact.games.utility import PeakUtility

Mask = NDArray[np.bool_]
Numbers = NDArray[np.int64]
Ranks = NDArray[np.int32]

_PARTS = 2**20  # of a person: needs are rounded down to these
_ROUNDS = 12  # floors can creep up for long, and then seldom end in a proof


def is_refuted(game: Game, tick: Callable[[], None]) -> bool:
    """True only if the HDG or k-HDG has no Nash-stable partition. False says nothing."""
    classes = [_Views(game, cls) for cls, size in enumerate(game.class_sizes) if size]
    for _ in range(_ROUNDS):
        before = [views.progress() for views in classes]
        for views in classes:
            views.drop_impossible()
            for kind in range(len(views.counts)):
                tick()
                homes = views.homes(kind)
                if not homes.any():
                    return True
                for other in classes:
                    seen = homes if other is views else other.of_same_groups(views, homes)
                    if not seen.any():
                        return True
                    other.raise_floors(seen)
        if before == [views.progress() for views in classes]:
            break
    return False


class _Views:
    """What one class may see in a stable partition. `ranks` and `assured` have a layer for each of
    its types: the rank of being in such a group, and the least that she has if one exists."""

    def __init__(self, game: Game, cls: int) -> None:
        kinds = [kind for kind in game.types if kind.cls == cls]
        self.counts = [kind.count for kind in kinds]
        self.members = game.class_sizes[cls]
        self.outsiders = game.n - self.members
        self.own, self.others = np.indices((self.members + 1, self.outsiders + 1), dtype=np.int64)
        self.ranks = np.stack([_ranks(game, kind, self.own, self.others) for kind in kinds])
        # She is in the group, or could join it.
        self.assured = self.ranks.copy()
        self.assured[:, 0] = self.ranks[:, 1]
        self.assured[:, 1:-1] = np.minimum(self.ranks[:, 1:-1], self.ranks[:, 2:])
        self.floors: Ranks = self.ranks[:, 1, 0].copy()  # she can be alone
        self.possible: Mask = self.own + self.others > 0
        self.need: Numbers = self.others * _PARTS // np.maximum(self.own, 1)

    def progress(self) -> tuple[int, int]:
        return int(self.floors.sum()), int(self.possible.sum())

    def homes(self, kind: int) -> Mask:
        """The views of the groups that an agent of this type can be in."""
        homes: Mask = self.possible & (self.own > 0) & (self.ranks[kind] >= self.floors[kind])
        return homes

    def drop_impossible(self) -> None:
        """Drop the views that too few would stay in, or that make the class need more outsiders
        than there are."""
        willing, needed = np.zeros_like(self.own), np.zeros_like(self.own)
        for kind, count in enumerate(self.counts):
            willing += count * (self.ranks[kind] >= self.floors[kind])
            needed += count * self._least_needs(kind)[self.assured[kind]]
        self.possible &= (willing >= self.own) & (needed <= self.outsiders * _PARTS)

    def _least_needs(self, kind: int) -> Numbers:
        """For each rank, the fewest outsiders per head in a home that is at least so good."""
        ranks, homes = self.ranks[kind], self.homes(kind)
        least = np.full(ranks.max() + 1, self.outsiders * _PARTS + 1, dtype=np.int64)
        np.minimum.at(least, ranks[homes], self.need[homes])
        return np.minimum.accumulate(least[::-1])[::-1]

    def of_same_groups(self, other: "_Views", views: Mask) -> Mask:
        """How this class may see a group of which another class has one of these views."""
        n = self.members + self.outsiders
        outsiders = other.others[views]
        sizes = other.own[views] + outsiders
        fewest, most = np.full(n + 1, n + 1), np.full(n + 1, -1)
        np.minimum.at(fewest, sizes, outsiders)
        np.maximum.at(most, sizes, outsiders)
        size, in_neither = self.own + self.others, other.outsiders - self.members
        fits: Mask = (fewest[size] - in_neither <= self.own) & (self.own <= most[size])
        return fits & self.possible

    def raise_floors(self, views: Mask) -> None:
        """Some group has one of these views."""
        self.floors = np.maximum(self.floors, self.assured[:, views].min(axis=1))


def _ranks(game: Game, kind: AgentType, own: Numbers, others: Numbers) -> Ranks:
    """Numbers from 0 that order the views exactly as the type's utility does."""
    is_reversed = game.model == "hdg" and kind.cls == 1  # she names shares of the other class
    utility = kind.utility
    if isinstance(utility, PeakUtility):
        peak = 1 - utility.peak if is_reversed else utility.peak
        size = np.maximum(own + others, 1)
        fits = peak.denominator * game.n**3 < 2**63
        own, size = (array.astype(np.int64 if fits else object) for array in (own, size))
        # Scaling by n² and rounding down keeps the order and the ties.
        distance = abs(own * peak.denominator - size * peak.numerator) * game.n**2 // size
        return np.unique(-distance, return_inverse=True)[1].reshape(own.shape).astype(np.int32)
    ranks = np.full(own.shape, utility.default_rank, dtype=np.int32)
    for value in utility.listed:
        a, b = value[::-1] if is_reversed else value
        times = np.arange(1, game.n // (a + b) + 1)
        times = times[(times * a < own.shape[0]) & (times * b < own.shape[1])]
        ranks[times * a, times * b] = utility.rank(value)
    return ranks
