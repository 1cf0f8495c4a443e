"""Questions about all of a game's partitions: lists, counts, Pareto optimality and prices."""

from hdg_exact.analysis.enumeration import Count, Enumeration, count_stable, enumerate_stable
from hdg_exact.analysis.pareto import Pareto, check_pareto
from hdg_exact.analysis.prices import Prices, prices

__all__ = [
    "Count",
    "Enumeration",
    "Pareto",
    "Prices",
    "check_pareto",
    "count_stable",
    "enumerate_stable",
    "prices",
]
