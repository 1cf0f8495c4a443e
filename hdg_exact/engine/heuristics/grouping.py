"""A partition with every coalition told apart, and how many agents would leave their places.

Here an agent is her place in an array over all agents, and a set of them is a row of `words`.
"""

import numpy as np

from hdg_exact.engine.model.links import rivals_of
from hdg_exact.engine.model.profits import Profits
from hdg_exact.engine.model.table import IN_TEAM, NOTHING, Table, chunks, ranks
from hdg_exact.engine.model.tabulation import Tabulation
from hdg_exact.engine.support.compiling import inlined, inner
from hdg_exact.engine.support.records import IntRows, Ints, Ranks, Record, ints
from hdg_exact.engine.support.simd import LANES, at_least, load, popcount
from hdg_exact.engine.tree.node import NONE


class Grouping(Record):
    words: int  # of a set, for each class
    movable: Ints  # the set of those who are in no team
    # Where only her own count matters to an agent, a block is found by that. Else by its shape.
    block_for: IntRows  # by size, and by class and count; `NONE` where no shape has it
    shapes: IntRows  # sorted, or none
    family: Ints  # of each

    home: Ints  # by agent
    rank: Ranks  # by class and column: hers in her coalition

    # By coalition
    size: Ints
    member: IntRows
    block: IntRows  # by class
    offer: IntRows  # by class: the value that an outsider would get, if she may come
    closed_to: IntRows  # the set of its members and their rivals
    earned: Ints

    counts: Ints  # by class, in the coalition that was last updated


def grouping_for(tabulation: Tabulation, coalitions: int) -> Grouping:
    """Nobody is in it yet."""
    table, sizes, words = tabulation.table, tabulation.block_sizes, tabulation.width // LANES
    block_for = np.full((sizes.max() + 1, table.classes * (sizes.max() + 1)), NONE)
    block_for[sizes, tabulation.block_classes * len(block_for) + table.count] = range(len(sizes))
    order = ints(0) if tabulation.question.goes_by_blocks else np.lexsort(tabulation.shapes.T[::-1])
    return Grouping(
        words=words,
        movable=(table.rivals != IN_TEAM).reshape(-1, LANES) @ (1 << np.arange(LANES)),
        block_for=block_for,
        shapes=ints(0, 0) if tabulation.question.goes_by_blocks else tabulation.shapes[order],
        family=order,
        home=ints(table.agents),
        rank=np.full_like(table.floor, np.iinfo(np.int16).max),
        size=ints(coalitions),
        member=ints(coalitions, table.agents),
        block=ints(coalitions, table.classes),
        offer=ints(coalitions, table.classes),
        closed_to=ints(coalitions, table.classes * words),
        earned=ints(coalitions),
        counts=ints(table.classes),
    )


@inlined
def enter(grouping: Grouping, agent: int, coalition: int) -> None:
    grouping.member[coalition, grouping.size[coalition]] = agent
    grouping.size[coalition] += 1
    grouping.home[agent] = coalition


@inner
def move(grouping: Grouping, agent: int, coalition: int) -> None:
    """Both coalitions must then be updated."""
    home, place = grouping.home[agent], 0
    while grouping.member[home, place] != agent:
        place += 1
    grouping.size[home] -= 1
    grouping.member[home, place] = grouping.member[home, grouping.size[home]]
    enter(grouping, agent, coalition)


@inner
def update(table: Table, profits: Profits, grouping: Grouping, coalition: int) -> bool:
    """Work out what follows from its members. False if it breaks a rule."""
    if not _find_blocks(table, grouping, coalition):
        return False
    grouping.earned[coalition] = 0
    for word in range(table.classes * grouping.words):
        grouping.closed_to[coalition, word] = 0
    for place in range(grouping.size[coalition]):
        agent = grouping.member[coalition, place]
        _seat(table, profits, grouping, agent)
        _close(table, grouping, coalition, agent)
        for at in rivals_of(table.links, agent):
            if grouping.home[table.links.rival[at]] == coalition:
                return False
            _close(table, grouping, coalition, table.links.rival[at])
    return True


@inlined
def _find_blocks(table: Table, grouping: Grouping, coalition: int) -> bool:
    size, counts = grouping.size[coalition], grouping.counts
    if size >= len(grouping.block_for):
        return False
    for cls in range(table.classes):
        counts[cls] = 0
    for place in range(size):
        counts[table.links.cls[grouping.member[coalition, place]]] += 1
    family = _family_of(grouping)
    for cls in range(table.classes):
        if len(grouping.shapes) == 0:
            block = grouping.block_for[size, cls * len(grouping.block_for) + counts[cls]]
        else:
            block = NONE if family == NONE else family * table.classes + cls
        if block == NONE:
            return False
        grouping.block[coalition, cls] = block
        grouping.offer[coalition, cls] = table.after[block, cls]
    return True


@inner
def _family_of(grouping: Grouping) -> int:
    """That of the `counts`, by bisection; or `NONE`."""
    low, high, counts = 0, len(grouping.shapes), grouping.counts
    while low < high:
        middle, cls = (low + high) // 2, 0
        while cls < len(counts) and grouping.shapes[middle, cls] == counts[cls]:
            cls += 1
        if cls == len(counts):
            return int(grouping.family[middle])
        if grouping.shapes[middle, cls] < counts[cls]:
            low = middle + 1
        else:
            high = middle
    return NONE


@inlined
def _seat(table: Table, profits: Profits, grouping: Grouping, agent: int) -> None:
    cls, coalition = table.links.cls[agent], grouping.home[agent]
    a, block = agent - table.first_agent[cls], grouping.block[coalition, cls]
    rank = grouping.rank[cls, a] = table.rank[table.value[block], a]
    grouping.earned[coalition] += profits.profit[table.value[block], a]
    if table.needs_consent:
        for newcomer in range(table.classes):
            after = table.after[block, newcomer]
            if after != NOTHING and table.rank[after, a] < rank:
                grouping.offer[coalition, newcomer] = NOTHING


@inlined
def _close(table: Table, grouping: Grouping, coalition: int, agent: int) -> None:
    cls = table.links.cls[agent]
    a = agent - table.first_agent[cls]
    grouping.closed_to[coalition, cls * grouping.words + a // LANES] |= 1 << a % LANES


@inner
def deviators(table: Table, grouping: Grouping) -> int:
    count = 0
    for cls in range(table.classes):
        for at in chunks(table, cls):
            word, own = cls * grouping.words + at // LANES, load(grouping.rank, cls, at)
            tempted = ~at_least(own, load(table.floor, cls, at))
            for coalition in range(len(grouping.size)):
                offer = grouping.offer[coalition, cls]
                if offer != NOTHING:
                    gains = ~at_least(own, ranks(table, offer, at))
                    tempted |= gains & ~grouping.closed_to[coalition, word]
            count += popcount(tempted & grouping.movable[word])
    return count
