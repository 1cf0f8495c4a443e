"""The search for Nash-stable partitions by their shapes."""

from collections.abc import Iterator
from itertools import combinations_with_replacement, groupby

import numpy as np

from hdg_exact.encodings.seating import deal
from hdg_exact.engine.floors import Floors, Narrowed
from hdg_exact.engine.hall import complete_choices
from hdg_exact.engine.matching import best_seating, members_by_row
from hdg_exact.engine.table import Ints, Table, table_of
from hdg_exact.games.question import Question
from hdg_exact.solving.method import Context, OutOfTime


def coalitions(table: Table, rows: Ints, homes: Ints) -> list[list[int]]:
    seated = zip(rows, members_by_row(table, homes, len(rows)), strict=True)
    game = table.question.game
    return [group for row, members in seated for group in deal(game, table.shapes[row], members)]


def search(question: Question, context: Context, nodes: int | None) -> None:
    """Offer the first Nash-stable partition or, with an objective, each better one."""
    table, visited = table_of(question), 0

    def tick() -> None:
        nonlocal visited
        visited += 1
        context.tick()
        if nodes is not None and visited > nodes:
            raise OutOfTime

    def is_promising(rows: Ints, node: Narrowed) -> bool:
        """Whether it would be an improvement if every agent had her best seat."""
        if context.best is None or question.objective is None:
            return True
        seats = np.vstack((node.seats, node.content))
        tops = np.where(seats, table.worths.of[np.append(rows, node.candidates)], 0).max(axis=0)
        return bool(tops.sum() >= table.worths.above(context.best))

    largest_first = np.argsort(-table.size, kind="stable")
    for excused in _excused(table):
        floors = Floors(table, excused)
        for rows, copies, seats, homes in complete_choices(
            floors, largest_first, tick, is_promising
        ):
            if question.objective is None:
                context.offer(question, coalitions(table, rows, homes))
                return
            if best := best_seating(table, rows, copies, seats):
                context.offer(question, coalitions(table, rows, best[1]))
    if context.best is not None:
        context.bound(table.worths.ceiling(context.best))


def _excused(table: Table) -> Iterator[list[int]]:
    """Every set of as many agents as may have a move, up to identical agents."""
    columns = [np.flatnonzero(table.types == t).tolist() for t in np.unique(table.types)]
    for types in combinations_with_replacement(range(len(columns)), table.question.tolerated):
        agents = [a for t, run in groupby(types) for a in columns[t][: len(list(run))]]
        if len(agents) == len(types):
            yield agents
