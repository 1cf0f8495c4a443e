"""Nash existence for anonymous games in which each agent approves at most one size."""

from hdg_exact.algorithms import one_size
from hdg_exact.games.question import Question
from hdg_exact.methods.base import Context, Cost, Method


class OneSize(Method):
    name = "one-size algorithm"
    cost = Cost.QUICK

    def takes(self, question: Question) -> bool:
        return question.is_plain("nash") and not question.objective

    def run(self, question: Question, context: Context) -> bool:
        game = question.game
        return one_size.applies(game) and context.decide(question, one_size.decide(game))
