"""The game as the kernels see it. `encodings/tree.md` defines blocks and shape families.

An agent is a class and a column. A *value* is a share, size or mix as one class sees it, and is a
row. A *rank* is a value's place in one agent's order, from 0 for her worst, so comparing two ranks
compares exact utilities.
"""

from typing import Any

from hdg_exact.engine.model.links import Links
from hdg_exact.engine.support.compiling import inlined
from hdg_exact.engine.support.records import IntRows, Ints, Ranks, Record
from hdg_exact.engine.support.simd import LANES, at_least, load, select

NOTHING = 0  # the value of an empty block, and of joining a coalition that cannot be joined
NO_RANK = -1  # the rank of `NOTHING`, and every rank of the columns that pad a row
IN_TEAM = -1  # she must stay with someone, and so has no move at all


class Table(Record):
    classes: int
    agents: int
    class_size: Ints
    first_agent: Ints  # by class: where its agents begin in an array over all agents

    rank: Ranks  # by value and column
    floor: Ranks  # by class and column: the least rank that an agent may have
    tolerated: int  # how many agents may sit below their floors

    groups: int  # how many coalitions a partition has, or 0 if any number will do
    links: Links
    unnamed: IntRows  # by class: the set of those whom no rule about pairs names
    rivals: IntRows  # by class and column: how many agents she must be apart from, or `IN_TEAM`

    count: Ints  # by block: the agents that it seats
    value: Ints  # by block: what they see
    after: IntRows  # by block and class: what they see once an agent of that class has joined
    needs_consent: bool  # whether a newcomer is turned away if any member would lose

    is_core: bool
    blockers: Ints  # the first block of each shape that may block; its other blocks follow
    least_gain: int  # the ranks that each member of a blocking coalition must gain: 1 or 0

    has_axis: bool
    axis_position: Ints  # by family: its place in the order of shares
    has_sweep: bool  # it needs the axis, and coalitions that anyone may join


@inlined
def chunks(table: Table, cls: int) -> range:
    """The first column of every 32 agents of the class."""
    return range(0, table.class_size[cls], LANES)


@inlined
def ranks(table: Table, value: int, at: int) -> Any:
    """How the 32 agents from this column rank the value."""
    return load(table.rank, value, at)


@inlined
def offers(table: Table, value: int, cls: int, at: int) -> Any:
    """The same for the value of joining a coalition, which a rule may close to those it names."""
    return select(ranks(table, value, at), table.unnamed[cls, at // LANES], NO_RANK)


@inlined
def is_named(table: Table, cls: int, a: int) -> bool:
    return bool(table.rivals[cls, a] != 0)


@inlined
def reaching(table: Table, value: int, floor: Ranks, cls: int, at: int) -> int:
    """The mask of those for whom the value is at least their floor."""
    return int(at_least(ranks(table, value, at), load(floor, cls, at)))


@inlined
def objectors(table: Table, block: int, newcomer: int, at: int) -> int:
    """The mask of those who, seated in the block, would lose if an agent of that class joined."""
    after = table.after[block, newcomer]
    if after == NOTHING:
        return 0
    return int(~at_least(ranks(table, after, at), ranks(table, table.value[block], at)))
