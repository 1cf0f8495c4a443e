"""Branch and bound over the shapes of a Nash-stable partition; see `encodings/floors.md`."""

from dataclasses import dataclass

from hdg_exact.games.question import Question
from hdg_exact.methods.base import Context, Cost, Method


@dataclass(frozen=True)
class NashBranching(Method):
    """A budget in `nodes`, unlike one in seconds, gives the same answer on every run."""

    nodes: int | None = None
    name = "branch and bound over shapes"
    is_complete = True
    delay = 0.5

    def takes(self, question: Question) -> bool:
        is_nash = question.rules.notion.name == "nash"
        return is_nash and (question.objective is None or question.is_about_welfare)

    def refines(self, question: Question) -> bool:
        return False

    def run(self, question: Question, context: Context) -> bool:
        from hdg_exact.methods.nash_branching.branching import branch

        branch(question, context, self.nodes)
        return True


class NashProbe(NashBranching):
    """The first few nodes, which settle most small games."""

    is_complete = False
    cost = Cost.QUICK

    def run(self, question: Question, context: Context) -> bool:
        return NashBranching(nodes=max(100, 5 * question.game.n)).run(question, context)
