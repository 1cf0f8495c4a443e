"""A solver chooses the shapes, and the engine answers with cuts. See `encodings/presolve.md`."""

from fractions import Fraction
from itertools import chain, islice

from hdg_exact.backends.interface import backend
from hdg_exact.clock import OutOfTime
from hdg_exact.encodings.layout import Domains
from hdg_exact.encodings.master import Copies, Cut, Master
from hdg_exact.encodings.seating import deal
from hdg_exact.games.question import BALANCE, FUNCTION, WELFARE, Question
from hdg_exact.methods.base import Context
from hdg_exact.methods.model_solver import ModelSolver
from hdg_exact.presolve.cuts import Cuts
from hdg_exact.presolve.probing import Probing

_FIRST_GAP = 2000  # the gap starts as this part of what lies between the least and the bound
_WIDENING = 2
_SAMPLE = 30  # the smallest shapes, which are tried alone first where four times as many survive
_PAIRED = 1000  # shapes: the pairs of more take minutes to probe
_PROPOSALS = 200  # a master that needs more is too loose, and the shapes encoding takes over


class Decomposition:
    """An answer is *wanted* if it earns the `target` and beats the best so far."""

    def __init__(
        self, solver: ModelSolver, probing: Probing, question: Question, context: Context
    ) -> None:
        self.solver, self.probing, self.question, self.context = solver, probing, question, context
        self.scaling, self.target = probing.problem.scaling, probing.least
        # Without Nash's floors, a solver that has a linear relaxation needs no master.
        is_maxsat = solver.backend == "sat" and question.objective in (WELFARE, BALANCE, FUNCTION)
        self.proposals = _PROPOSALS if is_maxsat or question.rules.notion.name == "nash" else 0

    def run(self) -> None:
        """Give the solver what lies near the bound, and widen that until its answer lies inside."""
        question, bound, least = self.question, self.probing.bound, self.probing.least
        is_near = question.is_additive and not question.is_plain("nash")
        gap = max(1, (bound - least) // _FIRST_GAP) if is_near else bound - least
        while True:
            self.target = max(least, bound - gap)
            self._solve()
            if self.target <= self._better:
                return
            gap *= _WIDENING

    @property
    def _better(self) -> int:
        """Rounding up can put even the least above what the best so far earns exactly."""
        best = self.context.best if self.question.is_additive else None
        return max(self.probing.least, self.scaling.target(best))

    @property
    def _wanted(self) -> int:
        return max(self.target, self._better)

    @property
    def _outside(self) -> Fraction | None:
        """The most that an answer scores if it is not wanted. None if all are."""
        best = self.context.best if self.question.is_additive else None
        if self.target > self._better:
            return self.scaling.score(self.target - 1)
        return best

    def _solve(self) -> None:
        """Find the best wanted answer, if there is one, and give the bound that follows."""
        question, context, wanted = self.question, self.context, self._wanted
        survivors = self.probing.survivors(wanted)
        if len(survivors) > 4 * _SAMPLE:
            self._exhausts(dict(islice(survivors.items(), _SAMPLE)))
            if self._wanted > wanted:
                survivors = self.probing.survivors(wanted := self._wanted)
        if len(survivors) <= _PAIRED and self._exhausts(survivors):
            if self._outside is not None:
                context.bound(self._outside)
        elif question.objective or context.best is None:
            if self._wanted > wanted:
                survivors = self.probing.survivors(self._wanted)
            domains = self.probing.unmerged(survivors)
            self.solver.solve_shapes(question, context, domains, self._outside)

    @property
    def _may_propose(self) -> bool:
        """The master can tell a better answer from another by a sum of scores alone."""
        return self.proposals > 0 and (self.question.is_additive or self.context.best is None)

    def _exhausts(self, shapes: Domains) -> bool:
        """Whether the solver proves that no wanted answer is left among these shapes."""
        if not self._may_propose:
            return False
        cuts = Cuts(self.probing, {shape: shapes[shape].copies for shape in shapes}, self._wanted)
        master = Master(self.question.game, cuts.most)
        master.add(chain(cuts.conflicts(), cuts.hall_sets(), cuts.covers()))
        while self._may_propose:
            if (choice := self._propose(master)) is None:
                return True
            self.proposals -= 1
            if not (cores := cuts.cores(choice, self._wanted)):
                self._seat(choice)
            master.add(cores or [Cut(choice, {})])
        return False

    def _propose(self, master: Master) -> Copies | None:
        job = self.solver.job(self.context)
        outcome = backend(self.solver.backend).solve(master.model, job)
        if outcome.status == "infeasible":
            return None
        if outcome.values is None:
            raise OutOfTime
        return master.choice(outcome.values)

    def _seat(self, choice: Copies) -> None:
        """Offer the best answer with the shapes at the walker's leaf, if that is wanted."""
        question, context, walker = self.question, self.context, self.probing.walker
        if self.scaling.is_rounded:
            walker.seat_exactly()
        seated = walker.seated()
        dealt = [
            group for shape, _, agents in seated for group in deal(question.game, shape, agents)
        ]
        if context.best is not None and question.score(dealt) <= context.best:
            return
        whole = [agents for _, _, agents in seated]
        for partition in (dealt, whole) if walker.problem.merges else (dealt,):
            if context.offer_if_stable(question, partition):
                return
        # The matching does not know who would be turned away, so the solver has to seat them.
        domains = self.probing.unmerged(self.probing.survivors(self._wanted, choice))
        self.solver.solve_shapes(question, context.without_bounds(question), domains)
