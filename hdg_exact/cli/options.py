"""Options that several commands share."""

import re
from collections.abc import Callable
from functools import partial
from typing import Any

import click

from hdg_exact.cli.topics import Command
from hdg_exact.encodings.catalogue import ENCODINGS
from hdg_exact.errors import InputError, quoted
from hdg_exact.games.constraints.make_up import joined, quota_of, traits_of
from hdg_exact.games.constraints.pairs import pairs_of
from hdg_exact.games.question import MAXIMIZE, MINIMIZE
from hdg_exact.games.rules import NOTIONS, Notion
from hdg_exact.games.values import MODELS
from hdg_exact.solving.plan import BACKENDS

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


def keep(text: str) -> _Decorator:
    return click.option("--keep", metavar="FILE", help=text)


def _pairs(flag: str, text: str) -> _Decorator:
    return click.option(
        flag,
        nargs=2,
        multiple=True,
        metavar="A B",
        callback=lambda _context, _option, pairs: pairs_of(flag, pairs) or None,
        help=text,
    )


def _quotas(
    _context: click.Context, _option: click.Parameter, texts: tuple[str, ...]
) -> dict[str, tuple[int, int | None]] | None:
    quotas = []
    for text in texts:
        trait, _, counts = text.rpartition("=")
        if not trait.strip():
            raise InputError(
                f"--quota takes a class and a range, like art=1..3, not {quoted(text)}"
            )
        quotas.append(quota_of(trait.strip(), counts))
    return {quota.trait: (quota.least, quota.most) for quota in joined(quotas)} or None


def threads(keyword: str, default: str) -> _Decorator:
    text = f"How many cores to use.  [default: {default}]"
    kind = click.IntRange(1)
    return click.option("--threads", "--workers", keyword, type=kind, metavar="N", help=text)


def class_sizes(text: str) -> list[int]:
    """One game's classes, as in 3+3+2. Commas work too, but not beside plus signs."""
    if not re.fullmatch(r"\s*\d{1,9}((\s*\+\s*\d{1,9})*|(\s*,\s*\d{1,9})*)\s*", text, re.ASCII):
        raise InputError(f"expected one game's class sizes, like 3+3+2, not {quoted(text)}")
    return [int(size) for size in re.split("[,+]", text)]


command = partial(click.command, cls=Command)
games = click.argument("games", nargs=-1, required=True, metavar="GAME...")
game = click.argument("games", metavar="GAME", callback=lambda _context, _option, path: (path,))
as_json = click.option(
    "--json",
    is_flag=True,
    expose_value=False,  # `output.wants_json` tells
    callback=lambda context, _option, is_given: context.meta.update(json=is_given),
    help="Reply in JSON, one line an answer.",
)
stability = click.option(
    "--stability",
    default="nash",
    show_default=True,
    metavar="NOTION",
    callback=lambda _context, _option, name: Notion.of(name).name,
    help=f"One of {', '.join(NOTIONS)}; or a sum such as nash+exchange. "
    "ns and is are short for the first two.",
)
maximize = click.option(
    "--maximize",
    type=click.Choice(list(MAXIMIZE)),
    help="Find the best stable partition. balance gives each group about the mix of everyone.",
)
minimize = click.option(
    "--minimize",
    type=click.Choice(list(MINIMIZE)),
    help="Find the worst stable partition, or the one with the fewest people who would move.",
)
min_size = number("--min-size", "The smallest group allowed.")
max_size = number("--max-size", "The largest group allowed.")
groups = number("--groups", "The number of groups. Nobody can then found another.")
apart = _pairs("--apart", "These two are never in one group. Repeatable.")
together = _pairs("--together", "These two are in one group. Repeatable; pairs chain.")
quotas = click.option(
    "--quota",
    "quotas",
    multiple=True,
    metavar="CLASS=A..B",
    callback=_quotas,
    help="Every group has so many of the class: 1..3, 1.., ..3 or 2. Repeatable. For a roster, "
    "COLUMN:VALUE may stand for the class.",
)
never_alone = click.option(
    "--never-alone",
    multiple=True,
    metavar="CLASS",
    callback=lambda _context, _option, traits: traits_of(traits) or None,
    help='Every group has none of the class, or at least two. Repeatable; "Gender:F" works too.',
)
avoid = click.option(
    "--avoid",
    multiple=True,
    metavar="FILE",
    callback=lambda _context, _option, paths: paths or None,
    help="No two people who share a group in this file do so again. Repeatable.",
)
solver_threads = threads("threads", "all, up to 8")
scheduler = click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask cluster instead.")
time_limit = seconds("--time-limit", "For each game, covering building as well as solving.")
seed = number("--seed", "For every random choice.", least=0, default=0)
model = click.option(
    "--model",
    type=click.Choice(MODELS),
    help="By default anonymous for one class, hdg for two and k-hdg for more.",
)
backend = click.option(
    "--backend",
    type=click.Choice(BACKENDS),
    default="auto",
    show_default=True,
    help="The solver that decides a game; auto picks and combines methods.",
)
encoding = click.option(
    "--encoding",
    type=click.Choice(ENCODINGS),
    help="By default shapes, or assignment where the shapes are too many.",
)


def rules(function: Any) -> Any:
    """The keywords of `Rules.of`, once --avoid has been read."""
    for option in (avoid, never_alone, quotas, together, apart, groups, max_size, min_size):
        function = option(function)
    return stability(function)
