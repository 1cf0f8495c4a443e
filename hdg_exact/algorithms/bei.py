"""A reconstruction of the algorithm of Bredereck, Elkind and Igarashi (AAMAS 2019).

Boehmer and Elkind compare against it without stating it, and its text was not at hand, so this
may differ from the original. `docs/algorithms.md` lists the steps. A *star* is one centre with
leaves of the other class, who are its majority.
"""

from collections import deque
from collections.abc import Sequence
from random import Random

from hdg_exact.algorithms.balanced import ALONE, PAIR
from hdg_exact.algorithms.dynamics import Ending, default_max_steps, follow
from hdg_exact.algorithms.growing_coalition import GrowingCoalition
from hdg_exact.algorithms.outcome import outcome, require_two_classes, undecided
from hdg_exact.algorithms.scores import Scores
from hdg_exact.algorithms.single_peaked import is_single_peaked, landmarks, require_single_peaked
from hdg_exact.algorithms.walk import Walk
from hdg_exact.clock import now
from hdg_exact.games.game import AgentType, Game
from hdg_exact.games.result import Result
from hdg_exact.games.utility import PeakUtility
from hdg_exact.games.values import Shape, value_of_share

METHOD = "bei (a reconstruction of BEI19)"
_NAME = "the BEI19 reconstruction"


def bei(game: Game) -> Result:
    """An individually stable partition of a single-peaked two-class game, in stars and pairs.

    The steps assume strict preferences. If ties leave a deviation, better responses follow, and
    the result's message says so.
    """
    started = now()
    ending = _run(game)
    note = f"ties left deviations, so {ending.steps:,} better response(s) followed"
    if not ending.converged:
        note += ", without converging"
        return undecided(game, stability="individual", method=METHOD, started=started, message=note)
    return outcome(
        game,
        ending.partition,
        stability="individual",
        method=METHOD,
        started=started,
        message=note if ending.steps else None,
    )


def applies(game: Game) -> bool:
    return len(game.classes) == 2 and is_single_peaked(game)


def partition(game: Game) -> list[list[int]]:
    """The algorithm's partition by indices, not yet checked."""
    return _run(game).partition


def _run(game: Game) -> Ending:
    require_two_classes(game, _NAME)
    require_single_peaked(game, _NAME)
    tops = [_top(game, kind) for kind in game.types]
    return from_scores(Scores.of(game), [tops[kind] for kind in game.type_of])


def from_scores(scores: Scores, tops: Sequence[Shape]) -> Ending:
    """`tops` holds each agent's peak, as the proportions of the two classes."""
    walk = Walk(scores, _stars_and_pairs(scores, tops), needs_welcome=True)
    return follow(walk, Random(0), default_max_steps(len(tops)))


def _stars_and_pairs(scores: Scores, tops: Sequence[Shape]) -> list[list[int]]:
    everyone = range(len(scores.class_of))
    if not all(scores.class_sizes):
        return [[agent] for agent in everyone]
    sides = [_side(scores, agent, tops[agent]) for agent in everyone]
    stars = [_Stars(scores, majority) for majority in range(2)]
    left: list[int] = []
    for majority in range(2):
        left += stars[majority].build([a for a in everyone if sides[a] == majority], tops)
    left = _join_stars(scores, stars, sorted(left), must_beat_pair=True)
    pairs = list(zip(*(_keen_on_a_pair(scores, left, cls) for cls in range(2)), strict=False))
    paired = {agent for pair in pairs for agent in pair}
    left = _join_stars(scores, stars, [a for a in left if a not in paired], must_beat_pair=False)
    return [
        *(star.members for side in stars for star in side.stars),
        *map(list, pairs),
        *([agent] for agent in left),
    ]


