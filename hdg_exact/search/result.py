"""The answer of a search."""

from dataclasses import dataclass, field
from typing import Literal

from hdg_exact.games.game import Game
from hdg_exact.games.reprs import short_repr
from hdg_exact.search.game_class import GameClass

Status = Literal["found", "none", "unknown"]


@dataclass(frozen=True, kw_only=True)
class CaseResult:
    """What is known of the games with these class sizes. `seconds` is the workers' CPU time."""

    sizes: tuple[int, ...]
    status: Status
    refinements: int
    proof_steps: int
    checkers: tuple[str, ...]
    seconds: float = field(compare=False)


@dataclass(frozen=True, kw_only=True)
class SearchResult:
    """`found`: `game` has no stable partition. `none`: every game of the class has one.

    `proven_up_to` is set when the class starts at one agent: every game in it with at most that
    many agents has a stable partition. `message` says why an `unknown` search stopped.
    """

    status: Status
    games: GameClass
    stability: str
    game: Game | None = None
    proven_up_to: int | None = None
    cases: tuple[CaseResult, ...] = ()
    seconds: float = field(compare=False)
    message: str | None = None

    __repr__ = short_repr
