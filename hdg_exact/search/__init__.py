"""Finds a game without a stable partition, or with endless dynamics; or proves there is none."""

from hdg_exact.search.completing import complete
from hdg_exact.search.game_class import GameClass
from hdg_exact.search.result import CaseResult, Completion, SearchResult
from hdg_exact.search.running import find_counterexample
from hdg_exact.search.template import FreeAgent, Template, shares

__all__ = [
    "CaseResult",
    "Completion",
    "FreeAgent",
    "GameClass",
    "SearchResult",
    "Template",
    "complete",
    "find_counterexample",
    "shares",
]
