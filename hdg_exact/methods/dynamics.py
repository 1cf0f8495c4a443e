"""Better responses, from singletons or from a partition that is nearly stable."""

from hdg_exact.algorithms import dynamics
from hdg_exact.games.partitions import Partition
from hdg_exact.games.question import Question
from hdg_exact.methods.base import LENIENT, Context, Cost, Method

_STEPS_PER_AGENT = 10


def repair(question: Question, context: Context, partition: Partition) -> None:
    """Offer the end of a short run of better responses, if it is stable."""
    if question.rules.notion.moves == "anywhere" and not question.rules.is_limited:
        settings = context.settings
        ending = dynamics.improve(
            question.game,
            partition,
            "individual" if question.rules.notion.needs_welcome else "nash",
            max_steps=_STEPS_PER_AGENT * question.game.n,
            seed=settings.seed,
            deadline=settings.deadline,
        )
        context.offer_if_stable(question, ending.partition)


class Dynamics(Method):
    name = "better-response dynamics"
    cost = Cost.QUICK

    def takes(self, question: Question) -> bool:
        return question.is_plain(*LENIENT)

    def run(self, question: Question, context: Context) -> bool:
        repair(question, context, [[agent] for agent in range(question.game.n)])
        return False
