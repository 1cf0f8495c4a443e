"""`hdg-exact convert`."""

import click

from hdg_exact.cli import options
from hdg_exact.cli.output import for_each_file, print_json
from hdg_exact.cli.reading import Reader, reads_games
from hdg_exact.errors import printable
from hdg_exact.formats.files import check_output
from hdg_exact.formats.loading import GAME_SUFFIXES, files_of, save
from hdg_exact.reports.text import plural


@click.command("convert")
@click.argument("source", metavar="GAME")
@click.argument("target", required=False, metavar="[OUTPUT]")
@click.option("-o", "--output", metavar="FILE", help="Another way to give OUTPUT.")
@options.as_json
@reads_games
def command(
    source: str, target: str | None, output: str | None, as_json: bool, read: Reader
) -> None:
    """Write a game in another format.

    The suffix of OUTPUT chooses it: .json; a roster as .csv, .tsv or .xlsx; or PrefLib as .soc,
    .soi, .toc, .toi or .cat, with the voters in a .dat file beside it.

    \b
    Examples:
      hdg-exact convert class.xlsx class.json --share-of french
      hdg-exact convert game.json -o game.toi
      hdg-exact convert survey.soi survey.csv --voters classes.csv
    """
    path = target or output
    if not path or (target and output):
        raise click.UsageError("Name one file to write, as OUTPUT or with -o.")

    def convert(name: str) -> int:
        check_output(path, GAME_SUFFIXES, [name])
        game = read(name)
        save(game, path)
        files = [str(file) for file in files_of(path)]
        if as_json:
            print_json({"game": name, "files": files, "model": game.model, "agents": game.n})
        else:
            written = printable(" and ".join(files))
            click.echo(f"Wrote {written}: {plural(game.n, 'agent')}, model {game.model}.")
        return 0

    for_each_file([source], as_json, convert)
