"""`hdg-exact verify`."""

from dataclasses import asdict
from typing import Any

import click

from hdg_exact.certificates import WrongAnswerError, verify
from hdg_exact.certificates.words.proof import proof_of_verdict
from hdg_exact.cli import options, words
from hdg_exact.cli.output import ANSWERED, CHECK_FAILED, complain, reply
from hdg_exact.cli.reading import Reader, for_each_game
from hdg_exact.clock import deadline_after
from hdg_exact.errors import HdgError, printable


@options.command("verify", short_help="Check a certificate against its game.")
@options.game
@click.argument("certificate_path", metavar="PATH")
@click.option("--stability", metavar="NOTION", help="Accept only a certificate about this notion.")
@words.option
@options.time_limit
@for_each_game
def command(
    path: str, read: Reader, certificate_path: str, words_path: str | None, **settings: Any
) -> int:
    """Check a certificate from solve --certificate, and say what it proves.

    A tree is replayed on GAME by the stand-alone checker. For a DRAT proof the formula is built
    again from GAME, and drat-trim checks the proof if it is on the PATH, or else dratify. The exit
    code is 1 if the certificate is not valid.

    \b
    Examples:
      hdg-exact solve game.json --certificate proof
      hdg-exact verify game.json proof
      hdg-exact verify game.json proof --words proof.tex
    """
    words.check_path(words_path, path)
    game, deadline = read(path), deadline_after(settings["time_limit"])
    verdict = verify(game, certificate_path, **settings)
    if verdict.valid:
        lines = [f"valid. {verdict.message}", *(f"Checked: {item}" for item in verdict.evidence)]
    else:
        lines = [f"not valid: {printable(verdict.message)}."]
    fields = {"game": path, "certificate": certificate_path, **asdict(verdict)}
    code = ANSWERED if verdict.valid else CHECK_FAILED
    if words_path:
        fields["words"] = None
    if words_path and verdict.valid:
        try:
            proof = proof_of_verdict(game, verdict, deadline)
            fields["words"], paragraph = words.deliver(proof, words_path)
            lines += ["", paragraph]
        except WrongAnswerError:
            raise
        except HdgError as error:  # the verdict stands without the words
            complain(type(error)(f"there is no proof in words: {error}"))
            code = error.exit_code
    reply(fields, "The certificate is " + "\n".join(lines))
    return code
