"""Better responses, from singletons or from as few groups as the size limits allow."""

from hdg_exact.games.question import FURTHER_OBJECTIVES, Question
from hdg_exact.methods.base import LENIENT, Context, Cost, Method


class Dynamics(Method):
    name = "better-response dynamics"
    cost = Cost.QUICK
    expresses = FURTHER_OBJECTIVES  # it only offers a partition

    def takes(self, question: Question) -> bool:
        return question.rules.notion.name in LENIENT and not question.tolerated

    def run(self, question: Question, context: Context) -> bool:
        n, rules = question.game.n, question.rules
        groups = n if rules.min_size == 1 else rules.counts(n).start
        context.offer_repaired(question, [list(range(first, n, groups)) for first in range(groups)])
        return False
