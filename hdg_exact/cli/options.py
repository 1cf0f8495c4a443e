"""Options that several commands share."""

from collections.abc import Callable
from typing import Any

import click

from hdg_exact.encodings.catalogue import ENCODINGS
from hdg_exact.games.question import MAXIMIZE, MINIMIZE
from hdg_exact.games.rules import NOTIONS, Rules

_Decorator = Callable[[Any], Any]


def number(
    flag: str, text: str, least: int = 1, most: int | None = None, default: int | None = None
) -> _Decorator:
    kind = click.IntRange(least, most)
    return click.option(flag, type=kind, metavar="N", help=text, default=default, show_default=True)


def seconds(flag: str, text: str, default: float | None = None) -> _Decorator:
    kind = click.FloatRange(min=0)
    return click.option(
        flag, type=kind, metavar="SECONDS", help=text, default=default, show_default=True
    )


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
min_size = number("--min-size", "The smallest group allowed.")
max_size = number("--max-size", "The largest group allowed.")
time_limit = seconds("--time-limit", "For each game, covering building as well as solving.")
seed = number("--seed", "For every random choice.", least=0, default=0)
encoding = click.option(
    "--encoding",
    type=click.Choice(ENCODINGS),
    help="By default shapes, or assignment where the shapes are too many.",
)
