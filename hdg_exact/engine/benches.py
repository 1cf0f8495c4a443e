"""From the chosen slots to floors, and to who may sit where. See `encodings/floors.md`."""

from hdg_exact.engine.compiling import inlined, inner
from hdg_exact.engine.lanes import LANES, at_least, larger, load, ones, only, smaller, store
from hdg_exact.engine.node import (
    CANDIDATES,
    MERGED,
    OPEN,
    SLOTS,
    UNGUARDED,
    Node,
    decided,
    door_of,
    is_decided,
)
from hdg_exact.engine.table import NO_SEAT, NOTHING, Table
from hdg_exact.engine.workspace import Seats


@inlined
def objectors(table: Table, block: int, door: int, at: int) -> int:
    """The mask of those who, seated in the block, would lose if an agent of that class joined."""
    if table.after[block, door] == NOTHING:
        return 0
    after = load(table.level, table.after[block, door], at)
    return int(~at_least(after, load(table.level, table.value[block], at)))


@inlined
def guarded_door(table: Table, node: Node, slot: int, cls: int) -> int:
    """If the slot is of this class alone, another's door that is shut but has no guard, or −1."""
    block = decided(node, slot, cls)
    for door in range(node.k if block >= 0 and table.count[block] == node.size[slot] else 0):
        if door != cls and node.door[door_of(node, slot, door)] == UNGUARDED:
            return door
    return -1


@inlined
def open_offer(table: Table, node: Node, slot: int, cls: int) -> int:
    """What outsiders of the class are sure to get by joining the chosen slot."""
    block = decided(node, slot, cls)
    if block < 0 or (table.needs_welcome and node.door[door_of(node, slot, cls)] != OPEN):
        return NOTHING
    return int(table.after[block, cls])


@inner
def lay_benches(table: Table, node: Node, seats: Seats) -> bool:
    """False if the chosen slots cannot be filled."""
    k, n = node.k, len(seats.home)
    seats.left[k] = n
    for slot in range(node.head[CANDIDATES], node.head[SLOTS]):
        seats.left[k] -= node.size[slot] * node.copies[slot]
        for cls in range(k * (k == 2)):  # then a one-class coalition has just one way to be shut
            if guarded_door(table, node, slot, cls) >= 0:
                node.door[door_of(node, slot, 1 - cls)] = cls * k + 1 - cls
    is_changed = True
    while is_changed:
        for cls in range(k):
            if not (_raise_floors(table, node, seats, cls) and _lay(table, node, seats, cls)):
                return False
        is_changed = False
        for slot in range(node.head[CANDIDATES], node.head[SLOTS] * table.needs_welcome):
            for door in range(k if is_decided(node, slot) and not node.head[MERGED] else 0):
                state = node.door[door_of(node, slot, door)]
                if state != OPEN and state < 0 and not _can_shut(table, node, seats, slot, door):
                    if state == UNGUARDED:
                        return False
                    node.door[door_of(node, slot, door)], is_changed = OPEN, True
    return bool(seats.left[k] >= 0)


@inner
def _raise_floors(table: Table, node: Node, seats: Seats, cls: int) -> bool:
    """`floor` becomes each agent's best offer and `second` her next best. Also counts the rest."""
    own = table.totals[cls]
    for at in range(0, own, LANES):
        store(seats.floor, cls, at, load(table.floor, cls, at))
        store(seats.second, cls, at, load(table.floor, cls, at))
    for a in range(own if len(node.limit) else 0):
        floor = max(table.floor[cls, a], node.limit[seats.first[cls] + a])
        seats.floor[cls, a] = seats.second[cls, a] = floor
    seats.left[cls], seats.others[cls] = own, len(seats.home) - own
    for slot in range(node.head[CANDIDATES], node.head[SLOTS]):
        block, copies = decided(node, slot, cls), node.copies[slot]
        if block >= 0:
            seats.left[cls] -= table.count[block] * copies
            seats.others[cls] -= (node.size[slot] - table.count[block]) * copies
        offer = open_offer(table, node, slot, cls)
        for at in range(0, own, LANES):
            level, floor = load(table.level, offer, at), load(seats.floor, cls, at)
            lower = level if copies > 1 else smaller(level, floor)
            store(seats.second, cls, at, larger(load(seats.second, cls, at), lower))
            store(seats.floor, cls, at, larger(floor, level))
    return bool(min(seats.left[cls], seats.others[cls]) >= 0)


@inner
def _lay(table: Table, node: Node, seats: Seats, cls: int) -> bool:
    k, own, bench = node.k, table.totals[cls], seats.first[cls]
    for at in range(0, own, LANES):
        store(seats.settled, cls, at, only(load(seats.floor, cls, at), 0, NO_SEAT))
    for slot in range(node.head[CANDIDATES], node.head[SLOTS]):
        block, doors = decided(node, slot, cls), door_of(node, slot, 0)
        if block < 0:
            continue
        count, offer = table.count[block], open_offer(table, node, slot, cls)
        # A guard's number is her class and the door for which she was posted. The rest come last.
        for guard in range(cls * k if table.needs_welcome else cls * k + k, cls * k + k + 1):
            is_guard = guard < cls * k + k
            if count == 0 or (is_guard and node.door[doors + guard - cls * k] != guard):
                continue
            need, supply = 1 if is_guard else count, 0
            count -= need
            for at in range(0, own, LANES):
                level, floor = load(table.level, table.value[block], at), load(seats.floor, cls, at)
                is_own = at_least(load(table.level, offer, at), floor)
                mask = at_least(level, only(load(seats.second, cls, at), is_own, floor))
                for door in range(k * table.needs_welcome):
                    if node.door[doors + door] == OPEN:
                        mask &= ~objectors(table, block, door, at)
                    elif is_guard and node.door[doors + door] == guard:
                        mask &= objectors(table, block, door, at)
                seats.allowed[bench, at // LANES], level = mask, only(level, mask, NO_SEAT)
                store(seats.seat, bench, at, level)
                store(seats.settled, cls, at, larger(load(seats.settled, cls, at), level))
                supply += ones(mask)
            seats.slot[bench], seats.value[bench] = slot, table.value[block]
            seats.need[bench] = need * node.copies[slot]
            if supply + table.tolerated < seats.need[bench]:
                return False
            bench += 1
    seats.last[cls] = bench
    return True


@inner
def _can_shut(table: Table, node: Node, seats: Seats, slot: int, door: int) -> bool:
    """Whether the slot's copies can each have a member who objects."""
    found = 0
    for cls in range(node.k):
        block = decided(node, slot, cls)
        for word in range((table.totals[cls] + LANES - 1) // LANES):
            mask = 0
            for bench in range(seats.first[cls], seats.last[cls]):
                mask |= seats.allowed[bench, word] if seats.slot[bench] == slot else 0
            found += ones(mask & objectors(table, block, door, word * LANES))
    return bool(found > 0)
