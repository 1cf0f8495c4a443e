"""The Lagrangian bound of a node, in exact integers. `encodings/lagrangian.md` gives the argument.

The *gain* of a block is the sum of the nets of its best members. An *item* is one copy of a
candidate in the knapsack.
"""

from hdg_exact.engine.benches import guarded_door
from hdg_exact.engine.compiling import inlined, inner
from hdg_exact.engine.lanes import (
    LANES,
    at_least,
    larger,
    load,
    only,
    plus,
    store,
)
from hdg_exact.engine.nets import IMPOSSIBLE, best_members, fill_nets, keep_guards, seat_best
from hdg_exact.engine.node import CANDIDATES, DROPPED, MERGED, SLOTS, Node, decided, is_decided
from hdg_exact.engine.scaling import Objective
from hdg_exact.engine.table import Table
from hdg_exact.engine.workspace import Pricing, Seats

LOWEST = -(2**61)  # above anything added to IMPOSSIBLE, and below every real sum
_GAIN, _DOWN, _ACROSS, _HISTORY, _SLOT = range(5)
_MOST_CELLS = 3000  # of a knapsack that counts two classes, in rows of lanes


@inlined
def _is_in_order(objective: Objective, node: Node) -> bool:
    return bool(objective.is_ordered and node.head[MERGED])


@inner
def _convolve(table: Table, node: Node, pricing: Pricing, slot: int) -> int:
    """The slot's best shape. Row c of `sums` has the best gain of the classes before c, by their
    number of agents, after a margin as wide as a class."""
    k, size, sums, margin = node.k, node.size[slot], pricing.sums, pricing.net.shape[1]
    nothing = only(load(sums, 0, 0), 0, IMPOSSIBLE)
    for cls in range(k - 1):
        for at in range(margin, margin + size + 1, LANES):
            best = nothing
            for e in range(node.start[slot * k + cls], node.start[slot * k + cls + 1]):
                if node.entry[e] != DROPPED:
                    best = larger(
                        best,
                        plus(load(sums, cls, at - table.count[node.entry[e]]), pricing.gain[e]),
                    )
            store(sums, cls + 1, at, best)
    gain = IMPOSSIBLE
    for e in range(node.start[slot * k + k - 1], node.start[slot * k + k]):
        if node.entry[e] != DROPPED:
            gain = max(
                gain, sums[k - 1, margin + size - table.count[node.entry[e]]] + pricing.gain[e]
            )
    return gain


