"""What `search` and `complete` share: some options, and how they answer."""

from collections.abc import Mapping
from pathlib import Path

import click

from hdg_exact.cli.output import ANSWERED, STOPPED, reply, wants_json
from hdg_exact.errors import InputError, printable
from hdg_exact.formats.game_json import to_document
from hdg_exact.formats.loading import files_of, save
from hdg_exact.search import Completion, SearchResult
from hdg_exact.search.case import DOMAINS

domain = click.option(
    "--domain",
    type=click.Choice(list(DOMAINS)),
    default="strict",
    show_default=True,
    help="The preferences that may be chosen.",
)
output = click.option("-o", "--output", metavar="GAME", help="Save a found game to this file.")
proofs = click.option(
    "--proofs", metavar="FOLDER", help="Keep each proof, as DIMACS and DRAT files."
)


def require_usable(output: str | None, other: str | None, noun: str) -> None:
    """Refuse a hopeless output path now, not after hours of search. `other` must not be lost."""
    if output is None:
        return
    path = Path(output).resolve()
    if path.is_dir() or not path.parent.is_dir():
        raise InputError(f"{printable(output)}: expected a file in a folder that exists")
    written = [Path(file).resolve() for file in files_of(output)]
    if other is not None and Path(other).resolve() in written:
        raise InputError(f"the game and the {noun} need a file each")


def answer(
    result: SearchResult | Completion, fields: Mapping[str, object], text: str, output: str | None
) -> int:
    """Print the result, with these fields over its own, and save its game. Gives the exit code."""
    shared = {
        "game": result.game and to_document(result.game),
        "cases": [vars(case) for case in result.cases],
        "seconds": round(result.seconds, 4),
    }
    # Printed before it is saved, so that a full disk cannot lose the game.
    reply({**vars(result), **shared, **fields}, text)
    if result.game is not None and output is not None:
        save(result.game, output)
        click.echo(f"Saved to {printable(output)}.", err=wants_json())
    return STOPPED if result.status == "unknown" else ANSWERED
