"""The algorithms by the names that the command line gives them."""

from collections.abc import Callable

from hdg_exact.algorithms.balanced import balanced
from hdg_exact.algorithms.bei import bei
from hdg_exact.algorithms.dynamics import dynamics
from hdg_exact.algorithms.one_size import one_size
from hdg_exact.algorithms.outcome import require_game
from hdg_exact.algorithms.xp import xp
from hdg_exact.clock import require_time_limit
from hdg_exact.errors import require_known
from hdg_exact.games.game import Game
from hdg_exact.games.result import Result

_RUN: dict[str, Callable[[Game, float | None], Result]] = {
    "balanced": lambda game, _: balanced(game),
    "bei": lambda game, _: bei(game),
    "dynamics": lambda game, limit: dynamics(game, time_limit=limit),
    "xp": lambda game, limit: xp(game, time_limit=limit),
    "one-size": lambda game, _: one_size(game),
}
ALGORITHMS = tuple(_RUN)


def run_algorithm(game: Game, name: str, *, time_limit: float | None = None) -> Result:
    """Run one of `ALGORITHMS`. A game outside its domain is an `InputError` that says why.

    "balanced", "bei" and "dynamics" look for an individually stable partition; `run_dynamics` has
    more options. "xp" and "one-size" decide whether a Nash-stable one exists. The time limit binds
    "dynamics" and "xp"; the others take polynomial time and always finish.
    """
    require_game(game)
    require_time_limit(time_limit)
    require_known("algorithm", ALGORITHMS, name)
    return _RUN[name](game, time_limit)
