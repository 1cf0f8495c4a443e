"""A question put to a solver: a game, its rules, and what to optimise."""

from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import Literal

from hdg_exact.errors import InputError, require_known
from hdg_exact.games.constraints.keeping import Earlier
from hdg_exact.games.constraints.make_up import MakeUp, Quotas
from hdg_exact.games.constraints.pairs import PairList
from hdg_exact.games.constraints.splitting import sees_blocks, split_like, unsplit
from hdg_exact.games.deviations import stability
from hdg_exact.games.game import Game
from hdg_exact.games.objectives import measures
from hdg_exact.games.objectives.leximin import Leximin
from hdg_exact.games.objectives.scores import ScoreFunction, balance_scores, function_scores
from hdg_exact.games.partitions import Partition, is_partition
from hdg_exact.games.rules import Extensions, Rules


@dataclass(frozen=True)
class Objective:
    """`sign` is 1 to maximise the measure and −1 to minimise it."""

    name: str
    phrase: str
    measure: Callable[[Game, Partition], Fraction]
    sign: int = 1


WELFARE = Objective("max-welfare", "highest welfare", measures.mean_utility)
LOW_WELFARE = Objective("min-welfare", "lowest welfare", measures.mean_utility, sign=-1)
EGALITARIAN = Objective("max-egalitarian", "highest least utility", measures.least_utility)
DIVERSITY = Objective("max-diversity", "highest diversity", measures.mean_diversity)
BALANCE = Objective("max-balance", "highest balance", measures.mean_balance)
# Its measure is taken in the question's `scores`, and not in its game.
FUNCTION = Objective("max-function", "highest mean score", measures.mean_utility)
# The other utilities break ties, from the second least up.
LEXIMIN = Objective("max-leximin", "best utilities from the least up", measures.least_utility)
# Welfare breaks ties among the partitions with the fewest deviators.
DEVIATORS = Objective("min-deviators", "fewest people who would move", measures.mean_utility)

# Everything that solves understands or declines these, so a new objective is never added here.
_BASIC_OBJECTIVES = (WELFARE, LOW_WELFARE, EGALITARIAN, DIVERSITY, DEVIATORS)
_MOVED = "min-moved"  # its measure depends on the earlier groups

# The extensions that are only another table of scores, and all that are objectives.
SCORED = (BALANCE.name, FUNCTION.name)
FURTHER_OBJECTIVES = (*SCORED, LEXIMIN.name)

Maximize = Literal["welfare", "egalitarian", "leximin", "diversity", "balance"] | ScoreFunction
Minimize = Literal["welfare", "deviators"]
MAXIMIZE = {
    "welfare": WELFARE,
    "egalitarian": EGALITARIAN,
    "leximin": LEXIMIN,
    "diversity": DIVERSITY,
    "balance": BALANCE,
}
MINIMIZE = {"welfare": LOW_WELFARE, "deviators": DEVIATORS}
OBJECTIVES = {each.name: each for each in (*MAXIMIZE.values(), *MINIMIZE.values(), FUNCTION)}
ABOUT_WELFARE = (WELFARE, LOW_WELFARE, DEVIATORS)
ABOUT_CLASSES = (DIVERSITY, BALANCE)  # they need no preferences


