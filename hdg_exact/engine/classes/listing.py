"""List every profile of one class in which no more agents would move than are tolerated.

A *look* is a size with a count of the class. The walk adds one coalition at a time, in the order of
the looks, and keeps as many seats filled as it can. A set of agents is one word.
"""

import numpy as np

from hdg_exact.engine.model.profits import Profits
from hdg_exact.engine.model.table import NOTHING, Table
from hdg_exact.engine.support.compiling import inlined, inner, kernel
from hdg_exact.engine.support.parameters import Parameters
from hdg_exact.engine.support.records import IntRows, Ints, Record, ints
from hdg_exact.engine.support.simd import lowest_bit, popcount
from hdg_exact.engine.tree.assignment import Assignment, assign, assignment_for


class Listing(Record):
    agents: int
    unnamed: int  # the set of those who can take any offer
    with_one_rival: int  # of those who can take the worse of any two; the rest count as content
    tolerated: int
    fewest_groups: int
    most_groups: int

    # By look, by rising size and then count
    size: Ints
    count: Ints
    value: Ints
    able: Ints  # the set of those who reach the table's floors in it
    tempted: IntRows  # by the look that they would join, and then by their own
    copies: Ints

    # By the number of coalitions so far and, if it has rows, by look
    look: Ints  # of the next coalition
    once: IntRows  # those who would leave it for some coalition
    twice: IntRows  # for at least two
    seated: IntRows

    allowed: Ints  # by look, after the latest coalition
    queue: Ints  # for an augmenting path: the looks reached
    comes_from: Ints  # by look: the one that would take a member of it

    # The result, by row
    rows: int
    row_copies: IntRows  # by look
    row_deviators: Ints
    row_earned: Ints  # the most, with no more deviators than those

    assignment: Assignment
    need: Ints  # by look in use
    effort: int  # what is left to spend


def listing_for(
    table: Table, cls: int, blocks: Ints, sizes: Ints, groups: range, parameters: Parameters
) -> Listing:
    """There is one of the `blocks` for each look."""
    agents, looks = int(table.class_size[cls]), len(blocks)
    most_rows = parameters.most_class_profiles // table.classes
    bits, rivals = 1 << np.arange(agents), table.rivals[cls, :agents]
    own, offered = (table.rank[v, :agents] for v in (table.value[blocks], table.after[blocks, cls]))
    once, twice, seated = ints(3, groups[-1] + 1, looks)
    copies, allowed, queue, comes_from, need = ints(5, looks)
    return Listing(
        agents=agents,
        unnamed=int((rivals == 0) @ bits),
        with_one_rival=int((rivals == 1) @ bits),
        tolerated=table.tolerated,
        fewest_groups=groups[0],
        most_groups=groups[-1],
        size=sizes,
        count=table.count[blocks],
        value=table.value[blocks],
        able=(own >= table.floor[cls, :agents]) @ bits,
        tempted=(offered[:, None] > own) @ bits,
        copies=copies,
        look=ints(groups[-1] + 1),
        once=once,
        twice=twice,
        seated=seated,
        allowed=allowed,
        queue=queue,
        comes_from=comes_from,
        row_copies=ints(most_rows, looks),
        row_deviators=ints(most_rows),
        row_earned=ints(most_rows),
        assignment=assignment_for(table),
        need=need,
    )


@kernel
def list_profiles(table: Table, profits: Profits, work: Listing) -> bool:
    """False if the effort or the rows ran out."""
    groups, room, unseated, looks = 0, table.agents, work.agents, len(work.size)
    while groups > 0 or work.look[0] < looks:
        look = work.look[groups]
        if look == looks:
            groups -= 1
            look = work.look[groups]
            room, unseated = room + work.size[look], unseated + work.count[look]
            work.copies[look] -= 1
            work.look[groups] += 1
            continue
        room_after, unseated_after = room - work.size[look], unseated - work.count[look]
        if _adds_up(work, look, groups + 1, room_after, unseated_after):
            work.effort -= looks
            if work.effort < 0 or work.rows + work.tolerated >= len(work.row_earned):
                return False
            work.copies[look] += 1
            deviators = _add_coalition(work, groups, look)
            if deviators <= work.tolerated and room_after > 0:
                groups, room, unseated = groups + 1, room_after, unseated_after
                work.look[groups] = look
                continue
            if deviators <= work.tolerated:
                _add_rows(profits, work, deviators)
            work.copies[look] -= 1
        work.look[groups] += 1
    return True


