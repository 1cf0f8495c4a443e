"""From the chosen slots to each agent's floor, and to who may sit where.

A *seat group* is the seats that one chosen slot has for one class. The seats of an objector, one in
each copy, are a group of their own.
"""

import numpy as np

from hdg_exact.engine.model.table import NOTHING, Table, chunks, objectors, offers, ranks
from hdg_exact.engine.support.compiling import inlined, inner, kernel
from hdg_exact.engine.support.monitor import REFUTED
from hdg_exact.engine.support.records import IntRows, Ints, Ranks, Record, ints
from hdg_exact.engine.support.simd import (
    ALL,
    LANES,
    at_least,
    filled,
    load,
    lowest_bit,
    maximum,
    minimum,
    popcount,
    select,
    store,
)
from hdg_exact.engine.tree.node import (
    ADMITS,
    NONE,
    REFUSES,
    Node,
    chosen,
    consent,
    is_decided,
    is_unsettled,
    objector,
    only_block,
    set_consent,
    unchosen_agents,
)

NO_SEAT = -2  # in place of a rank; it is below that of `NOTHING`


class Seats(Record):
    # By class and column
    floor: Ranks  # the best that she could get by going alone or joining a chosen coalition
    second_floor: Ranks  # the next best, which counts inside the coalition that sets her floor
    best_seat: Ranks  # her best rank in a seat group that allows her
    ceiling: Ranks  # the best that she may still get, there or in an entry

    room: int  # the agents whom no chosen slot holds
    unseated: Ints  # by class: its agents for whom there is no seat group yet
    others: Ints  # by class: the agents of other classes for whom its seat groups leave no place
    seatless: int  # the agents who can get no seat at their floors, and so must be tolerated

    # By seat group; see `seat_groups`
    end_group: Ints  # by class
    chosen_index: Ints  # its slot's place among the chosen ones, which compacting does not change
    need: Ints  # its seats
    value: Ints
    allowed: IntRows  # the set of those who may sit there
    rank: Ranks  # by column: her rank there, or `NO_SEAT` if she may not


