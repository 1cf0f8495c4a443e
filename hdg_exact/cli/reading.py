"""How commands read a GAME argument."""

from collections.abc import Callable
from functools import wraps
from typing import Any

from hdg_exact.formats.loading import load
from hdg_exact.games.game import Game

Reader = Callable[[str], Game]


def reads_games(command: Callable[..., None]) -> Callable[..., None]:
    """Add the options that say how to read a game, and pass the command a `read` function."""

    @wraps(command)
    def with_reader(**options: Any) -> None:
        command(read=load, **options)

    return with_reader
