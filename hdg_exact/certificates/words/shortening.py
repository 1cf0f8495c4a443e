"""The search for an outline with few cases. Like the prover, it only chooses among the checker's
steps."""

from collections.abc import Hashable, Iterator, Sequence

from hdg_exact.certificates.checker import Node, times
from hdg_exact.certificates.hall_sets import HallSet, match
from hdg_exact.certificates.prover import branch_against
from hdg_exact.certificates.trees import agents_in
from hdg_exact.certificates.words.outline import (
    Branch,
    Form,
    Outline,
    Seat,
    children,
    narrowed,
    shapes_of,
)
from hdg_exact.errors import TooLargeError
from hdg_exact.limits import MAX_WORDED_CASES

_EFFORT = 400_000  # shapes to look at, over all nodes. No clock decides, so a proof is repeatable.
_NODE_COST = 10  # what a node costs beside its shapes
_MOST_LOOKAHEAD = 3
_MOST_NESTED = 100
_MOST_SPELLED_OUT = 50_000  # leaves, which the checker replays in seconds


def outlines(root: Node, type_of: Sequence[int]) -> Iterator[Outline]:
    """Ever shorter outlines. Raises `Wanted` if there is a stable partition."""
    search, root = _Search(type_of), narrowed(root)
    most = MAX_WORDED_CASES + 1  # leaves; the last contradiction is no case
    if not search.close(root, 0, most):
        raise TooLargeError(
            f"the first proof tried has over {MAX_WORDED_CASES:,} cases, or nests them over "
            f"{_MOST_NESTED} deep, which is too much to read"
        )
    search.effort = _EFFORT
    for lookahead in range(_MOST_LOOKAHEAD + 1):
        outline = search.close(root, lookahead, most)
        if outline and outline.spelled_out <= _MOST_SPELLED_OUT:
            yield outline
            most = outline.leaves - 1
    if most > MAX_WORDED_CASES:
        raise TooLargeError(
            f"with its symmetric cases spelled out for the checker, the proof would have over "
            f"{_MOST_SPELLED_OUT:,}"
        )


class _Search:
    """With a lookahead of 0 it branches as the prover does. With more, it tries every branch,
    closes both children with one less, and takes the branch that had the fewest leaves."""

    def __init__(self, type_of: Sequence[int]) -> None:
        self.effort = 0
        self._type_of = type_of
        self._known: dict[Hashable, tuple[int, Outline]] = {}

    def close(self, node: Node, lookahead: int, most: int, depth: int = 0) -> Outline | None:
        """An outline for a narrowed node, unless it would have more than `most` leaves."""
        chain: list[tuple[Hashable, Branch, Outline]] = []
        while True:
            if most < 1 or depth > _MOST_NESTED:
                return None
            if node.is_empty:
                outline = Outline()
                break
            key = _key(node)
            known = self._known.get(key)
            if known and (known[0] >= lookahead or self.effort <= 0):
                outline = known[1]
                break
            found = match(node)
            if isinstance(found, HallSet) and not found.ratios:
                outline = Outline(crowd=tuple(agents_in(node.table, found.crowd)))
                break
            branch = self._usual(node, found)
            if lookahead:
                branch = self._best(node, branch, lookahead - 1, most, depth)
            first, node = self._children(node, branch)
            inside = self.close(first, lookahead, most - 1, depth + 1)
            if inside is None:
                return None
            chain.append((key, branch, inside))
            most -= inside.leaves
        if outline.leaves > most:
            return None
        for key, branch, inside in reversed(chain):
            outline = outline.after(branch, inside)
            if key in self._known and self._known[key][1].leaves < outline.leaves:
                outline = self._known[key][1]
            self._known[key] = lookahead, outline
        return outline

    def _children(self, node: Node, branch: Branch) -> tuple[Node, Node]:
        self.effort -= 2 * (_NODE_COST + sum(len(own) for own, _ in node.further.values()))
        first, rest = children(node, branch)
        return narrowed(first), narrowed(rest)

    def _best(self, node: Node, usual: Branch, lookahead: int, most: int, depth: int) -> Branch:
        best = usual
        for branch in dict.fromkeys([usual, *self._branches(node)]):
            if self.effort <= 0 or most < 2:
                break
            first, rest = self._children(node, branch)
            inside = self.close(first, lookahead, most - 1, depth + 1)
            outside = inside and self.close(rest, lookahead, most - inside.leaves, depth)
            if inside and outside:
                best, most = branch, inside.leaves + outside.leaves - 1
        return best

    def _usual(self, node: Node, found: HallSet | list[int]) -> Branch:
        if isinstance(found, HallSet):
            return Form(max((times(node.further[r][0][-1], r) for r in found.ratios), key=sum))
        _, (agent, place) = branch_against(node, [agents_in(node.table, who) for who in found])
        return self._seat(node, agent, place)

    def _branches(self, node: Node) -> Iterator[Branch]:
        yield from map(Form, sorted(shapes_of(node), key=sum, reverse=True))
        for place, (_, who) in enumerate(node.formed):
            free = agents_in(node.table, who & node.free)
            for agent in {self._type_of[agent]: agent for agent in free}.values():
                yield self._seat(node, agent, place)

    def _seat(self, node: Node, agent: int, place: int) -> Seat:
        """Every branch treats the free agents of a type alike, so they stay interchangeable."""
        free, own = agents_in(node.table, node.free), node.formed[place]
        return Seat(
            tuple(other for other in free if self._type_of[other] == self._type_of[agent]),
            tuple(at for at, other in enumerate(node.formed) if other == own),
        )


def _key(node: Node) -> Hashable:
    further = tuple((ratio, *own, totals[-1]) for ratio, (own, totals) in node.further.items())
    return tuple(node.formed), node.free, further
