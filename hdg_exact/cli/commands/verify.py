"""`hdg-exact verify`."""

from dataclasses import asdict
from typing import Any

import click

from hdg_exact.certificates import verify
from hdg_exact.cli import options
from hdg_exact.cli.output import ANSWERED, CHECK_FAILED, reply
from hdg_exact.cli.reading import Reader, for_each_game
from hdg_exact.errors import printable


@options.command("verify", short_help="Check a certificate against its game.")
@options.game
@click.argument("certificate_path", metavar="PATH")
@click.option("--stability", metavar="NOTION", help="Accept only a certificate about this notion.")
@options.time_limit
@for_each_game
def command(path: str, read: Reader, certificate_path: str, **settings: Any) -> int:
    """Check a certificate from solve --certificate, and say what it proves.

    A tree is replayed on GAME by the stand-alone checker. For a DRAT proof the formula is built
    again from GAME, and drat-trim checks the proof if it is on the PATH, or else dratify. The exit
    code is 1 if the certificate is not valid.

    \b
    Examples:
      hdg-exact solve game.json --certificate proof
      hdg-exact verify game.json proof
    """
    verdict = verify(read(path), certificate_path, **settings)
    if verdict.valid:
        lines = [f"valid. {verdict.message}", *(f"Checked: {item}" for item in verdict.evidence)]
    else:
        lines = [f"not valid: {printable(verdict.message)}."]
    fields = {"game": path, "certificate": certificate_path, **asdict(verdict)}
    reply(fields, "The certificate is " + "\n".join(lines))
    return ANSWERED if verdict.valid else CHECK_FAILED
