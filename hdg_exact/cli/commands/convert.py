"""`hdg-exact convert`."""

import click

from hdg_exact.cli import options
from hdg_exact.cli.output import ANSWERED, reply
from hdg_exact.cli.reading import Reader, for_each_game
from hdg_exact.errors import printable
from hdg_exact.formats.files import check_output
from hdg_exact.formats.loading import GAME_SUFFIXES, files_of, save
from hdg_exact.reports.text import plural


@options.command("convert")
@options.game
@click.argument("target", required=False, metavar="[OUTPUT]")
@click.option("-o", "--output", metavar="FILE", help="Another way to give OUTPUT.")
@for_each_game
def command(path: str, read: Reader, target: str | None, output: str | None) -> int:
    """Write a game in another format.

    The suffix of OUTPUT chooses it: .json; a roster as .csv, .tsv or .xlsx; PrefLib as .soc,
    .soi, .toc, .toi or .cat, with the voters in a .dat file beside it; or a LaTeX table as .tex.

    \b
    Examples:
      hdg-exact convert class.xlsx class.json --share-of french
      hdg-exact convert game.json -o game.toi
      hdg-exact convert game.json game.tex
      hdg-exact convert survey.soi survey.csv --voters classes.csv
    """
    name = target or output
    if not name or (target and output):
        raise click.UsageError("Name one file to write, as OUTPUT or with -o.")
    check_output(name, GAME_SUFFIXES, [path])
    game = read(path)
    save(game, name)
    files = [str(file) for file in files_of(name)]
    reply(
        {"game": path, "files": files, "model": game.model, "agents": game.n},
        f"Wrote {printable(' and '.join(files))}: {plural(game.n, 'agent')}, model {game.model}.",
    )
    return ANSWERED
