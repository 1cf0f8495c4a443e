"""Whether the engine's machine code is there, and the method that makes it."""

from contextlib import suppress
from dataclasses import dataclass
from functools import cache

from hdg_exact.clock import OutOfTime, now, seconds_left
from hdg_exact.games.agents import Agent
from hdg_exact.games.game import Game
from hdg_exact.games.question import Question
from hdg_exact.methods.base import Context, Method
from hdg_exact.processes.pool import call


@dataclass(frozen=True)
class Compile(Method):
    """Compiles for at most its `share` of the time left, and `then` runs a method that needs it."""

    then: Method | None = None
    share: float = 1

    @property
    def name(self) -> str:  # type: ignore[override]
        return self.then.name if self.then else "compiling"

    def understands(self, question: Question) -> bool:
        return self.then is None or self.then.understands(question)

    def run(self, question: Question, context: Context) -> bool:
        context.tell("compiling", None)
        deadline = context.settings.deadline
        with suppress(OutOfTime):
            call(warm_up, deadline=deadline and now() + self.share * seconds_left(deadline))
            warm_up()  # from the disk, unless nothing can be saved there
            context.tell("compiled", None)
            return self.then is not None and self.then.run(question, context)
        return False


def is_compiled(question: Question) -> bool:
    """Whether the branch and bound can start on the question at once."""
    from hdg_exact.engine.breakout import Breakout
    from hdg_exact.engine.table import Tabulation
    from hdg_exact.engine.tree import Tree
    from hdg_exact.engine.walker import Walker

    if question.rules.notion.name == "core" and not Breakout(Tabulation(_sample()), 0).is_compiled:
        return False
    return Walker(Tree(_sample())).is_compiled


def warm_up() -> None:
    """Compile the kernels into Numba's cache."""
    from hdg_exact.engine.breakout import Breakout
    from hdg_exact.engine.search import Search
    from hdg_exact.engine.stages import search_all
    from hdg_exact.engine.table import Tabulation
    from hdg_exact.engine.tree import Tree
    from hdg_exact.methods.base import Settings
    from hdg_exact.methods.peak_order import PeakOrder

    large = Game("hdg", ["r", "b"], [Agent(cls, cls, peak="1/2", count=100) for cls in "rb"])
    peaks, tree = (Context(Settings(), lambda *_: None) for _ in range(2))
    PeakOrder().run(Question.of(large, "any", "welfare"), peaks)
    search_all(Search(Tree(Question.of(_sample().game, "any", "welfare")), tree, 1))
    Breakout(Tabulation(_sample()), 0).advance(1)


@cache
def _sample() -> Question:
    agents = [Agent("r", "r", peak="1/3"), Agent("b", "b", peak="1/2", count=3)]
    return Question.of(Game("hdg", ["r", "b"], agents), "core")
