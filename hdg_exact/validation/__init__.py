"""Testing reductions on concrete instances, and the methods against one another.

Attributes:
    METHODS: What `crosscheck` compares, by name. Each is called like `solve`, and returns None for
        a game or a question outside its domain.

Examples:
    >>> from hdg_exact.validation import METHODS
    >>> [name for name in METHODS if name.startswith("sat")]
    ['sat/shapes', 'sat/assignment']
"""

from hdg_exact.validation.awkward_games import random_games
from hdg_exact.validation.compared_methods import METHODS
from hdg_exact.validation.comparison import Comparison
from hdg_exact.validation.crosschecks import (
    Crosscheck,
    Disagreement,
    crosscheck,
    shrink_disagreement,
)
from hdg_exact.validation.reduction_checks import (
    Counterexample,
    Validation,
    shrink_failure,
    validate,
)
from hdg_exact.validation.trial import ReductionCheck

__all__ = [
    "METHODS",
    "Comparison",
    "Counterexample",
    "Crosscheck",
    "Disagreement",
    "ReductionCheck",
    "Validation",
    "crosscheck",
    "random_games",
    "shrink_disagreement",
    "shrink_failure",
    "validate",
]
