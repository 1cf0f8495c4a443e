"""Before the whole tree, short walks through parts of it, for good partitions and bounds early."""

from collections.abc import Iterator
from random import Random

import numpy as np

from hdg_exact.engine import walk
from hdg_exact.engine.levels import Levels
from hdg_exact.engine.rounding import rounded
from hdg_exact.engine.search import Search
from hdg_exact.engine.table import Ints
from hdg_exact.engine.tree import Tree

_STAGE, _DIVE = 1_000_000, 3_000_000  # of effort
_FIRST_SIZE = 8
_MANY = 10  # coalitions: with fewer, the bound uses hardly any whole copies
_FREED, _POLISH, _FAILURES = 0.3, 300_000, 25
_USUAL_AGENTS = 200
_MOST_FREED = 60  # agents, at first
_PROBES, _PROBE = 10, 3_000_000


def search_all(search: Search) -> bool:
    """Whether the search ended before its effort did."""
    tree = search.tree
    if search.levels is not None:
        _bisect(search, search.levels)
        return search.explore(tree.root())
    if tree.question.is_about_welfare:
        search.listener.bound(tree.scaling.score(tree.ceiling))
    if tree.question.is_about_welfare and search.mode == walk.BOUNDED:
        if tree.scaling.sign > 0 and tree.n >= _MANY * tree.tabulation.sizes[-1]:
            _round(search)
        for most in _likely_parts(tree):
            search.explore(tree.root(search.multipliers, most), _STAGE)
        search.is_diving = True
        if search.explore(tree.root(search.multipliers), _DIVE, is_whole=True):
            return True
        search.is_diving = False
        _polish(search)
    return search.explore(tree.root(search.multipliers), is_whole=True)


def _round(search: Search) -> None:
    question, listener = search.question, search.listener
    partition = rounded(question, listener.tick)
    if listener.offer_if_stable(question, partition):
        search.shapes = list(map(question.game.shape, partition))
    elif stable := listener.offer_repaired(question, partition):
        search.shapes = list(map(question.game.shape, stable))
    elif question.counts_deviators:
        listener.offer_with_deviators(partition)


def _polish(search: Search) -> None:
    """Keep most shapes of the best partition and choose the rest anew, for as long as that helps.
    The share that is freed follows what a short walk can exhaust."""
    tree, rng = search.tree, Random(search.seed)
    share, failures = min(_FREED, _MOST_FREED / tree.n), 0
    effort = _POLISH * max(1, tree.n / _USUAL_AGENTS)  # each step of the bound looks at every agent
    while search.shapes and failures < _FAILURES and not search.is_spent:
        best, roots = search.listener.best, []
        for _ in search.walkers:
            kept = rng.sample(search.shapes, len(search.shapes))
            while sum(map(sum, kept)) > (1 - share) * tree.n:
                kept.pop()
            roots.append(tree.root(search.multipliers, kept=kept))
        share = min(0.9, share * (1.05 if search.explore_each(roots, effort) else 0.9))
        failures = failures + len(roots) if search.listener.best == best else 0


def _likely_parts(tree: Tree) -> Iterator[Ints]:
    """Limits on the copies of each frame: as few groups as possible, then small groups only."""
    sizes, largest = tree.tabulation.sizes, _FIRST_SIZE
    if tree.question.rules.max_size:  # nobody can join a full group
        missing = sizes[-1] - sizes
        yield np.where(missing, -tree.n % sizes[-1] // np.maximum(missing, 1), tree.n)
    while (sizes > largest).sum() > 4 * (sizes <= largest).sum():
        yield tree.n * (sizes <= largest)
        largest *= 2


def _bisect(search: Search, levels: Levels) -> None:
    """Ask for a least utility halfway to the last one that was not reached."""
    listener, hope = search.listener, levels.highest
    for _ in range(_PROBES):
        low = levels.lowest if listener.best is None else listener.best
        if low >= hope:
            break
        left_out = search.require_more_than((low + hope) / 2)
        is_exhausted = search.explore(search.tree.root(), _PROBE)
        if listener.best is None or listener.best <= left_out:
            hope = left_out
        if is_exhausted:
            listener.bound(hope := max(left_out, low if listener.best is None else listener.best))
    search.require_more_than(levels.lowest - 1 if listener.best is None else listener.best)
