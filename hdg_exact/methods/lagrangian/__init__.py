"""Branch and bound for welfare, with a Lagrangian bound; see `encodings/lagrangian.md`."""

from dataclasses import dataclass

from hdg_exact.games.question import LOW_WELFARE, Question
from hdg_exact.methods.base import Context, Method


@dataclass(frozen=True)
class Lagrangian(Method):
    dives: int | None = None
    name = "Lagrangian branch and bound"
    is_complete = True

    def takes(self, question: Question) -> bool:
        """The bound is close only where stability costs little, or is part of the branching."""
        notion = question.rules.notion
        if not question.is_about_welfare or question.tolerated or notion.blocking:
            return False
        return notion.name in ("nash", "rational", "any") or question.objective != LOW_WELFARE

    def refines(self, question: Question) -> bool:
        return False

    def run(self, question: Question, context: Context) -> bool:
        from hdg_exact.methods.lagrangian.leaves import LeafSolver

        LeafSolver(question, context, self.dives).run()
        return True
