"""A solver that is given only what a presolve leaves."""

from dataclasses import dataclass

from hdg_exact.errors import TooLargeError
from hdg_exact.games.question import Question
from hdg_exact.methods.base import Context
from hdg_exact.methods.model_solver import ModelSolver

_FIRST_GAP = 2000  # the gap starts as this part of what lies between the least and the bound
_WIDENING = 2


@dataclass(frozen=True)
class Presolved(ModelSolver):
    """The shapes encoding, on the shapes and seats that probing cannot rule out."""

    def run(self, question: Question, context: Context) -> bool:
        notion = question.rules.notion
        is_filtered = question.is_about_welfare or notion.name == "nash"
        if is_filtered and not (question.tolerated or notion.blocking or notion.needs_release):
            try:
                self._solve_filtered(question, context)
                return True
            except TooLargeError:
                pass
        self.solve_shapes(question, context)
        return True

    def _solve_filtered(self, question: Question, context: Context) -> None:
        from hdg_exact.engine.probing import Probing
        from hdg_exact.engine.tree import Tree

        probing = Probing(Tree(question), context.tick)
        scaling = probing.tree.scaling
        # Give the solver what lies near the bound, and widen that until its answer lies inside.
        gap = max(1, (probing.bound - scaling.least) // _FIRST_GAP)
        is_rare = question.rules.notion.name == "nash" and not question.rules.is_limited
        while question.is_about_welfare and not is_rare and probing.bound - gap > scaling.least:
            target = max(scaling.target(context.best), probing.bound - gap)
            outside = scaling.score(target - 1)
            outside = outside if context.best is None else max(outside, context.best)
            self.solve_shapes(question, context, probing.domains(target), outside)
            if target <= scaling.target(context.best):
                if context.best is not None:
                    context.bound(context.best)
                return
            gap *= _WIDENING
        self.solve_shapes(question, context, probing.domains(scaling.least))
