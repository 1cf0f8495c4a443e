"""A solver that is given only what a presolve leaves. See `encodings/presolve.md`."""

from contextlib import suppress
from dataclasses import dataclass, replace

from hdg_exact.errors import TooLargeError
from hdg_exact.games.question import SCORED, Question
from hdg_exact.methods.base import Context, Cost
from hdg_exact.methods.compiler import is_compiled
from hdg_exact.methods.model_solver import ModelSolver


@dataclass(frozen=True)
class Presolved(ModelSolver):
    """The solver, on the shapes and seats that probing cannot rule out."""

    uses_engine = True
    expresses = SCORED

    @property
    def cost(self) -> Cost:  # type: ignore[override]
        return Cost.ALL_THREADS

    def takes(self, question: Question) -> bool:
        notion = question.rules.notion
        is_filtered = question.is_additive or notion.name == "nash"
        return is_filtered and not (question.tolerated or notion.blocking or notion.needs_release)

    def is_ready(self, question: Question) -> bool:
        return is_compiled(question)

    def run(self, question: Question, context: Context) -> bool:
        if self.takes(question):
            with suppress(TooLargeError):
                self._solve_filtered(question, context)
                return True
        self.solve_shapes(question, context)
        return True

    def _solve_filtered(self, question: Question, context: Context) -> None:
        from hdg_exact.engine.tree.problem import Problem
        from hdg_exact.engine.tree.walker import Walker
        from hdg_exact.methods.decomposition import Decomposition
        from hdg_exact.presolve.probing import Probing

        # Probing knows no objective but a sum of scores.
        probed = question if question.is_additive else replace(question, objective=None)
        Decomposition(self, Probing(Walker(Problem(probed)), context.tick), question, context).run()
