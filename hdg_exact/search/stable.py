"""The stable partitions of one tiny game, by compiled backtracking over sets of agents.

Nothing here is trusted: forbidding any partition is sound, and `solve` confirms a game without one.
"""

from collections.abc import Iterator
from math import prod
from typing import Any

import numpy as np

from hdg_exact.clock import require_time
from hdg_exact.engine.compiling import kernel
from hdg_exact.games.rules import Rules
from hdg_exact.search.case import Case, Groups, Profile

_STEPS_A_SLICE = 2_000_000
_FOUND, _PAUSED, _DONE = range(3)


class Finder:
    """Sets of agents are bit masks, and a shape is its place in `case.shapes`."""

    def __init__(self, case: Case) -> None:
        self.case = case
        strides = [prod(size + 1 for size in case.sizes[cls + 1 :]) for cls in case.class_of]
        self._shape_of = np.zeros(1, np.int64)
        for stride in strides:
            self._shape_of = np.concatenate([self._shape_of, self._shape_of + stride])
        self._places = [np.array([seen.get(s, 0) for s in case.shapes]) for seen in case.seen]
        self._shapes, self._class_of = np.array(case.shapes), np.array(case.class_of)
        notion = case.notion
        self._rules = (
            Rules(notion).implies_rationality,
            notion.moves is not None,
            notion.moves == "anywhere",
            notion.needs_welcome,
            notion.needs_release,
            notion.blocking is not None,
            notion.blocking == "some gain",
        )

    def partitions(self, profile: Profile, deadline: float | None = None) -> Iterator[Groups]:
        """Every stable partition. Raises `OutOfTime` at the deadline."""
        n = self.case.n
        rows = zip(profile, self.case.class_of, strict=True)
        level = np.array([np.array(levels)[self._places[cls]] for levels, cls in rows])
        game = (level, self._shape_of, self._shapes, self._class_of)
        groups, depth = np.zeros(n + 1, np.int64), 0
        while True:
            state, depth = _advance(game, self._rules, groups, depth)
            if state == _DONE:
                return
            if state == _FOUND:
                masks = groups[: depth + 1].tolist()
                yield tuple(tuple(a for a in range(n) if mask >> a & 1) for mask in masks)
            require_time(deadline)


@kernel
def _advance(game: Any, rules: Any, groups: Any, depth: int) -> tuple[int, int]:
    """Go on from `groups[: depth + 1]` to the next stable partition, or until a slice is over."""
    level, shape_of, _, _ = game
    rational, moves, anywhere, _, _, blocking, _ = rules
    n = len(level)
    content = np.zeros(level.shape[1], np.int64)
    for shape in range(len(content)):
        for agent in range(n):
            if not rational or level[agent, shape] >= level[agent, shape_of[1 << agent]]:
                content[shape] |= 1 << agent
    free = (1 << n) - 1 - groups[:depth].sum()
    for _ in range(_STEPS_A_SLICE):
        # The first free agent takes each subset of the others in turn.
        first, group = free & -free, groups[depth]
        if group == free:
            if depth == 0:
                return _DONE, 0
            depth -= 1
            free |= groups[depth]
            continue
        others = free ^ first
        group = groups[depth] = first | ((group ^ first) - others) & others if group else first
        fails = group & ~content[shape_of[group]] != 0
        fails = fails or (moves and _would_move(game, rules, group, 0))
        for earlier in range(depth if anywhere and not fails else 0):
            other = groups[earlier]
            if _would_move(game, rules, group, other) or _would_move(game, rules, other, group):
                fails = True
                break
        if fails or (blocking and _is_blocked(game, rules, groups[: depth + 1])):
            continue
        if group == free:
            return _FOUND, depth
        free ^= group
        depth += 1
        groups[depth] = 0
    return _PAUSED, depth


@kernel
def _would_move(game: Any, rules: Any, source: int, target: int) -> bool:
    level, shape_of, _, _ = game
    _, _, _, needs_welcome, needs_release, _, _ = rules
    for agent in range(len(level)):
        bit = 1 << agent
        if (
            source & bit
            and level[agent, shape_of[target | bit]] > level[agent, shape_of[source]]
            and (not needs_welcome or _consents(level, shape_of, target, target | bit))
            and (not needs_release or _consents(level, shape_of, source, source ^ bit))
        ):
            return True
    return False


@kernel
def _consents(level: Any, shape_of: Any, before: int, after: int) -> bool:
    stayers = before & after
    for agent in range(len(level)):
        if stayers >> agent & 1 and level[agent, shape_of[after]] < level[agent, shape_of[before]]:
            return False
    return True


@kernel
def _is_blocked(game: Any, rules: Any, groups: Any) -> bool:
    """Whether some of the agents seated so far block."""
    level, shape_of, shapes, class_of = game
    ties_join = rules[6]
    now = np.full(len(level), level.max() + 1)
    for group in groups:
        for agent in range(len(level)):
            if group >> agent & 1:
                now[agent] = level[agent, shape_of[group]]
    missing = np.zeros_like(shapes[0])
    for shape in range(1, len(shapes)):
        missing[:] = shapes[shape]
        someone_gains = False
        for agent in range(len(level)):
            gain = level[agent, shape] - now[agent]
            if shapes[shape, class_of[agent]] and (gain > 0 or (ties_join and gain == 0)):
                missing[class_of[agent]] -= 1
                someone_gains |= gain > 0
        if someone_gains and missing.max() <= 0:
            return True
    return False
