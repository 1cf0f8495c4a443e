"""`hdg-exact report`."""

from pathlib import Path
from typing import Any

import click

from hdg_exact.cli import handouts, options
from hdg_exact.cli.output import ANSWERED, STOPPED, reply, show_warning
from hdg_exact.cli.reading import Reader, for_each_game
from hdg_exact.cli.saved import given, read_as_saved
from hdg_exact.errors import printable
from hdg_exact.formats.files import check_output, suffix_of
from hdg_exact.formats.loading import GroupsFile
from hdg_exact.formats.result_json import to_reply
from hdg_exact.formats.saved_question import RULE_KEYS
from hdg_exact.games.measures import welfare
from hdg_exact.games.stability import is_stable
from hdg_exact.reports.saving import REPORT_SUFFIXES, save_partition_report, save_report
from hdg_exact.reports.text import as_read, headline
from hdg_exact.solving.solve import solve


@click.command("report", short_help="Show groups, or write them for the wall, Canvas or Moodle.")
@options.game
@click.argument("partition_path", required=False, metavar="[PARTITION]")
@click.option(
    "-o",
    "--output",
    "outputs",
    multiple=True,
    metavar="FILE",
    help="An .html page, an .svg or .png picture, or a .tex table. Repeat it for several.",
)
@handouts.options
@click.option("--title", metavar="TEXT", help="The heading.  [default: the game's title]")
@options.rules
@options.maximize
@options.minimize
@options.time_limit
@for_each_game
def command(
    path: str,
    read: Reader,
    partition_path: str | None,
    outputs: tuple[str, ...],
    title: str | None,
    extras: handouts.Handouts,
    **question: Any,
) -> int:
    """Show groups as a page or a picture, or write them for a course system.

    The page has the groups and their mix, who would move, and what each person wanted and got.
    PARTITION is a groups file, a list of lists, or a saved reply of solve. The rules and
    --share-of that it records apply unless given again. Without it the game is solved first.

    \b
    Examples:
      hdg-exact report game.json -o groups.html
      hdg-exact report class.csv groups.csv -o groups.html --wall wall.html
      hdg-exact report class.csv groups.csv --canvas canvas.csv
      hdg-exact report class.csv --minimize deviators -o groups.svg -o groups.png
    """
    if partition_path and any(
        value is not None for key, value in question.items() if key not in RULE_KEYS
    ):
        raise click.UsageError(
            "With a PARTITION nothing is solved, so leave out --maximize, --minimize and "
            "--time-limit."
        )
    files = (*outputs, *extras.files)
    if not files:
        raise click.UsageError("Name a file to write, with -o, --wall, --canvas or --moodle.")
    if len({Path(name).resolve() for name in files}) < len(files):
        raise click.UsageError("Two outputs have the same name.")
    for output in outputs:
        check_output(output, REPORT_SUFFIXES, [path, partition_path])
    extras.check_paths([path, partition_path])
    wrote = f"Wrote {printable(', '.join(files))}."
    if not partition_path:
        game = read(path)
        extras.check_roster(game, path)
        result = solve(game, **question)
        if result.partition is None:
            files = tuple(output for output in outputs if suffix_of(output) != ".tex")
            wrote = f"Wrote {printable(', '.join(files))}." if files else "Nothing was written."
            for name in (name for name in (*outputs, *extras.files) if name not in files):
                show_warning(f"there are no groups, so {name} was not written")
        else:
            extras.save(game, result.labelled, title)
        for output in (output for output in outputs if output in files):
            save_report(result, output, title=title)
        reply({**to_reply(result, path), "files": files}, f"{headline(result)}\n{wrote}")
        return ANSWERED if result.is_complete else STOPPED

    file, asked = GroupsFile(partition_path), {key: question[key] for key in RULE_KEYS}
    saved = file.question()
    game = read_as_saved(read, path, saved)
    if saved and not saved.is_about(game):
        show_warning(f"the groups were saved {as_read(saved)}, which is another game")
    partition = file.groups(game)
    extras.check_roster(game, path)
    rules = {**asked, **(saved.rules if saved else {}), **given(asked)}
    for output in outputs:
        save_partition_report(game, partition, output, title=title, **rules)
    extras.save(game, partition, title)
    stable = is_stable(game, partition, **rules) if game.has_preferences else None
    fields = {"game": path, **rules, "stable": stable, "welfare": welfare(game, partition)}
    reply({**fields, "files": files}, wrote)
    return ANSWERED
