"""A solver that is given only what a presolve leaves. See `encodings/presolve.md`."""

from contextlib import suppress
from dataclasses import dataclass, replace
from math import inf

from hdg_exact.clock import OutOfTime, now, require_time, seconds_left
from hdg_exact.errors import TooLargeError
from hdg_exact.games.question import Question
from hdg_exact.methods.base import Context
from hdg_exact.methods.model_solver import ModelSolver

_SMALL = 30  # agents: a solver is mostly done with all shapes before the engine could be compiled
_PATIENCE = 60.0  # seconds, as long as compiling takes: a solver that needs more has stalled


@dataclass(frozen=True)
class Presolved(ModelSolver):
    """The solver, on the shapes and seats that probing cannot rule out."""

    def run(self, question: Question, context: Context) -> bool:
        notion = question.rules.notion
        is_filtered = question.is_about_welfare or notion.name == "nash"
        if is_filtered and not (question.tolerated or notion.blocking or notion.needs_release):
            with suppress(TooLargeError):
                self._solve_filtered(question, context)
                return True
        self.solve_shapes(question, context)
        return True

    def _solve_filtered(self, question: Question, context: Context) -> None:
        from hdg_exact.engine.probing import Probing
        from hdg_exact.engine.tree import Tree
        from hdg_exact.engine.walker import Walker
        from hdg_exact.methods.decomposition import Decomposition

        # Probing knows no objective but welfare.
        probed = question if question.is_about_welfare else replace(question, objective=None)
        walker = Walker(Tree(probed))
        would_wait = question.game.n <= _SMALL and not walker.is_compiled
        if not (would_wait and self._solves_unaided(question, context)):
            Decomposition(self, Probing(walker, context.tick), question, context).run()

    def _solves_unaided(self, question: Question, context: Context) -> bool:
        """Whether the solver is done with all shapes before patience runs out."""
        deadline = min(context.settings.deadline or inf, now() + _PATIENCE)

        def tell(kind: str, content: object) -> None:
            context.tell(kind, content)
            if self.backend == "sat":  # it has no timer, but MaxSAT reports a bound at each core
                require_time(deadline)

        unaided = Context(replace(context.settings, deadline=deadline), tell, context.best)
        try:
            self.solve_shapes(question, unaided)
        except OutOfTime:
            if deadline == context.settings.deadline or seconds_left(deadline) > _PATIENCE / 2:
                raise  # it was the caller who stopped it
            context.best = unaided.best
            return False
        return True
