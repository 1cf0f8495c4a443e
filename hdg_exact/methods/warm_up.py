"""Compile Numba's kernels ahead of time."""

from hdg_exact.games.agents import Agent
from hdg_exact.games.game import Game
from hdg_exact.games.question import Question
from hdg_exact.methods.base import Context, Settings
from hdg_exact.methods.branch_and_bound import BranchAndBound
from hdg_exact.methods.peak_order import PeakOrder


def warm_up() -> None:
    """Compile the kernels into Numba's cache, by solving games just large enough to need them."""
    from hdg_exact.engine.breakout import Breakout
    from hdg_exact.engine.table import Tabulation

    game = Game(
        "hdg", ["r", "b"], [Agent("r", "r", peak="1/3"), Agent("b", "b", peak="1/2", count=3)]
    )
    large = Game("hdg", ["r", "b"], [Agent(cls, cls, peak="1/2", count=100) for cls in "rb"])
    for method, sample in (PeakOrder(), large), (BranchAndBound(), game):
        method.run(Question.of(sample, "any", "welfare"), Context(Settings(), lambda *_: None))
    Breakout(Tabulation(Question.of(game, "core")), 0).advance(1)
