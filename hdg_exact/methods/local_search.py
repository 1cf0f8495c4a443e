"""A partition with few deviators, to hand over if the exact search is stopped."""

from random import Random

from hdg_exact.clock import now, seconds_left
from hdg_exact.errors import TooLargeError
from hdg_exact.games.clashes import obeying_partition
from hdg_exact.games.question import Question
from hdg_exact.games.stability import moves, obeys
from hdg_exact.methods.base import Settings

_STEPS_PER_AGENT, _SHARE_OF_TIME, _MAX_SECONDS = 20, 0.2, 5.0


def few_deviators(question: Question, settings: Settings) -> list[list[int]] | None:
    """Move or swap a deviator, and keep the change unless more people would then move."""
    game, rules, rng = question.game, question.rules, Random(settings.seed)
    end = now() + min(_MAX_SECONDS, _SHARE_OF_TIME * seconds_left(settings.deadline))
    # As few groups as possible: nobody can join a full one.
    count = -(-game.n // rules.sizes(game.n)[-1])
    groups = [list(range(first, game.n, count)) for first in range(count)]
    if question.extensions:
        try:
            groups = obeying_partition(game, rules) or groups
        except TooLargeError:
            return None
    wanted = list(moves(game, groups, rules, best_only=True))
    for _ in range(_STEPS_PER_AGENT * game.n):
        if not wanted or now() >= end:
            break
        move, trial = rng.choice(wanted), [*map(list, groups), []]
        source = trial[move.source]
        target = trial[-1 if move.target is None else move.target]
        if rng.random() < 0.5:
            target = rng.choice(trial)
        source.remove(move.agent)
        if target and rng.random() < 0.5:
            source.append(target.pop(rng.randrange(len(target))))
        target.append(move.agent)
        trial = [group for group in trial if group]
        if obeys(game, trial, rules):
            after = list(moves(game, trial, rules, best_only=True))
            if len(after) <= len(wanted):
                groups, wanted = trial, after
    return groups
