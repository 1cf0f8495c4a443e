"""Nash existence for games with all but a few agents in one class."""

from hdg_exact.algorithms import xp
from hdg_exact.games.question import Question
from hdg_exact.methods.base import Context, Method


class Xp(Method):
    name = "XP algorithm"

    def takes(self, question: Question) -> bool:
        return question.is_plain("nash") and not question.objective

    def run(self, question: Question, context: Context) -> bool:
        return xp.applies(question.game) and context.decide(question, xp.decide(question.game))
