"""How `check` and `report` use the question that a partition's file records."""

from collections.abc import Mapping
from typing import Any

import click
from click.core import ParameterSource

from hdg_exact.cli.output import show_warning
from hdg_exact.cli.reading import Reader
from hdg_exact.errors import InputError, printable, quoted
from hdg_exact.formats.loading import GroupsFile
from hdg_exact.formats.saved_question import SavedQuestion
from hdg_exact.games.game import Game
from hdg_exact.games.names import folded


def given(rules: Mapping[str, Any]) -> dict[str, Any]:
    """The options among these that the user typed."""
    origin = click.get_current_context().get_parameter_source
    return {key: value for key, value in rules.items() if origin(key) != ParameterSource.DEFAULT}


def require_question(file: GroupsFile, rules: Mapping[str, Any]) -> SavedQuestion:
    """The saved question, for --as-saved, if no option says otherwise."""
    if (saved := file.question()) is None:
        raise InputError(
            f"{printable(str(file.path))}: it records no question, so --as-saved has none to "
            "check; give --stability and the size limits instead"
        )
    for key, value in given(rules).items():
        if _plain(value) != _plain(saved.rules.get(key)):
            raise contradiction(key, saved.rules.get(key))
    return saved


def _plain(value: object) -> object:
    """Pairs are the same however their names are typed."""
    return {frozenset(map(folded, pair)) for pair in value} if isinstance(value, tuple) else value


def contradiction(key: str, saved: object) -> InputError:
    option = f"--{key.replace('_', '-')}"
    values = saved if isinstance(saved, tuple) else [[saved]]
    typed = " ".join(f"{option} {' '.join(map(quoted, value))}" for value in values)
    was = f"with {typed}" if saved else f"without {option}"
    return InputError(f"the groups were saved {was}; leave out either {option} or --as-saved")


def saved_rules(saved: SavedQuestion, game: Game) -> dict[str, Any]:
    """The saved rules that still bind somebody. The others draw a warning."""
    rules = saved.rules_among(game)
    for key in ("apart", "together"):
        for pair in saved.rules.get(key, ()):
            if pair not in rules[key]:
                both = " ".join(map(quoted, pair))
                show_warning(
                    f"the saved rule --{key} {both} is dropped, since one of them has left"
                )
    return rules


def read_as_saved(read: Reader, path: str, saved: SavedQuestion | None) -> Game:
    """The game, with the saved --share-of unless the user gave one."""
    is_given = click.get_current_context().params["read_share_of"] is not None
    if saved is None or not saved.share_of or is_given:
        return read(path)
    return read(path, share_of=saved.share_of)
