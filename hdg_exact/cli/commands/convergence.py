"""`hdg-exact convergence`."""

from typing import Any

import click

from hdg_exact.algorithms.convergence import DEFAULT_MEGABYTES, STARTS, Convergence, convergence
from hdg_exact.cli import group_tables, options
from hdg_exact.cli.output import ANSWERED, STOPPED, reply, wants_json
from hdg_exact.cli.progress import progress_line
from hdg_exact.cli.reading import Reader, for_each_game, read_start
from hdg_exact.errors import place, printable
from hdg_exact.formats.files import check_output
from hdg_exact.reports.convergence import describe_convergence
from hdg_exact.reports.saving import SEQUENCE_SUFFIXES, save_convergence


@options.command("convergence", short_help="Decide whether the dynamics can converge, and must.")
@options.game
@click.option(
    "--start",
    required=True,
    metavar="PARTITION",
    help="singletons, grand, a partition file, or any for every partition.",
)
@click.option(
    "--stability",
    default="nash",
    show_default=True,
    metavar="NOTION",
    help="Follow nash or individual deviations.",
)
@click.option(
    "-o", "--output", metavar="FILE", help="Save the path and the cycle, as .svg, .png or .tex."
)
@options.seconds("--time-limit", "Whatever is undecided by then is said to be.")
@options.number("--memory-limit", "Megabytes of stored partitions.", default=DEFAULT_MEGABYTES)
@group_tables.options
@for_each_game
def command(path: str, read: Reader, start: str, output: str | None, **settings: Any) -> int:
    """Decide whether deviations can lead from a start to a stable partition, and whether they must.

    The answer has a shortest path, and a cycle if there is one. Each step is checked exactly.

    \b
    Examples:
      hdg-exact convergence game.json --start singletons
      hdg-exact convergence game.json --start any --stability individual -o cycle.svg
      hdg-exact convergence game.json --start groups.json --time-limit 60 --json
    """
    if output is not None:
        check_output(output, SEQUENCE_SUFFIXES, [path, start])
    game = read(path)
    first = read_start(game, start, STARTS)
    with place(path), progress_line(", {:,} partitions".format) as progress:
        answer = convergence(game, start=first, progress=progress, **settings)
    reply(_fields(answer, path), lambda: describe_convergence(answer))
    if output is not None:
        save_convergence(answer, output)
        click.echo(f"Wrote {printable(output)}.", err=wants_json())
    return ANSWERED if answer.is_complete else STOPPED


def _fields(answer: Convergence, path: str) -> dict[str, object]:
    moves = {"path_moves": answer.path_moves, "cycle_moves": answer.cycle_moves}
    return {
        "format": "hdg-convergence/1",
        **vars(answer),
        **{key: steps and [vars(step) for step in steps] for key, steps in moves.items()},
        "game": path,
        "seconds": round(answer.seconds, 4),
    }
