"""Any stable partition, for a question whose objective has so far kept it from getting one."""

from dataclasses import dataclass
from typing import Any

from hdg_exact.games.question import Question
from hdg_exact.methods.base import Context, Method


def existence(question: Question) -> Question:
    """The question whether a stable partition exists."""
    return Question(question.game, question.rules)


@dataclass(frozen=True)
class WithoutObjective(Method):
    """If it proves that no partition is stable, that settles the whole question."""

    method: Method
    only_finds = True

    @property
    def name(self) -> str:  # type: ignore[override]
        return f"{self.method.name} without the objective"

    @property
    def uses_engine(self) -> bool:  # type: ignore[override]
        return self.method.uses_engine

    def understands(self, question: Question) -> bool:
        return self.method.understands(existence(question))

    def is_ready(self, question: Question) -> bool:
        return self.method.is_ready(existence(question))

    def run(self, question: Question, context: Context) -> bool:
        def tell(kind: str, content: Any) -> None:
            if kind == "partition":
                context.offer(question, content)
            elif kind != "bound":
                context.tell(kind, content)

        own = Context(context.settings, tell)
        return self.method.run(existence(question), own) and own.best is None
