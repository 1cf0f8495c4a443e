"""Options that several commands share."""

import click

from hdg_exact.encodings.catalogue import ENCODINGS
from hdg_exact.games.question import MAXIMIZE, MINIMIZE
from hdg_exact.games.rules import NOTIONS, Rules

games = click.argument("games", nargs=-1, required=True, metavar="GAME...")
as_json = click.option("--json", "as_json", is_flag=True, help="Reply in JSON, one line an answer.")
stability = click.option(
    "--stability",
    default="nash",
    show_default=True,
    metavar="NOTION",
    callback=lambda _context, _option, name: Rules.of(name).notion.name,
    help=f"One of {', '.join(NOTIONS)}; ns and is are short for the first two.",
)
maximize = click.option(
    "--maximize", type=click.Choice(list(MAXIMIZE)), help="Find the best stable partition."
)
minimize = click.option(
    "--minimize",
    type=click.Choice(list(MINIMIZE)),
    help="Find the worst stable partition, or the one with the fewest people who would move.",
)
min_size = click.option(
    "--min-size", type=click.IntRange(min=1), metavar="N", help="The smallest group allowed."
)
max_size = click.option(
    "--max-size", type=click.IntRange(min=1), metavar="N", help="The largest group allowed."
)
time_limit = click.option(
    "--time-limit",
    type=click.FloatRange(min=0),
    metavar="SECONDS",
    help="For each game, covering building as well as solving.",
)
seed = click.option(
    "--seed",
    type=click.IntRange(min=0),
    default=0,
    show_default=True,
    metavar="N",
    help="For every random choice.",
)
encoding = click.option(
    "--encoding",
    type=click.Choice(ENCODINGS),
    help="By default shapes, or assignment where the shapes are too many.",
)