class _Stars:
    """The stars in which one class is the majority."""

    def __init__(self, scores: Scores, majority: int) -> None:
        self.scores, self.majority = scores, majority
        self.stars: list[GrowingCoalition] = []
        self._open: dict[
            int, deque[GrowingCoalition]
        ] = {}  # those that welcome a leaf, by their leaves

    def shape(self, leaves: int) -> Shape:
        return (1, leaves) if self.majority else (leaves, 1)

    def build(self, side: list[int], tops: Sequence[Shape]) -> list[int]:
        """Give each centre her leaves in turn, and return who is left over."""
        peak = {agent: self._virtual_peak(agent, tops[agent]) for agent in side}
        side = sorted(side, key=peak.__getitem__, reverse=True)
        queue = deque(agent for agent in side if self.scores.class_of[agent] == self.majority)
        left: list[int] = []
        for centre in (agent for agent in side if self.scores.class_of[agent] != self.majority):
            leaves: list[int] = []
            while True:
                while queue and len(leaves) < min(peak[queue[0]], peak[centre]):
                    leaves.append(queue.popleft())
                if not self._one_leaf_goes(leaves, left):
                    break
            if leaves:
                self.stars.append(GrowingCoalition(self.scores, [centre, *leaves]))
                self._list(self.stars[-1])
            else:
                left.append(centre)
        return [*left, *queue]

    def join(self, agent: int, to_beat: int) -> bool:
        """Move her to her favourite star that welcomes her, if it scores above `to_beat`."""
        best = None
        for leaves in self._open:
            if (score := self.scores.score(agent, self.shape(leaves + 1))) > to_beat:
                best, to_beat = leaves, score
        if best is None:
            return False
        star = self._open[best].popleft()
        if not self._open[best]:
            del self._open[best]
        star.add(agent)
        self._list(star)
        return True

    def _list(self, star: GrowingCoalition) -> None:
        if star.welcomes(self.majority):
            self._open.setdefault(len(star.members) - 1, deque()).append(star)

    def _one_leaf_goes(self, leaves: list[int], left: list[int]) -> bool:
        """Let the first leaf who would rather be in an earlier star, or alone, go there."""
        score, shape = self.scores.score, self.shape(len(leaves))
        for leaf in leaves:
            now, alone = score(leaf, shape), score(leaf, ALONE[self.majority])
            if not self.join(leaf, max(now, alone)):
                if alone <= now:
                    continue
                left.append(leaf)
            leaves.remove(leaf)
            return True
        return False

    def _virtual_peak(self, agent: int, top: Shape) -> int:
        """Her favourite number of leaves, which is next to her peak on one side or the other."""
        most, centres = self.scores.class_sizes[self.majority], top[1 - self.majority]
        below = max(1, top[self.majority] // centres) if centres else most
        if below >= most:
            return most
        score = self.scores.score
        return below + (score(agent, self.shape(below + 1)) >= score(agent, self.shape(below)))


def _side(scores: Scores, agent: int, top: Shape) -> int:
    """The class that she wants as the majority, or her own if she likes nothing better than 1/2."""
    majority = int(top[1] > top[0])
    if top[0] == top[1]:
        return scores.class_of[agent]
    if scores.peaks[agent] is None:
        return majority
    # A peak just off 1/2 may still be closer to 1/2 than to the next ratio that can occur.
    minority = min(scores.class_sizes[majority] - 1, scores.class_sizes[1 - majority])
    nearest = (minority, minority + 1) if majority else (minority + 1, minority)
    cls = scores.class_of[agent]
    gains = scores.column(scores.value(cls, nearest))[agent] > scores.score(agent, PAIR)
    return majority if gains else cls


def _join_stars(
    scores: Scores, stars: list[_Stars], left: list[int], must_beat_pair: bool
) -> list[int]:
    """Left-over agents join stars until no more can. Returns the others."""
    while True:
        staying = []
        for agent in left:
            cls = scores.class_of[agent]
            to_beat = scores.score(agent, ALONE[cls])
            if must_beat_pair:
                to_beat = max(to_beat, scores.score(agent, PAIR))
            if not stars[cls].join(agent, to_beat):
                staying.append(agent)
        if len(staying) == len(left):
            return left
        left = staying


def _keen_on_a_pair(scores: Scores, agents: list[int], cls: int) -> list[int]:
    paired, alone = scores.inside(PAIR)[cls], scores.inside(ALONE[cls])[cls]
    return [a for a in agents if scores.class_of[a] == cls and paired[a] > alone[a]]


def _top(game: Game, kind: AgentType) -> Shape:
    utility = kind.utility
    if isinstance(utility, PeakUtility):
        top = value_of_share(utility.peak)
    else:
        top = max((PAIR, *landmarks(game.scale(kind.cls), utility)), key=utility)
    # In a k-HDG the second class counts its own share first.
    return top[::-1] if game.model == "k-hdg" and kind.cls else top
