"""Whether a partition of one small game is Pareto dominated. Nothing here is trusted."""

from collections import Counter
from collections.abc import Iterator
from functools import cache
from itertools import product

from hdg_exact.clock import require_time
from hdg_exact.games.shapes import compositions
from hdg_exact.games.values import Shape
from hdg_exact.search.case import Case, Groups, Profile

_Counts = tuple[int, ...]  # of each kind: agents with one class, preference and present level


def is_dominated(case: Case, profile: Profile, groups: Groups, deadline: float | None) -> bool:
    kinds: Counter[tuple[int, tuple[int, ...], int]] = Counter()
    home = {agent: shape for group in groups for shape in [case.shape(group)] for agent in group}
    spans = []  # the kinds of each class
    for cls, members in enumerate(case.members):
        start = len(kinds)
        kinds.update((cls, profile[a], profile[a][case.seen[cls][home[a]]]) for a in members)
        spans.append(slice(start, len(kinds)))
    sizes = case.rules.sizes(case.n)
    # For each kind, the shapes in which it does not lose, and whether it gains there.
    offers = [
        {
            s: levels[v] > now
            for s, v in case.seen[cls].items()
            if levels[v] >= now and sum(s) in sizes
        }
        for cls, levels, now in kinds
    ]

    def seatings(free: _Counts, shape: Shape, first: int) -> Iterator[_Counts]:
        options = [
            range(kind == first, free[kind] + 1 if shape in own else 1)
            for kind, own in enumerate(offers)
        ]
        by_class = (
            compositions(need, options[at] or [[0]]) for need, at in zip(shape, spans, strict=True)
        )
        for picks in product(*by_class):
            yield tuple(
                j for size, pick in zip(case.sizes, picks, strict=True) if size for j in pick
            )

    @cache
    def can_seat(free: _Counts, needs_gain: bool) -> bool:
        require_time(deadline)
        first = next((kind for kind, count in enumerate(free) if count), None)
        if first is None:
            return not needs_gain
        for shape in offers[first]:
            for taken in seatings(free, shape, first):
                gains = any(count and offers[kind][shape] for kind, count in enumerate(taken))
                rest = tuple(have - count for have, count in zip(free, taken, strict=True))
                if can_seat(rest, needs_gain and not gains):
                    return True
        return False

    return any(any(own.values()) for own in offers) and can_seat(tuple(kinds.values()), True)
