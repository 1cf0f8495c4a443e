"""An individually stable partition of two classes, in polynomial time."""

from hdg_exact.algorithms import balanced
from hdg_exact.games.question import FURTHER_OBJECTIVES, Question
from hdg_exact.methods.base import LENIENT, Context, Cost, Method


class Balanced(Method):
    name = "Algorithm 1 of Boehmer and Elkind"
    cost = Cost.QUICK
    expresses = FURTHER_OBJECTIVES  # it only offers a partition

    def takes(self, question: Question) -> bool:
        return question.is_plain(*LENIENT) and balanced.applies(question.game)

    def run(self, question: Question, context: Context) -> bool:
        context.offer_if_stable(question, balanced.partition(question.game))
        return False
