"""`hdg-exact compile`."""

import click

from hdg_exact.cli import options
from hdg_exact.methods.compiler import warm_up


@options.command("compile", short_help="Compile the solver now, and not within a time limit.")
def command() -> None:
    """Compile the branch and bound now, so that no later time limit is spent on it.

    This takes about a minute, once after installing.
    """
    from hdg_exact.certificates import prover

    warm_up()
    prover.warm_up()
    click.echo("The branch and bound is compiled.")
