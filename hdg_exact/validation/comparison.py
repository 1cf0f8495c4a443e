"""Putting one question to several methods, and judging their answers."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from itertools import permutations
from typing import Any

from hdg_exact.clock import now
from hdg_exact.errors import InputError, TooLargeError
from hdg_exact.games.deviations.stability import deviators, holds, obeys
from hdg_exact.games.game import Game
from hdg_exact.games.objectives.measures import mean_utility
from hdg_exact.games.partitions import indexed
from hdg_exact.games.question import DEVIATORS, Question
from hdg_exact.games.result import Result
from hdg_exact.games.wording.numerals import in_brief
from hdg_exact.games.wording.reprs import short_repr
from hdg_exact.own_code import described
from hdg_exact.validation.compared_methods import INDEPENDENT, METHODS, Method, shares_pruning


@dataclass(frozen=True)
class Answer:
    """What one method said. Besides a `Result`'s, `status` may be "skipped" or "failed".

    If it `shares_pruning` with the branch and bound, one fault there could mislead both.
    """

    method: str
    status: str
    result: Result | None = None
    message: str | None = None
    seconds: float = field(default=0.0, compare=False)
    shares_pruning: bool = False

    @property
    def is_decided(self) -> bool:
        return self.result is not None and self.result.is_complete

    @property
    def is_undecided(self) -> bool:
        return self.result is not None and not self.result.is_complete


@dataclass(frozen=True)
class Conflict:
    """One method that is wrong, or two of which at least one is."""

    methods: tuple[str, ...]
    message: str


@dataclass(frozen=True)
class Comparison:
    """What the methods said to one question. In an `if`, it is true only if they agree.

    Attributes:
        game: The game.
        question: The keywords that `solve` takes for it.
        answers: Each has a `method`, its `result`, and a `status`: the result's, or else
            "skipped" or "failed". `shares_pruning` says whether it relies on the branch and
            bound's rules. If all that decide do, the method "unpresolved" is added.
        conflicts: Each has a `message`, and the `methods` of which at least one is wrong.

    Examples:
        >>> import hdg_exact as hdg
        >>> agents = [hdg.Agent("ann", "red", peak="1/2"), hdg.Agent("bo", "blue", peak=0)]
        >>> game = hdg.Game("hdg", ["red", "blue"], agents)
        >>> from hdg_exact.validation import crosscheck
        >>> comparison = crosscheck(game, "nash", methods=["brute", "xp"]).comparisons[0]
        >>> [(answer.method, answer.status) for answer in comparison.answers]
        [('brute', 'none'), ('xp', 'none')]
    """

    game: Game
    question: Mapping[str, Any]
    answers: tuple[Answer, ...]
    conflicts: tuple[Conflict, ...]

    __repr__ = short_repr

    def __bool__(self) -> bool:
        return self.agree is True

    @property
    def agree(self) -> bool | None:
        """True only if two methods or more decided, none was stopped, and none conflict."""
        if self.conflicts:
            return False
        stopped = any(answer.is_undecided for answer in self.answers)
        return None if stopped or sum(a.is_decided for a in self.answers) < 2 else True


def compare(
    game: Game, question: Mapping[str, Any], methods: Mapping[str, Method], time_limit: float | None
) -> Comparison:
    asked, options = Question.of(game, **question), {**question, "time_limit": time_limit}
    answers = []
    for name, method in methods.items():
        answer = _answer(name, method, game, options)
        is_shared = answer.result is not None and shares_pruning(method, asked)
        answers.append(replace(answer, shares_pruning=is_shared))
    sharing = {answer.shares_pruning for answer in answers if answer.is_decided}
    if sharing == {True} and INDEPENDENT not in methods:
        answers.append(_answer(INDEPENDENT, METHODS[INDEPENDENT], game, options))
    return Comparison(game, question, tuple(answers), tuple(_conflicts(asked, tuple(answers))))


def _answer(name: str, method: Method, game: Game, options: Mapping[str, Any]) -> Answer:
    started, status, result, message = now(), "skipped", None, None
    try:
        result = method(game, **options)
        if result is not None:
            status, message = result.status, result.message
    except TooLargeError as error:
        message = str(error)
    except Exception as error:  # a crash is a finding, to be shrunk like any other
        status, result, message = "failed", None, described(error)
    return Answer(name, status, result, message, now() - started)


@dataclass(frozen=True)
class _Witness:
    """A partition's figures, worked out here and not taken from its method."""

    deviators: int
    score: Fraction


def _conflicts(question: Question, answers: tuple[Answer, ...]) -> Iterator[Conflict]:
    sound: dict[str, tuple[Result, _Witness | None]] = {}
    for answer in answers:
        name, result = answer.method, answer.result
        if answer.status == "failed":
            yield Conflict((name,), f"{name} failed: {answer.message}")
        elif result is not None:
            verdict = _examined(question, result)
            if isinstance(verdict, str):
                yield Conflict((name,), f"{name} {verdict}")
            else:
                sound[name] = result, verdict
    refuted = set()
    for (name, (result, _)), (other, (_, witness)) in permutations(sound.items(), 2):
        if witness and name not in refuted and (why := _refutation(question, result, witness)):
            refuted.add(name)
            yield Conflict((name, other), f"{name} {why[0]}, but {other} found {why[1]}")


def _examined(question: Question, result: Result) -> _Witness | str | None:
    """The figures of the answer's partition, or else what is wrong with the answer on its own."""
    game, rules = question.game, question.rules
    if (result.partition is not None) != (result.status in ("found", "optimal")):
        having = "without" if result.partition is None else "with"
        return f'said "{result.status}" {having} a partition'
    if result.partition is None:
        return None
    try:
        partition = indexed(game, result.partition)
    except InputError as error:
        return f"returned no partition of the agents: {error}"
    movers = len(deviators(game, partition, rules)) if question.objective == DEVIATORS else 0
    if not (obeys(game, partition, rules) if movers else holds(game, partition, rules)):
        return f"returned a partition that is not {rules.notion.adjective} or breaks a size limit"
    if result.welfare != (welfare := mean_utility(game, partition)):
        return f"gave the welfare {_shown(result.welfare)} for a partition with {_shown(welfare)}"
    witness = _Witness(movers, question.valued.score(partition))
    if question.objective == DEVIATORS and len(result.deviators or ()) != movers:
        return f"named {len(result.deviators or ())} deviators in a partition with {movers}"
    if why := _refutation(question, result, witness):
        return f"{why[0]}, but itself found {why[1]}"
    if question.objective and result.status == "optimal":
        sign = question.objective.sign
        if result.bound is None or (result.exact and sign * result.bound != witness.score):
            value = _shown(sign * witness.score)
            return f"called {value} optimal with the bound {_shown(result.bound)}"
    return witness


def _refutation(question: Question, claim: Result, witness: _Witness) -> tuple[str, str] | None:
    """What an answer rules out and the partition shows all the same."""
    if claim.status == "none":
        return "said that no such partition exists", "one"
    if question.objective is None:
        return None
    if question.objective == DEVIATORS:
        named = len(claim.deviators or ())
        least = named if claim.status == "optimal" else claim.deviators_bound or 0
        if witness.deviators < least:
            return f"said that at least {least} would move", f"only {witness.deviators}"
        if witness.deviators > named:
            return None
    sign = question.objective.sign
    if claim.bound is not None and witness.score > sign * claim.bound:
        value = _shown(sign * witness.score)
        return f"gave the bound {_shown(claim.bound)}", f"a partition with {value}"
    return None


def _shown(number: Fraction | None) -> str:
    return "None" if number is None else in_brief(number)
