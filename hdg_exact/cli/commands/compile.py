"""`hdg-exact compile`."""

import click

from hdg_exact.cli import options
from hdg_exact.cli.progress import progress_line
from hdg_exact.methods.compiler import engine_kernels, is_compiled
from hdg_exact.processes.executor import local_cores


@options.command("compile", short_help="Compile the solver now, and not within a time limit.")
def command() -> None:
    """Compile the branch and bound now, so that no later time limit is spent on it.

    This takes some tens of seconds, once after installing. If it is stopped, what is finished is
    kept.
    """
    from hdg_exact.certificates.descent import descend
    from hdg_exact.engine.support.building import build, needed_by
    from hdg_exact.peaks.paths import compile_extension

    if not is_compiled():
        click.echo("Compiling the branch and bound; this is done once.", err=True)
    kernels = list(dict.fromkeys([*engine_kernels(), *needed_by(descend)]))
    with progress_line(str, "Compiling") as show:
        build(kernels, local_cores(), [compile_extension], show)
    click.echo("The branch and bound is compiled.")
