"""The algorithms by the names that the command line gives them."""

from collections.abc import Callable
from typing import Literal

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

Algorithm = Literal["balanced", "bei", "dynamics", "xp", "one-size"]
_RUN: dict[Algorithm, Callable[[Game, float | None], Result]] = {
    "balanced": lambda game, _: balanced(game),
    "bei": lambda game, _: bei(game),
    "dynamics": lambda game, limit: dynamics(game, time_limit=limit),
    "xp": lambda game, limit: xp(game, time_limit=limit),
    "one-size": lambda game, _: one_size(game),
}
ALGORITHMS = tuple(_RUN)


def run_algorithm(game: Game, name: Algorithm, *, time_limit: float | None = None) -> Result:
    """Run one algorithm by itself.

    Args:
        game: A game in the algorithm's domain.
        name: "balanced", "bei" and "dynamics" look for an individually stable partition;
            `run_dynamics` has more options. "xp" and "one-size" decide whether a Nash-stable one
            exists.
        time_limit: Seconds for "dynamics" and "xp". The others take polynomial time, and always
            finish.

    Returns:
        A `Result`, as from `solve`.

    Raises:
        InputError: The game is outside the algorithm's domain. The message says why.

    Examples:
        >>> import hdg_exact as hdg
        >>> agents = [hdg.Agent("ann", "red", peak="1/2"), hdg.Agent("bo", "blue", peak=0)]
        >>> game = hdg.Game("hdg", ["red", "blue"], agents)
        >>> from hdg_exact.algorithms import run_algorithm
        >>> run_algorithm(game, "balanced").partition
        (('ann',), ('bo',))
    """
    require_game(game)
    require_time_limit(time_limit)
    require_known("algorithm", ALGORITHMS, name)
    return _RUN[name](game, time_limit)
