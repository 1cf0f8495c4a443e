"""The refinement that rules out a stable partition together with every reseating of its agents.

A *role* is a seat, with the comparisons that keep its holder from moving or make her refuse a
newcomer. A *pattern* has a role for every agent. A game whose agents can be matched to the roles,
each within her class, has a stable partition. By Hall's theorem there is no such matching exactly
when some set of roles has more seats than agents who fit any of them.
"""

from collections import Counter
from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

from hdg_exact.errors import SolverError
from hdg_exact.games.rules import Notion
from hdg_exact.games.values import with_member
from hdg_exact.search.case import Case, Groups, Profile
from hdg_exact.search.orders import Orders


class Role(NamedTuple):
    """She has `value`, finds it at least as good as `weakly`, and better than `strictly`."""

    value: int
    weakly: tuple[int, ...]
    strictly: tuple[int, ...]

    def implies(self, other: "Role") -> bool:
        return (
            self.value == other.value
            and set(self.strictly) >= set(other.strictly)
            and {*self.weakly, *self.strictly} >= set(other.weakly)
        )


# For each class, its roles in sorted order.
Pattern = tuple[tuple[Role, ...], ...]


def has_patterns(notion: Notion) -> bool:
    """Under the other notions nearly every seat is a role of its own, and the sets are too many."""
    return notion.moves == "anywhere" and not (
        notion.needs_release or notion.blocking or notion.swaps or notion.pareto
    )


def pattern_of(case: Case, profile: Profile, groups: Groups) -> Pattern:
    """Why the partition is stable under the profile. An unstable one is a `SolverError`."""
    seen = [case.seen[cls] for cls in case.class_of]
    now = {agent: seen[agent][case.shape(group)] for group in groups for agent in group}
    weakly: list[set[int]] = [set() for _ in range(case.n)]
    strictly: list[set[int]] = [set() for _ in range(case.n)]
    for target in (group for group in [(), *groups] if case.rules.can_join(len(group))):
        for cls, members in enumerate(case.members):
            movers = [agent for agent in members if agent not in target]
            joined = with_member(case.shape(target), cls)
            asked = target if movers and case.notion.needs_welcome else ()
            losers = [a for a in asked if profile[a][seen[a][joined]] < profile[a][now[a]]]
            if losers:
                # One refusal closes the door, and one agent who refuses all keeps the roles few.
                keeper = max(losers, key=lambda agent: len(strictly[agent]))
                strictly[keeper].add(seen[keeper][joined])
                continue
            for agent in movers:
                if profile[agent][seen[agent][joined]] > profile[agent][now[agent]]:
                    raise SolverError("the search took an unstable partition for a stable one")
                weakly[agent].add(seen[agent][joined])

    def role(agent: int) -> Role:
        weak, strict = weakly[agent] - {now[agent]}, strictly[agent]
        if case.domain.strict:
            weak, strict = weak | strict, set()
        return Role(now[agent], tuple(sorted(weak - strict)), tuple(sorted(strict)))

    return tuple(tuple(sorted(map(role, members))) for members in case.members)


def demands(pattern: Pattern) -> int:
    """The comparisons that a pattern asks for. The fewer, the more games it rules out."""
    return sum(len(role.weakly) + len(role.strictly) for roles in pattern for role in roles)


class PatternClauses:
    def __init__(self, orders: Orders) -> None:
        self._orders, self._formula = orders, orders.formula
        self._fits = cache(self._fitting)

    def require_unmatched(self, pattern: Pattern) -> None:
        """Rule out exactly the games whose agents can be matched to the pattern."""
        formula = self._formula
        shortages = []
        for members, roles in zip(self._orders.case.members, pattern, strict=True):
            for chosen, seats in _sets_of_roles(roles):
                fit = (formula.any_of(self._fits(a, role) for role in chosen) for a in members)
                shortages.append(-formula.at_least(seats, tuple(fit)))
        formula.require(*shortages)

    def _fitting(self, agent: int, role: Role) -> int:
        weakly, own = self._orders.weakly[agent], role.value
        not_worse = (weakly[own][other] for other in role.weakly)
        better = (-weakly[other][own] for other in role.strictly)
        return self._formula.all_of([*not_worse, *better])


def _sets_of_roles(roles: tuple[Role, ...]) -> Iterator[tuple[tuple[Role, ...], int]]:
    """The sets that Hall's condition needs, each as its weakest roles and its number of seats.

    A role that implies one in the set adds seats and no agents, so it is always counted in.
    """
    seats = Counter(roles)
    sets: list[tuple[Role, ...]] = [()]
    for role in seats:
        sets += [
            (*chosen, role)
            for chosen in sets
            if not any(role.implies(other) or other.implies(role) for other in chosen)
        ]
    for chosen in sets[1:]:
        yield chosen, sum(count for role, count in seats.items() if any(map(role.implies, chosen)))
