"""The options of `report` that hand groups on: to the wall, to Canvas and to Moodle."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, fields
from functools import wraps
from typing import Any

import click

from hdg_exact.errors import place, require_known
from hdg_exact.formats.course_systems import SYSTEMS, SystemName, identities, save_course_groups
from hdg_exact.formats.files import check_output
from hdg_exact.games.game import Game
from hdg_exact.games.labels import Groups
from hdg_exact.reports.saving import PAGE_SUFFIXES, save_wall


@dataclass(frozen=True)
class Handouts:
    wall: str | None
    canvas: str | None
    moodle: str | None
    course: str | None
    id_columns: dict[str, str]

    def __post_init__(self) -> None:
        if self.course is not None and not self.moodle:
            raise click.UsageError("--course goes with --moodle.")
        known = [field for _, to, _ in self._uploads() for field in SYSTEMS[to].fields]
        if self.id_columns and not known:
            raise click.UsageError("--id-column goes with --canvas or --moodle.")
        require_known("--id-column field", known, *self.id_columns)

    @property
    def files(self) -> list[str]:
        return [name for name in (self.wall, self.canvas, self.moodle) if name]

    def check_paths(self, inputs: Sequence[str | None]) -> None:
        for name in self.files:
            check_output(name, PAGE_SUFFIXES if name == self.wall else [".csv"], inputs)

    def check_roster(self, game: Game, path: str) -> None:
        """Refuse missing IDs before anything is solved or written."""
        for _, to, keywords in self._uploads():
            with place(path):
                identities(game, to, **keywords)

    def save(self, game: Game, groups: Groups, title: str | None) -> None:
        if self.wall:
            save_wall(game, groups, self.wall, title=title)
        for name, to, keywords in self._uploads():
            save_course_groups(game, groups, name, to, **keywords)

    def _uploads(self) -> Iterator[tuple[str, SystemName, dict[str, Any]]]:
        asked: dict[SystemName, str | None] = {"canvas": self.canvas, "moodle": self.moodle}
        for to, name in asked.items():
            own = {f: heading for f, heading in self.id_columns.items() if f in SYSTEMS[to].fields}
            if name:
                yield (
                    name,
                    to,
                    {"course": self.course if to == "moodle" else None, "id_columns": own},
                )


def _pairs(_context: click.Context, _option: click.Parameter, texts: Sequence[str]) -> object:
    pairs = {field.strip().lower(): rest for field, _, rest in (t.partition("=") for t in texts)}
    if len(pairs) < len(texts) or not all(map(str.strip, pairs.values())):
        raise click.BadParameter('give each field once, with its column, as in "login_id=E-mail"')
    return pairs


_OPTIONS = [
    click.option("--wall", metavar="FILE", help="An .html page to hang up: labels and names only."),
    click.option("--canvas", metavar="FILE", help="A .csv file for Canvas's group import."),
    click.option(
        "--moodle",
        metavar="FILE",
        help='A .csv file for Moodle\'s "Upload users", which also enrols.',
    ),
    click.option("--course", metavar="NAME", help="The short name of the Moodle course."),
    click.option(
        "--id-column",
        "id_columns",
        metavar="FIELD=TEXT",
        multiple=True,
        callback=_pairs,
        help='The roster\'s column for an ID of Canvas or Moodle, as in "login_id=E-mail".',
    ),
]


def options(command: Callable[..., None]) -> Callable[..., None]:
    """Add the options, and pass the command their `Handouts` as `extras`."""

    @wraps(command)
    def with_extras(**given: Any) -> None:
        own = {field.name: given.pop(field.name) for field in fields(Handouts)}
        command(extras=Handouts(**own), **given)

    for option in reversed(_OPTIONS):
        option(with_extras)
    return with_extras
