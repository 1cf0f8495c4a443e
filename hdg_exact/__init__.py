"""An exact solver for hedonic diversity games.

Build a `Game` of `Agent` objects, or `load` one. `solve` finds a stable partition or the best one,
and `deviations` checks yours. `certify` backs an answer with a proof, and `save_report` draws it.

Attributes:
    __version__: The release, as text.

Examples:
    >>> import hdg_exact as hdg
    >>> agents = [hdg.Agent("ann", "red", peak="1/2"), hdg.Agent("bo", "blue", peak="1/2")]
    >>> hdg.solve(hdg.Game("hdg", ["red", "blue"], agents)).partition
    (('ann', 'bo'),)
"""

import importlib as _importlib
import typing as _typing

from hdg_exact.algorithms.convergence import Convergence, convergence
from hdg_exact.analysis import check_pareto, count_stable, enumerate_stable, prices
from hdg_exact.analysis.checking import deviations, is_stable
from hdg_exact.certificates import (
    Explanation,
    Verdict,
    WordedProof,
    WrongAnswerError,
    certify,
    explain,
    proof_in_words,
    verify,
)
from hdg_exact.errors import HdgError, InputError, InputWarning, SolverError, TooLargeError
from hdg_exact.exports.decode import decode
from hdg_exact.exports.encode import EncodedGame, encode
from hdg_exact.exports.export import export
from hdg_exact.formats.course_systems import save_course_groups
from hdg_exact.formats.earlier import group_changes
from hdg_exact.formats.latex import to_latex
from hdg_exact.formats.loading import (
    load,
    load_groups,
    load_partition,
    load_saved_rules,
    save,
    save_groups,
)
from hdg_exact.games.agents import Agent
from hdg_exact.games.constraints.keeping import Change
from hdg_exact.games.deviations.dominance import DominatingPartition
from hdg_exact.games.deviations.stability import BlockingCoalition, Deviation, Swap
from hdg_exact.games.game import Game
from hdg_exact.games.objectives.measures import (
    agent_utilities,
    average_balance,
    average_diversity,
    average_size,
    egalitarian_welfare,
    welfare,
)
from hdg_exact.games.result import Result
from hdg_exact.games.shrinking import shrink
from hdg_exact.reports.notebook import game_table as _game_table
from hdg_exact.reports.notebook import result_table as _result_table
from hdg_exact.reports.saving import save_convergence, save_partition_report, save_report, save_wall
from hdg_exact.reports.why import why
from hdg_exact.solving.solve import Interrupted, Progress, solve
from hdg_exact.version import __version__

# The public modules are imported on first use, since most programs need few of them.
_MODULES = (
    "algorithms",
    "analysis",
    "experiments",
    "generators",
    "reductions",
    "search",
    "validation",
)

if _typing.TYPE_CHECKING:
    from hdg_exact import algorithms as algorithms
    from hdg_exact import analysis as analysis
    from hdg_exact import experiments as experiments
    from hdg_exact import generators as generators
    from hdg_exact import reductions as reductions
    from hdg_exact import search as search
    from hdg_exact import validation as validation
else:

    def __getattr__(name):
        if name not in _MODULES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return _importlib.import_module(f"{__name__}.{name}")


def __dir__() -> list[str]:
    return sorted({*globals(), *_MODULES})


Game._repr_html_ = _game_table
Result._repr_html_ = _result_table

__all__ = [
    "Agent",
    "BlockingCoalition",
    "Change",
    "Convergence",
    "Deviation",
    "DominatingPartition",
    "EncodedGame",
    "Explanation",
    "Game",
    "HdgError",
    "InputError",
    "InputWarning",
    "Interrupted",
    "Progress",
    "Result",
    "SolverError",
    "Swap",
    "TooLargeError",
    "Verdict",
    "WordedProof",
    "WrongAnswerError",
    "__version__",
    "agent_utilities",
    "average_balance",
    "average_diversity",
    "average_size",
    "certify",
    "check_pareto",
    "convergence",
    "count_stable",
    "decode",
    "deviations",
    "egalitarian_welfare",
    "encode",
    "enumerate_stable",
    "explain",
    "export",
    "group_changes",
    "is_stable",
    "load",
    "load_groups",
    "load_partition",
    "load_saved_rules",
    "prices",
    "proof_in_words",
    "save",
    "save_convergence",
    "save_course_groups",
    "save_groups",
    "save_partition_report",
    "save_report",
    "save_wall",
    "shrink",
    "solve",
    "to_latex",
    "verify",
    "welfare",
    "why",
]
