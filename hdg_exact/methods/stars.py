"""An individually stable partition for single-peaked preferences, in polynomial time."""

from hdg_exact.algorithms import bei
from hdg_exact.games.question import Question
from hdg_exact.methods.base import Context


class Stars:
    name = "reconstruction of the BEI19 algorithm"

    def run(self, question: Question, context: Context) -> bool:
        if bei.applies(question.game):
            context.offer_if_stable(question, bei.partition(question.game))
        return False
