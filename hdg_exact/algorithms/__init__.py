"""The polynomial and XP algorithms, and better-response dynamics.

Attributes:
    ALGORITHMS: The names that `run_algorithm` takes.

Examples:
    >>> from hdg_exact.algorithms import ALGORITHMS
    >>> ALGORITHMS
    ('balanced', 'bei', 'dynamics', 'xp', 'one-size')
"""

from hdg_exact.algorithms.catalogue import ALGORITHMS, run_algorithm
from hdg_exact.algorithms.dynamics import Run, run_dynamics
from hdg_exact.algorithms.single_peaked import is_single_peaked

__all__ = ["ALGORITHMS", "Run", "is_single_peaked", "run_algorithm", "run_dynamics"]
