"""The stable partitions of one small game, by compiled backtracking over counts of each type.

Nothing here is trusted: forbidding any partition is sound, and `solve` confirms a game without one.
"""

from collections.abc import Iterator
from functools import cache
from itertools import islice
from math import prod
from typing import Any, NamedTuple

import numpy as np

from hdg_exact.clock import require_time
from hdg_exact.engine.support.compiling import cached
from hdg_exact.games.rules import Rules
from hdg_exact.search.case import DOMAINS, Case, Groups, Profile
from hdg_exact.search.dominated import is_dominated

_STEPS_A_SLICE = 2_000_000
_FOUND, _PAUSED, _DONE = range(3)


class _Tables(NamedTuple):
    """A group is a number with one digit for each type, and a shape its place in `case.shapes`."""

    level: Any  # by type and shape
    count: Any  # by type, as are the next two
    unit: Any  # the group of one such agent
    class_of: Any
    shape_of: Any  # by group, as is the next
    present: Any  # a bit for each type in it
    shapes: Any
    fits: Any  # by shape: whether it is within the size limits


class _Tests(NamedTuple):
    rational: bool
    moves: Any  # for each kind: whether it may join a group, needs a welcome, needs a release
    swaps: bool
    partner_change: int  # the least sign of the partner's change with which a swap counts
    blocking: bool
    ties_join: bool


@cache
def compile_finder() -> None:
    """Compile the backtracking now, by running it on one agent."""
    next(Finder(Case("anonymous", (1,), DOMAINS["strict"], Rules.of("nash"))).partitions(((0,),)))


class Finder:
    def __init__(self, case: Case) -> None:
        self.case = case
        classes = [case.class_of[run[0]] for run in case.runs]
        self._places = [np.array([case.seen[c].get(s, 0) for s in case.shapes]) for c in classes]
        shape_of, present, units = np.zeros(1, np.int64), np.zeros(1, np.int64), []
        for kind, (cls, run) in enumerate(zip(classes, case.runs, strict=True)):
            units.append(len(shape_of))
            stride, digits = prod(size + 1 for size in case.sizes[cls + 1 :]), range(len(run) + 1)
            shape_of = np.concatenate([shape_of + digit * stride for digit in digits])
            present = np.concatenate([present | bool(digit) << kind for digit in digits])
        self._tables = _Tables(
            level=None,
            count=np.array([len(run) for run in case.runs]),
            unit=np.array(units),
            class_of=np.array(classes),
            shape_of=shape_of,
            present=present,
            shapes=np.array(case.shapes),
            fits=np.array([sum(shape) in case.rules.sizes(case.n) for shape in case.shapes]),
        )
        notion = case.notion
        kinds = [
            (k.moves == "anywhere", k.needs_welcome, k.needs_release) for k in notion.move_kinds
        ]
        self._tests = _Tests(
            rational=case.rules.implies_rationality,
            moves=np.array(kinds, np.bool_).reshape(-1, 3),
            swaps=notion.swaps is not None,
            partner_change={"both gain": 1, "none loses": 0}.get(notion.swaps or "", -1),
            blocking=notion.blocking is not None,
            ties_join=notion.blocking == "some gain",
        )

    def partitions(self, profile: Profile, deadline: float | None = None) -> Iterator[Groups]:
        """Every stable partition, up to the case's types. Raises `OutOfTime` at the deadline."""
        for groups in self._without_deviation(profile, deadline):
            if not (self.case.notion.pareto and is_dominated(self.case, profile, groups, deadline)):
                yield groups

    def _without_deviation(self, profile: Profile, deadline: float | None) -> Iterator[Groups]:
        runs = self.case.runs
        rows = zip(runs, self._places, strict=True)
        level = np.array([np.array(profile[run[0]])[places] for run, places in rows])
        tables = self._tables._replace(level=level)
        taken, depth = np.zeros((self.case.n + 1, len(runs)), np.int64), 0
        while True:
            state, depth = _advance(tables, self._tests, taken, depth)
            if state == _DONE:
                return
            if state == _FOUND:
                waiting = [iter(run) for run in runs]
                yield tuple(
                    tuple(a for run, k in zip(waiting, row, strict=True) for a in islice(run, k))
                    for row in taken[: depth + 1].tolist()
                )
            require_time(deadline)


