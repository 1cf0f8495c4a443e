"""What is known so far. Nothing that a method says is written here before it is checked."""

from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple, TypeGuard

from hdg_exact.errors import SolverError, TooLargeError, warn
from hdg_exact.games.deviations.stability import deviators, obeys
from hdg_exact.games.objectives.measures import extreme_utility
from hdg_exact.games.objectives.vetoes import Moderated
from hdg_exact.games.partitions import Partition, is_partition
from hdg_exact.games.question import ABOUT_CLASSES, EGALITARIAN, LEXIMIN, Question, unexpressed
from hdg_exact.games.result import Status
from hdg_exact.methods.compiler import COMPILING

_FALSE_NONE = "it said that no stable partition exists, but one does"
_UNSUPPORTED = "it claimed a proof that its own bound does not support"
_REJECTED = "the exact check rejected its partition"


class Fallback(NamedTuple):
    deviators: int
    score: Fraction
    partition: Partition
    finder: str


class Incumbent:
    """The best partition and bound for a question, and which method gave them.

    Methods work on the `posed` question, in which the partition has the `posed_score`.
    When minimising deviators, `fallback` is the partition to give if time runs out first.
    `check` says whether a partition answers a question.
    """

    def __init__(
        self,
        question: Question,
        check: Callable[[Question, Partition], bool] | None = None,
    ) -> None:
        self.question, self._check = question, check or Question.is_answered_by
        self._moderated = Moderated(question)
        self.posed = self._moderated.question.split()
        self.posed_score: Fraction | None = None
        self.is_compiling = False
        self.partition: Partition | None = None
        self.score: Fraction | None = None
        self.finder: str | None = None
        self.prover: str | None = None
        self.problems: list[Exception] = []
        self.fallback: Fallback | None = None
        self._ceiling = ceiling(question)
        self._bounds: dict[str, Fraction] = {}
        self._failed: set[str] = set()
        self._gaps: dict[str, Fraction] = {}
        self._has_floats = False

    @property
    def bound(self) -> Fraction:
        return min([self._ceiling, *self._bounds.values()])

    @property
    def fewest_deviators(self) -> int:
        """A proven lower bound."""
        return self.question.tolerated + (self.status == "none")

    @property
    def is_settled(self) -> bool:
        return self.prover is not None or self.score == self.bound

    @property
    def rests_on_floats(self) -> bool:
        """A partition that meets the ceiling needs no solver's word, but for earlier stages."""
        has_earlier_proof = bool(self.question.tolerated or self.question.most_moved)
        return self._has_floats and (self.score != self._ceiling or has_earlier_proof)

    @property
    def status(self) -> Status:
        if self.partition is None:
            return "none" if self.prover else "unknown"
        return "optimal" if self.question.objective and self.is_settled else "found"

    def hear(self, method: str, kind: str, content: object) -> None:
        """Take in a partition, a bound, the end of a run or an error."""
        if method in self._failed:
            return
        if kind == "partition":
            self._take_partition(method, content)  # even a late one may refute a proof
        elif kind == "fallback":
            self._take_fallback(method, content)
        elif self.is_settled:
            return
        elif kind == "bound" and isinstance(content, Fraction):
            bound = self._moderated.true_score(content)
            self._bounds[method] = min(bound, self._bounds.get(method, bound))
            self._drop_false_bounds()
        elif kind == "gap" and isinstance(content, Fraction) and self._has_floats:
            self._gaps[method] = max(content, self._gaps.get(method, content))
        elif kind in ("compiling", "compiled"):
            self.is_compiling = kind == "compiling"
            if self.is_compiling:
                warn(COMPILING)
        elif kind == "floats":
            self._has_floats = True
        elif kind == "done" and isinstance(content, bool):
            if content:
                self._take_proof(method)
        elif kind == "error" and isinstance(content, Exception):
            self._fail(method, content)
        else:
            self._fail(method, SolverError("its reply makes no sense"))

    def has_failed(self, method: str) -> bool:
        return method in self._failed

    def fall_back(self) -> None:
        """Once the methods have stopped, take the fallback if it is an answer that beats theirs."""
        if self.fallback and self.fallback.deviators <= self.question.tolerated:
            self._take_partition(self.fallback.finder, self.fallback.partition)

    def tolerating_more(self) -> "Incumbent":
        """The start of the next question, once this one has proved to have no answer."""
        if self.fewest_deviators > self.question.game.n:
            raise SolverError(f"{self.prover}: it found no partition at all")
        following = Incumbent(replace(self.question, tolerated=self.fewest_deviators))
        following.fallback, following._has_floats = self.fallback, self._has_floats
        return following

    def continued(self, question: Question) -> "Incumbent":
        """The start of a question that breaks the ties of this one, once that is settled."""
        assert self.finder
        following = Incumbent(question, self._check)
        following._has_floats = self.rests_on_floats
        following.hear(self.finder, "partition", self.partition)
        return following

    def _take_fallback(self, method: str, partition: object) -> None:
        game, rules = self.question.game, self.question.rules
        if not (
            _is_groups(partition)
            and is_partition(game, partition)
            and obeys(game, partition, rules)
        ):
            self._fail(method, SolverError(_REJECTED))
            return
        moving, score = len(deviators(game, partition, rules)), self.question.score(partition)
        best = self.fallback
        if best is None or (moving, -score) < (best.deviators, -best.score):
            self.fallback = Fallback(moving, score, partition, method)

    def _take_partition(self, method: str, partition: object) -> None:
        if not (_is_groups(partition) and self._check(self.question, partition)):
            self._fail(method, SolverError(_REJECTED))
            return
        score = self.question.score(partition)
        if self.score is None or score > self.score:
            if self.prover and self.partition is None:
                self._fail(self.prover, SolverError(_FALSE_NONE))
            self.partition, self.score, self.finder = partition, score, method
            is_same = self.posed is self.question
            self.posed_score = score if is_same else self.posed.score(partition)
            self._drop_false_bounds()

    def _take_proof(self, method: str) -> None:
        if self.score is None and (always_has_answer(self.question) or self._trivial_scores):
            self._fail(method, SolverError(_FALSE_NONE))
        elif self.score is None or self.bound - self.score <= self._gaps.get(method, 0):
            self.prover = method
        else:
            self._fail(method, SolverError(_UNSUPPORTED))

    def _drop_false_bounds(self) -> None:
        for method, bound in list(self._bounds.items()):
            if any(x is not None and bound < x for x in (self.score, *self._trivial_scores)):
                self._fail(method, SolverError("a stable partition beats the bound that it gave"))

    @cached_property
    def _trivial_scores(self) -> list[Fraction]:
        """Of everyone alone and everyone together, if those are answers. They only test claims."""
        question, agents = self.question, range(self.question.game.n)
        if question.rules.notion.blocking:  # that check can take as long as a search
            return []
        trivial: list[Partition] = [[[agent] for agent in agents], [agents]]
        return [question.score(groups) for groups in trivial if self._check(question, groups)]

    def _fail(self, method: str, error: Exception) -> None:
        self._failed.add(method)
        self._bounds.pop(method, None)
        if self.prover == method:
            self.prover = None
        kind = TooLargeError if isinstance(error, TooLargeError) else SolverError
        self.problems.append(kind(f"{method}: {error}"))


