"""The answer of a search."""

from dataclasses import dataclass, field
from typing import Literal

from hdg_exact.algorithms.convergence import Start
from hdg_exact.games.game import Game
from hdg_exact.games.wording.reprs import short_repr
from hdg_exact.search.game_class import GameClass
from hdg_exact.search.template import Template

Status = Literal["found", "none", "unknown"]


@dataclass(frozen=True, kw_only=True)
class CaseResult:
    """What is known of the games with one list of class sizes.

    Attributes:
        sizes: The agents in each class.
        types: With a bound on the types, how many agents each type of each class has.
        status: As for the whole search.
        refinements: How many partitions or patterns were forbidden.
        proof_steps: The length of its checked proofs.
        checkers: The programs that checked them.
        seconds: The workers' CPU time.

    Examples:
        >>> from hdg_exact.search import GameClass, find_counterexample
        >>> result = find_counterexample(GameClass("hdg", agents=2), "individual", workers=1)
        >>> [(case.sizes, case.status) for case in result.cases]
        [((2, 0), 'none'), ((1, 1), 'none')]
    """

    sizes: tuple[int, ...]
    types: tuple[tuple[int, ...], ...] | None = None
    status: Status
    refinements: int
    proof_steps: int
    checkers: tuple[str, ...]
    seconds: float = field(compare=False)


@dataclass(frozen=True, kw_only=True)
class SearchResult:
    """The answer of `find_counterexample`.

    Attributes:
        status: "found" if `game` has no stable partition, or with `cycle_from`, if its dynamics
            can cycle, or with `stuck_from`, if they must. "none" if the class has no such game.
            "unknown" if a limit came first.
        games: The class that was searched.
        stability, min_size, max_size, cycle_from, stuck_from: The question.
        game: The game that was found.
        proven_up_to: If the class starts at one agent, it has no such game with at most so many.
        cases: Each case that was reached.
        seconds: The time taken.
        message: Why an "unknown" search stopped.

    Examples:
        >>> from hdg_exact.search import GameClass, find_counterexample
        >>> result = find_counterexample(GameClass("hdg", up_to=3), "nash", workers=1)
        >>> result.status, result.game.n, result.proven_up_to
        ('found', 2, 1)
    """

    status: Status
    games: GameClass
    stability: str
    min_size: int | None = None
    max_size: int | None = None
    cycle_from: Start | None = None
    stuck_from: Start | None = None
    game: Game | None = None
    proven_up_to: int | None = None
    cases: tuple[CaseResult, ...] = ()
    seconds: float = field(compare=False)
    message: str | None = None

    __repr__ = short_repr


@dataclass(frozen=True, kw_only=True)
class Completion:
    """The answer of `complete`.

    Attributes:
        status: "found" if `game` fits the template and has no stable partition. "none" if every
            game that fits has one. "unknown" if a limit came first.
        template, domain, stability, min_size, max_size: The question.
        game: The game that was found. Its agents have the template's names and counts.
        cases: The work and the proof, as the one case of a search.
        seconds: The time taken.
        message: Why the status is "unknown".

    Examples:
        >>> from hdg_exact.search import FreeAgent, Template, complete
        >>> result = complete(Template("anonymous", None, [FreeAgent("a", count=2)]))
        >>> result.status, result.cases[0].refinements
        ('none', 2)
    """

    status: Status
    template: Template
    domain: str
    stability: str
    min_size: int | None
    max_size: int | None
    game: Game | None
    cases: tuple[CaseResult, ...]
    seconds: float = field(compare=False)
    message: str | None

    __repr__ = short_repr
