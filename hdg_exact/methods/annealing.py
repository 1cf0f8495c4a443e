"""A good partition into many small groups, by simulated annealing. It proves nothing."""

from hdg_exact.games.partitions import Partition
from hdg_exact.games.question import Question
from hdg_exact.methods.base import Context, Method
from hdg_exact.methods.compiler import is_compiled
from hdg_exact.methods.local_search import starting_partition
from hdg_exact.methods.model_solver import ModelSolver

_ROUNDS = (100, 1000, 4000)  # steps for each agent; the last only if there is no answer yet
_FEWEST_GROUPS = 4


class Annealing(Method):
    name = "simulated annealing"
    is_start = True
    uses_engine = True
    expresses = ModelSolver.expresses  # it sees only some of them, but checks what it offers

    def takes(self, question: Question) -> bool:
        game, rules = question.game, question.rules
        has_groups = rules.counts(game.n).start >= _FEWEST_GROUPS
        sees_all = not (rules.notion.blocking or rules.notion.swaps or question.earlier)
        return has_groups and sees_all and not question.tolerated

    def is_ready(self, question: Question) -> bool:
        return is_compiled(question)

    def run(self, question: Question, context: Context) -> bool:
        from hdg_exact.engine.heuristics.annealing import annealed
        from hdg_exact.engine.tree.problem import Problem

        partition: Partition | None = starting_partition(question, context.settings)
        if partition is None:
            return False
        problem, seed = Problem(question), context.settings.seed
        for steps in _ROUNDS:
            if steps == _ROUNDS[-1] and context.best is not None:
                break
            partition = annealed(problem, partition, steps * problem.n, seed + steps, context.tick)
            if not context.offer_if_stable(question, partition) and question.counts_deviators:
                context.offer_with_deviators(partition)
        return False
