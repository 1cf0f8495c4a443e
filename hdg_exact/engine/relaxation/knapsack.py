"""The knapsack that picks copies of the candidates, so that they seat just the agents who are left.

An *item* is one copy. Its weight is a number of rows and of columns. By default that is no rows and
all its agents; `lagrangian.py` also uses the rows to count groups, or the agents of one class.
"""

from hdg_exact.engine.model.table import Table
from hdg_exact.engine.relaxation.members import IMPOSSIBLE, LOWEST
from hdg_exact.engine.support.compiling import inlined, inner
from hdg_exact.engine.support.records import IntRows, Ints, Record, ints
from hdg_exact.engine.support.simd import LANES, add, at_least, filled, load, maximum, store


class Knapsack(Record):
    items: int
    first_item: Ints  # by slot; read it through `items_of`

    # By item
    slot: Ints
    gain: Ints
    item_rows: Ints
    item_columns: Ints
    first_record: Ints  # in the history

    rows: int  # the weight to reach
    columns: int
    best: IntRows  # by weight: the highest bound with items of just that weight
    history: Ints  # for each item and cell that it could improve, a bit that is set if it did not


def knapsack_for(table: Table, slots: int, items: int, most_cells: int) -> Knapsack:
    rows = 1 + max(table.groups, int(table.class_size[0]) if table.classes == 2 else 0)
    return Knapsack(
        first_item=ints(slots + 1),
        slot=ints(items),
        gain=ints(items),
        item_rows=ints(items),
        item_columns=ints(items),
        first_record=ints(items),
        best=ints(rows, table.agents + 1 + LANES),
        history=ints(max(most_cells, items * (table.agents // LANES + 1))),
    )


@inlined
def items_of(knapsack: Knapsack, slot: int) -> range:
    return range(knapsack.first_item[slot], knapsack.first_item[slot + 1])


@inlined
def add_items(knapsack: Knapsack, slot: int, size: int, copies: int, gain: int) -> None:
    for item in range(knapsack.items, knapsack.items + copies):
        knapsack.slot[item], knapsack.gain[item] = slot, gain
        knapsack.item_rows[item], knapsack.item_columns[item] = 0, size
    knapsack.items += copies


@inner
def pack(knapsack: Knapsack, base: int) -> int:
    """The highest sum of the base and the items' gains, or `IMPOSSIBLE` if none have the weight."""
    best, history, records = knapsack.best, knapsack.history, 0
    rows, columns = knapsack.rows, knapsack.columns
    for row in range(rows + 1):
        for at in range(0, columns + 1, LANES):
            store(best, row, at, filled(best, IMPOSSIBLE))
    best[0, 0] = base
    for item in range(knapsack.items):
        gain, down, across = (
            knapsack.gain[item],
            knapsack.item_rows[item],
            knapsack.item_columns[item],
        )
        knapsack.first_record[item] = records
        for row in range(rows, down - 1, -1):  # backwards, so that no item is used twice
            for at in range((columns - across) // LANES * LANES, -1, -LANES):
                without, within = (
                    load(best, row, across + at),
                    add(load(best, row - down, at), gain),
                )
                store(best, row, across + at, maximum(without, within))
                history[records] = at_least(without, within)
                records += 1
    return int(best[rows, columns]) if best[rows, columns] > LOWEST else IMPOSSIBLE


@inner
def unpack(knapsack: Knapsack, copies: Ints) -> None:
    """Add each item of the best packing to the copies of its slot."""
    row, column = knapsack.rows, knapsack.columns
    for item in range(knapsack.items - 1, -1, -1):
        down, across = knapsack.item_rows[item], knapsack.item_columns[item]
        if down <= row and across <= column and _has_improved(knapsack, item, row, column):
            copies[knapsack.slot[item]] += 1
            row, column = row - down, column - across


@inlined
def _has_improved(knapsack: Knapsack, item: int, row: int, column: int) -> bool:
    """The history is in the order of `pack`: from the last row, and from the last lanes of each."""
    across = knapsack.item_columns[item]
    row_records = (knapsack.columns - across) // LANES + 1
    row_end = knapsack.first_record[item] + (knapsack.rows - row + 1) * row_records
    record = knapsack.history[row_end - 1 - (column - across) // LANES]
    return not record >> (column - across) % LANES & 1
