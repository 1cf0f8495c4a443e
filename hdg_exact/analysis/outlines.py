"""Partitions up to identical agents. An *outline* lists each coalition's parties, in order."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from math import factorial, prod
from typing import TypeVar

from hdg_exact.encodings.ladder import Party
from hdg_exact.games.shapes import compositions
from hdg_exact.games.values import Shape

Members = tuple[int, ...]  # indices of parties, rising, one for each agent
Outline = tuple[Members, ...]

_Node = TypeVar("_Node")


def leaves(root: _Node, children: Callable[[_Node], Iterable[_Node] | None]) -> Iterator[_Node]:
    """Walk depth first, without recursion. A leaf is a node whose children are None."""
    stack = [iter([root])]
    while stack:
        for node in stack[-1]:
            below = children(node)
            if below is not None:
                stack.append(iter(below))
                break
            yield node
        else:
            stack.pop()


def next_coalitions(
    parties: Sequence[Party], free: Mapping[int, int], shape: Shape, so_far: Outline
) -> Iterator[Members]:
    """The coalitions of the shape that hold the first free party and keep the outline sorted."""
    first = min(free)
    need = [count - (cls == parties[first].cls) for cls, count in enumerate(shape)]

    def add_class(node: tuple[int, Members]) -> Iterator[tuple[int, Members]] | None:
        cls, members = node
        if cls == len(shape):
            return None
        own = [p for p in free if parties[p].cls == cls]
        picks = compositions(need[cls], [range(free[p] + (p != first)) for p in own] or [[0]])
        return (
            (cls + 1, (*members, *Counter(dict(zip(own, pick, strict=False))).elements()))
            for pick in picks
        )

    start: Members = (first,)
    if min(need) >= 0:
        for _, members in leaves((0, start), add_class):
            if (coalition := tuple(sorted(members))) >= (so_far[-1] if so_far else ()):
                yield coalition


def fill(parties: Sequence[Party], outline: Outline) -> list[list[int]]:
    """One partition with the outline."""
    waiting = [iter(party.members) for party in parties]
    return [[next(waiting[p]) for p in members] for members in outline]


def multiplicity(parties: Sequence[Party], outline: Outline) -> int:
    """The number of partitions with the outline."""
    repeats = [*Counter(outline).values(), *(j for m in outline for j in Counter(m).values())]
    return prod(factorial(party.count) for party in parties) // prod(map(factorial, repeats))
