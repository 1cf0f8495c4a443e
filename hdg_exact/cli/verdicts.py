"""What `validate` and `crosscheck` share: their options, and one line for each case."""

import sys
from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from contextlib import redirect_stdout
from dataclasses import dataclass
from pathlib import Path

import click

from hdg_exact.cli import options
from hdg_exact.cli.output import ANSWERED, CHECK_FAILED, STOPPED, complain, reply, wants_json
from hdg_exact.errors import HdgError, printable

save_to = click.option(
    "--save-to",
    default="counterexamples",
    show_default=True,
    metavar="FOLDER",
    help="Where to save what fails. It is made only if something does.",
)
shrink_time = options.seconds(
    "--shrink-time", "For making each failure minimal; 0 saves it as it is.", default=60
)


@dataclass(frozen=True)
class Verdict:
    """`passed` is None if undecided. `lines` is the text form, and `fields` the JSON one."""

    passed: bool | None
    lines: list[str]
    fields: Mapping[str, object]
    exit_code: int | None = None


def report_each(
    cases: Iterable[tuple[str, Callable[[], Verdict]]],
    *,
    noun: str,
    blank: Mapping[str, object],
    words: tuple[str, str],
) -> None:
    """Judge every case, even after an error, then sum up and exit with the gravest code.

    `noun` is the key of a case's label, `blank` the reply after an error, and `words` say that a
    case passed and that it failed.
    """
    codes, tally = {ANSWERED}, Counter[str]()
    outcomes = {
        True: (words[0], ANSWERED),
        False: (words[1], CHECK_FAILED),
        None: ("undecided", STOPPED),
    }
    for label, judge in cases:
        try:
            with redirect_stdout(sys.stderr):  # a user's own code may print
                verdict = judge()
            word, code = outcomes[verdict.passed]
        except HdgError as error:
            complain(error)
            fields = {**blank, "status": "error", "message": str(error)}
            verdict, word, code = Verdict(None, [], fields), "not checked", error.exit_code
        tally[word] += 1
        codes.add(verdict.exit_code or code)
        text = f"{printable(label)}: " + "\n  ".join(map(printable, verdict.lines))
        reply({noun: label, **verdict.fields}, text if verdict.lines else None)
    if tally.total() > 1 and not wants_json():
        counts = ", ".join(f"{count:,} {word}" for word, count in tally.most_common())
        click.echo(f"\n{tally.total():,} {noun}s: {counts}.")
    click.get_current_context().exit(max(codes - {ANSWERED, STOPPED} or codes))


def saved(save: Callable[[str], Path], parent: str) -> str | None:
    """The folder written. A failure to write must not hide the failure that was found."""
    try:
        return str(save(parent))
    except HdgError as error:
        complain(error)
        return None
