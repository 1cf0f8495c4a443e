"""Drop the copies with which a partition could not have its fixed number of groups."""

from hdg_exact.engine.model.table import Table
from hdg_exact.engine.support.compiling import inlined, kernel
from hdg_exact.engine.support.monitor import REFUTED
from hdg_exact.engine.tree.node import Node, chosen_coalitions, unchosen_agents


@inlined
def groups_left(table: Table, node: Node) -> int:
    return table.groups - chosen_coalitions(node)


@inlined
def size_range(node: Node) -> tuple[int, int]:
    """The least and the greatest size of a candidate, or 0 for both if there is none."""
    least = greatest = node.size[0] if node.candidates else 0
    for slot in range(node.candidates):
        least, greatest = min(least, node.size[slot]), max(greatest, node.size[slot])
    return least, greatest


@kernel
def drop_surplus_copies(table: Table, node: Node) -> int:
    """The other groups that are left must hold the other agents who are left. Returns how many
    copies that rules out, or `REFUTED`."""
    left, room, (least, greatest) = (
        groups_left(table, node),
        unchosen_agents(node),
        size_range(node),
    )
    surplus, vacancies = room - left * least, left * greatest - room
    if left < 0 or surplus < 0 or vacancies < 0 or (left > 0 and room == 0):
        return REFUTED
    dropped = 0
    for slot in range(node.candidates):
        size, most = node.size[slot], min(node.copies[slot], left)
        if size > least:
            most = min(most, surplus // (size - least))
        if size < greatest:
            most = min(most, vacancies // (greatest - size))
        dropped += node.copies[slot] - most
        node.copies[slot] = most
    return dropped
