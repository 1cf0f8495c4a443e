"""A solver that is given only what a presolve leaves."""

from contextlib import suppress
from dataclasses import dataclass

from hdg_exact.errors import TooLargeError
from hdg_exact.games.question import Question
from hdg_exact.methods.base import Context
from hdg_exact.methods.model_solver import ModelSolver


@dataclass(frozen=True)
class Presolved(ModelSolver):
    """The shapes encoding, on the shapes and seats that the engine cannot rule out."""

    def run(self, question: Question, context: Context) -> bool:
        from hdg_exact.engine.table import table_of
        from hdg_exact.methods.nash_branching.floors import Floors

        domains = None
        with suppress(TooLargeError):
            if question.rules.notion.name == "nash" and not question.tolerated:
                domains = Floors(table_of(question)).domains(context.tick)
            elif question.is_about_welfare:
                from hdg_exact.methods.lagrangian.leaves import solve_filtered

                solve_filtered(self, question, context)
                return True
        self.solve_shapes(question, context, domains)
        return True
