"""`hdg-exact enumerate`."""

from typing import Any

import click

from hdg_exact.analysis import Enumeration, count_stable, enumerate_stable
from hdg_exact.cli import group_tables, options
from hdg_exact.cli.caveats import show_caveats
from hdg_exact.cli.output import ANSWERED, STOPPED, for_each_file, reply
from hdg_exact.cli.reading import Reader, reads_games
from hdg_exact.errors import place
from hdg_exact.formats.earlier import group_changes
from hdg_exact.games.constraints.clashes import describe_clash, is_impossible
from hdg_exact.games.constraints.keeping import names_moved
from hdg_exact.games.game import Game
from hdg_exact.games.labels import Groups
from hdg_exact.games.objectives.measures import welfare
from hdg_exact.games.rules import RULE_KEYS, Rules
from hdg_exact.games.wording.numerals import in_brief, is_long
from hdg_exact.reports.caveats import caveats
from hdg_exact.reports.text import claims_stability, listing, number


@options.command("enumerate", short_help="List or count the stable partitions.")
@options.games
@options.rules
@options.keep("Only those that move the fewest people from the groups in this file.")
@click.option("--count", "only_count", is_flag=True, help="Count, telling all agents apart.")
@click.option(
    "--distinguish", is_flag=True, help="Also list those that only swap identical agents."
)
@options.number("--limit", "List at most this many.")
@options.time_limit
@group_tables.options
@reads_games
def command(
    games: tuple[str, ...],
    only_count: bool,
    distinguish: bool,
    limit: int | None,
    keep: str | None,
    read: Reader,
    **settings: Any,
) -> None:
    """List the stable partitions, once each up to identical agents, or count them.

    The last line for each game gives the count and says whether it is complete.

    \b
    Examples:
      hdg-exact enumerate game.json --stability individual --limit 10
      hdg-exact enumerate game.json --count --stability core
    """
    if only_count and limit:
        raise click.UsageError("--limit shortens a list; to stop --count early, give --time-limit")

    def conclude(path: str, game: Game, rules: Rules, count: int, complete: bool) -> int:
        applied = rules.among(game)
        noun = "partition"
        if claims_stability(game, applied):
            noun = f"{rules.notion.adjective} partition"
        start = "Finished: the game has" if complete else "Not finished: the game has at least"
        fields = {"game": path, "count": count, "complete": complete}
        nearest = " with the fewest people moved" if keep and count else ""
        text = f"{start} {in_brief(count)} {noun}{'' if count == 1 else 's'}{nearest}."
        if is_long(count):
            text += " --json gives every digit."
        if not count and is_impossible(game, applied):
            fields["message"] = describe_clash(game, applied)
            text += f"\nNote: {fields['message']}"
        reply(fields, text)
        show_caveats(caveats(game, rules))
        return ANSWERED if complete else STOPPED

    def show(
        path: str, game: Game, rules: Rules, found: Enumeration, earlier: Groups | None
    ) -> int:
        count = 0
        try:
            for index, (partition, ways) in enumerate(found):
                if index == limit:
                    break
                count, mean = count + ways, welfare(game, partition)
                alike = f", in {in_brief(ways)} ways" if ways > 1 else ""
                fields = {"game": path, "partition": partition, "welfare": mean, "ways": ways}
                if earlier:
                    fields["moved"] = moved = names_moved(group_changes(game, partition, earlier))
                    alike += f"; moved: {listing(moved) or 'nobody'}"
                figure = f"   welfare {number(mean)}" if game.has_preferences else ""
                reply(fields, f"{' | '.join(map(listing, partition))}{figure}{alike}")
        except KeyboardInterrupt:
            conclude(path, game, rules, count, False)
            raise
        return conclude(path, game, rules, count, found.complete)

    def answer(path: str) -> int:
        game = read(path)
        earlier = group_tables.kept_groups(game, keep)
        asked = group_tables.with_avoided(game, settings)
        rules = Rules.of(**{key: asked[key] for key in RULE_KEYS})
        with place(path):
            if not only_count:
                found = enumerate_stable(game, distinguish=distinguish, keep=earlier, **asked)
                return show(path, game, rules, found, earlier)
            counted = count_stable(game, keep=earlier, **asked)
        return conclude(path, game, rules, counted.count, counted.complete)

    for_each_file(games, answer)
