"""What follows an answer. With --json it goes to standard error."""

from collections.abc import Iterable

import click

from hdg_exact.cli.output import wants_json


def show_caveats(sentences: Iterable[str]) -> None:
    for sentence in sentences:
        click.echo(sentence, err=wants_json())
