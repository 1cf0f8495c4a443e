"""Bound a node by the class profiles that it can still have, and branch on what they need."""

from hdg_exact.engine.classes.profiles import WORD, ClassProfiles
from hdg_exact.engine.model.table import Table
from hdg_exact.engine.relaxation.members import IMPOSSIBLE, LOWEST
from hdg_exact.engine.support.compiling import inlined, inner, kernel
from hdg_exact.engine.support.monitor import REFUTED
from hdg_exact.engine.support.records import IntRows, Ints, Record, ints
from hdg_exact.engine.support.simd import lowest_bit, popcount
from hdg_exact.engine.tree.branches import ENTRY, Branch, add_branch, start_branching
from hdg_exact.engine.tree.node import NO_BOUND, NONE, Node, first_entry, is_chosen, only_block


class Filter(Record):
    profiles: ClassProfiles

    # By class and look
    chosen: IntRows  # the copies in the chosen slots
    possible: IntRows  # how many more the node, and then some live row, may have
    shapes: IntRows  # the candidates that have it

    # The set of the rows that the node can have. Most of its words are soon empty.
    live: Ints
    live_words: Ints  # the others, in order; read it through `_live_words`
    live_end: Ints  # by class: where its part of them ends

    best: Ints  # by bin: what its first live row earns
    others: Ints  # by deviators: the most that the other classes earn with so many


def filter_for(table: Table, profiles: ClassProfiles) -> Filter:
    chosen, possible, shapes = ints(3, table.classes, profiles.looks)
    return Filter(
        profiles=profiles,
        chosen=chosen,
        possible=possible,
        shapes=shapes,
        live=ints(profiles.at_least.shape[1]),
        live_words=ints(profiles.at_least.shape[1]),
        live_end=ints(table.classes),
        best=ints(len(profiles.first_word)),
        others=ints(table.tolerated + 1),
    )


@inlined
def _bin(table: Table, profiles: ClassProfiles, cls: int, size_list: int, deviators: int) -> int:
    return (cls * profiles.size_lists + size_list) * (table.tolerated + 1) + deviators


@inlined
def _live_words(table: Table, work: Filter, cls: int) -> range:
    """Their places in `live_words`."""
    return range(
        work.profiles.first_word[_bin(table, work.profiles, cls, 0, 0)], work.live_end[cls]
    )


@inlined
def _having(profiles: ClassProfiles, look: int, copies: int) -> int:
    """The number of the set of the rows with at least so many copies of the look."""
    too_many = profiles.most_groups + 1
    return look * (too_many + 1) + min(copies, too_many)


@kernel
def filter_profiles(table: Table, node: Node, work: Filter, target: int) -> int:
    """Lower the node's bound. Returns how many copies no live row has, or `REFUTED`."""
    _count_looks(table, node, work)
    for cls in range(table.classes):
        _find_live_rows(table, work, cls)
    _find_best_rows(work)
    bound = IMPOSSIBLE
    for size_list in range(work.profiles.size_lists):
        for cls in range(table.classes):
            bound = max(bound, _drop_poor_rows(table, work, cls, size_list, target))
    if bound < max(target, LOWEST):
        return REFUTED
    node.bound = min(node.bound, bound)
    for cls in range(table.classes):
        for look in range(work.profiles.looks):
            _limit_copies(table, work, cls, look)
    dropped = 0
    for slot in range(node.candidates):
        most = node.copies[slot]
        for cls in range(table.classes):
            most = min(most, work.possible[cls, _look(node, work, slot, cls)])
        dropped += node.copies[slot] - most
        node.copies[slot] = most
    return dropped


@inlined
def _look(node: Node, work: Filter, slot: int, cls: int) -> int:
    return int(work.profiles.look[only_block(node, slot, cls)])


@inner
def _count_looks(table: Table, node: Node, work: Filter) -> None:
    for cls in range(table.classes):
        for look in range(work.profiles.looks):
            work.chosen[cls, look] = work.possible[cls, look] = work.shapes[cls, look] = 0
        for slot in range(node.slots):
            look = _look(node, work, slot, cls)
            if is_chosen(node, slot):
                work.chosen[cls, look] += node.copies[slot]
            elif node.copies[slot] > 0:
                work.possible[cls, look] += node.copies[slot]
                work.shapes[cls, look] += 1


@inner
def _find_live_rows(table: Table, work: Filter, cls: int) -> None:
    profiles = work.profiles
    work.live_end[cls] = profiles.first_word[_bin(table, profiles, cls + 1, 0, 0)]
    for word in _live_words(table, work, cls):
        work.live[word], work.live_words[word] = -1, word
    for is_chosen_first in (True, False):  # those rule out most
        for look in range(profiles.looks):
            if (work.chosen[cls, look] > 0) == is_chosen_first:
                _keep_fitting(table, work, cls, look)


