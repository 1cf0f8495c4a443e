"""Partitions: by name for users, by index inside the package."""

from collections.abc import Iterable, Mapping, Sequence

from hdg_exact.errors import InputError, quoted, unknown
from hdg_exact.games.game import Game
from hdg_exact.games.labels import labels_of

Coalition = Sequence[int]
Partition = Sequence[Coalition]
NamedPartition = tuple[tuple[str, ...], ...]


def indexed(game: Game, partition: object) -> list[list[int]]:
    """The groups of a list, or of a mapping from labels, as indices and in the order given.

    Every agent must be in exactly one.
    """
    if isinstance(partition, Mapping):
        labelled = list(partition.items())
    elif isinstance(partition, Iterable) and is_list(partition):
        labelled = list(enumerate(partition, start=1))
    else:
        raise InputError(f"a partition is a list of groups, not {quoted(partition)}")
    groups: list[list[int]] = []
    home: dict[int, str] = {}
    for label, names in labelled:
        number = label if isinstance(label, str) and label.isdecimal() else quoted(label)
        if not is_list(names):
            raise InputError(f"group {number}: expected a list of names, not {quoted(names)}")
        group = []
        for name in names:
            if not isinstance(name, str) or name not in game.index:
                raise InputError(f"group {number}: {unknown('agent', name, game.names)}")
            agent = game.index[name]
            if agent in home:
                raise InputError(
                    f"group {number}: {quoted(name)} is already in group {home[agent]}"
                )
            home[agent] = number
            group.append(agent)
        if not group:
            raise InputError(f"group {number} is empty")
        groups.append(group)
    if missing := [name for agent, name in enumerate(game.names) if agent not in home]:
        more = f" and {len(missing) - 5} more" if len(missing) > 5 else ""
        raise InputError(f"no group holds {', '.join(map(quoted, missing[:5]))}{more}")
    return groups


def named(game: Game, partition: Partition) -> NamedPartition:
    """The groups as names, with members and groups in the game's order."""
    groups = sorted(sorted(group) for group in partition)
    return tuple(tuple(game.names[agent] for agent in group) for group in groups)


def labelled(game: Game, partition: object) -> dict[str, tuple[str, ...]]:
    """A user's groups, checked, under their labels or else their numbers."""
    groups = [tuple(game.names[agent] for agent in group) for group in indexed(game, partition)]
    return dict(zip(labels_of(partition, len(groups)), groups, strict=True))


def is_partition(game: Game, partition: Partition) -> bool:
    seated = sorted(agent for group in partition for agent in group)
    return all(len(group) for group in partition) and seated == list(range(game.n))


def is_list(thing: object) -> bool:
    return isinstance(thing, Iterable) and not isinstance(thing, str | bytes | Mapping)
