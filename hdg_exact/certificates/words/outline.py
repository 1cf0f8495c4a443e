"""A tree in which cases that differ only by symmetry are one, and the whole tree behind it."""

from collections.abc import Generator, Iterator, Sequence
from copy import copy
from dataclasses import dataclass
from itertools import product

from hdg_exact.certificates.checker import Node, Shape, times


@dataclass(frozen=True)
class Form:
    """The case that a further coalition has this shape."""

    shape: Shape


@dataclass(frozen=True)
class Seat:
    """The case that one of these agents is in one of these formed coalitions. The agents are alike
    and so are the coalitions, so the first of each stands for all."""

    agents: tuple[int, ...]
    places: tuple[int, ...]


Branch = Form | Seat


@dataclass(frozen=True)
class Outline:
    """How to close a node: refute each case in turn. What remains is empty after `narrow`, or else
    `crowd` is a Hall set. The whole tree has at most `spelled_out` leaves."""

    cases: tuple[tuple[Branch, "Outline"], ...] = ()
    crowd: tuple[int, ...] = ()
    leaves: int = 1
    spelled_out: int = 1

    def after(self, branch: Branch, inside: "Outline") -> "Outline":
        """The same, with one more case in front."""
        copies = len(branch.agents) * len(branch.places) if isinstance(branch, Seat) else 1
        return Outline(
            ((branch, inside), *self.cases),
            self.crowd,
            self.leaves + inside.leaves,
            self.spelled_out + copies * inside.spelled_out,
        )


def shapes_of(node: Node) -> list[Shape]:
    """Those that a further coalition may have."""
    return [times(m, ratio) for ratio, (multiples, _) in node.further.items() for m in multiples]


def narrowed(node: Node) -> Node:
    node = copy(node)
    node.narrow()
    return node


def children(node: Node, branch: Branch) -> tuple[Node, Node]:
    """The case, and the rest. Neither is narrowed yet."""
    if isinstance(branch, Form):
        return node.form(*branch.shape)
    inside, _ = node.seat(branch.agents[0], branch.places[0])
    for agent, place in product(branch.agents, branch.places):
        _, node = node.seat(agent, place)
    return inside, node


def tree_steps(root: Node, outline: Outline) -> str:
    """The outline as `tree/1`, with a copy of a case for each one that it stands for."""
    return "".join(f"{line}\n" for line in _steps(root, outline, range(root.table.game.n), []))


def _steps(
    node: Node, outline: Outline, agents: Sequence[int], places: Sequence[int]
) -> Iterator[str]:
    """`agents` and `places` translate the outline's numbers into the node's. A later copy knows
    more than the first one did, so it skips the cases that are ruled out already."""
    table = node.table
    node = yield from _narrowing(node)
    for branch, inside in outline.cases:
        if node.is_empty:
            break
        if isinstance(branch, Form):
            if branch.shape in shapes_of(node):
                yield " ".join(["form", *map(str, branch.shape)])
                first, node = node.form(*branch.shape)
                yield from _steps(first, inside, agents, [*places, len(places)])
        else:
            for agent, place in product(branch.agents, branch.places):
                if table.flags(node.formed[places[place]][1])[agents[agent]]:
                    yield f"seat {agents[agent]} {places[place]}"
                    first, node = node.seat(agents[agent], places[place])
                    yield from _steps(
                        first,
                        inside,
                        _swapped(agents, agent, branch.agents[0]),
                        _swapped(places, place, branch.places[0]),
                    )
        node = yield from _narrowing(node)
    if not node.is_empty:
        yield " ".join(["hall", *(str(agents[agent]) for agent in outline.crowd)])
    yield "closed"


def _narrowing(node: Node) -> Generator[str, None, Node]:
    after = narrowed(node)
    if vars(after) != vars(node):
        yield "narrow"
    return after


def _swapped(items: Sequence[int], i: int, j: int) -> list[int]:
    swapped = list(items)
    swapped[i], swapped[j] = items[j], items[i]
    return swapped
