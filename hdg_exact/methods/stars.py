"""An individually stable partition for single-peaked preferences, in polynomial time."""

from hdg_exact.algorithms import bei
from hdg_exact.games.question import Question
from hdg_exact.methods.base import LENIENT, Context, Cost, Method


class Stars(Method):
    name = "reconstruction of the BEI19 algorithm"
    cost = Cost.QUICK

    def takes(self, question: Question) -> bool:
        return question.is_plain(*LENIENT) and len(question.game.classes) == 2

    def run(self, question: Question, context: Context) -> bool:
        if bei.applies(question.game):
            context.offer_if_stable(question, bei.partition(question.game))
        return False