def seats_for(table: Table) -> Seats:
    (k, width), n = table.floor.shape, table.agents
    floor, second_floor, best_seat, ceiling = np.zeros((4, k, width), np.int16)
    return Seats(
        floor=floor,
        second_floor=second_floor,
        best_seat=best_seat,
        ceiling=ceiling,
        unseated=ints(k),
        others=ints(k),
        end_group=ints(k),
        chosen_index=ints(n),
        need=ints(n),
        value=ints(n),
        allowed=ints(n, width // LANES),
        rank=np.zeros((n, width), np.int16),
    )


@inlined
def seat_groups(table: Table, seats: Seats, cls: int) -> range:
    """A class has no more seat groups than agents, so they are numbered from its first agent."""
    return range(table.first_agent[cls], seats.end_group[cls])


@inlined
def slot_of(node: Node, seats: Seats, group: int) -> int:
    return int(node.candidates + seats.chosen_index[group])


@inlined
def unmet_refusal(table: Table, node: Node, slot: int, cls: int) -> int:
    """If the slot is of this class alone, another that it must refuse but has no objector for."""
    block = only_block(node, slot, cls)
    if block != NONE and table.count[block] == node.size[slot]:
        for newcomer in range(node.classes):
            if newcomer != cls and consent(node, slot, newcomer) == REFUSES:
                return newcomer
    return NONE


@inlined
def sure_offer(table: Table, node: Node, slot: int, cls: int) -> int:
    """The value that an outsider of the class is sure to get by joining the chosen slot."""
    block = only_block(node, slot, cls)
    if block == NONE or (table.needs_consent and consent(node, slot, cls) != ADMITS):
        return NOTHING
    return int(table.after[block, cls])


@kernel
def lay_out_seats(table: Table, node: Node, seats: Seats) -> bool:
    """Make the seats true of the node, but for the ceilings. False if its chosen slots cannot be
    filled."""
    seats.room = unchosen_agents(node)
    if table.needs_consent and table.classes == 2:
        _name_sole_objectors(table, node)
    while True:
        for cls in range(table.classes):
            if not _count_unseated(table, node, seats, cls):
                return False
            _raise_floors(table, node, seats, cls)
            if not _form_groups(table, node, seats, cls):
                return False
        if not table.needs_consent or node.is_merged:
            return seats.room >= 0
        admitted = _admit_where_none_objects(table, node, seats)
        if admitted == REFUTED:
            return False
        if admitted == 0:
            return seats.room >= 0


@inner
def _name_sole_objectors(table: Table, node: Node) -> None:
    """With two classes, a coalition of one class has just one way to refuse the other."""
    for slot in chosen(node):
        for cls in range(2):
            newcomer = unmet_refusal(table, node, slot, cls)
            if newcomer != NONE:
                set_consent(node, slot, newcomer, objector(node, cls, newcomer))


@inner
def _count_unseated(table: Table, node: Node, seats: Seats, cls: int) -> bool:
    unseated = table.class_size[cls]
    others = table.agents - unseated
    for slot in chosen(node):
        block = only_block(node, slot, cls)
        if block != NONE:
            unseated -= table.count[block] * node.copies[slot]
            others -= (node.size[slot] - table.count[block]) * node.copies[slot]
    seats.unseated[cls], seats.others[cls] = unseated, others
    return bool(unseated >= 0 and others >= 0)


@inner
def _raise_floors(table: Table, node: Node, seats: Seats, cls: int) -> None:
    for at in chunks(table, cls):
        store(seats.floor, cls, at, load(table.floor, cls, at))
        store(seats.second_floor, cls, at, load(table.floor, cls, at))
    if len(node.least_rank):
        for a in range(table.class_size[cls]):
            least = max(table.floor[cls, a], node.least_rank[table.first_agent[cls] + a])
            seats.floor[cls, a] = seats.second_floor[cls, a] = least
    for slot in chosen(node):
        offer, has_copies = sure_offer(table, node, slot, cls), node.copies[slot] > 1
        for at in chunks(table, cls):
            offered, floor = offers(table, offer, cls, at), load(seats.floor, cls, at)
            # A member of one copy could still join another.
            second = offered if has_copies else minimum(offered, floor)
            store(seats.second_floor, cls, at, maximum(load(seats.second_floor, cls, at), second))
            store(seats.floor, cls, at, maximum(floor, offered))
    for at in chunks(table, cls):
        named = ~table.unnamed[cls, at // LANES] & ALL
        while named:
            a, named = at + lowest_bit(named), named & (named - 1)
            if table.rivals[cls, a] > 0:
                _raise_past_rivals(table, node, seats, cls, a)


@inner
def _raise_past_rivals(table: Table, node: Node, seats: Seats, cls: int, a: int) -> None:
    """Each of her rivals may close one coalition to her, so as many best offers do not count."""
    rivals = table.rivals[cls, a]
    for slot in chosen(node):
        offered, as_good = table.rank[sure_offer(table, node, slot, cls), a], 0
        if offered <= seats.second_floor[cls, a]:
            continue
        for other in chosen(node):
            if table.rank[sure_offer(table, node, other, cls), a] >= offered:
                as_good += node.copies[other]
        if as_good > rivals:
            seats.floor[cls, a] = max(seats.floor[cls, a], offered)
        if as_good > rivals + 1:
            seats.second_floor[cls, a] = offered


@inner
def _form_groups(table: Table, node: Node, seats: Seats, cls: int) -> bool:
    for at in chunks(table, cls):
        store(seats.best_seat, cls, at, filled(seats.best_seat, NO_SEAT))
    seats.end_group[cls] = table.first_agent[cls]
    for slot in chosen(node):
        block = only_block(node, slot, cls)
        if block == NONE:
            continue
        plain = table.count[block]
        if table.needs_consent:
            for newcomer in range(table.classes):
                number = objector(node, cls, newcomer)
                if plain > 0 and consent(node, slot, newcomer) == number:
                    plain -= 1
                    if not _add_group(table, node, seats, slot, cls, 1, number):
                        return False
        if plain > 0 and not _add_group(table, node, seats, slot, cls, plain, NONE):
            return False
    return True


@inner
def _add_group(
    table: Table, node: Node, seats: Seats, slot: int, cls: int, count: int, number: int
) -> bool:
    """So many seats in each copy, for the objector with this number unless that is `NONE`. False if
    too few agents are allowed there."""
    group, block = seats.end_group[cls], only_block(node, slot, cls)
    value, offer, supply = table.value[block], sure_offer(table, node, slot, cls), 0
    for at in chunks(table, cls):
        rank, floor = ranks(table, value, at), load(seats.floor, cls, at)
        sets_floor = at_least(ranks(table, offer, at), floor)
        allowed = at_least(rank, select(load(seats.second_floor, cls, at), sets_floor, floor))
        if table.needs_consent:
            for newcomer in range(table.classes):
                state = consent(node, slot, newcomer)
                if state == ADMITS:
                    allowed &= ~objectors(table, block, newcomer, at)
                elif number != NONE and state == number:
                    allowed &= objectors(table, block, newcomer, at)
        rank = select(rank, allowed, NO_SEAT)
        seats.allowed[group, at // LANES] = allowed
        store(seats.rank, group, at, rank)
        store(seats.best_seat, cls, at, maximum(load(seats.best_seat, cls, at), rank))
        supply += popcount(allowed)
    seats.chosen_index[group], seats.value[group] = slot - node.candidates, value
    seats.need[group] = count * node.copies[slot]
    seats.end_group[cls] += 1
    return bool(supply + table.tolerated >= seats.need[group])


@inner
def _admit_where_none_objects(table: Table, node: Node, seats: Seats) -> int:
    """Returns how many consents that settles, or `REFUTED` if one was to be refused."""
    admitted = 0
    for slot in chosen(node):
        if not is_decided(node, slot):
            continue
        for newcomer in range(table.classes):
            state = consent(node, slot, newcomer)
            if is_unsettled(state) and not _may_seat_objector(table, node, seats, slot, newcomer):
                if state == REFUSES:
                    return REFUTED
                set_consent(node, slot, newcomer, ADMITS)
                admitted += 1
    return admitted


@inner
def _may_seat_objector(table: Table, node: Node, seats: Seats, slot: int, newcomer: int) -> bool:
    for cls in range(table.classes):
        block = only_block(node, slot, cls)
        for group in seat_groups(table, seats, cls):
            if slot_of(node, seats, group) == slot:
                for at in chunks(table, cls):
                    if seats.allowed[group, at // LANES] & objectors(table, block, newcomer, at):
                        return True
    return False
