"""The tree of shapes, walked for a first partition or for ever better ones."""

from collections.abc import Callable, Iterator
from itertools import combinations_with_replacement, groupby

import numpy as np

from hdg_exact.clock import OutOfTime
from hdg_exact.encodings.seating import deal
from hdg_exact.engine.matching import best_seating, members_by_row
from hdg_exact.engine.table import Ints, Table, table_of
from hdg_exact.games.question import Question
from hdg_exact.methods.base import Context
from hdg_exact.methods.nash_branching.floors import Floors, Narrowed
from hdg_exact.methods.nash_branching.hall import complete_choices

_SHAPES_PER_NODE = 3000  # a node of a larger table counts as several


def coalitions(table: Table, rows: Ints, homes: Ints) -> list[list[int]]:
    seated = zip(rows, members_by_row(table, homes, len(rows)), strict=True)
    game = table.question.game
    return [group for row, members in seated for group in deal(game, table.shapes[row], members)]


def branch(question: Question, context: Context, nodes: int | None) -> None:
    """Offer the first Nash-stable partition or, with an objective, each better one."""
    table, visited = table_of(question), 0

    def tick() -> None:
        nonlocal visited
        visited += 1 + len(table.shapes) // _SHAPES_PER_NODE
        context.tick()
        if nodes is not None and visited > nodes:
            raise OutOfTime

    if question.objective and table.scaled.is_rounded:
        context.declare_rounding()
    for exempt in _exempt(table):
        floors, shapes = Floors(table, exempt), np.arange(len(table.shapes))
        if question.objective:
            improve(floors, shapes, context, tick)
        elif found := next(complete_choices(floors, shapes, tick), None):
            context.offer(question, coalitions(table, found.rows, found.homes))
            return
    if context.best is not None:
        context.bound(table.scaled.ceiling(context.best))


def improve(
    floors: Floors,
    shapes: Ints,
    context: Context,
    tick: Callable[[], None],
    is_wanted: Callable[[Ints, Ints], bool] = lambda *_: True,
) -> None:
    """Offer each better Nash-stable partition into the shapes, as long as its start `is_wanted`."""
    table = floors.table

    def is_promising(rows: Ints, copies: Ints, node: Narrowed) -> bool:
        """Whether it would be an improvement if every agent had her best seat."""
        if context.best is None:
            return is_wanted(rows, copies)
        seats = np.vstack((node.seats, node.content))
        tops = np.where(seats, table.scaled.of[np.append(rows, node.candidates)], 0).max(axis=0)
        return tops.sum() >= table.scaled.above(context.best) and is_wanted(rows, copies)

    for rows, copies, seats, _ in complete_choices(floors, shapes, tick, is_promising):
        if best := best_seating(table, rows, copies, seats):
            context.offer(table.question, coalitions(table, rows, best[1]))


def _exempt(table: Table) -> Iterator[list[int]]:
    """Every set of as many agents as may have a move, up to identical agents."""
    columns = [np.flatnonzero(table.types == t).tolist() for t in np.unique(table.types)]
    for types in combinations_with_replacement(range(len(columns)), table.question.tolerated):
        agents = [a for t, run in groupby(types) for a in columns[t][: len(list(run))]]
        if len(agents) == len(types):
            yield agents
