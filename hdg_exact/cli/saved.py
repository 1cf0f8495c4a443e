"""How `check` and `report` use the question that a partition's file records."""

from collections.abc import Mapping
from typing import Any

import click
from click.core import ParameterSource

from hdg_exact.cli.output import show_warning
from hdg_exact.cli.reading import Reader, traits_in
from hdg_exact.errors import InputError, printable, quoted
from hdg_exact.formats.loading import GroupsFile
from hdg_exact.formats.saved_question import SavedQuestion
from hdg_exact.games.game import Game
from hdg_exact.games.names import folded

_MOST_SHOWN = 6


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
        if key == "avoid":
            raise InputError(
                "the saved question has its own pairs; leave out --avoid or --as-saved"
            )
        if _plain(value) != _plain(saved.rules.get(key)):
            raise contradiction(key, saved.rules.get(key))
    return saved


def _plain(value: object) -> object:
    """Rules are the same however their names are typed."""
    if isinstance(value, Mapping):
        return {folded(trait): ends for trait, ends in value.items()}
    if not isinstance(value, tuple):
        return value
    return {folded(x) if isinstance(x, str) else frozenset(map(folded, x)) for x in value}


def contradiction(key: str, saved: object) -> InputError:
    option = "--quota" if key == "quotas" else f"--{key.replace('_', '-')}"
    if isinstance(saved, Mapping):
        saved = tuple(f"{trait}={a}..{'' if b is None else b}" for trait, (a, b) in saved.items())
    values = saved if isinstance(saved, tuple) else (saved,)
    words = [
        " ".join(map(quoted, x if isinstance(x, tuple) else [x])) for x in values[:_MOST_SHOWN]
    ]
    typed = " ".join(f"{option} {word}" for word in words) + " ..." * (len(values) > _MOST_SHOWN)
    was = f"with {typed}" if saved else f"without {option}"
    return InputError(f"the groups were saved {was}; leave out either {option} or --as-saved")


def saved_rules(saved: SavedQuestion, game: Game) -> dict[str, Any]:
    """The saved rules that still bind somebody. The others draw a warning."""
    rules = saved.rules_among(game)
    for key in ("apart", "together"):
        kept = set(rules.get(key, ()))
        dropped = [pair for pair in saved.rules.get(key, ()) if pair not in kept]
        for pair in dropped[:_MOST_SHOWN]:
            both = " ".join(map(quoted, pair))
            show_warning(f"the saved rule --{key} {both} is dropped, since one of them has left")
        if dropped[_MOST_SHOWN:]:
            show_warning(f"so are {len(dropped) - _MOST_SHOWN:,} more pairs")
    return rules


def read_beside(read: Reader, path: str, saved: SavedQuestion | None, **keywords: Any) -> Game:
    """The game, of which the saved rules too may name a column."""
    typed = traits_in(click.get_current_context().params)
    return read(path, traits=typed + traits_in(saved.rules if saved else {}), **keywords)


def read_as_saved(read: Reader, path: str, saved: SavedQuestion | None) -> Game:
    """The game, with the saved --share-of unless the user gave one."""
    is_given = click.get_current_context().params["read_share_of"] is not None
    if saved is None or not saved.share_of or is_given:
        return read_beside(read, path, saved)
    return read_beside(read, path, saved, share_of=saved.share_of)
