"""Games and partitions from and to files of any supported kind."""

import warnings

from hdg_exact.errors import place
from hdg_exact.formats.files import PathLike, read_text, write_text
from hdg_exact.formats.game_json import format_game, parse_game
from hdg_exact.formats.result_json import parse_partition
from hdg_exact.games.game import Game
from hdg_exact.games.partitions import NamedPartition, indexed
from hdg_exact.games.slips import slips


class InputWarning(UserWarning):
    """A file was read, but something in it may not be what its author meant."""


def load(path: PathLike) -> Game:
    """Read a game. Anything doubtful in it is reported as an `InputWarning`."""
    with place(path):
        game = parse_game(read_text(path))
    for slip in slips(game):
        warnings.warn(f"{path}: {slip}", InputWarning, stacklevel=2)
    return game


def save(game: Game, path: PathLike) -> None:
    """Write a game, atomically."""
    write_text(path, format_game(game))


def load_partition(game: Game, path: PathLike) -> NamedPartition:
    """Read a partition of the game's agents."""
    with place(path):
        groups = indexed(game, parse_partition(read_text(path)))
    return tuple(tuple(game.names[agent] for agent in group) for group in groups)
