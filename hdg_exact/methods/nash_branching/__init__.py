"""Branch and bound over the shapes of a Nash-stable partition; see `encodings/floors.md`."""

from dataclasses import dataclass

from hdg_exact.games.question import Question
from hdg_exact.methods.base import Context


@dataclass(frozen=True)
class NashBranching:
    """A budget in `nodes`, unlike one in seconds, gives the same answer on every run."""

    nodes: int | None = None
    name = "branch and bound over shapes"

    def run(self, question: Question, context: Context) -> bool:
        from hdg_exact.methods.nash_branching.branching import search

        search(question, context, self.nodes)
        return True
