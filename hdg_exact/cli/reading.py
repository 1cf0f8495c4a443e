"""How commands read a GAME argument."""

import logging
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import contextmanager
from functools import partial, wraps
from pathlib import Path
from typing import Any

import click

from hdg_exact.cli import options
from hdg_exact.cli.group_tables import open_groups
from hdg_exact.cli.output import for_each_file
from hdg_exact.cli.topics import READING
from hdg_exact.errors import unknown
from hdg_exact.formats.loading import load
from hdg_exact.formats.tables.summary import LOG
from hdg_exact.games.game import Game
from hdg_exact.games.rules import MAKE_UP

Reader = Callable[..., Game]  # takes a path, and keywords of `load` that overrule the options


def _split(_context: click.Context, _option: click.Parameter, text: str | None) -> list[str] | None:
    return None if text is None else text.split(",")


def _once(_context: click.Context, _option: click.Parameter, texts: tuple[str, ...]) -> str | None:
    if len(texts) > 1:
        raise click.BadParameter("it names one column, so give it once")
    return texts[0] if texts else None


def _column(what: str) -> dict[str, Any]:
    text = f"The column of {what}."
    return {"metavar": "TEXT", "multiple": True, "help": text}


# By the keyword of `load` that each option sets.
_OPTIONS: dict[str, dict[str, Any]] = {
    "share_of": {
        "metavar": "CLASS",
        "help": "The class whose share everyone means.  [default: each her own]",
    },
    "classes": {
        "metavar": "A,B,...",
        "callback": _split,
        "help": "All the classes, so that none is taken for a misspelling.",
    },
    "name_column": _column("the names; repeat to join columns"),
    "class_column": {**_column("the classes"), "callback": _once},
    "peak_column": _column("the ideal shares; repeat if each person fills in one of several"),
    "ranking_column": _column("the rankings; repeat for the first, second, ... choice"),
    "approves_column": _column("the approved shares; repeat for tick boxes"),
    "apart_column": _column("those whom each must be apart from"),
    "together_column": _column("those whom each must be with"),
    "ranks": {"is_flag": True, "help": "With a column for each share, 1 is best."},
    "ratings": {"is_flag": True, "help": "With a column for each share, the highest is best."},
    "percent": {"is_flag": True, "help": "Bare numbers such as 50 are percentages."},
    "scale": {
        "metavar": "A..B",
        "help": "Bare numbers are points on a scale, such as 1..5, from 0% to 100%.",
    },
    "answer": {
        "metavar": "WORDS=SHARE",
        "multiple": True,
        "help": 'What an answer means, as in "mostly French=75%". Repeatable.',
    },
    "no_preferences": {
        "is_flag": True,
        "help": "Read only names and classes, for rules and --maximize balance.",
    },
    "sheet": {"metavar": "NAME", "help": "The sheet of a workbook."},
    "charset": {"metavar": "NAME", "help": "The code page, if not Unicode or Western."},
    "voters": {
        "metavar": "FILE",
        "help": "A PrefLib file's table of voters.  [default: the .dat file beside it]",
    },
}


def traits_in(rules: Mapping[str, Any]) -> list[str]:
    """What the rules for the make-up among these options name."""
    return [trait for key in MAKE_UP for trait in rules.get(key) or ()]


def read_start(game: Game, start: str, words: Collection[str]) -> Any:
    """Where dynamics start: one of the words, or else the partition in that file."""
    if start in words:
        return start
    if not start or (start.isalpha() and not Path(start).exists()):
        raise unknown("start", start, words)
    return open_groups(start).partition(game)


class _Echo(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        click.echo(f"read {record.getMessage()}", err=True)


@contextmanager
def _showing_what_is_read() -> Iterator[None]:
    handler, level, propagates = _Echo(), LOG.level, LOG.propagate
    LOG.addHandler(handler)
    LOG.setLevel(logging.INFO)
    LOG.propagate = False
    try:
        yield
    finally:
        LOG.removeHandler(handler)
        LOG.setLevel(level)
        LOG.propagate = propagates


def reads_games(command: Callable[..., None]) -> Callable[..., None]:
    """Add --json and the options for reading games, and pass the command a `read` function."""

    @wraps(command)
    def with_reader(**given: Any) -> None:
        keywords = {keyword: given.pop(READING + keyword) for keyword in _OPTIONS}
        with _showing_what_is_read():
            command(read=partial(load, traits=traits_in(given), **keywords), **given)

    for keyword, settings in reversed(_OPTIONS.items()):
        click.option(f"--{keyword.replace('_', '-')}", READING + keyword, **settings)(with_reader)
    options.as_json(with_reader)
    return with_reader


def for_each_game(answer: Callable[..., int]) -> Callable[..., None]:
    """Make a command of `answer(path, read, **options)`, which returns one game's exit code."""

    @wraps(answer)
    def command(games: tuple[str, ...], **given: Any) -> None:
        for_each_file(games, partial(answer, **given))

    return reads_games(command)
