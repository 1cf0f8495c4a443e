"""Which slots the shapes encoding needs: mixed shapes, whole sizes and one-class pools."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field
from itertools import islice
from math import comb, prod
from typing import NamedTuple

from hdg_exact.encodings.model import require_size
from hdg_exact.errors import TooLargeError
from hdg_exact.games.question import Question
from hdg_exact.games.shapes import Supply, compositions
from hdg_exact.games.values import Shape, with_member
from hdg_exact.limits import MAX_SHAPES

SHAPES_PER_COUNT = 1  # up to here, listing a size's shapes costs about as much as counting
_RULED = 6  # times as many with an extension: slots by size are symmetric, and bound badly


class Domain(NamedTuple):
    """What a presolve leaves of a shape: the most copies, and the types that may sit in it."""

    copies: int
    types: Collection[int]


Domains = Mapping[Shape, Domain]


@dataclass
class Layout:
    """`shapes` maps each shape to its most copies. `sizes` maps a size whose shapes are not listed
    to the counts that each class may have. `pools` maps a class to its harmless sizes."""

    shapes: dict[Shape, int] = field(default_factory=dict)
    sizes: dict[int, list[list[int]]] = field(default_factory=dict)
    pools: dict[int, list[int]] = field(default_factory=dict)


def willing(question: Question) -> Supply:
    """The agents who may be seated at each value."""
    game, is_rational = question.game, question.is_rational
    alone = [kind.utility(game.alone(kind.cls)) if is_rational else None for kind in game.types]
    return Supply(game, [(kind, kind.count, u) for kind, u in zip(game.types, alone, strict=True)])


def shape_count(question: Question) -> int:
    """No more shapes are within the size limits. It is quick at any size."""
    game, k = question.game, len(question.game.class_sizes)
    sizes = question.rules.sizes(game.n)
    within_limits = comb(sizes[-1] + k, k) - comb(sizes[0] - 1 + k, k)
    return min(prod(size + 1 for size in game.class_sizes), within_limits)


def most_copies(supply: Supply, shape: Shape) -> int:
    value = supply.game.value
    return min(supply.of(c, value(c, shape)) // need for c, need in enumerate(shape) if need)


def lay_out(question: Question, domains: Domains | None = None, pooling: bool = True) -> Layout:
    game, supply, layout = question.game, willing(question), Layout()
    pooling = pooling and game.model != "anonymous" and question.rules.min_size == 1
    pooling = pooling and not question.is_ruled
    if domains is None:
        listed = _listed_shapes(question, supply, layout, mixed_only=pooling)
        for shape in filter(question.make_up.allows, listed):
            layout.shapes[shape] = most_copies(supply, shape)
            _require_room(question, layout)
    else:
        layout.shapes = {shape: domain.copies for shape, domain in domains.items()}
    if pooling:
        for cls, agents in enumerate(game.class_sizes):
            if agents:
                _pool(question, cls, layout, is_presolved=domains is not None)
    if domains is None:
        _require_room(question, layout)
    return layout


def _require_room(question: Question, layout: Layout) -> None:
    require_size(len(layout.shapes) * len(question.game.types))
    if len(layout.shapes) > MAX_SHAPES:
        raise TooLargeError(
            f"the game has more than {MAX_SHAPES:,} usable shapes; set a maximum group size"
        )


def _listed_shapes(
    question: Question, supply: Supply, layout: Layout, mixed_only: bool
) -> Iterator[Shape]:
    """In a k-HDG, a size with more mixed shapes than class counts goes to `layout.sizes`."""
    game, sizes = question.game, question.rules.sizes(question.game.n)
    usable = set(question.rules.usable_sizes(game.n) if question.is_ruled else sizes)
    if not question.goes_by_blocks or len(game.classes) < 3 or question.rules.notion.swaps:
        yield from (shape for shape in supply.shapes(sizes, mixed_only) if sum(shape) in usable)
        return
    blocks = 0
    for size in sorted(usable):
        counts = block_counts(question, supply, size)
        if not mixed_only:
            whole = (cls for cls, options in enumerate(counts) if size in options)
            yield from (one_class(game.class_sizes, cls, size) for cls in whole)
        mixed = [[j for j in options if j < size] for options in counts]
        few = SHAPES_PER_COUNT * (_RULED if question.is_ruled else 1) * sum(map(len, mixed))
        shapes = list(islice(compositions(size, mixed), few + 1))
        if len(shapes) <= few:
            yield from shapes
        else:
            layout.sizes[size] = mixed
            blocks += sum(map(len, mixed)) * (game.n // size)
            require_size(blocks * len(game.classes))


def block_counts(question: Question, supply: Supply, size: int) -> list[list[int]]:
    """If the question `goes_by_blocks`: the counts that each class may have in this size."""
    classes, make_up = range(len(question.game.classes)), question.make_up
    return [make_up.allowed_counts(cls, supply.counts(cls, size)) for cls in classes]


def one_class(like: Shape, cls: int, size: int) -> Shape:
    return with_member((0,) * len(like), cls, size)


def _pool(question: Question, cls: int, layout: Layout, is_presolved: bool) -> None:
    """Keep only the one-class coalitions that cannot be regrouped into harmless ones."""
    sizes = question.game.class_sizes
    largest = min(sizes[cls], question.rules.max_size or sizes[cls])
    harmless: list[int] = []
    splits = sums_of(harmless, sizes[cls])  # whether so many form harmless coalitions
    for size in range(1, largest + 1):
        if not splits[size] and is_harmless(question, cls, size):
            harmless.append(size)
            splits = sums_of(harmless, sizes[cls])
    for size in range(1, largest + 1):
        copies = sizes[cls] // size
        if is_presolved:
            copies = layout.shapes.pop(one_class(sizes, cls, size), 0)
        if kept := next((j for j in range(copies) if splits[(j + 1) * size]), copies):
            layout.shapes[one_class(sizes, cls, size)] = kept
    if harmless:
        layout.pools[cls] = harmless


def is_harmless(question: Question, cls: int, size: int) -> bool:
    """Whether nobody would join a one-class coalition of this size rather than be alone."""
    game, rules = question.game, question.rules
    if not rules.can_join(size):
        return True
    shape = one_class(game.class_sizes, cls, size)
    members = [kind for kind in game.types if kind.cls == cls]
    for other in range(len(shape)):
        joined = with_member(shape, other)
        outside, inside = game.value(other, joined), game.value(cls, joined)
        kinds = (kind for kind in game.types if kind.cls == other)
        if any(kind.utility(outside) > kind.utility(game.alone(other)) for kind in kinds) and not (
            rules.notion.needs_welcome
            and all(kind.utility(inside) < kind.utility(game.alone(cls)) for kind in members)
        ):
            return False
    return True


def sums_of(parts: Collection[int], most: int) -> list[bool]:
    """Whether each number up to `most` is a sum of the parts, each taken any number of times."""
    sums, mask = 1, (2 << most) - 1
    for part in parts:
        while part <= most:
            sums, part = (sums | sums << part) & mask, 2 * part
    return [bit == "1" for bit in reversed(f"{sums:0{most + 1}b}")]
