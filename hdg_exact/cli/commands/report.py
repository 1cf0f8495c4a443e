"""`hdg-exact report`."""

from pathlib import Path
from typing import Any

import click

from hdg_exact.analysis.checking import is_stable
from hdg_exact.cli import group_tables, handouts, options
from hdg_exact.cli.caveats import show_caveats
from hdg_exact.cli.output import ANSWERED, STOPPED, reply, show_warning
from hdg_exact.cli.reading import Reader, for_each_game
from hdg_exact.cli.saved import given, read_as_saved, saved_rules
from hdg_exact.errors import printable
from hdg_exact.formats.earlier import group_changes
from hdg_exact.formats.files import check_output, suffix_of
from hdg_exact.formats.result_json import changes_reply, to_reply
from hdg_exact.games.constraints.faults import warning_once
from hdg_exact.games.deviations.stability import broken_rules, misfits, obeys
from hdg_exact.games.objectives.measures import welfare
from hdg_exact.games.partitions import indexed
from hdg_exact.games.rules import RULE_KEYS, Rules
from hdg_exact.reports.caveats import caveats, caveats_of_result
from hdg_exact.reports.checks import as_read, verdict
from hdg_exact.reports.saving import REPORT_SUFFIXES, save_partition_report, save_report
from hdg_exact.reports.text import describe_changes, headline
from hdg_exact.solving.solve import solve

_RULE_OPTIONS = (*RULE_KEYS, "avoid")


@options.command("report", short_help="Show groups, or write them for the wall, Canvas or Moodle.")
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
@options.keep("Say who moves from the groups in this file; without PARTITION, move the fewest.")
@options.maximize
@options.minimize
@options.time_limit
@options.solver_threads
@group_tables.options
@group_tables.keep_options
@for_each_game
def command(
    path: str,
    read: Reader,
    partition_path: str | None,
    outputs: tuple[str, ...],
    title: str | None,
    keep: str | None,
    extras: handouts.Handouts,
    **question: Any,
) -> int:
    """Show groups as a page or a picture, or write them for a course system.

    The page has the groups and their mix, the rules, who would move, and what each person wanted
    and got. Groups that break a rule are written too, with a warning.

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
        value is not None for key, value in question.items() if key not in _RULE_OPTIONS
    ):
        raise click.UsageError(
            "With a PARTITION nothing is solved, so leave out --maximize, --minimize, "
            "--time-limit and --threads."
        )
    files = (*outputs, *extras.files)
    if not files:
        raise click.UsageError("Name a file to write, with -o, --wall, --canvas or --moodle.")
    if len({Path(name).resolve() for name in files}) < len(files):
        raise click.UsageError("Two outputs have the same name.")
    for output in outputs:
        check_output(output, REPORT_SUFFIXES, [path, partition_path, keep])
    extras.check_paths([path, partition_path, keep])
    wrote = f"Wrote {printable(', '.join(files))}."
    if not partition_path:
        game = read(path)
        extras.check_roster(game, path)
        earlier = group_tables.kept_groups(game, keep)
        result = solve(game, keep=earlier, **group_tables.with_avoided(game, question))
        if result.partition is None:
            files = tuple(output for output in outputs if suffix_of(output) != ".tex")
            wrote = f"Wrote {printable(', '.join(files))}." if files else "Nothing was written."
            for name in (name for name in (*outputs, *extras.files) if name not in files):
                show_warning(f"there are no groups, so {name} was not written")
        else:
            extras.save(game, result.labelled, title)
        for output in (output for output in outputs if output in files):
            save_report(result, output, title=title)
        lines = [headline(result), *describe_changes(result.changes, result.moved_bound), wrote]
        reply({**to_reply(result, path), "files": files}, "\n".join(lines))
        show_caveats(caveats_of_result(result))
        return ANSWERED if result.is_complete else STOPPED

    file, asked = (
        group_tables.open_groups(partition_path),
        {key: question[key] for key in _RULE_OPTIONS},
    )
    saved = file.question()
    game = read_as_saved(read, path, saved)
    if saved and not saved.is_about(game):
        show_warning(f"the groups were saved {as_read(saved)}, which is another game")
    partition = file.groups(game)
    extras.check_roster(game, path)
    keywords = {**asked, **(saved_rules(saved, game) if saved else {}), **given(asked)}
    keywords = group_tables.with_avoided(game, keywords)
    rules, seated = Rules.of(**keywords).among(game), indexed(game, partition)
    earlier = group_tables.kept_groups(game, keep)
    changes = None if earlier is None else group_changes(game, partition, earlier)
    with warning_once(game, partition, rules):
        for output in outputs:
            save_partition_report(
                game, partition, output, keep=earlier, saved=saved, title=title, **keywords
            )
        extras.save(game, partition, title)
    stable = is_stable(game, partition, **keywords) if game.has_preferences else None
    fields = {
        "game": path,
        **keywords,
        "stable": stable,
        "welfare": welfare(game, partition),
        "outside_limits": misfits(partition.values(), rules),
        "broken_rules": list(broken_rules(game, seated, rules, list(partition))),
        **changes_reply(changes),
        "files": files,
    }
    lines = [verdict(game, partition, rules, stable is False), *describe_changes(changes), wrote]
    reply(fields, "\n".join(lines))
    if obeys(game, seated, rules):
        show_caveats(caveats(game, rules, seated))
    return ANSWERED
