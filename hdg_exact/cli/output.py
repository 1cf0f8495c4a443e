"""What every command prints in the same way."""

import json
from collections.abc import Callable, Mapping, Sequence

import click

from hdg_exact.errors import HdgError, printable
from hdg_exact.formats.result_json import error_reply

ANSWERED, CHECK_FAILED, BAD_INPUT, STOPPED, SOLVER_FAILED = range(5)
_GRAVITY = (ANSWERED, STOPPED, CHECK_FAILED, BAD_INPUT, SOLVER_FAILED)


def print_json(reply: Mapping[str, object]) -> None:
    """One line of JSON. Fractions become strings."""
    click.echo(json.dumps(reply, default=str))


def complain(error: Exception) -> None:
    click.echo(f"error: {printable(str(error))}", err=True)


def show_warning(message: Warning | str, *_: object, **__: object) -> None:
    click.echo(f"warning: {printable(str(message))}", err=True)


def for_each_file(paths: Sequence[str], as_json: bool, answer: Callable[[str], int]) -> None:
    """Answer for every file, even after one fails, and exit with the gravest code."""
    codes = [ANSWERED]
    for index, path in enumerate(paths):
        if len(paths) > 1 and not as_json:
            click.echo(("\n" if index else "") + f"== {printable(path)}")
        try:
            codes.append(answer(path))
        except HdgError as error:
            complain(error)
            if as_json:
                print_json(error_reply(str(error), path))
            codes.append(error.exit_code)
    click.get_current_context().exit(max(codes, key=_GRAVITY.index))
