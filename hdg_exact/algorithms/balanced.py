"""Algorithm 1 of Boehmer and Elkind: an individually stable partition of any two-class game."""

from hdg_exact.algorithms.growing_coalition import GrowingCoalition
from hdg_exact.algorithms.outcome import outcome, require_two_classes
from hdg_exact.algorithms.scores import Scores
from hdg_exact.clock import now
from hdg_exact.games.game import Game
from hdg_exact.games.result import Result
from hdg_exact.games.values import with_member

METHOD = "balanced (Algorithm 1)"
PAIR, ALONE = (1, 1), ((1, 0), (0, 1))


def balanced(game: Game) -> Result:
    """One large coalition, grown from the largest balanced one, and everyone else alone."""
    started = now()
    return outcome(game, partition(game), stability="individual", method=METHOD, started=started)


def applies(game: Game) -> bool:
    return len(game.classes) == 2


def partition(game: Game) -> list[list[int]]:
    """The algorithm's partition by indices, not yet checked."""
    require_two_classes(game, "Algorithm 1")
    return from_scores(Scores.of(game))


def from_scores(scores: Scores) -> list[list[int]]:
    outside = list(range(len(scores.class_of)))
    if not all(scores.class_sizes):
        return [[agent] for agent in outside]
    red, blue = (_content_in_a_pair(scores, cls) for cls in range(2))
    coalition = GrowingCoalition(
        scores, [agent for pair in zip(red, blue, strict=False) for agent in pair]
    )
    size = 0
    while len(coalition.members) > size:
        size, inside = len(coalition.members), set(coalition.members)
        outside = [agent for agent in outside if agent not in inside]
        for agent in outside:
            cls = scores.class_of[agent]
            if coalition.welcomes(cls):
                joined = with_member(coalition.shape, cls)
                if scores.score(agent, joined) > scores.score(agent, ALONE[cls]):
                    coalition.add(agent)
    # The paper returns the large coalition even when it is empty.
    return [group for group in (coalition.members, *([agent] for agent in outside)) if group]


def _content_in_a_pair(scores: Scores, cls: int) -> list[int]:
    """The paper's R* or B*: who likes the ratio 1/2 at least as much as being alone."""
    paired, alone = scores.inside(PAIR)[cls], scores.inside(ALONE[cls])[cls]
    return [agent for agent in scores.members[cls] if paired[agent] >= alone[agent]]
