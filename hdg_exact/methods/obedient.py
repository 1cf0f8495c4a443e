"""Any partition that obeys the rules. Where groups are full or nobody minds, it is stable too."""

from hdg_exact.games.question import Question
from hdg_exact.methods.base import Context, Cost, Method
from hdg_exact.methods.local_search import starting_partition
from hdg_exact.methods.model_solver import ModelSolver


class Obedient(Method):
    name = "local search for the rules"
    cost = Cost.QUICK
    only_finds = True
    expresses = ModelSolver.expresses  # it checks what it offers

    def takes(self, question: Question) -> bool:
        return question.is_ruled and not question.rules.notion.blocking

    def run(self, question: Question, context: Context) -> bool:
        if partition := starting_partition(question, context.settings):
            context.offer_if_stable(question, partition)
        return False
