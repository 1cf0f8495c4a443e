"""A matching of one class's agents to its seat groups, grown by augmenting paths."""

from hdg_exact.engine.model.table import Table
from hdg_exact.engine.propagation.seats import Seats, seat_groups
from hdg_exact.engine.support.bitsets import clear, insert, remove
from hdg_exact.engine.support.compiling import inlined, inner
from hdg_exact.engine.support.records import IntRows, Ints, Record, ints
from hdg_exact.engine.support.simd import LANES, lowest_bit
from hdg_exact.engine.tree.node import NONE


class Matching(Record):
    # By seat group
    members: IntRows  # the set of those seated there
    vacancies: Ints
    mover: Ints  # who would move there to make room for the newcomer, or `NONE`

    home: Ints  # by column: her seat group, once she is seated
    reached: IntRows  # one row: the newcomer, and all who could be moved for her


def matching_for(table: Table) -> Matching:
    n, width = table.agents, table.floor.shape[1]
    return Matching(
        members=ints(n, width // LANES),
        vacancies=ints(n),
        mover=ints(n),
        home=ints(width),
        reached=ints(1, width // LANES),
    )


@inlined
def _words(table: Table, cls: int) -> int:
    return int(table.class_size[cls] + LANES - 1) // LANES


@inlined
def clear_seats(table: Table, seats: Seats, matching: Matching, cls: int) -> None:
    for group in seat_groups(table, seats, cls):
        matching.vacancies[group] = seats.need[group]
        clear(matching.members, group, _words(table, cls))


@inner
def seat(table: Table, seats: Seats, matching: Matching, cls: int, newcomer: int) -> bool:
    """Seat her, moving others if need be. If that fails, those `reached` are a Hall set."""
    reached, words = matching.reached, _words(table, cls)
    clear(reached, 0, words)
    insert(reached, 0, newcomer)
    for group in seat_groups(table, seats, cls):
        matching.mover[group] = NONE
    is_growing = True
    while is_growing:
        is_growing = False
        for group in seat_groups(table, seats, cls):
            if matching.mover[group] != NONE:
                continue
            matching.mover[group] = _first_allowed(seats, matching, group, words)
            if matching.mover[group] == NONE:
                continue
            if matching.vacancies[group] > 0:
                _augment(matching, group, newcomer)
                return True
            for word in range(words):
                reached[0, word] |= matching.members[group, word]
            is_growing = True
    return False


@inlined
def _first_allowed(seats: Seats, matching: Matching, group: int, words: int) -> int:
    for word in range(words):
        takers = seats.allowed[group, word] & matching.reached[0, word]
        if takers:
            return int(word * LANES + lowest_bit(takers))
    return NONE


@inlined
def _augment(matching: Matching, group: int, newcomer: int) -> None:
    """Each mover leaves her seat to the one before her on the path."""
    matching.vacancies[group] -= 1
    while True:
        mover = matching.mover[group]
        insert(matching.members, group, mover)
        group, matching.home[mover] = matching.home[mover], group
        if mover == newcomer:
            return
        remove(matching.members, group, mover)
