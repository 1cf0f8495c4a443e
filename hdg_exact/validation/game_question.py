"""The yes-or-no question that a reduction asks about its game."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction
from inspect import signature
from typing import Any

from hdg_exact.analysis.checking import deviations
from hdg_exact.errors import InputError, place, printable, require_known
from hdg_exact.games.deviations.stability import deviators, require_obedience
from hdg_exact.games.game import Game
from hdg_exact.games.partitions import NamedPartition
from hdg_exact.games.question import (
    DEVIATORS,
    EGALITARIAN,
    FUNCTION,
    LEXIMIN,
    Objective,
    Question,
    objective_of,
)
from hdg_exact.games.result import Result, rules_of
from hdg_exact.games.rules import Notion, Rules
from hdg_exact.games.values import parse_threshold
from hdg_exact.reductions.instance_files import shown
from hdg_exact.reductions.members import THRESHOLDS
from hdg_exact.reports.text import describe_deviation
from hdg_exact.solving.solve import solve

_SOLVE_DEFAULTS = {key: each.default for key, each in signature(solve).parameters.items()}
_FURTHER_KEYS = [key for key in _SOLVE_DEFAULTS if key not in ("game", "stability")]
_MEASURES = {
    EGALITARIAN: "least utility",
    LEXIMIN: "least utility",
    FUNCTION: "mean score",
    DEVIATORS: "number of deviators",
}
_COUNTING = "a count of the agents"  # the method that finds no room for them


@dataclass(frozen=True)
class GameQuestion:
    """Is some partition stable, within the rules, and as good as the `threshold` if there is one?

    `keywords` go to `solve`. When minimising deviators, the threshold takes stability's place.
    """

    stability: str
    keywords: Mapping[str, Any]
    objective: Objective | None
    threshold: Fraction | None

    @classmethod
    def of(cls, stability: str, given: object) -> "GameQuestion":
        """From what a reduction's `question` returned."""
        if not isinstance(given, Mapping):
            raise InputError(f"expected a dictionary of keywords for solve, not {shown(given)}")
        if "stability" in given:
            raise InputError('"stability" is a member of the reduction, and no keyword')
        require_known("keyword", [*THRESHOLDS, *_FURTHER_KEYS], *given)
        keywords = {
            key: list(value) if isinstance(value, Iterator) else value
            for key, value in given.items()
            if key not in THRESHOLDS and value is not None
        }
        objective = objective_of(keywords.get("maximize"), keywords.get("minimize"))
        threshold = Fraction(0) if objective == DEVIATORS else None
        for key, goal in THRESHOLDS.items():
            if key not in given:
                continue
            if goal not in keywords:
                raise InputError(f'"{key}" needs "{goal}", which says what it measures')
            if "keep" in keywords:
                raise InputError(f'"{key}" cannot go with "keep", which outranks the objective')
            with place(f'"{key}"'):
                threshold = parse_threshold(given[key])
        return cls(stability, keywords, objective, threshold)

    def solved(self, game: Game, how: Mapping[str, Any]) -> Result:
        """`how` has the caller's keywords for `solve`."""
        chosen = {key: value for key, value in how.items() if value != _SOLVE_DEFAULTS[key]}
        for key, value in chosen.items():
            if self.keywords.get(key, value) != value:
                raise InputError(f'"{key}" is given both by question() and to validate')
        sizes = {key: self.keywords.get(key) for key in ("min_size", "max_size")}
        if not Rules.of(self.stability, **sizes).counts(game.n):
            # `solve` takes such limits for a slip, but a reduction may mean them as its "no".
            why = f"the size limits do not fit {game.n} agents"
            asked: dict[str, Any] = {"stability": self.stability, "game": game, **sizes}
            return Result(status="none", method=_COUNTING, seconds=0, message=why, **asked)
        return solve(game, self.stability, **{**chosen, **self.keywords})

    def answer(self, result: Result) -> bool | None:
        """A checked partition proves a yes, whatever found it. A no takes an exact proof."""
        if result.partition is not None and self._reaches(self.measured(result)):
            return True
        return False if result.is_complete and result.exact else None

    def measured(self, result: Result) -> Fraction | None:
        """What the threshold is compared with."""
        return result.value if result.deviators is None else Fraction(len(result.deviators))

    def flaw(self, result: Result, partition: NamedPartition) -> str | None:
        """Why another partition of the result's game does not prove a yes, as a predicate."""
        if result.method == _COUNTING:
            return f"breaks a rule: {result.message}"
        # The result has the rules in one form, however they were given.
        game, rules = result.game, rules_of(result).keywords()
        goal: dict[str, Any] = {key: self.keywords.get(key) for key in THRESHOLDS.values()}
        question = Question.of(game, **rules, **goal).valued
        try:
            groups = require_obedience(game, partition, question.rules)
        except InputError as error:
            return f"breaks a rule: {error}"
        value = None
        if self.objective == DEVIATORS:
            value = Fraction(len(deviators(game, groups, question.rules)))
        elif moves := deviations(game, partition, **rules, best_only=True):
            return f"is not {self.adjective}: {describe_deviation(game, moves[0]).rstrip('.')}"
        elif self.threshold is not None:
            value = question.value_of(question.score(groups))
        if self._reaches(value):
            return None
        return f"has {self.measure} {value}, where {self.limit} was expected"

    def _reaches(self, value: Fraction | None) -> bool:
        if self.threshold is None:
            return True
        assert value is not None
        return value >= self.threshold if "maximize" in self.keywords else value <= self.threshold

    @property
    def adjective(self) -> str:
        if self.objective == DEVIATORS or Notion.of(self.stability).name == "any":
            return "allowed"
        return Notion.of(self.stability).adjective

    @property
    def measure(self) -> str:
        assert self.objective
        return _MEASURES.get(self.objective) or self.objective.name.partition("-")[2]

    @property
    def limit(self) -> str:
        return f"at {'least' if 'maximize' in self.keywords else 'most'} {self.threshold}"


def keywords_in_words(keywords: Mapping[str, Any]) -> str:
    """As in a call, with a function by its name."""
    pairs = (f"{key}={getattr(x, '__name__', None) or repr(x)}" for key, x in keywords.items())
    return printable(", ".join(pairs))
