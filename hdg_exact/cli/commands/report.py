"""`hdg-exact report`."""

from typing import Any

import click

from hdg_exact.cli import options
from hdg_exact.cli.output import ANSWERED, STOPPED, for_each_file, print_json, show_warning
from hdg_exact.cli.reading import Reader, reads_games
from hdg_exact.cli.saved import given, read_as_saved
from hdg_exact.errors import printable
from hdg_exact.formats.files import check_output
from hdg_exact.formats.loading import GroupsFile
from hdg_exact.formats.result_json import to_reply
from hdg_exact.formats.saved_question import RULE_KEYS
from hdg_exact.games.game import Game
from hdg_exact.games.measures import welfare
from hdg_exact.games.stability import is_stable
from hdg_exact.reports.saving import REPORT_SUFFIXES, save_partition_report, save_report
from hdg_exact.reports.text import as_read, headline


@click.command("report")
@click.argument("source", metavar="GAME")
@click.argument("groups", required=False, metavar="[PARTITION]")
@click.option(
    "-o",
    "--output",
    "outputs",
    required=True,
    multiple=True,
    metavar="FILE",
    help="An .html page, or an .svg or .png picture. Repeat it for several.",
)
@click.option("--title", metavar="TEXT", help="The heading.  [default: the game's title]")
@options.stability
@options.min_size
@options.max_size
@options.maximize
@options.minimize
@options.time_limit
@options.as_json
@reads_games
def command(
    source: str,
    groups: str | None,
    outputs: tuple[str, ...],
    title: str | None,
    as_json: bool,
    read: Reader,
    **question: Any,
) -> None:
    """Show groups as a page or a picture.

    The page has the groups and their mix, who would move, and what each person wanted and got.
    PARTITION is a groups file, a list of lists, or a saved reply of solve. The rules and
    --share-of that it records apply unless given again. Without it the game is solved first.

    \b
    Examples:
      hdg-exact report game.json -o groups.html
      hdg-exact report class.csv groups.csv -o groups.html
      hdg-exact report class.csv --minimize deviators -o groups.svg -o groups.png
    """
    if groups and any(value is not None for key, value in question.items() if key not in RULE_KEYS):
        raise click.UsageError(
            "With a PARTITION nothing is solved, so leave out --maximize, --minimize and "
            "--time-limit."
        )

    def solved(game: Game) -> tuple[dict[str, object], int]:
        from hdg_exact.solving.solve import solve

        result = solve(game, **question)
        for output in outputs:
            save_report(result, output, title=title)
        if not as_json:
            click.echo(headline(result))
        return to_reply(result, source), ANSWERED if result.is_complete else STOPPED

    def shown(file: GroupsFile) -> tuple[dict[str, object], int]:
        saved, asked = file.question(), {key: question[key] for key in RULE_KEYS}
        game = read_as_saved(read, source, saved)
        if saved and not saved.is_about(game):
            show_warning(f"the groups were saved {as_read(saved)}, which is another game")
        partition, rules = file.partition(game), {**asked, **(saved.rules if saved else {})}
        rules |= given(asked)
        for output in outputs:
            save_partition_report(game, partition, output, title=title, **rules)
        stable = is_stable(game, partition, **rules) if game.has_preferences else None
        score = welfare(game, partition)
        return {"game": source, **rules, "stable": stable, "welfare": score}, ANSWERED

    def report(path: str) -> int:
        for output in outputs:
            check_output(output, REPORT_SUFFIXES, [path, groups])
        reply, code = shown(GroupsFile(groups)) if groups else solved(read(path))
        if as_json:
            print_json({**reply, "files": outputs})
        else:
            click.echo(f"Wrote {printable(', '.join(outputs))}.")
        return code

    for_each_file([source], as_json, report)
