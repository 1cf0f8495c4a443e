"""How an algorithm's partition becomes a `Result`, and how it refuses a game."""

from hdg_exact.clock import now
from hdg_exact.errors import InputError, SolverError, quoted
from hdg_exact.games.game import Game
from hdg_exact.games.objectives.measures import mean_utility
from hdg_exact.games.partitions import Partition, named
from hdg_exact.games.question import Question, as_game
from hdg_exact.games.result import Result
from hdg_exact.games.rules import Rules, require_expressed


def outcome(
    game: Game,
    partition: Partition | None,
    *,
    stability: str,
    method: str,
    started: float,
    message: str | None = None,
) -> Result:
    """Status "found" once the partition passes the exact checker, or "none" for `None`.

    Pass `None` only when it is proven that no stable partition exists. `started` is the
    `clock.now()` at which the work began.
    """
    rules = Rules.of(stability).among(game)
    require_expressed(rules.extensions, method)
    if partition is not None and not Question(game, rules).is_answered_by(partition):
        raise SolverError(
            f"{method} returned something that is not a partition, or not "
            f"{rules.notion.adjective}; please report this with the game"
        )
    return Result(
        status="none" if partition is None else "found",
        partition=None if partition is None else named(game, partition),
        welfare=None if partition is None else mean_utility(game, partition),
        method=method,
        seconds=now() - started,
        stability=rules.notion.name,
        message=message,
        game=game,
    )


def undecided(game: Game, *, stability: str, method: str, started: float, message: str) -> Result:
    """Status "unknown", for an algorithm that a limit stopped. The message says which."""
    return Result(
        status="unknown",
        exact=False,
        method=method,
        seconds=now() - started,
        stability=Rules.of(stability).notion.name,
        message=message,
        game=game,
    )


def require_game(game: object) -> None:
    as_game(game).require_preferences()


def require_two_classes(game: Game, algorithm: str) -> None:
    """With two classes, "hdg", "k-hdg" and "k-tuple" only write the same ratios differently."""
    require_game(game)
    if len(game.classes) != 2:
        found = f"has {len(game.classes)}" if game.classes else "is anonymous"
        raise InputError(f"{algorithm} needs exactly two classes, but this game {found}")


def outside_domain(game: Game, agent: int, algorithm: str, needs: str, but: str) -> InputError:
    """The error that says which agent breaks which condition."""
    return InputError(f"agent {quoted(game.names[agent])}: {algorithm} needs {needs}, but {but}")
