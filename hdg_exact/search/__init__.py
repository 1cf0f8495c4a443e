"""Finds a game of a class without a stable partition, or with a cycle; or proves there is none."""

from hdg_exact.search.game_class import GameClass
from hdg_exact.search.result import CaseResult, SearchResult
from hdg_exact.search.running import find_counterexample

__all__ = ["CaseResult", "GameClass", "SearchResult", "find_counterexample"]
