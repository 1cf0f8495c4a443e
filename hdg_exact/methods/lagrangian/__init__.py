"""Branch and bound for welfare, with a Lagrangian bound; see `encodings/lagrangian.md`."""

from dataclasses import dataclass

from hdg_exact.games.question import Question
from hdg_exact.methods.base import Context


@dataclass(frozen=True)
class Lagrangian:
    dives: int | None = None
    name = "Lagrangian branch and bound"

    def run(self, question: Question, context: Context) -> bool:
        from hdg_exact.methods.lagrangian.leaves import LeafSolver

        LeafSolver(question, context, self.dives).run()
        return True