@cached
def _advance(game: Any, tests: Any, taken: Any, depth: int) -> tuple[int, int]:
    """Go on to the next stable partition, or until a slice is over.

    `taken[: depth + 1]` holds the digits of the groups so far.
    """
    level, _, unit, _, shape_of, present, _, fits = game
    types = len(level)
    content = np.zeros(len(fits), np.int64)
    for shape in np.flatnonzero(fits):
        for t in range(types):
            if not tests.rational or level[t, shape] >= level[t, shape_of[unit[t]]]:
                content[shape] |= 1 << t
    groups = (taken * unit).sum(axis=1)
    free = game.count - taken[:depth].sum(axis=0)
    rest = (free * unit).sum()
    for _ in range(_STEPS_A_SLICE):
        group = groups[depth]
        if group == rest:
            if depth == 0:
                return _DONE, 0
            depth -= 1
            free += taken[depth]
            rest += groups[depth]
            continue
        # Count up through the groups that hold a free agent of the first type that has one.
        first = 0
        while not free[first]:
            first += 1
        t = first
        while taken[depth, t] == free[t]:
            group -= (free[t] - (t == first)) * unit[t]
            taken[depth, t] = t == first
            t += 1
        taken[depth, t] += 1
        group = groups[depth] = group + unit[t]
        if present[group] & ~content[shape_of[group]]:
            continue
        before = groups[depth - 1]
        if depth and group < before and present[before] & (2 << first) - 1 == 1 << first:
            continue  # groups that begin with the same type come in one order only
        if _has_deviation(game, tests, groups, taken, depth):
            continue
        if group == rest:
            return _FOUND, depth
        free -= taken[depth]
        rest -= group
        depth += 1
        groups[depth] = taken[depth] = 0
    return _PAUSED, depth


@cached
def _has_deviation(game: Any, tests: Any, groups: Any, taken: Any, depth: int) -> bool:
    """Whether the latest group brings a deviation to those before it."""
    group = groups[depth]
    if _would_move(game, tests, group, 0):
        return True
    for other in groups[:depth]:
        for source, target in ((group, other), (other, group)):
            if _would_move(game, tests, source, target):
                return True
            if tests.swaps and _would_swap(game, tests, source, target):
                return True
    return bool(tests.blocking and _is_blocked(game, tests, groups[: depth + 1], taken))


@cached
def _would_move(game: Any, tests: Any, source: int, target: int) -> bool:
    level, _, unit, _, shape_of, present, _, fits = game
    for t in range(len(level)):
        joined, left = target + unit[t], source - unit[t]
        if (
            present[source] >> t & 1
            and level[t, shape_of[joined]] > level[t, shape_of[source]]
            and fits[shape_of[joined]]
        ):
            for kind in range(len(tests.moves)):
                if (
                    (tests.moves[kind, 0] or not target)
                    and (not tests.moves[kind, 1] or _consents(game, target, target, joined))
                    and (not tests.moves[kind, 2] or _consents(game, left, source, left))
                ):
                    return True
    return False


@cached
def _would_swap(game: Any, tests: Any, source: int, target: int) -> bool:
    level, _, unit, _, shape_of, present, _, _ = game
    for t in range(len(level)):
        for partner in range(len(level)):
            if present[source] >> t & 1 and present[target] >> partner & 1:
                traded = unit[t] - unit[partner]
                gain = level[t, shape_of[target + traded]] - level[t, shape_of[source]]
                change = (
                    level[partner, shape_of[source - traded]] - level[partner, shape_of[target]]
                )
                if gain > 0 and np.sign(change) >= tests.partner_change:
                    return True
    return False


@cached
def _consents(game: Any, members: int, before: int, after: int) -> bool:
    level, old, new = game.level, game.shape_of[before], game.shape_of[after]
    for t in range(len(level)):
        if game.present[members] >> t & 1 and level[t, new] < level[t, old]:
            return False
    return True


@cached
def _is_blocked(game: Any, tests: Any, groups: Any, taken: Any) -> bool:
    """Whether some of the agents seated so far block."""
    level, shapes = game.level, game.shapes
    places, kinds = np.nonzero(taken[: len(groups)])
    missing = np.zeros_like(shapes[0])
    for shape in np.flatnonzero(game.fits):
        missing[:] = shapes[shape]
        someone_gains = False
        for seat, t in enumerate(kinds):
            cls, place = game.class_of[t], places[seat]
            gain = level[t, shape] - level[t, game.shape_of[groups[place]]]
            if shapes[shape, cls] and (gain > 0 or (tests.ties_join and gain == 0)):
                missing[cls] -= taken[place, t]
                someone_gains |= gain > 0
        if someone_gains and missing.max() <= 0:
            return True
    return False
