"""A question put to a solver: a game, its rules, and what to optimise."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Literal

from hdg_exact.errors import InputError, unknown
from hdg_exact.games import measures, stability
from hdg_exact.games.game import Game
from hdg_exact.games.keeping import Earlier
from hdg_exact.games.pairs import PairList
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
# Welfare breaks ties among the partitions with the fewest deviators.
DEVIATORS = Objective("min-deviators", "fewest people who would move", measures.mean_utility)

# Everything that solves understands or declines these, so a new objective is never added here.
_BASIC_OBJECTIVES = (WELFARE, LOW_WELFARE, EGALITARIAN, DIVERSITY, DEVIATORS)
_MOVED = "min-moved"  # its measure depends on the earlier groups

Maximize = Literal["welfare", "egalitarian", "diversity"]
Minimize = Literal["welfare", "deviators"]
MAXIMIZE = {"welfare": WELFARE, "egalitarian": EGALITARIAN, "diversity": DIVERSITY}
MINIMIZE = {"welfare": LOW_WELFARE, "deviators": DEVIATORS}
OBJECTIVES = {objective.name: objective for objective in (*MAXIMIZE.values(), *MINIMIZE.values())}


@dataclass(frozen=True)
class Question:
    """`tolerated` is how many agents may have a move; it is 0 unless it `counts_deviators`.

    With `earlier` groups, at most `most_moved` agents may be in another group than before.
    """

    game: Game
    rules: Rules
    objective: Objective | None = None
    tolerated: int = 0
    earlier: Earlier | None = None
    most_moved: int | None = None
    counts_deviators: bool = False

    @classmethod
    def of(
        cls,
        game: Game,
        stability: str = "nash",
        maximize: str | None = None,
        minimize: str | None = None,
        min_size: int | None = None,
        max_size: int | None = None,
        groups: int | None = None,
        apart: PairList | None = None,
        together: PairList | None = None,
    ) -> "Question":
        """The question that a user's options stand for."""
        game = as_game(game)
        rules = Rules.of(stability, min_size, max_size, groups, apart, together).among(game)
        rules.require_room_for(game.n)
        if maximize is not None and minimize is not None:
            raise InputError("give either maximize or minimize, not both")
        word, known = (maximize, MAXIMIZE) if minimize is None else (minimize, MINIMIZE)
        if word is not None and word not in known:
            raise unknown("objective", word, known)
        objective = None if word is None else known[word]
        if objective == DIVERSITY:
            measures.require_classes(game)
        else:
            game.require_preferences()
        if objective == DEVIATORS and rules.notion.blocking:
            raise InputError(f'deviators are not defined for "{rules.notion.name}" stability')
        game.warn_of_sizes(rules.sizes(game.n))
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
    def minimises_moved(self) -> bool:
        return self.objective is not None and self.objective.name == _MOVED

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
        return self.objective is not None and self.objective.measure is measures.mean_utility

    def is_plain(self, *notions: str) -> bool:
        """Whether it asks for one of the notions, with no rules and no deviators."""
        has_more = self.rules.is_limited or self.extensions or self.tolerated
        return self.rules.notion.name in notions and not has_more

    def is_answered_by(self, partition: Partition) -> bool:
        """The exact check that every partition passes before a user sees it."""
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
        return self.objective.sign * self.objective.measure(self.game, partition)


def unexpressed(objective: Objective, by: str) -> InputError:
    """For the last case of code that goes by the objective."""
    return InputError(f"{by} cannot express the {objective.phrase}")


def as_game(game: object) -> Game:
    if not isinstance(game, Game):
        raise InputError("expected a Game; read a file with load() first")
    return game
