"""Seat the agents of a proof's node in its formed coalitions, and find who cannot be seated."""

from dataclasses import dataclass

import numpy as np

from hdg_exact.certificates.checker import Node, Shape

_TRIES = 3  # Hall sets in each class; more find no smaller branching


@dataclass(frozen=True)
class HallSet:
    """The `crowd` outnumbers its seats, unless a further coalition has one of the `ratios`."""

    crowd: int
    ratios: list[Shape]


def match(node: Node) -> HallSet | list[int]:
    """A Hall set with few shapes to help it or, if everyone has a seat, each coalition's set."""
    table, seated = node.table, [0] * len(node.formed)
    contents = {ratio: node.content(ratio) for ratio in node.further}
    shapes = {ratio: len(multiples) for ratio, (multiples, _) in node.further.items()}
    flags = np.frombuffer(b"".join(map(table.flags, contents.values())), np.uint8)
    options = (np.array([*shapes.values()]) @ (flags.reshape(-1, table.game.n) > 0)).tolist()
    best, fewest = None, sum(shapes.values()) + 1
    for cls, own in enumerate(table.members):
        members, crowds, tries = [0] * len(seated), 0, _TRIES
        # Agents with the fewest options are seated first, so the first Hall sets have few too.
        for agent in sorted(own, key=options.__getitem__):
            crowd = _seat(node.formed, cls, members, table.set([agent]))
            crowds |= crowd
            if crowd and tries and options[agent] < fewest:
                helpful = [ratio for ratio, who in contents.items() if who & crowd]
                tries, count = tries - 1, sum(map(shapes.__getitem__, helpful))
                if count < fewest:
                    best, fewest = HallSet(crowd, helpful), count
        if sum(map(int.bit_count, members)) < len(own) - node.left[cls]:
            return HallSet(crowds, [])
        seated = list(map(int.__or__, seated, members))
    return best or seated


def _seat(formed: list[tuple[Shape, int]], cls: int, members: list[int], newcomer: int) -> int:
    """Seat her, moving others if need be, and return 0. Failing that, return a Hall set."""
    crowd, reached = newcomer, [(newcomer, -1)]
    movers: dict[int, tuple[int, int]] = {}
    for agents, source in reached:
        for place, (shape, who) in enumerate(formed):
            if place not in movers and (takers := who & agents):
                movers[place] = takers & -takers, source
                if members[place].bit_count() < shape[cls]:
                    _shift(members, movers, place)
                    return 0
                reached.append((members[place], place))
                crowd |= members[place]
    return crowd


def _shift(members: list[int], movers: dict[int, tuple[int, int]], place: int) -> None:
    while place >= 0:
        members[place] |= movers[place][0]
        mover, place = movers[place]
        if place >= 0:
            members[place] ^= mover
