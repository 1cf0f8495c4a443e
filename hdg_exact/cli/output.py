"""What every command prints in the same way."""

import json
from collections.abc import Callable, Mapping, Sequence

import click

from hdg_exact.cli.streams import require_output
from hdg_exact.errors import HdgError, printable
from hdg_exact.formats.exact_json import format_json
from hdg_exact.formats.files import protecting_inputs
from hdg_exact.formats.game_json import format_game, to_document
from hdg_exact.formats.result_json import error_reply
from hdg_exact.games.game import Game

ANSWERED, CHECK_FAILED, BAD_INPUT, STOPPED, SOLVER_FAILED = range(5)
_GRAVITY = (ANSWERED, STOPPED, CHECK_FAILED, BAD_INPUT, SOLVER_FAILED)


def wants_json() -> bool:
    return bool(click.get_current_context().meta["json"])


def reply(fields: Mapping[str, object], text: str | Callable[[], str] | None = None) -> None:
    """With --json, print the fields as one line, with fractions as strings. Otherwise print the
    text, which may be a function if it is costly."""
    require_output()
    if wants_json():
        click.echo(format_json(dict(fields)))
    elif text is not None:
        click.echo(text if isinstance(text, str) else text())


def print_game(game: Game) -> None:
    require_output()
    click.echo(json.dumps(to_document(game)) if wants_json() else format_game(game).rstrip())


def complain(error: Exception) -> None:
    click.echo(f"error: {printable(str(error))}", err=True)


def show_warning(message: Warning | str) -> None:
    click.echo(f"warning: {printable(str(message))}", err=True)


def for_each_file(paths: Sequence[str], answer: Callable[[str], int]) -> None:
    """Answer for every file, even after one fails, and exit with the gravest code."""
    codes = [ANSWERED]
    for index, path in enumerate(paths):
        if len(paths) > 1 and not wants_json():
            click.echo(("\n" if index else "") + f"== {printable(path)}")
        require_output()
        try:
            with protecting_inputs():
                codes.append(answer(path))
        except HdgError as error:
            complain(error)
            reply(error_reply(str(error), path))
            codes.append(error.exit_code)
    click.get_current_context().exit(max(codes, key=_GRAVITY.index))
