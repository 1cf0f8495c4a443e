"""The branch and bound over the shapes of coalitions; see `encodings/tree.md`."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from math import inf
from typing import Any

from hdg_exact.engine.model.relaxed import needs_solver
from hdg_exact.games.question import DEVIATORS, WELFARE, Question
from hdg_exact.games.rules import NOTIONS
from hdg_exact.methods.base import Context, Cost, Method
from hdg_exact.methods.compiler import is_compiled
from hdg_exact.methods.model_solver import ModelSolver, seat


@dataclass(frozen=True)
class BranchAndBound(Method):
    """A budget of `effort`, unlike one in seconds, gives the same answer on every run.
    `parameters` change those of `engine/support/parameters.py`."""

    effort: float = inf
    cost: Cost = Cost.WORKER
    parameters: Mapping[str, float] = field(default_factory=dict, hash=False)
    name = "branch and bound over shapes"
    is_complete = True
    uses_engine = True
    expresses = ModelSolver.expresses  # what the tree does not know, the solver at its leaves does

    def takes(self, question: Question) -> bool:
        rules = question.rules
        if needs_solver(question):
            is_guided = question.is_additive and not question.earlier
            return self.cost is not Cost.QUICK and (is_guided or rules.notion.includes_nash)
        if rules.notion.needs_release:
            return (
                question.objective in (WELFARE, DEVIATORS)
                and rules.min_size == 1
                and not (rules.groups or rules.all_quotas)
            )
        return not (rules.notion.needs_welcome and question.tolerated)

    def is_ready(self, question: Question) -> bool:
        return is_compiled(question)

    def run(self, question: Question, context: Context) -> bool:
        from hdg_exact.engine.heuristics.stages import search_all
        from hdg_exact.engine.support.parameters import Parameters
        from hdg_exact.engine.tree.problem import Problem
        from hdg_exact.engine.tree.search import Search

        if question.rules.notion.needs_release and not needs_solver(question):
            return self._run_unconstrained(question, context)
        threads = 1 if self.cost is Cost.QUICK else context.settings.threads
        problem = Problem(question, Parameters(**self.parameters), uses_order=True)
        search = Search(
            problem,
            context,
            partial(seat, context=context),
            threads,
            self.effort,
            context.settings.seed,
        )
        try:
            is_done = search_all(search)
        finally:
            context.count(search.statistics, is_last=True)
        if is_done and context.best is not None:
            context.bound(context.best)
        return is_done

    def _run_unconstrained(self, question: Question, context: Context) -> bool:
        """A contractual deviation raises welfare, so the best of all partitions has none."""

        def tell(kind: str, content: Any) -> None:
            if kind == "partition":
                context.offer_if_stable(question, content)
            else:
                context.tell(kind, content)

        rules = replace(question.rules, notion=NOTIONS["any"])
        return self.run(replace(question, rules=rules), context.derived(tell))
