"""Partitions up to symmetry. A *canonical form* lists each coalition's subtypes, sorted."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from math import factorial, prod
from typing import TypeVar

from hdg_exact.encodings.ladder import Subtype
from hdg_exact.games.shapes import compositions
from hdg_exact.games.values import Shape

Members = tuple[int, ...]  # indices of subtypes, rising, one for each agent
CanonicalForm = tuple[Members, ...]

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
    subtypes: Sequence[Subtype], free: Mapping[int, int], shape: Shape, so_far: CanonicalForm
) -> Iterator[Members]:
    """The coalitions of the shape that hold the first free subtype and keep the form sorted."""
    first = min(free)
    need = [count - (cls == subtypes[first].cls) for cls, count in enumerate(shape)]

    def add_class(node: tuple[int, Members]) -> Iterator[tuple[int, Members]] | None:
        cls, members = node
        if cls == len(shape):
            return None
        own = [p for p in free if subtypes[p].cls == cls]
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


def fill(subtypes: Sequence[Subtype], form: CanonicalForm) -> list[list[int]]:
    """One partition with the form."""
    waiting = [iter(subtype.members) for subtype in subtypes]
    return [[next(waiting[p]) for p in members] for members in form]


def multiplicity(subtypes: Sequence[Subtype], form: CanonicalForm) -> int:
    """The number of partitions with the form."""
    repeats = [*Counter(form).values(), *(j for m in form for j in Counter(m).values())]
    return prod(factorial(subtype.count) for subtype in subtypes) // prod(map(factorial, repeats))
