"""A partition that a local search changes at random, by a swap or by regrouping a few coalitions.

Every frame must be one shape, which is named by its first block.
"""

from typing import NamedTuple

import numpy as np

from hdg_exact.engine.compiling import inlined, inner
from hdg_exact.engine.table import NOTHING, Ints, Levels, Table

_NONE = -1  # in place of a shape
_PARTNERS = 6  # tried for a swap
_MOST_DISSOLVED = 4  # coalitions
_OVERLOOKED = 0.15  # of the shapes: a core partition may need one that is nobody's favourite


class Draft(NamedTuple):
    """Agent a of class c has level `had[c, a]` in some copy of `shape[c, a]`. During a change,
    `left[c]` agents of the class have none. `sizes` are those of the frames. `looks[0]` counts
    the agents and blocks that were looked at to change the draft."""

    shape: Ints
    had: Levels
    left: Ints
    sizes: Ints
    looks: Ints


@inlined
def _below(end: int) -> int:
    return int(np.random.random() * end)


@inlined
def _anyone(table: Table) -> tuple[int, int]:
    cls, a = 0, _below(table.totals.sum())
    while a >= table.totals[cls]:
        cls, a = cls + 1, a - table.totals[cls]
    return cls, a


@inlined
def _level(table: Table, shape: int, cls: int, a: int) -> int:
    return int(table.level[NOTHING if shape == _NONE else table.value[shape + cls], a])


@inlined
def _seat(table: Table, draft: Draft, shape: int, cls: int, a: int) -> bool:
    """Whether she reaches her floor there."""
    draft.shape[cls, a], draft.had[cls, a] = shape, _level(table, shape, cls, a)
    return bool(draft.had[cls, a] >= table.floor[cls, a])


@inner
def overwrite(table: Table, draft: Draft, source: Draft) -> None:
    for cls in range(len(table.totals)):
        draft.left[cls] = 0
        for a in range(table.totals[cls]):
            draft.shape[cls, a], draft.had[cls, a] = source.shape[cls, a], source.had[cls, a]


@inner
def change(table: Table, draft: Draft) -> bool:
    """False if it failed, which leaves the draft void."""
    draft.looks[0] += table.totals.sum()
    return _swap(table, draft) if _below(2) else _regroup(table, draft)


@inner
def _swap(table: Table, draft: Draft) -> bool:
    cls, a = _anyone(table)
    own, partner, most = draft.shape[cls, a], -1, 0
    for _ in range(_PARTNERS):
        b = _below(table.totals[cls])
        gain = _level(table, draft.shape[cls, b], cls, a) + _level(table, own, cls, b)
        if draft.shape[cls, b] != own and (partner < 0 or gain - draft.had[cls, b] > most):
            partner, most = b, gain - draft.had[cls, b]
    return (
        partner >= 0
        and _seat(table, draft, draft.shape[cls, partner], cls, a)
        and _seat(table, draft, own, cls, partner)
    )


@inner
def _regroup(table: Table, draft: Draft) -> bool:
    """Each new coalition is some agent's favourite, or takes all who are left."""
    for _ in range(2 + _below(_MOST_DISSOLVED - 1)):
        cls, a = _anyone(table)
        if draft.shape[cls, a] != _NONE:
            _dissolve(table, draft, draft.shape[cls, a])
    rest = _NONE
    while draft.left.sum():
        shape = rest if rest != _NONE and _below(2) else _favourite(table, draft)
        if shape == _NONE:
            return False
        for cls in range(len(table.totals)):
            draft.left[cls] -= table.count[shape + cls]
        rest = _shape_of_the_rest(table, draft)
        for cls in range(len(table.totals)):
            for _ in range(table.count[shape + cls]):
                if not _seat(table, draft, shape, cls, _keenest(table, draft, shape, rest, cls)):
                    return False
    return True


@inner
def _dissolve(table: Table, draft: Draft, shape: int) -> None:
    """Copies of a shape are alike, so any of their members will do."""
    for cls in range(len(table.totals)):
        a, wanted = _below(table.totals[cls]), draft.left[cls] + table.count[shape + cls]
        while draft.left[cls] < wanted:
            a = a + 1 if a + 1 < table.totals[cls] else 0
            if draft.shape[cls, a] == shape:
                draft.shape[cls, a] = _NONE
                draft.left[cls] += 1


@inlined
def _fits(table: Table, draft: Draft, shape: int) -> bool:
    fits = True
    for cls in range(len(table.totals)):
        fits &= table.count[shape + cls] <= draft.left[cls]
    return fits


@inner
def _favourite(table: Table, draft: Draft) -> int:
    """What someone who is left likes best, of the shapes that fit up to a random size."""
    cls, a = _anyone(table)
    while draft.shape[cls, a] != _NONE:
        cls, a = _anyone(table)
    k, best, largest = len(table.totals), _NONE, draft.sizes[0] + 1 + _below(draft.left.sum())
    end = k * np.searchsorted(draft.sizes, largest + 1)
    draft.looks[0] += end
    for shape in range(0, end, k):
        is_better = _level(table, shape, cls, a) > _level(table, best, cls, a)
        if is_better and _fits(table, draft, shape) and np.random.random() > _OVERLOOKED:
            best = shape
    return best


@inner
def _shape_of_the_rest(table: Table, draft: Draft) -> int:
    k, size = len(table.totals), draft.left.sum()
    for frame in range(np.searchsorted(draft.sizes, size), np.searchsorted(draft.sizes, size + 1)):
        if _fits(table, draft, k * frame):
            return k * frame
    return _NONE


@inner
def _keenest(table: Table, draft: Draft, shape: int, rest: int, cls: int) -> int:
    """Who, of those left, gains most by having this shape instead of the rest's."""
    keenest, most = -1, 0
    draft.looks[0] += table.totals[cls]
    for a in range(table.totals[cls]):
        if draft.shape[cls, a] == _NONE:
            gain = _level(table, shape, cls, a) - _level(table, rest, cls, a)
            if keenest < 0 or gain > most:
                keenest, most = a, gain
    return keenest