@inner
def bound(table: Table, objective: Objective, node: Node, seats: Seats, pricing: Pricing) -> int:
    """No completion of the node earns more. It is `IMPOSSIBLE` if none adds up."""
    k, candidates, item = node.k, node.head[CANDIDATES], pricing.item
    in_order = _is_in_order(objective, node)
    base, items, cells = table.tolerated * objective.fine, 0, 0
    for cls in range(k):
        for agent in range(table.totals[cls]):
            base += pricing.multiplier[cls, agent]
            pricing.seated[seats.first[cls] + agent] = 0
        for bench in range(seats.first[cls], seats.last[cls]):
            fill_nets(table, objective, seats, pricing, cls, seats.value[bench], bench)
            at, own, need = len(table.count) + bench, table.totals[cls], seats.need[bench]
            gain, threshold = best_members(pricing.net, own, need, pricing.threshold[at], in_order)
            seat_best(pricing, seats.first[cls], own, need, threshold, 1, in_order)
            base, pricing.threshold[at] = base + gain, threshold
    for slot in range(node.head[SLOTS]):
        pricing.first_item[slot] = items
        is_listed, copies = is_decided(node, slot), node.copies[slot]
        bonus = objective.bonus[node.entry[node.start[slot * k]]] if is_listed else 0
        if copies == 0 or (is_listed and slot >= candidates):
            base += copies * bonus
            continue
        for cls in range(k * is_listed):  # the copies may have been counted for other entries
            if decided(node, slot, cls) != DROPPED and table.count[decided(node, slot, cls)]:
                fitting = seats.left[cls] // table.count[decided(node, slot, cls)]
                copies = node.copies[slot] = min(copies, fitting)
        for i in range(items, items + copies * (slot < candidates)):
            item[i, _GAIN], item[i, _DOWN], item[i, _ACROSS], item[i, _SLOT] = (
                bonus,
                0,
                node.size[slot],
                slot,
            )
        for cls in range(k):
            is_benched = slot >= candidates and decided(node, slot, cls) >= 0
            for e in range(node.start[slot * k + cls], node.start[slot * k + cls + 1]):
                block, pricing.gain[e] = node.entry[e], 0
                if block == DROPPED or table.count[block] == 0 or is_benched:
                    continue
                fill_nets(table, objective, seats, pricing, cls, table.value[block], -1)
                door = guarded_door(table, node, slot, cls) if is_listed else -1
                count, threshold = table.count[block] - (door >= 0), pricing.threshold[block]
                for is_guard in range(count == 0, 1 + (door >= 0)):
                    if is_guard:
                        keep_guards(table, objective, pricing, cls, block, door)
                    before = 0
                    for copy in range(copies if is_listed else 1):
                        need = (copy + 1) * (1 if is_guard else count)
                        gain, threshold = best_members(
                            pricing.net, table.totals[cls], need, threshold, in_order
                        )
                        if copy == 0 and not (is_guard and count):
                            pricing.gain[e], pricing.threshold[block] = gain, threshold
                        item[items + copy, _GAIN] += gain - before
                        before = gain
        if not is_listed:
            gain = _convolve(table, node, pricing, slot)
            if slot >= candidates:
                pricing.kept[slot], base = gain, base + gain
                if gain < LOWEST:
                    return IMPOSSIBLE
                continue
            copies *= gain > LOWEST
            node.copies[slot] = copies
            for i in range(items, items + copies):
                item[i, _GAIN] = gain
        items += copies
        cells += copies * (seats.left[0] + 1) * ((seats.left[k] - seats.left[0]) // LANES + 1)
    pricing.first_item[node.head[SLOTS]] = items
    # With two classes the knapsack counts each of them, if that is cheap enough.
    down = seats.left[0] if k == 2 and cells <= _MOST_CELLS else 0
    for i in range(items if down else 0):
        item[i, _DOWN] = table.count[node.entry[node.start[item[i, _SLOT] * k]]]
        item[i, _ACROSS] -= item[i, _DOWN]
    item[items, _DOWN], item[items, _ACROSS] = down, seats.left[k] - down
    return _pack(pricing, items, base)


@inner
def _pack(pricing: Pricing, items: int, base: int) -> int:
    """`best[i, j]` becomes the bound if the items seat i agents of the first class and j others.
    The history has a bit for each cell that an item improved."""
    item, best, words = pricing.item, pricing.best, 0
    rows, columns = item[items, _DOWN], item[items, _ACROSS]
    for i in range(rows + 1):
        for at in range(0, columns + 1, LANES):
            store(best, i, at, only(load(best, i, at), 0, IMPOSSIBLE))
    best[0, 0] = base
    for index in range(items):
        gain, down, across = item[index, _GAIN], item[index, _DOWN], item[index, _ACROSS]
        item[index, _HISTORY] = words
        for i in range(rows, down - 1, -1):
            for at in range((columns - across) // LANES * LANES, -1, -LANES):
                old, new = load(best, i, across + at), plus(load(best, i - down, at), gain)
                store(best, i, across + at, larger(old, new))
                pricing.history[words] = at_least(old, new)
                words += 1
    return int(best[rows, columns]) if best[rows, columns] > LOWEST else IMPOSSIBLE


@inner
def unpack(
    table: Table, objective: Objective, node: Node, seats: Seats, pricing: Pricing, cut: int
) -> None:
    """Read the knapsack's `copies`, and how often they and the benches seat each agent. The
    cut's row of `used` gets its length, and then each entry that they use with its copies."""
    k, item, items = node.k, pricing.item, pricing.first_item[node.head[SLOTS]]
    in_order = _is_in_order(objective, node)
    used, used[0] = pricing.used[cut], 1
    rows, columns = i, j = item[items, _DOWN], item[items, _ACROSS]
    for slot in range(node.head[SLOTS]):
        pricing.copies[slot] = slot >= node.head[CANDIDATES] and not is_decided(node, slot)
    for index in range(items - 1, -1, -1):
        down, across = item[index, _DOWN], item[index, _ACROSS]
        if down <= i and across <= j:
            chunks = (columns - across) // LANES + 1
            word = item[index, _HISTORY] + (rows - i + 1) * chunks - 1 - (j - across) // LANES
            if not pricing.history[word] >> (j - across) % LANES & 1:
                pricing.copies[item[index, _SLOT]] += 1
                i, j = i - down, j - across
    for slot in range(node.head[SLOTS]):
        copies, is_listed = pricing.copies[slot], is_decided(node, slot)
        if copies == 0:
            continue
        gain = 0 if is_listed else _convolve(table, node, pricing, slot)
        at = pricing.net.shape[1] + node.size[slot]
        for cls in range(k - 1, -1, -1):
            e = node.start[slot * k + cls]
            while not is_listed and (
                node.entry[e] == DROPPED
                or pricing.sums[cls, at - table.count[node.entry[e]]] + pricing.gain[e] != gain
            ):
                e += 1
            block = node.entry[e]
            count = table.count[block]
            gain, at = gain - pricing.gain[e], at - count
            used[used[0]], used[used[0] + 1] = e, copies
            used[0] += 2
            if count and (slot < node.head[CANDIDATES] or decided(node, slot, cls) < 0):
                fill_nets(table, objective, seats, pricing, cls, table.value[block], -1)
                door = guarded_door(table, node, slot, cls) if is_listed else -1
                need, times = ((count - (door >= 0)) * copies, 1) if is_listed else (count, copies)
                first, own = seats.first[cls], table.totals[cls]
                threshold = pricing.threshold[block]
                if need:
                    seat_best(pricing, first, own, need, threshold, times, in_order)
                if door >= 0:
                    keep_guards(table, objective, pricing, cls, block, door)
                    seat_best(pricing, first, own, copies, threshold, 1, in_order)


@inner
def prune(table: Table, node: Node, pricing: Pricing, target: int, is_thorough: bool) -> None:
    """Drop the copies, and if thorough the entries, that would take the bound below the target."""
    item, items = pricing.item, pricing.first_item[node.head[SLOTS]]
    rows, columns = item[items, _DOWN], item[items, _ACROSS]
    for slot in range(node.head[SLOTS]):
        slack = pricing.best[rows, columns] - target
        if slot < node.head[CANDIDATES]:
            i, j, gain, most, slack = rows, columns, 0, 0, -1
            for index in range(pricing.first_item[slot], pricing.first_item[slot + 1]):
                i, j, gain = (
                    i - item[index, _DOWN],
                    j - item[index, _ACROSS],
                    gain + item[index, _GAIN],
                )
                if min(i, j) >= 0 and pricing.best[i, j] + gain >= target:
                    most = index - pricing.first_item[slot] + 1
                    slack = max(slack, pricing.best[i, j] + gain - target)
            node.copies[slot] = most
        if is_thorough and slack >= 0 and not is_decided(node, slot):
            _prune_entries(table, node, pricing, slot, slack)


@inner
def _prune_entries(table: Table, node: Node, pricing: Pricing, slot: int, slack: int) -> None:
    """Row k + c of `sums` has the best gain with which class c and the later ones fill the slot."""
    k, size, sums, margin = node.k, node.size[slot], pricing.sums, pricing.net.shape[1]
    least = _convolve(table, node, pricing, slot) - slack
    nothing = only(load(sums, 0, 0), 0, IMPOSSIBLE)
    for row in range(k, 2 * k + 1):
        for at in range(margin, 2 * margin + size + LANES + 1, LANES):
            store(sums, row, at, nothing)
    sums[2 * k, margin + size] = 0
    for cls in range(k - 1, -1, -1):
        for e in range(node.start[slot * k + cls], node.start[slot * k + cls + 1]):
            if node.entry[e] != DROPPED:
                met = 0
                for at in range(margin, margin + size + 1, LANES):
                    rest = plus(
                        load(sums, k + cls + 1, at + table.count[node.entry[e]]), pricing.gain[e]
                    )
                    store(sums, k + cls, at, larger(load(sums, k + cls, at), rest))
                    before = load(sums, cls, at)
                    met |= (
                        at_least(plus(before, rest), least)
                        & at_least(before, LOWEST)
                        & at_least(rest, LOWEST)
                    )
                if not met:
                    node.entry[e] = DROPPED
