"""`hdg-exact check`."""

from dataclasses import asdict
from typing import Any

import click

from hdg_exact.analysis.checking import deviations
from hdg_exact.analysis.pareto import pareto_under
from hdg_exact.cli import group_tables, options
from hdg_exact.cli.caveats import show_caveats
from hdg_exact.cli.output import ANSWERED, CHECK_FAILED, STOPPED, reply, show_warning
from hdg_exact.cli.reading import Reader, for_each_game
from hdg_exact.cli.saved import (
    contradiction,
    read_as_saved,
    read_beside,
    require_question,
    saved_rules,
)
from hdg_exact.clock import deadline_after, seconds_left
from hdg_exact.errors import place
from hdg_exact.formats.earlier import group_changes
from hdg_exact.formats.result_json import changes_reply
from hdg_exact.games.deviations.dominance import DominatingPartition
from hdg_exact.games.deviations.stability import broken_rules, misfits
from hdg_exact.games.objectives.measures import welfare
from hdg_exact.games.partitions import indexed
from hdg_exact.games.rules import Rules
from hdg_exact.reports.analysis import describe_pareto
from hdg_exact.reports.caveats import caveats
from hdg_exact.reports.checks import describe_check, describe_saved, still_holds
from hdg_exact.reports.text import describe_changes
from hdg_exact.reports.why import describe_why, person_named, why


@options.command("check", short_help="Say whether a partition is stable, and who would move.")
@options.game
@click.argument("partition_path", metavar="PARTITION")
@options.rules
@options.keep("Also say who has moved since the groups in this file.")
@click.option(
    "--as-saved", is_flag=True, help="Take the rules and --share-of that PARTITION records."
)
@click.option("--all", "every", is_flag=True, help="List every deviation, not each agent's best.")
@click.option(
    "--why",
    "why_names",
    multiple=True,
    metavar="NAME",
    help="Say why this person is in no other group.",
)
@click.option("--pareto", is_flag=True, help="Also test Pareto optimality, which takes a search.")
@options.seconds("--time-limit", "For the search that tests Pareto optimality.")
@options.solver_threads
@group_tables.options
@group_tables.keep_options
@for_each_game
def command(
    path: str,
    read: Reader,
    partition_path: str,
    keep: str | None,
    as_saved: bool,
    every: bool,
    why_names: tuple[str, ...],
    pareto: bool,
    time_limit: float | None,
    threads: int | None,
    **asked: Any,
) -> int:
    """Say whether a partition is stable, and who would move where and why.

    PARTITION is a JSON list of lists of names, a saved reply of solve, or a file from solve -o.
    The last two record their question. Without --as-saved the options decide, and the answer also
    says whether the saved question still holds. Without preferences, only the rules are tested.

    \b
    Examples:
      hdg-exact check game.json groups.json --stability individual
      hdg-exact check game.json groups.json --stability core --pareto
      hdg-exact check class.csv groups.csv --min-size 3 --max-size 5
      hdg-exact check class.csv groups.csv --as-saved --why Ana
    """
    if len(why_names) > 1:
        raise click.UsageError("--why takes one person. The page from report answers it for all.")
    file = group_tables.open_groups(partition_path)
    saved = require_question(file, asked) if as_saved else file.question()
    if as_saved and saved:
        game = read_as_saved(read, path, saved)
        keywords = saved_rules(saved, game)
        if not saved.is_about(game):
            raise contradiction("share_of", saved.share_of)
    else:
        game = read_beside(read, path, saved)
        keywords = group_tables.with_avoided(game, asked)
    rules = Rules.of(**keywords).among(game)
    if pareto or (saved.needs_preferences if as_saved and saved else not rules.has_rule):
        game.require_preferences()
    groups = file.groups(game)
    with place("--why"):
        person = person_named(game, why_names[0]) if why_names else None
    is_search = game.has_preferences and (pareto or rules.notion.pareto)
    if threads and not is_search:
        raise click.UsageError("Only Pareto optimality takes a search, so leave out --threads.")
    is_saved_search = saved and Rules.of(**saved.rules).notion.pareto
    if time_limit is not None and not (is_search or is_saved_search):
        show_warning("--time-limit has no effect, since only Pareto optimality takes a search")
    partition = tuple(groups.values())
    outside = misfits(partition, rules)
    broken = list(broken_rules(game, indexed(game, partition), rules, list(groups)))
    obeys = not (outside or broken)
    is_judged = game.has_preferences and obeys
    quick = rules.without_pareto.keywords()  # the search comes below, with the time limit
    found = deviations(game, partition, **quick, best_only=not every) if is_judged else []
    earlier = group_tables.kept_groups(game, keep)
    changes = None if earlier is None else group_changes(game, groups, earlier)
    verdict, deadline = None, deadline_after(time_limit)
    if is_search and obeys:
        verdict = pareto_under(game, partition, rules, time_limit, threads)
    stable: bool | None = obeys and not found
    if verdict is not None and rules.notion.pareto:
        stable = stable and verdict.optimal
        if verdict.dominating:
            found.append(DominatingPartition(verdict.dominating, verdict.gainers))
    holds = None
    if saved and as_saved and rules.notion.pareto and is_search:
        holds = stable  # one search is enough
    elif saved:
        holds = still_holds(game, groups, saved, seconds_left(deadline), threads)
    fields = {
        "game": path,
        "stability": rules.notion.name,
        "stable": stable if game.has_preferences or not obeys else None,
        "welfare": welfare(game, partition),
        "labels": list(groups),
        "deviations": list(map(vars, found)),
        "outside_limits": outside,
        "broken_rules": broken,
        **changes_reply(changes),
        "pareto": None if verdict is None else asdict(verdict),
        "saved": saved and {**saved.fields(), "holds": holds},
    }
    remarks = [] if verdict is None or rules.notion.pareto else [describe_pareto(game, verdict)]
    remarks += describe_changes(changes)
    if saved and (holds is None or saved.objective or Rules.of(**saved.rules) != rules):
        remarks.append(describe_saved(game, groups, saved, holds))
    if person is not None:
        texts = why(game, person, groups, **rules.keywords())
        fields["why"] = [{"group": label, "text": text} for label, text in texts.items()]
        remarks += describe_why(person, groups, texts)
    reply(
        fields,
        lambda: "\n".join(
            [describe_check(game, groups, rules, found, stable is not None), *remarks]
        ),
    )
    if obeys:
        show_caveats(caveats(game, rules, partition))
    if found or not obeys or (verdict is not None and verdict.dominating):
        return CHECK_FAILED
    return STOPPED if verdict is not None and verdict.optimal is None else ANSWERED
