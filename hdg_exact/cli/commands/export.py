"""`hdg-exact export`."""

from typing import Any

import click

from hdg_exact.cli import options
from hdg_exact.cli.output import ANSWERED, for_each_file, print_json
from hdg_exact.cli.reading import Reader, reads_games
from hdg_exact.errors import printable
from hdg_exact.exports.export import FORMATS, export
from hdg_exact.formats.files import check_output
from hdg_exact.games.question import MINIMIZE


@click.command("export", short_help="Write the model for another solver.")
@click.argument("game_path", metavar="GAME")
@click.option("--to", type=click.Choice(FORMATS), required=True)
@click.option("-o", "--output", metavar="FILE", required=True)
@options.stability
@options.maximize
@click.option(
    "--minimize",
    type=click.Choice(list(MINIMIZE)),
    metavar="[welfare]",  # `export` explains why it refuses the other choice
    help="Find the worst stable partition.",
)
@options.min_size
@options.max_size
@options.encoding
@click.option(
    "--legacy", is_flag=True, help='WCNF with a "p wcnf" line, or MPS with OBJSENSE, as in 0.1.0.'
)
@options.as_json
@reads_games
def command(game_path: str, output: str, as_json: bool, read: Reader, **settings: Any) -> None:
    """Write the model for another solver, and beside it FILE.map.json.

    The map lists slots and their seats. A seat's variables add up to the number of its agents who
    sit in that slot. MPS and WCNF files minimise; the map turns their objective into yours.

    \b
    Examples:
      hdg-exact export game.json --to dimacs -o game.cnf
      hdg-exact export game.json --stability is --maximize welfare --to lp -o game.lp
    """

    def answer(path: str) -> int:
        for target in (output, f"{output}.map.json"):
            check_output(target, (), [path])
        map_path = export(read(path), output, **settings)
        if as_json:
            print_json({"game": path, "model": output, "map": map_path})
        else:
            click.echo(
                f"Wrote {printable(output)}. {printable(str(map_path))} lists each slot's seats; "
                "a seat's variables add up to the number of its agents who sit there."
            )
        return ANSWERED

    for_each_file([game_path], as_json, answer)
