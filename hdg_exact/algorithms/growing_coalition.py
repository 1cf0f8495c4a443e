"""A growing coalition that decides quickly whether it welcomes a newcomer."""

from collections.abc import Iterable
from fractions import Fraction

from hdg_exact.algorithms.scores import Scores
from hdg_exact.games.values import with_member


class GrowingCoalition:
    """Asks one member of each type. Of those with peaks it asks only the two outermost in each
    class, since one of them objects to a change if anyone between them does.
    """

    def __init__(self, scores: Scores, members: Iterable[int]) -> None:
        self._scores = scores
        self.members: list[int] = []
        self.shape = (0,) * len(scores.class_sizes)
        self._of_type: dict[int, int] = {}
        self._lowest: dict[int, tuple[Fraction, int]] = {}
        self._highest: dict[int, tuple[Fraction, int]] = {}
        self._verdicts: dict[int, bool] = {}
        for agent in members:
            self.add(agent)

    def add(self, agent: int) -> None:
        cls, peak = self._scores.class_of[agent], self._scores.peaks[agent]
        self.members.append(agent)
        self.shape = with_member(self.shape, cls)
        self._verdicts.clear()
        if peak is None:
            self._of_type[self._scores.type_of[agent]] = agent
        elif cls not in self._lowest:
            self._lowest[cls] = self._highest[cls] = peak, agent
        elif peak < self._lowest[cls][0]:
            self._lowest[cls] = peak, agent
        elif peak > self._highest[cls][0]:
            self._highest[cls] = peak, agent

    def welcomes(self, cls: int) -> bool:
        """Whether no member is worse off once an agent of the class joins."""
        if cls not in self._verdicts:
            score, joined = self._scores.score, with_member(self.shape, cls)
            outermost = [agent for _, agent in (*self._lowest.values(), *self._highest.values())]
            self._verdicts[cls] = all(
                score(agent, joined) >= score(agent, self.shape)
                for agent in (*outermost, *self._of_type.values())
            )
        return self._verdicts[cls]