@dataclass(frozen=True)
class Question:
    """`tolerated` is how many agents may have a move; it is 0 unless it `counts_deviators`.

    With `earlier` groups, at most `most_moved` agents may be in another group than before.
    A function as the objective is kept as its table of `scores`. For leximin, a model asks for
    utilities that are better than those `to_beat`.
    """

    game: Game
    rules: Rules
    objective: Objective | None = None
    tolerated: int = 0
    earlier: Earlier | None = None
    most_moved: int | None = None
    counts_deviators: bool = False
    scores: Game | None = None
    to_beat: tuple[Fraction, ...] = ()

    @classmethod
    def of(
        cls,
        game: Game,
        stability: str = "nash",
        maximize: str | ScoreFunction | None = None,
        minimize: str | None = None,
        min_size: int | None = None,
        max_size: int | None = None,
        groups: int | None = None,
        apart: PairList | None = None,
        together: PairList | None = None,
        quotas: Quotas | None = None,
        never_alone: Iterable[str] | None = None,
        deadline: float | None = None,
    ) -> "Question":
        """The question that a user's options stand for. Calling her function raises `OutOfTime`
        at the deadline."""
        game = as_game(game)
        sizes, pairs = (min_size, max_size, groups), (apart, together)
        rules = Rules.of(stability, *sizes, *pairs, quotas, never_alone).among(game)
        rules.require_room_for(game.n)
        objective = objective_of(maximize, minimize)
        is_only_scored = objective == FUNCTION and rules.notion.name == "any"
        if objective in ABOUT_CLASSES:
            measures.require_classes(game, str(maximize))
        elif objective not in (None, FUNCTION) or not (rules.has_rule or is_only_scored):
            game.require_preferences()
        if objective == DEVIATORS and not rules.notion.has_deviators:
            raise InputError(f'deviators are not defined for "{rules.notion.name}" stability')
        game.warn_of_sizes(rules.sizes(game.n))
        if callable(maximize):
            scores = function_scores(game, rules.sizes(game.n), maximize, deadline)
            return cls(game, rules, objective, scores=scores)
        return cls(game, rules, objective, counts_deviators=objective == DEVIATORS)

    @property
    def extensions(self) -> Extensions:
        used, objective = self.rules.extensions, self.objective
        if self.earlier:
            used["keep"] = "--keep"
        if objective and objective not in _BASIC_OBJECTIVES and not self.minimises_moved:
            used[objective.name] = f"the {objective.phrase}"
        return used

    @property
    def is_ruled(self) -> bool:
        """Whether it has an extension that is not its objective."""
        return bool(self.rules.extensions or self.earlier)

    @property
    def minimises_moved(self) -> bool:
        return self.objective is not None and self.objective.name == _MOVED

    @property
    def valued(self) -> "Question":
        """What a value and a bound are about. For leximin, that is the least utility."""
        return replace(self, objective=EGALITARIAN) if self.objective == LEXIMIN else self

    @cached_property
    def without_pareto(self) -> "Question":
        """All of the question that can be checked without a search."""
        return replace(self, rules=self.rules.without_pareto) if self.rules.notion.pareto else self

    def with_fewest_moved(self) -> "Question":
        """The question with that objective in place of its own."""
        assert self.earlier
        moved = Objective(_MOVED, "fewest people moved", self.earlier.count_moved, sign=-1)
        return replace(self, objective=moved, most_moved=None)

    @property
    def is_rational(self) -> bool:
        """Whether every answer leaves each agent at least as well off as alone."""
        return self.rules.implies_rationality and not self.tolerated

    @property
    def is_about_welfare(self) -> bool:
        return self.objective in ABOUT_WELFARE

    @property
    def is_additive(self) -> bool:
        """Whether the objective is the welfare of a game, which is then its `scoring`."""
        return self.is_about_welfare or self.objective in (BALANCE, FUNCTION)

    @cached_property
    def scoring(self) -> Game:
        if self.objective == BALANCE:
            scores = balance_scores(unsplit(self.game), self.rules.sizes(self.game.n))
            return split_like(scores, self.game)
        if self.objective != FUNCTION:
            return self.game
        if self.scores is None:
            raise InputError("the objective was a function, and a result does not keep that")
        return split_like(self.scores, self.game)

    @property
    def make_up(self) -> MakeUp:
        return self.rules.make_up(self.game)

    @property
    def goes_by_blocks(self) -> bool:
        """Whether all that matters about a class in a group is its own count and the size."""
        return sees_blocks(self.game) and self.make_up.by_class

    def split(self) -> "Question":
        """The same question, about a game in whose shapes every rule for the make-up can be seen.
        The methods and encodings take only such a one."""
        game = self.make_up.game
        return self if game is self.game else replace(self, game=game)

    @cached_property
    def leximin(self) -> Leximin:
        return Leximin(self.game, self.rules.sizes(self.game.n))

    def is_plain(self, *notions: str) -> bool:
        """Whether it asks for one of the notions, with no rules and no deviators."""
        has_more = self.rules.is_limited or self.is_ruled or self.tolerated
        return self.rules.notion.name in notions and not has_more

    def is_answered_by(self, partition: Partition) -> bool:
        """The exact check that every partition passes before a user sees it.

        It refuses `pareto`, which takes a search: see `solving/front.py`.
        """
        game, rules = self.game, self.rules
        if not is_partition(game, partition):
            return False
        most = self.most_moved
        if self.earlier and most is not None and len(self.earlier.moved(partition)) > most:
            return False
        if self.tolerated:
            return (
                stability.obeys(game, partition, rules)
                and len(stability.deviators(game, partition, rules)) <= self.tolerated
            )
        return stability.holds(game, partition, rules)

    def score(self, partition: Partition) -> Fraction:
        """The objective, signed so that higher is better; 0 without one."""
        if self.objective is None:
            return Fraction(0)
        if self.objective == LEXIMIN:
            return self.leximin.number(measures.utilities(self.game, partition))
        game = self.scoring if self.objective == FUNCTION else unsplit(self.game)
        return self.objective.sign * self.objective.measure(game, partition)

    def value_of(self, score: Fraction) -> Fraction:
        """A score, or a bound on it, as users get it."""
        assert self.objective
        if self.objective == LEXIMIN:
            return self.leximin.utilities(score)[0]
        return self.objective.sign * score


def objective_of(maximize: object, minimize: object) -> Objective | None:
    if maximize is not None and minimize is not None:
        raise InputError("give either maximize or minimize, not both")
    word, known = (maximize, MAXIMIZE) if minimize is None else (minimize, MINIMIZE)
    if word is None:
        return None
    if callable(word):
        if minimize is not None:
            raise InputError("to minimise a function, give its negative as maximize")
        return FUNCTION
    if isinstance(word, Collection) and not isinstance(word, str):
        raise InputError(
            f"give one objective, not a {type(word).__name__}; "
            "to weigh several, pass a function of an agent's name and value as maximize"
        )
    require_known("objective", known, word)
    return known[str(word)]


def unexpressed(objective: Objective, by: str) -> InputError:
    """For the last case of code that goes by the objective."""
    return InputError(f"{by} cannot express the {objective.phrase}")


def as_game(game: object) -> Game:
    if not isinstance(game, Game):
        raise InputError("expected a Game; read a file with load() first")
    return game
