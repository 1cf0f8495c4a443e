"""Before the whole tree, short walks through parts of it, for good partitions and bounds early."""

from collections.abc import Iterator
from contextlib import contextmanager
from random import Random

import numpy as np

from hdg_exact.engine.heuristics.rounding import rounded
from hdg_exact.engine.model.least_utility import LeastUtility
from hdg_exact.engine.support.monitor import count
from hdg_exact.engine.support.parameters import Technique
from hdg_exact.engine.tree.leximin import search_leximin
from hdg_exact.engine.tree.search import Search
from hdg_exact.engine.tree.workspace import Mode
from hdg_exact.games.question import LEXIMIN

_SMALL_PART = 5  # small groups are tried while they have less than one family in so many
_WIDER, _NARROWER, _MOST_FREED = 1.05, 0.9, 0.9  # for the share that a neighbourhood frees


def search_all(search: Search) -> bool:
    """Whether the search ended before its effort did."""
    problem = search.problem
    if problem.question.objective == LEXIMIN:
        return search_leximin(search)
    if search.least_utility is not None:
        if problem.uses(Technique.BISECTION):
            _bisect(search, search.least_utility)
        return search.explore(problem.root())
    if problem.question.is_additive:
        search.listener.bound(problem.scaling.score(problem.ceiling))
    search.use_class_profiles()
    if problem.question.is_additive and search.mode is Mode.BOUND:
        if problem.uses(Technique.ROUNDING):
            _round(search)
        if problem.uses(Technique.SMALL_GROUPS):
            _try_small_groups(search)
        if problem.uses(Technique.DIVING) and _dive(search):
            return True
        if problem.uses(Technique.NEIGHBOURHOODS):
            _search_neighbourhoods(search)
    return search.explore(problem.root(search.multipliers), is_whole=True)


@contextmanager
def _counted(search: Search, technique: Technique) -> Iterator[None]:
    best = search.listener.best
    yield
    count(search.monitor, technique, search.listener.best != best)


def _round(search: Search) -> None:
    question, listener, problem = search.question, search.listener, search.problem
    has_many_groups = problem.n >= search.parameters.rounding_groups * problem.tabulation.sizes[-1]
    if problem.scaling.sign < 0 or not has_many_groups or problem.asked.is_ruled:
        return
    with _counted(search, Technique.ROUNDING):
        partition = rounded(question, search.parameters, listener.tick)
        if listener.offer_if_stable(question, partition):
            search.shapes = list(map(question.game.shape, partition))
        elif stable := listener.offer_repaired(question, partition):
            search.shapes = list(map(question.game.shape, stable))
        elif question.counts_deviators:
            listener.offer_with_deviators(partition)


def _try_small_groups(search: Search) -> None:
    problem, sizes = search.problem, search.problem.tabulation.sizes
    largest = search.parameters.first_small_size
    while _SMALL_PART * (sizes <= largest).sum() < len(sizes):
        most = np.where(sizes <= largest, problem.n, 0)
        with _counted(search, Technique.SMALL_GROUPS):
            search.explore(problem.root(search.multipliers, most), search.parameters.part_effort)
        largest *= 2


def _dive(search: Search) -> bool:
    """Whether that was enough to walk the whole tree."""
    root, search.is_diving = search.problem.root(search.multipliers), True
    with _counted(search, Technique.DIVING):
        is_exhausted = search.explore(root, search.parameters.diving_effort, is_whole=True)
    search.is_diving = False
    return is_exhausted


def _search_neighbourhoods(search: Search) -> None:
    """Large neighbourhood search: keep most shapes of the best partition and choose the rest anew,
    for as long as that helps. The share that is freed follows what a short walk can exhaust."""
    problem, parameters, rng = search.problem, search.parameters, Random(search.seed)
    share, failures = min(parameters.freed_share, parameters.most_freed / problem.n), 0
    effort = parameters.neighbourhood_effort * max(1, problem.n / parameters.usual_agents)
    while search.shapes and failures < parameters.neighbourhood_failures and not search.is_spent:
        best, roots = search.listener.best, []
        for _ in search.walkers:
            kept = rng.sample(search.shapes, len(search.shapes))
            while sum(map(sum, kept)) > (1 - share) * problem.n:
                kept.pop()
            roots.append(problem.root(search.multipliers, kept=kept))
        with _counted(search, Technique.NEIGHBOURHOODS):
            is_exhausted = search.explore_each(roots, effort)
        share = min(_MOST_FREED, share * (_WIDER if is_exhausted else _NARROWER))
        failures = failures + len(roots) if search.listener.best == best else 0


def _bisect(search: Search, least_utility: LeastUtility) -> None:
    """Ask for a least utility halfway to the last one that was not reached."""
    listener, hope = search.listener, least_utility.highest
    for _ in range(search.parameters.bisections):
        low = least_utility.lowest if listener.best is None else listener.best
        if low >= hope:
            break
        left_out = search.require_more_than((low + hope) / 2)
        with _counted(search, Technique.BISECTION):
            is_exhausted = search.explore(search.problem.root(), search.parameters.bisection_effort)
        if listener.best is None or listener.best <= left_out:
            hope = left_out
        if is_exhausted:
            hope = max(left_out, low if listener.best is None else listener.best)
            listener.bound(hope)
    # The whole tree is walked for anything better than the best, whatever was tried last.
    search.require_more_than(least_utility.lowest - 1 if listener.best is None else listener.best)
