"""How commands read a file of groups: a PARTITION, --start, --keep or --avoid."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import nullcontext
from functools import wraps
from pathlib import Path
from typing import Any

import click

from hdg_exact.formats.earlier import avoiding
from hdg_exact.formats.files import replaceable
from hdg_exact.formats.loading import GroupsFile
from hdg_exact.games.game import Game

_Command = Callable[..., None]


def _options(prefix: str, files: Sequence[str], what: str) -> Callable[[_Command], _Command]:
    """Add --PREFIX-column and --PREFIX-sheet, which need one of the parameters in `files`."""

    def decorate(command: _Command) -> _Command:
        @wraps(command)
        def with_choice(**given: Any) -> None:
            column, sheet = given.pop(f"{prefix}_column"), given.pop(f"{prefix}_sheet")
            if (column or sheet) and not any(_is_file(key, given.get(key)) for key in files):
                option = f"--{prefix}-{'column' if column else 'sheet'}"
                raise click.UsageError(f"{option} is about {what}, and none is given.")
            click.get_current_context().meta[f"{prefix} table"] = column, sheet
            command(**given)

        click.option(f"--{prefix}-sheet", metavar="NAME", help=f"The sheet of {what}.")(with_choice)
        text = f"The column of groups in {what}; repeat to join columns."
        click.option(f"--{prefix}-column", metavar="TEXT", multiple=True, help=text)(with_choice)
        return with_choice

    return decorate


def _is_file(key: str, value: str | None) -> bool:
    """--start also takes words, such as "random"."""
    return value is not None and (key != "start" or not value.isalpha() or Path(value).exists())


options = _options("group", ["partition_path", "keep", "start", "avoid"], "a groups file")
# For the commands that read two files of groups.
keep_options = _options("keep", ["keep"], "a file for --keep")


def _chosen(prefix: str) -> tuple[Sequence[str], str | None]:
    column, sheet = click.get_current_context().meta.get(f"{prefix} table", ((), None))
    return column, sheet


def open_groups(path: str) -> GroupsFile:
    return GroupsFile(path, *_chosen("group"))


def kept_groups(
    game: Game, keep: str | None, output: str | None = None
) -> dict[str, tuple[str, ...]] | None:
    """The groups of --keep, whose file the `output` may update in place."""
    if keep is None:
        return None
    (column, sheet), (own_column, own_sheet) = _chosen("group"), _chosen("keep")
    with nullcontext() if output is None else replaceable():
        file = GroupsFile(keep, own_column or column, own_sheet or sheet)
    if output is not None and Path(output).is_file() and Path(output).samefile(keep):
        file.require_replaceable(game)
    return file.groups(game, partial=True)


def with_avoided(game: Game, asked: Mapping[str, Any]) -> dict[str, Any]:
    """The options, with the pairs that --avoid stands for in its place."""
    keywords = dict(asked)
    if paths := keywords.pop("avoid", None):
        earlier = [open_groups(path).groups(game, partial=True) for path in paths]
        keywords["apart"] = avoiding(game, keywords.get("apart"), earlier) or None
    return keywords
