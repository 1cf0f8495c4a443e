"""An individually stable partition of two classes, in polynomial time."""

from hdg_exact.algorithms import balanced
from hdg_exact.games.question import Question
from hdg_exact.methods.base import Context


class Balanced:
    name = "Algorithm 1 of Boehmer and Elkind"

    def run(self, question: Question, context: Context) -> bool:
        context.offer_if_stable(question, balanced.partition(question.game))
        return False
