"""HiGHS as a source of good partitions. It computes in floats, so its bounds are left out."""

from hdg_exact.games.question import Question
from hdg_exact.methods.base import Context, Method
from hdg_exact.methods.model_solver import ModelSolver


class HighsPartitions(Method):
    name = "partitions from HiGHS"

    def takes(self, question: Question) -> bool:
        return question.is_about_welfare

    def run(self, question: Question, context: Context) -> bool:
        ModelSolver("ilp").solve_shapes(question, context.without_bounds(question))
        return False
