"""The two algorithms that decide Nash existence for special games."""

from dataclasses import dataclass

from hdg_exact.algorithms import one_size, xp
from hdg_exact.games.question import Question
from hdg_exact.methods.base import Context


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
