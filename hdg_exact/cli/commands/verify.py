"""`hdg-exact verify`."""

from dataclasses import asdict

import click

from hdg_exact.certificates import verify
from hdg_exact.cli import options
from hdg_exact.cli.output import ANSWERED, CHECK_FAILED, for_each_file, print_json
from hdg_exact.cli.reading import Reader, reads_games
from hdg_exact.errors import printable


@click.command("verify", short_help="Check a certificate against its game.")
@click.argument("game_path", metavar="GAME")
@click.argument("certificate_path", metavar="PATH")
@click.option("--stability", metavar="NOTION", help="Accept only a certificate about this notion.")
@options.time_limit
@options.as_json
@reads_games
def command(
    game_path: str,
    certificate_path: str,
    stability: str | None,
    time_limit: float | None,
    as_json: bool,
    read: Reader,
) -> None:
    """Check a certificate from solve --certificate, and say what it proves.

    The formula is built again from GAME, so a proof of any other formula fails. Proofs are checked
    by drat-trim if it is on the PATH, and otherwise by dratify. The exit code is 1 if the
    certificate is not valid.

    \b
    Examples:
      hdg-exact solve game.json --certificate proof
      hdg-exact verify game.json proof
    """

    def answer(path: str) -> int:
        verdict = verify(read(path), certificate_path, stability, time_limit=time_limit)
        if as_json:
            print_json({"game": path, "certificate": certificate_path, **asdict(verdict)})
        elif verdict.valid:
            click.echo(f"The certificate is valid. {verdict.message}")
            click.echo("\n".join(f"Checked: {item}" for item in verdict.evidence))
        else:
            click.echo(f"The certificate is not valid: {printable(verdict.message)}.")
        return ANSWERED if verdict.valid else CHECK_FAILED

    for_each_file([game_path], as_json, answer)