def _is_groups(content: object) -> TypeGuard[list[list[int]]]:
    return isinstance(content, list) and all(
        isinstance(group, list) and all(type(agent) is int for agent in group) for group in content
    )


def always_has_answer(question: Question) -> bool:
    """Whether a theorem says that a stable partition exists."""
    rules, name = question.rules, question.rules.notion.name
    if question.is_ruled:
        return False
    if name == "individual":  # Algorithm 1 of Boehmer and Elkind finds one
        return len(question.game.classes) == 2 and not rules.is_limited
    if name == "contractual":  # every deviation raises welfare
        return rules.min_size == 1
    return name in ("rational", "any")


def ceiling(question: Question) -> Fraction:
    """The score if every agent had the value that suits the objective best."""
    objective = question.objective
    if objective is None or objective in ABOUT_CLASSES or question.minimises_moved:
        return Fraction(objective in ABOUT_CLASSES)
    game = question.scoring
    best = [(extreme_utility(game, kind, objective.sign), kind.count) for kind in game.types]
    if objective == EGALITARIAN:
        return min(utility for utility, _ in best)
    if objective == LEXIMIN:
        return question.leximin.number(utility for utility, count in best for _ in range(count))
    if question.is_additive:
        return objective.sign * sum((u * count for u, count in best), Fraction(0)) / game.n
    raise unexpressed(objective, "the first bound")
