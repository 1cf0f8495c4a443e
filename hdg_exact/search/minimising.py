"""Makes a counter-example smaller and plainer, while it stays one."""

from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache
from itertools import chain, combinations, groupby, permutations
from typing import Any

from hdg_exact.algorithms.convergence import convergence
from hdg_exact.clock import OutOfTime, seconds_left
from hdg_exact.games.shrinking import descend
from hdg_exact.search.case import ALONE, Case, Profile
from hdg_exact.search.stable import Finder

Levels = tuple[int, ...]

_MOST_REMOVED = 4


def minimised(case: Case, profile: Profile, deadline: float | None) -> tuple[Case, Profile]:
    """Fewer agents first, then fewer kinds of agent, then fewer acceptable values.

    No single step below improves the result, unless the deadline came first.
    """
    finder = lru_cache(16)(Finder)

    def is_example(candidate: tuple[Case, Profile]) -> bool | None:
        other, changed = candidate
        try:
            if case.cycle_from:
                return can_cycle(other, changed, deadline)
            stable = finder(_with_types(other, changed)).partitions(changed, deadline)
            return next(stable, None) is None
        except OutOfTime:
            return None

    start = replace(case, types=None), _tidy(case, profile)
    return descend(start, _plainer, is_example, deadline)[0]


def _plainer(example: tuple[Case, Profile]) -> Iterator[tuple[Case, Profile]]:
    case, profile = example
    plainer = chain(_with_kinds_merged(case, profile), _with_a_value_dropped(case, profile))
    for other, changed in chain(_with_fewer_agents(case, profile), ((case, p) for p in plainer)):
        changed = _tidy(other, changed)
        is_allowed = all(map(other.allows, other.class_of, changed))
        if _bulk(other, changed) < _bulk(case, profile) and is_allowed:
            yield other, changed


def can_cycle(case: Case, profile: Profile, deadline: float | None = None) -> bool:
    """Whether `convergence` finds a cycle before the deadline or, for `stuck`, no way out."""
    notion: Any = case.notion.name
    game, start = case.game(profile), case.cycle_from or "any"
    answer = convergence(game, notion, start=start, time_limit=seconds_left(deadline))
    return answer.possible is False if case.stuck else bool(answer.cycle)


def _with_types(case: Case, profile: Profile) -> Case:
    runs = (groupby(profile[agent] for agent in members) for members in case.members)
    return replace(case, types=tuple(tuple(len(list(run)) for _, run in own) for own in runs))


def _bulk(case: Case, profile: Profile) -> tuple[int, int, int]:
    kinds = set(zip(case.class_of, profile, strict=True))
    return case.n, len(kinds), sum(len(_wanted(case, levels)) for _, levels in kinds)


def _wanted(case: Case, levels: Levels) -> list[int]:
    """The values that she approves, or else those other than being alone that she accepts."""
    if not (case.domain.dichotomous or case.ignores_unacceptable):
        return []
    least = max(levels) if case.domain.dichotomous else levels[ALONE]
    return [v for v, level in enumerate(levels) if level >= least and v != ALONE]


def _with_fewer_agents(case: Case, profile: Profile) -> Iterator[tuple[Case, Profile]]:
    # Several at once as well: a pair that only keeps each other company cannot leave one by one,
    # and nor can a room of a fixed size.
    smaller: dict[tuple[int, ...], Case] = {}
    most = min(max(2, case.rules.min_size), _MOST_REMOVED, case.n - 1)
    first = [profile.index(profile[a], case.members[c][0]) for a, c in enumerate(case.class_of)]
    for count in (k for k in range(1, most + 1) if case.rules.counts(case.n - k)):
        for gone in combinations(range(case.n), count):
            if any(agent != first[agent] and agent - 1 not in gone for agent in gone):
                continue  # identical agents leave in order
            kept = tuple(agent for agent in range(case.n) if agent not in gone)
            sizes = case.shape(kept)
            other = smaller.setdefault(sizes, replace(case, sizes=sizes))
            rows = []
            for agent, cls in zip(kept, other.class_of, strict=True):
                level = dict(zip(case.values[cls], profile[agent], strict=True))
                rows.append(tuple(level[value] for value in other.values[cls]))
            yield other, tuple(rows)


def _with_kinds_merged(case: Case, profile: Profile) -> Iterator[Profile]:
    for cls, members in enumerate(case.members):
        for old, new in permutations(dict.fromkeys(profile[agent] for agent in members), 2):
            yield _replaced(case, profile, cls, old, new)


def _with_a_value_dropped(case: Case, profile: Profile) -> Iterator[Profile]:
    for cls, levels in dict.fromkeys(zip(case.class_of, profile, strict=True)):
        bottom = min(levels) if case.domain.dichotomous else min(levels) - 1
        for v in _wanted(case, levels):
            yield _replaced(case, profile, cls, levels, (*levels[:v], bottom, *levels[v + 1 :]))


def _replaced(case: Case, profile: Profile, cls: int, old: Levels, new: Levels) -> Profile:
    agents = zip(case.class_of, profile, strict=True)
    return tuple(new if agent == (cls, old) else agent[1] for agent in agents)


def _tidy(case: Case, profile: Profile) -> Profile:
    """Equal preferences get equal levels, and sit side by side."""
    rows = []
    for levels in profile:
        if case.ignores_unacceptable:
            # Unacceptable values go in their natural order.
            low, alone = min(levels), levels[ALONE]
            levels = tuple(own if own >= alone else low - v for v, own in enumerate(levels))
        distinct = sorted(set(levels))
        rows.append(tuple(map(distinct.index, levels)))
    return tuple(row for members in case.members for row in sorted(rows[a] for a in members))
