"""The highest welfare in many small groups, by counting blocks; see `encodings/blocks.md`."""

from collections import Counter
from dataclasses import dataclass
from fractions import Fraction
from math import floor

from hdg_exact.backends.interface import Job, backend
from hdg_exact.backends.stages import optimise
from hdg_exact.clock import OutOfTime, seconds_left
from hdg_exact.encodings.block_moves import forbid_moves
from hdg_exact.encodings.blocks import BlocksModel
from hdg_exact.encodings.layout import shape_count
from hdg_exact.encodings.model import Values, objective_terms, total
from hdg_exact.games.question import LOW_WELFARE, SCORED, Question
from hdg_exact.games.rules import MAKE_UP
from hdg_exact.games.values import Shape
from hdg_exact.methods.base import Context, Method
from hdg_exact.methods.model_solver import seat

_NOTIONS = ("nash", "individual", "rational", "any")
_MOST_SHAPES = 25_000
_FIRST_CHOICES = 20  # the first gap lets in one in so many of the choices that have a cost
_NOISE = 10**6  # a smaller part of the highest cost is none
_WIDENING = 2
_MOST_EXCLUDED = 50  # profiles: a relaxation that needs more is too loose


@dataclass(frozen=True)
class ByBlocks(Method):
    """CP-SAT's time varies widely with its choices. One that `is_rival` makes others, and so is
    worth a second thread."""

    is_rival: bool = False
    expresses = ("groups", "apart", "together", *MAKE_UP, *SCORED)

    @property
    def name(self) -> str:  # type: ignore[override]
        return "blocks model on CP-SAT" + (", by another search" if self.is_rival else "")

    def takes(self, question: Question) -> bool:
        is_known = question.is_additive and question.objective != LOW_WELFARE
        is_known = is_known and question.rules.notion.name in _NOTIONS
        return is_known and shape_count(question) <= _MOST_SHAPES

    def run(self, question: Question, context: Context) -> bool:
        return _Search(question, context, self.is_rival).run()


class _Search:
    def __init__(self, question: Question, context: Context, is_rival: bool) -> None:
        from hdg_exact.backends.duals import relax

        self.question, self.context, self.is_rival = question, context, is_rival
        self.whole = BlocksModel(question)
        self.relaxation = relax(self.whole.model, seconds_left(context.settings.deadline))

    def run(self) -> bool:
        """Look near the linear bound, and then ever further from it."""
        whole, context = self.whole, self.context
        least, most = whole.score_range
        linear_bound = self.relaxation.bound * whole.unit
        bound = min(most, linear_bound)
        # Long utilities have so small a unit that widening from it would take thousands of looks.
        gap = max(self._first_gap() * whole.unit, (linear_bound - least) / _NOISE)
        context.bound(bound)
        while context.best is None or context.best < bound:
            threshold = linear_bound - gap
            if not self._look_above(threshold):
                return False
            if threshold < least or (context.best is not None and context.best >= threshold):
                break
            gap *= _WIDENING
        return True

    def _first_gap(self) -> Fraction:
        cost = self.relaxation.cost
        costs = [cost[x] for x in self.whole.choices.values() if x in cost]
        costs.sort(key=lambda own: floor(own * _NOISE))  # a float cannot hold a long one
        real = [own for own in costs if own * _NOISE > costs[-1]]
        return real[len(real) // _FIRST_CHOICES] / 4 if real else Fraction(1)

    def _at_least_the_best(self, score: Fraction) -> Fraction:
        best = self.context.best
        return score if best is None else max(score, best)

    def _look_above(self, threshold: Fraction) -> bool:
        """Find the best answer that scores more, if there is one. False if it gave up."""
        excluded: list[Counter[Shape]] = []
        while len(excluded) < _MOST_EXCLUDED:
            threshold = self._at_least_the_best(threshold)
            seating = self._model_above(threshold)
            for profile in excluded:
                seating.exclude(profile)
            values = self._solve(seating, threshold)
            if values is None or self._score(seating, values) <= self._at_least_the_best(threshold):
                self.context.bound(self._at_least_the_best(threshold))
                return True
            seat(self.question, seating.domains(values, is_seated=False), self.context)
            if self._score(seating, values) > self._at_least_the_best(threshold):
                excluded.append(seating.profile(values))
        return False

    def _model_above(self, threshold: Fraction) -> BlocksModel:
        """Reduced-cost fixing: it has only the choices that cost the bound little enough."""
        whole, target = self.whole, threshold / self.whole.unit
        limits = {
            key: most
            for key, variable in whole.choices.items()
            if (most := self.relaxation.most(whole.model, variable, target)) > 0
        }
        seating = BlocksModel(self.question, limits, like=whole)
        forbid_moves(seating)
        if self.is_rival:
            seating.model.search = "lean, by conflicts"
        return seating

    def _score(self, seating: BlocksModel, values: Values) -> Fraction:
        return seating.unit * total(objective_terms(seating.model.objective or ()), values)

    def _solve(self, seating: BlocksModel, threshold: Fraction) -> Values | None:
        """The model's best solution, or perhaps None if that is not above the threshold."""
        context, settings = self.context, self.context.settings

        def on_solution(values: Values) -> None:
            if self._score(seating, values) > self._at_least_the_best(threshold):
                seat(self.question, seating.domains(values, is_seated=True), context)

        def on_bound(bound: int) -> None:
            context.bound(self._at_least_the_best(max(threshold, bound * seating.unit)))

        wanted = floor(threshold / seating.unit) + 1
        job = Job(settings.deadline, settings.threads, settings.seed, on_solution, on_bound, wanted)
        outcome = optimise(backend("cpsat"), seating.model, job)
        if outcome.status == "stopped":
            raise OutOfTime
        return outcome.values