@inlined
def _keep_fitting(table: Table, work: Filter, cls: int, look: int) -> None:
    at_least, places = work.profiles.at_least, _live_words(table, work, cls)
    enough = _having(work.profiles, look, work.chosen[cls, look])
    too_many = _having(work.profiles, look, work.chosen[cls, look] + work.possible[cls, look] + 1)
    end = places.start
    for place in places:
        word = work.live_words[end] = work.live_words[place]
        rows = work.live[word] = (
            work.live[word] & at_least[enough, word] & ~at_least[too_many, word]
        )
        end += rows != 0  # without a jump, which could not be predicted
    work.live_end[cls] = end


@inner
def _find_best_rows(work: Filter) -> None:
    first_word = work.profiles.first_word
    for number in range(len(first_word) - 1):
        work.best[number] = IMPOSSIBLE
        for word in range(first_word[number], first_word[number + 1]):
            if work.live[word]:
                work.best[number] = work.profiles.earned[word * WORD + lowest_bit(work.live[word])]
                break


@inner
def _drop_poor_rows(table: Table, work: Filter, cls: int, size_list: int, target: int) -> int:
    """Those that fall short even with the best of the others. Returns the best sum."""
    profiles, bound = work.profiles, IMPOSSIBLE
    _add_up_others(table, work, cls, size_list)
    for deviators in range(table.tolerated + 1):
        number = _bin(table, profiles, cls, size_list, deviators)
        others = work.others[table.tolerated - deviators]
        if others > LOWEST and work.best[number] > LOWEST:
            bound = max(bound, others + work.best[number])
        if work.best[number] > LOWEST:
            _keep_from(work, number, target - others if others > LOWEST else NO_BOUND)
    return bound


@inlined
def _keep_from(work: Filter, number: int, least: int) -> None:
    """Drop the bin's rows that earn less. They are its last."""
    first_word, earned = work.profiles.first_word, work.profiles.earned
    word = first_word[number + 1] - 1
    while word >= first_word[number] and earned[word * WORD] < least:
        work.live[word], word = 0, word - 1
    if word >= first_word[number] and work.live[word]:
        for bit in range(WORD):
            if earned[word * WORD + bit] < least:
                work.live[word] &= ~(1 << bit)


@inner
def _add_up_others(table: Table, work: Filter, cls: int, size_list: int) -> None:
    others = work.others
    for deviators in range(len(others)):
        others[deviators] = IMPOSSIBLE if deviators else 0
    for other in range(table.classes):
        if other == cls:
            continue
        for deviators in range(len(others) - 1, -1, -1):  # in place, so from the most
            most = IMPOSSIBLE
            for own in range(deviators + 1):
                earned = work.best[_bin(table, work.profiles, other, size_list, own)]
                if earned > LOWEST and others[deviators - own] > LOWEST:
                    most = max(most, earned + others[deviators - own])
            others[deviators] = most


@inner
def _limit_copies(table: Table, work: Filter, cls: int, look: int) -> None:
    for more in range(work.possible[cls, look]):
        having, is_had = _having(work.profiles, look, work.chosen[cls, look] + more + 1), False
        for place in _live_words(table, work, cls):
            word = work.live_words[place]
            if work.live[word] & work.profiles.at_least[having, word]:
                is_had = True
                break
        if not is_had:
            work.possible[cls, look] = more
            return


@kernel
def branch_on_look(table: Table, node: Node, work: Filter, unneeded_weight: float) -> None:
    """After `filter_profiles`, branch on the shapes of a look that has few, and of which nearly all
    live rows of its class need another copy. With no candidate left, the node stays open."""
    _count_looks(table, node, work)
    lightest, best_class, best_look, is_needed = 0.0, NONE, NONE, False
    for cls in range(table.classes):
        rows = _count_live(table, work, cls, _having(work.profiles, 0, 0))
        for look in range(work.profiles.looks):
            if work.shapes[cls, look] == 0:
                continue
            having = _having(work.profiles, look, work.chosen[cls, look] + 1)
            unneeded = 1 - _count_live(table, work, cls, having) / max(1, rows)
            weight = work.shapes[cls, look] + unneeded_weight * unneeded
            if best_look == NONE or weight < lightest:
                lightest, best_class, best_look, is_needed = weight, cls, look, unneeded == 0
    start_branching(node, is_needed)
    if best_look == NONE:
        return
    for slot in range(node.candidates):
        if node.copies[slot] > 0 and _look(node, work, slot, best_class) == best_look:
            add_branch(node, Branch(ENTRY, slot, first_entry(node, slot, best_class), NONE))


@inlined
def _count_live(table: Table, work: Filter, cls: int, having: int) -> int:
    count = 0
    for place in _live_words(table, work, cls):
        word = work.live_words[place]
        count += popcount(work.live[word] & work.profiles.at_least[having, word])
    return int(count)
