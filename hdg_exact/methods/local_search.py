"""A partition with few deviators, to hand over if the exact search is stopped."""

from random import Random

from hdg_exact.clock import now, seconds_left
from hdg_exact.errors import TooLargeError
from hdg_exact.games.constraints.clashes import filled, obeying_partition
from hdg_exact.games.deviations.stability import moves, obeys
from hdg_exact.games.partitions import Partition
from hdg_exact.games.question import Question
from hdg_exact.methods.base import Settings

_STEPS_PER_AGENT, _SHARE_OF_TIME, _MAX_SECONDS = 5, 0.05, 5.0
_RULED_STEPS = 2  # for each agent: under rules, annealing does better


def few_deviators(question: Question, settings: Settings) -> list[list[int]] | None:
    """Move or swap a deviator, and keep the change unless more people would then move."""
    game, rules, rng = question.game, question.rules, Random(settings.seed)
    end = now() + min(_MAX_SECONDS, _SHARE_OF_TIME * seconds_left(settings.deadline))
    if (groups := starting_partition(question, settings)) is None:
        return None

    def moved(partition: Partition) -> int:
        return len(question.earlier.moved(partition)) if question.earlier else 0

    wanted = list(moves(game, groups, rules, best_only=True))
    for _ in range((_RULED_STEPS if question.is_ruled else _STEPS_PER_AGENT) * game.n):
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
            if (len(after), moved(trial)) <= (len(wanted), moved(groups)):
                groups, wanted = trial, after
    return groups


def starting_partition(question: Question, settings: Settings) -> list[list[int]] | None:
    """One that obeys the rules: the earlier groups with the newcomers, if those do. Otherwise it
    has as few groups as possible, since nobody can join a full one."""
    game, rules = question.game, question.rules
    if question.earlier:
        newcomers = [agent for agent in range(game.n) if agent not in question.earlier.home]
        groups = filled(list(map(list, question.earlier.groups)), newcomers)
        if obeys(game, groups, rules):
            return groups
    if not question.is_ruled:
        count = rules.counts(game.n).start
        return [list(range(first, game.n, count)) for first in range(count)]
    try:
        return obeying_partition(game, rules, settings.seed, settings.deadline)
    except TooLargeError:
        return None
