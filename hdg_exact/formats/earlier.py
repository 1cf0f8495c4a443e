"""The earlier groups that a user asks to keep or to avoid, in whichever form they are given."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import replace
from itertools import combinations
from math import comb
from typing import Any

from hdg_exact.errors import InputError, place, quoted, warn
from hdg_exact.formats.files import PathLike
from hdg_exact.formats.groups.reading import present
from hdg_exact.formats.loading import load_groups
from hdg_exact.games.constraints.keeping import Change, Earlier
from hdg_exact.games.constraints.pairs import Pair, PairList, pairs_of
from hdg_exact.games.game import Game
from hdg_exact.games.labels import Groups, labels_of
from hdg_exact.games.partitions import indexed, is_list
from hdg_exact.games.question import Question, as_game
from hdg_exact.games.result import Result
from hdg_exact.limits import MAX_PAIRS

Keep = Groups | Result | PathLike
Avoid = Iterable[Keep] | Keep


def keeping(question: Question, keep: Keep | None) -> Question:
    if keep is None:
        return question
    return replace(question, earlier=earlier_groups(question.game, keep))


def avoiding(game: Game, apart: PairList | None, avoid: Avoid | None) -> tuple[Pair, ...]:
    """The pairs, with every two people who shared a group in one of the earlier partitions."""
    pairs = list(pairs_of("--apart", apart))
    for each in [] if avoid is None else _partitions(avoid):
        for group in earlier_groups(game, each, "avoid").groups:
            if len(pairs) + comb(len(group), 2) > MAX_PAIRS:
                raise InputError(f"--avoid stands for more than {MAX_PAIRS:,} pairs here")
            pairs += combinations([game.names[agent] for agent in group], 2)
    return pairs_of("--avoid", pairs)


def _partitions(avoid: Any) -> list[Keep]:
    """One partition may be given by itself. Text in a list is a path, and one level down a name."""
    if isinstance(avoid, str | os.PathLike | Result | Mapping) or not isinstance(avoid, Iterable):
        return [avoid]
    items = [list(item) if is_list(item) else item for item in avoid]
    is_group = [isinstance(item, list) and all(isinstance(x, str) for x in item) for item in items]
    return [items] if items and all(is_group) else items


def earlier_groups(game: Game, keep: Keep, option: str = "keep") -> Earlier:
    """People who have left are dropped, with a warning."""
    if isinstance(keep, str | os.PathLike):
        groups = load_groups(as_game(game), keep, partial=True)
    else:
        notes: list[str] = []
        with place(option):
            groups = present(as_game(game), _by_label(keep), notes)
        warn(*notes, about=option)
    members = (tuple(game.index[name] for name in group) for group in groups.values())
    return Earlier(tuple(members), tuple(groups))


def _by_label(keep: object) -> dict[str, object]:
    if isinstance(keep, Result):
        if keep.partition is None:
            raise InputError(f"there are no groups: the status is {quoted(keep.status)}")
        keep = keep.labelled
    if not isinstance(keep, Iterable):
        raise InputError(f"expected groups, a result or a file, not {quoted(keep)}")
    groups = keep.values() if isinstance(keep, Mapping) else keep
    lists = [list(group) if is_list(group) else group for group in groups]
    return dict(zip(labels_of(keep, len(lists)), lists, strict=True))


def group_changes(game: Game, partition: Groups, keep: Keep) -> list[Change]:
    """Who is in another group than before, and who is new.

    Earlier and present groups are matched one to one so that most people stay, as `solve` does.

    Args:
        game: The game whose agents are in the present groups.
        partition: The present groups, in a list or under their labels.
        keep: The earlier groups: the same, or a `Result`, or a file. People who have left the
            game are passed over, with an `InputWarning`.

    Returns:
        Those who moved, then the newcomers, each in the game's order.

    Raises:
        InputError: The present groups are not a partition, or the earlier ones cannot be read.

    Examples:
        >>> import hdg_exact as hdg
        >>> game = hdg.Game("anonymous", None, [hdg.Agent(name, peak=2) for name in "abcd"])
        >>> hdg.group_changes(game, [["a", "b"], ["c", "d"]], keep=[["a", "b", "c"], ["d"]])
        [Change(agent='c', source='1', target='2')]
    """
    earlier, groups = earlier_groups(game, keep), indexed(game, partition)
    return earlier.changes(game, groups, labels_of(partition, len(groups)))
