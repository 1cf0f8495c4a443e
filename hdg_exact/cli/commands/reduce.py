"""`hdg-exact reduce`."""

import click

from hdg_exact.cli import options
from hdg_exact.cli.output import print_game, reply
from hdg_exact.errors import HdgError, InputError, printable
from hdg_exact.formats.files import check_output
from hdg_exact.formats.loading import files_of, save
from hdg_exact.formats.own_code import described, whereabouts
from hdg_exact.reductions import REDUCTIONS, find_reduction, load_x3c, reduce
from hdg_exact.reports.text import plural


@options.command("reduce")
@click.argument("path", metavar="X3C")
@click.option(
    "--to",
    "--reduction",
    required=True,
    metavar="REDUCTION",
    help=f"One of {', '.join(REDUCTIONS)}, or your own as module:name or file.py:name.",
)
@click.option("-o", "--output", metavar="GAME", help="The file to write; by default, print it.")
@options.as_json
def command(path: str, to: str, output: str | None) -> None:
    """Build the game that a reduction makes of an X3C instance.

    The game has a stable partition exactly when the instance has an exact cover. X3C is a file
    like {"elements": [1, 2, 3], "sets": [[1, 2, 3]]}, or text with one set a line.

    \b
    Examples:
      hdg-exact reduce sets.txt --to nash -o game.json
      hdg-exact reduce instance.json --to individual -o game.json
    """
    reduction, instance = find_reduction(to), load_x3c(path)
    try:
        game = reduce(instance, reduction)
    except HdgError as error:
        raise type(error)(f"{error}{printable(whereabouts(error))}") from None
    except Exception as error:
        raise InputError(f"{printable(to)}: game() failed: {described(error)}") from error
    if output is None or output == "-":
        print_game(game)
        return
    for file in files_of(output):
        check_output(file, (), [path, to.rpartition(":")[0] or None])
    save(game, output)
    sizes = {"elements": len(instance.elements), "sets": len(instance.sets), "agents": game.n}
    names = {"reduction": reduction.name, "stability": reduction.stability}
    reply(
        {"instance": path, "game": output, **names, **sizes},
        f"Wrote {printable(output)}, a game of {plural(game.n, 'agent')}. "
        f"Solve it with --stability {reduction.stability}.",
    )
