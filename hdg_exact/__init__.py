"""An exact solver for hedonic diversity games."""

from hdg_exact.errors import HdgError, InputError, SolverError, TooLargeError
from hdg_exact.formats.loading import load, load_partition, save
from hdg_exact.games.game import Agent, Game
from hdg_exact.games.measures import average_diversity, average_size, welfare
from hdg_exact.games.result import Result
from hdg_exact.games.stability import BlockingCoalition, Deviation, deviations, is_stable
from hdg_exact.version import __version__

__all__ = [
    "Agent",
    "BlockingCoalition",
    "Deviation",
    "Game",
    "HdgError",
    "InputError",
    "Result",
    "SolverError",
    "TooLargeError",
    "__version__",
    "average_diversity",
    "average_size",
    "deviations",
    "is_stable",
    "load",
    "load_partition",
    "save",
    "welfare",
]
