"""The method behind the named back ends: encode the question, and hand it to a solver."""

from collections.abc import Container, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import ClassVar

from hdg_exact.backends.interface import FLOATING_POINT, LABELS, Job, backend
from hdg_exact.backends.stages import optimise
from hdg_exact.clock import OutOfTime
from hdg_exact.encodings import assignment, compact, counted, shapes
from hdg_exact.encodings.complete import EXPRESSES
from hdg_exact.encodings.layout import Domains
from hdg_exact.encodings.model import Values
from hdg_exact.encodings.seating import Encoded
from hdg_exact.errors import SolverError, TooLargeError
from hdg_exact.games.deviations.stability import moves
from hdg_exact.games.partitions import Partition
from hdg_exact.games.question import FURTHER_OBJECTIVES, LEXIMIN, Question
from hdg_exact.games.rules import CHALLENGED
from hdg_exact.games.values import Shape
from hdg_exact.methods.base import Context, Cost, Method

_NEARBY = (0, 1, 2, 3)  # people moved


@dataclass(frozen=True)
class ModelSolver(Method):
    backend: str
    encoding: str = "shapes"
    is_complete = True
    expresses: ClassVar[Container[str]] = (*EXPRESSES, "keep", CHALLENGED, *FURTHER_OBJECTIVES)

    @property
    def name(self) -> str:  # type: ignore[override]
        return f"{self.encoding} encoding on {LABELS[self.backend]}"

    @property
    def cost(self) -> Cost:  # type: ignore[override]
        """The assignment encoding is the last resort, and too large to build on the off chance."""
        return Cost.ALL_THREADS if self.encoding == "assignment" else Cost.WORKER

    def run(self, question: Question, context: Context) -> bool:
        if self.encoding == "assignment":
            for posed in _rounds(question, context):
                self._solve(posed, assignment.encode(posed, exact=True), context, None)
        elif question.minimises_moved:
            self._solve_nearby_first(question, context)
        else:
            self.solve_shapes(question, context)
        return True

    def _solve_nearby_first(self, question: Question, context: Context) -> None:
        """The fewer people may move, the fewer shapes an earlier group can take."""
        for most in _NEARBY:
            beyond = Fraction(-most - 1)
            self.solve_shapes(replace(question, most_moved=most), context, outside=beyond)
            if context.best is not None and context.best >= beyond:
                return
        self.solve_shapes(question, context)

    def solve_shapes(
        self,
        question: Question,
        context: Context,
        domains: Domains | None = None,
        outside: Fraction | None = None,
    ) -> None:
        """Start with each shape's copies merged, and set apart those that let someone in.

        No answer outside the `domains` scores more than `outside`.
        """
        apart: set[Shape] = set()

        def encode(question: Question) -> Encoded:
            # Clauses count in unary, so pooled counts would cost them more than they save.
            if domains is None and self.backend != "sat":
                if counted.suits(question):
                    with suppress(TooLargeError):
                        return counted.encode(question)
                if compact.suits(question):
                    return compact.encode(question, apart)
            return shapes.encode(question, domains, apart, exact=True)

        for posed in _rounds(question, context):
            while entered := self._solve(posed, encode(posed), context, outside):
                if entered <= apart:
                    raise SolverError("the exact check rejected its partition")
                apart |= entered

    def job(self, context: Context) -> Job:
        """For a run of the solver, on whose arithmetic the answer then rests."""
        if self.backend in FLOATING_POINT:
            context.declare_floats()
        settings = context.settings
        return Job(settings.deadline, settings.threads, settings.seed)

    def _solve(
        self, question: Question, encoded: Encoded, context: Context, outside: Fraction | None
    ) -> set[Shape]:
        """Solve to the end. If the last solution is no answer, return the shapes at fault."""
        lowest = None
        needs_dealing = question.rules.notion.needs_welcome or question.is_ruled
        is_relaxed = self.encoding == "shapes" and needs_dealing
        partition: Partition | None = None  # of the last solution, which `optimise` reports too

        def on_solution(values: Values) -> None:
            nonlocal partition
            partition = encoded.partition(values)
            if not is_relaxed or question.is_answered_by(partition):
                context.offer(question, partition)

        def on_bound(value: int) -> None:
            nonlocal lowest
            if lowest is None or value < lowest:
                lowest, score = value, encoded.score(value)
                context.bound(score if outside is None else max(score, outside))

        job = replace(self.job(context), on_solution=on_solution, on_bound=on_bound)
        outcome = optimise(backend(self.backend), encoded.model, job)
        if outcome.status == "stopped":
            raise OutOfTime
        if outcome.status == "infeasible":
            if outside is not None:
                context.bound(outside)
            return set()
        if outcome.values is None or partition is None:
            raise SolverError("the solver claimed a solution but gave none")
        if question.is_answered_by(partition):
            to_beat = question.to_beat
            if to_beat and question.score(partition) <= question.leximin.number(to_beat):
                raise SolverError("its partition is no better than the one that it had to beat")
            if outcome.gap:
                context.declare_gap(encoded.score(outcome.gap) - encoded.score(0))
            return set()
        if not is_relaxed or not (suspects := _badly_dealt(question, partition)):
            raise SolverError("the exact check rejected its partition")
        return suspects


def _rounds(question: Question, context: Context) -> Iterator[Question]:
    """The questions to put to the solver. For leximin, each asks for a better partition."""
    while question.objective == LEXIMIN:
        best = context.best
        yield replace(question, to_beat=() if best is None else question.leximin.utilities(best))
        if context.best == best:
            if best is not None:
                context.bound(best)
            return
    yield question


def _badly_dealt(question: Question, partition: Partition) -> set[Shape]:
    """The shapes with several copies, one of which breaks a rule or has a part in a deviation."""
    game, rules = question.game, question.rules
    pairs, shapes = rules.pairs(game), list(map(game.shape, partition))
    faulty = {index for index, group in enumerate(partition) if not pairs.allow(group)}
    for move in moves(game, partition, rules):
        if move.target is not None:
            faulty.add(move.target)
        if move.partner is not None or rules.notion.needs_release:
            faulty.add(move.source)
    return {shapes[index] for index in faulty if shapes.count(shapes[index]) > 1}


def seat(question: Question, domains: Domains, context: Context) -> None:
    """Offer the best answer within the domains, which are small enough for one thread."""
    own = context.without_bounds(question)
    own.settings = replace(context.settings, threads=1)
    ModelSolver("cpsat").solve_shapes(question, own, domains)
