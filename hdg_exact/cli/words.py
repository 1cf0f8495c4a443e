"""`--words`, which `solve` and `verify` share."""

import click

from hdg_exact.certificates import WordedProof
from hdg_exact.certificates.words.proof import WORDS_SUFFIXES
from hdg_exact.certificates.words.sentences import length_in_words
from hdg_exact.errors import printable
from hdg_exact.formats.files import check_output

_SCREEN = "-"

option = click.option(
    "--words",
    "words_path",
    metavar="FILE",
    help="If no Nash or individually stable partition exists, prove it by numbered cases, as .txt "
    "or .tex; - prints the proof.",
)


def check_path(path: str | None, game_path: str) -> None:
    if path is not None and path != _SCREEN:
        check_output(path, WORDS_SUFFIXES, [game_path])


def deliver(proof: WordedProof, path: str) -> tuple[dict[str, object], str]:
    """Save the proof if it has a file, and return the reply's field and its paragraph."""
    fields = {"cases": proof.cases, "readable": proof.readable, "text": proof.text}
    if path == _SCREEN:
        return {"path": None, **fields}, proof.text
    proof.save(path)
    return {"path": path, **fields}, f"Wrote {printable(path)}. {length_in_words(proof.cases)}"
