"""`hdg-exact solve`."""

from typing import Any

import click

from hdg_exact.cli import options
from hdg_exact.cli.output import ANSWERED, STOPPED, for_each_file, print_json
from hdg_exact.cli.progress import progress_line
from hdg_exact.cli.reading import Reader, reads_games
from hdg_exact.errors import place
from hdg_exact.formats.loading import check_groups_path, save_groups
from hdg_exact.formats.result_json import to_reply
from hdg_exact.games.result import Result
from hdg_exact.games.rules import NOTIONS
from hdg_exact.reports.text import describe_result
from hdg_exact.solving.plans import BACKENDS
from hdg_exact.solving.solve import Interrupted, solve


@click.command("solve", short_help="Decide whether a stable partition exists, or find the best.")
@options.games
@options.stability
@options.maximize
@options.minimize
@options.min_size
@options.max_size
@click.option("--backend", type=click.Choice(BACKENDS), default="auto", show_default=True)
@options.encoding
@options.time_limit
@click.option(
    "--threads", type=click.IntRange(min=1), metavar="N", help="By default one a core, up to 8."
)
@options.seed
@click.option("-o", "--output", metavar="FILE", help="Save the groups as .csv, .xlsx or .json.")
@options.as_json
@reads_games
def command(
    games: tuple[str, ...], output: str | None, as_json: bool, read: Reader, **settings: Any
) -> None:
    """Decide whether a stable partition exists, or find the best one.

    \b
    Examples:
      hdg-exact solve game.json
      hdg-exact solve game.json --stability is --maximize welfare --time-limit 60
      hdg-exact solve class.csv --min-size 3 --max-size 5 --minimize deviators -o groups.csv
    """
    if output and len(games) > 1:
        raise click.UsageError("-o takes the groups of one game")
    if output:
        check_groups_path(output, source=games[0])

    def hand_over(result: Result, path: str) -> None:
        if as_json:
            print_json(to_reply(result, path))
        else:
            click.echo(describe_result(result))
        if result.status == "none" and not NOTIONS[result.stability].blocking:
            click.echo("To get groups all the same, try --minimize deviators.", err=as_json)
        if output and result.partition is not None:
            save_groups(result, output, source=path)

    def answer(path: str) -> int:
        game = read(path)
        try:
            with place(path), progress_line() as progress:
                result = solve(game, progress=progress, **settings)
        except Interrupted as interrupt:
            hand_over(interrupt.result, path)
            raise
        hand_over(result, path)
        return ANSWERED if result.is_complete else STOPPED

    for_each_file(games, as_json, answer)
