"""The polynomial algorithms and the dynamics, as methods of `auto`."""

import time
from dataclasses import dataclass
from math import inf

from hdg_exact.algorithms import balanced, bei, dynamics, one_size, xp
from hdg_exact.games.partitions import Partition
from hdg_exact.games.question import Question
from hdg_exact.solving.method import Context

_STEPS_PER_AGENT = 10


def offer_if_stable(question: Question, context: Context, partition: Partition) -> bool:
    is_stable = question.is_answered_by(partition)
    if is_stable:
        context.offer(question, partition)
    return is_stable


def repair(question: Question, context: Context, partition: Partition) -> None:
    """Offer the end of a short run of better responses, if it is stable."""
    if question.rules.notion.moves == "anywhere" and not question.rules.is_limited:
        settings = context.settings
        left = inf if settings.deadline is None else settings.deadline - time.monotonic()
        ending = dynamics.improve(
            question.game,
            partition,
            "individual" if question.rules.notion.needs_welcome else "nash",
            max_steps=_STEPS_PER_AGENT * question.game.n,
            seed=settings.seed,
            deadline=time.perf_counter() + left,
        )
        offer_if_stable(question, context, ending.partition)


class Balanced:
    name = "Algorithm 1 of Boehmer and Elkind"

    def run(self, question: Question, context: Context) -> bool:
        offer_if_stable(question, context, balanced.partition(question.game))
        return False


class Stars:
    name = "reconstruction of the BEI19 algorithm"

    def run(self, question: Question, context: Context) -> bool:
        if bei.applies(question.game):
            offer_if_stable(question, context, bei.partition(question.game))
        return False


class Dynamics:
    name = "better-response dynamics"

    def run(self, question: Question, context: Context) -> bool:
        repair(question, context, [[agent] for agent in range(question.game.n)])
        return False


@dataclass(frozen=True)
class NashAlgorithm:
    """Decides whether a Nash-stable partition exists, if the game is in its domain."""

    name: str

    def run(self, question: Question, context: Context) -> bool:
        algorithm = xp if self == XP else one_size
        if not algorithm.applies(question.game):
            return False
        partition = algorithm.decide(question.game)
        if partition is not None:
            context.offer(question, partition)
        return partition is None


XP, ONE_SIZE = NashAlgorithm("XP algorithm"), NashAlgorithm("one-size algorithm")
