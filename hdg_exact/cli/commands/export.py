"""`hdg-exact export`."""

from typing import Any

import click

from hdg_exact.cli import options
from hdg_exact.cli.output import ANSWERED, reply
from hdg_exact.cli.reading import Reader, for_each_game
from hdg_exact.errors import printable
from hdg_exact.exports.export import FORMATS, export, note_in
from hdg_exact.formats.files import check_output
from hdg_exact.games.question import MINIMIZE


@options.command("export", short_help="Write the model for another solver.")
@options.game
@click.option("--to", type=click.Choice(FORMATS), required=True, help="The format.")
@click.option("-o", "--output", metavar="FILE", required=True, help="The model's file.")
@options.rules
@options.maximize
@click.option(
    "--minimize",
    type=click.Choice(list(MINIMIZE)),
    metavar="[welfare]",  # `export` explains why it refuses the other choice
    help="Find the worst stable partition.",
)
@options.encoding
@click.option(
    "--complete",
    is_flag=True,
    help="Keep every stable partition, with the agents told apart. Needed for most rules.",
)
@click.option(
    "--legacy", is_flag=True, help='WCNF with a "p wcnf" line, or MPS with OBJSENSE, as in 0.1.0.'
)
@for_each_game
def command(path: str, read: Reader, output: str, **settings: Any) -> int:
    """Write the model for another solver, and beside it FILE.map.json.

    decode turns the solver's output into a checked partition, through that map. MPS and WCNF files
    minimise; the map turns their objective into yours.

    The model keeps a stable partition of each welfare, but not every one. If you will add
    constraints of your own, use --complete, which keeps them all.

    The notion pareto and the objectives balance and leximin cannot be exported.

    \b
    Examples:
      hdg-exact export game.json --to dimacs -o game.cnf
      hdg-exact export game.json --stability is --maximize welfare --to lp -o game.lp
    """
    for target in (output, f"{output}.map.json"):
        check_output(target, (), [path])
    map_path = export(read(path), output, **settings)
    note = note_in(map_path)
    wrote = printable(f"Wrote {output}, and {map_path} with which decode reads a solver's output.")
    reply(
        {"game": path, "model": output, "map": map_path, "note": note},
        f"{wrote}\n{note}" if note else wrote,
    )
    return ANSWERED
