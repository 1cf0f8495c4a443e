"""Reductions to games, from Exact Cover by 3-Sets (X3C) or any problem, and between the models.

Attributes:
    REDUCTIONS: The four built-in reductions, by name.
    LITERAL_DICHOTOMOUS: The dichotomous reduction as the paper prints it. It is wrong, and is
        kept as an example of what `validate` refutes.

Examples:
    >>> from hdg_exact.reductions import LITERAL_DICHOTOMOUS, REDUCTIONS
    >>> list(REDUCTIONS)
    ['nash', 'nash-strict', 'nash-dichotomous', 'individual']
    >>> LITERAL_DICHOTOMOUS.name
    'nash-dichotomous-literal'
"""

from hdg_exact.reductions.catalogue import LITERAL_DICHOTOMOUS, REDUCTIONS, find_reduction, reduce
from hdg_exact.reductions.conversions import as_k_hdg, as_k_tuple
from hdg_exact.reductions.protocol import AnyReduction, Reduction
from hdg_exact.reductions.x3c import X3C, exact_cover
from hdg_exact.reductions.x3c_files import load_x3c, save_x3c
from hdg_exact.reductions.x3c_sampling import all_instances, random_instances

__all__ = [
    "LITERAL_DICHOTOMOUS",
    "REDUCTIONS",
    "X3C",
    "AnyReduction",
    "Reduction",
    "all_instances",
    "as_k_hdg",
    "as_k_tuple",
    "exact_cover",
    "find_reduction",
    "load_x3c",
    "random_instances",
    "reduce",
    "save_x3c",
]