@inlined
def _adds_up(work: Listing, look: int, groups: int, room: int, unseated: int) -> bool:
    """Whether coalitions of this look and later ones may hold those who are left."""
    if unseated < 0 or unseated > room:
        return False
    size, largest = work.size[look], work.size[len(work.size) - 1]
    fewest = max(work.fewest_groups - groups, -(-room // largest))
    if fewest > min(work.most_groups - groups, room // size):
        return False
    return bool(size < largest or unseated >= fewest * work.count[look])


@inlined
def _add_coalition(work: Listing, groups: int, new: int) -> int:
    """Returns how many agents must then sit below their floors, at least."""
    free, has_option = (1 << work.agents) - 1, 0
    for look in range(len(work.size)):
        is_own_coalition = look == new and work.copies[new] == 1
        tempted = 0 if is_own_coalition else work.tempted[new, look]
        twice = work.twice[groups, look] | work.once[groups, look] & tempted
        once = work.once[groups, look] | tempted
        allowed = work.able[look] & ~(once & work.unnamed | twice & work.with_one_rival)
        work.once[groups + 1, look], work.twice[groups + 1, look] = once, twice
        work.allowed[look] = allowed
        work.seated[groups + 1, look] = work.seated[groups, look] & allowed
        free &= ~work.seated[groups + 1, look]
        if work.value[look] != NOTHING and (look >= new or work.copies[look] > 0):
            has_option |= allowed
    vacant, seatless = 0, work.agents - popcount(has_option)
    for look in range(new + 1):
        missing = work.copies[look] * work.count[look] - popcount(work.seated[groups + 1, look])
        while missing > 0 and max(vacant, seatless) <= work.tolerated:
            newcomer = _fill_seat(work, groups + 1, look, new, free)
            if newcomer == 0:
                vacant += missing
                break
            free, missing = free & ~newcomer, missing - 1
    return int(max(vacant, seatless))


@inlined
def _fill_seat(work: Listing, groups: int, first: int, last: int, free: int) -> int:
    """By an augmenting path. Returns the set of the one free agent who got a seat, or 0."""
    work.queue[0], reached, head, tail = first, 1 << first, 0, 1
    while head < tail:
        look, head = work.queue[head], head + 1
        if work.allowed[look] & free:
            newcomer = 1 << lowest_bit(work.allowed[look] & free)
            work.seated[groups, look] |= newcomer
            while look != first:
                taker = work.comes_from[look]
                others = work.seated[groups, look] & work.allowed[taker]
                mover = 1 << lowest_bit(others)
                work.seated[groups, look] &= ~mover
                work.seated[groups, taker] |= mover
                look = taker
            return int(newcomer)
        for other in range(last + 1):
            if work.seated[groups, other] & work.allowed[look] and not reached >> other & 1:
                work.queue[tail], work.comes_from[other] = other, look
                reached, tail = reached | 1 << other, tail + 1
    return 0


@inner
def _add_rows(profits: Profits, work: Listing, fewest: int) -> None:
    """One for each number of deviators that the class may be granted."""
    strict = _earned(profits, work, profits.penalty)
    lenient = fined = strict
    if fewest < work.tolerated:
        lenient, fined = _earned(profits, work, 0), _earned(profits, work, profits.fine // 8)
    for deviators in range(fewest, work.tolerated + 1):
        earned = strict + fewest * profits.penalty
        if deviators > fewest:
            earned = min(lenient, fined + deviators * (profits.fine // 8))
        work.row_deviators[work.rows], work.row_earned[work.rows] = deviators, earned
        for look in range(len(work.size)):
            work.row_copies[work.rows, look] = work.copies[look]
        work.rows += 1


@inner
def _earned(profits: Profits, work: Listing, fine: int) -> int:
    """By the best seating, in which each seat below a floor is fined."""
    earned, home, used = work.assignment.earned, work.assignment.home[: work.agents], 0
    for look in range(len(work.size)):
        if work.copies[look] * work.count[look] > 0:
            work.need[used] = work.copies[look] * work.count[look]
            for a in range(work.agents):
                fined = 0 if work.allowed[look] >> a & 1 else fine
                earned[used, a] = profits.profit[work.value[look], a] - fined
            used += 1
    assign(earned, work.need[:used], home, work.assignment.paths)
    work.effort -= used * work.agents
    total = 0
    for a in range(work.agents):
        total += earned[home[a], a]
    return int(total)
