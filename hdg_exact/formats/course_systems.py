"""Groups as the files that Canvas and Moodle import, with people named by the roster's IDs."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

from hdg_exact.errors import InputError, place, quoted, require_known, warn
from hdg_exact.formats.files import PathLike, check_output, write_bytes
from hdg_exact.formats.rosters.reading import Roster
from hdg_exact.formats.tables.cells import Cell, folded, keyword, tidy
from hdg_exact.formats.tables.columns import Column
from hdg_exact.formats.tables.delimited import FORMULA, format_delimited
from hdg_exact.formats.tables.headings import Records
from hdg_exact.games.constraints.faults import warn_of_faults
from hdg_exact.games.game import Game
from hdg_exact.games.labels import Groups, checked
from hdg_exact.games.partitions import labelled

SystemName = Literal["canvas", "moodle"]


@dataclass(frozen=True)
class System:
    """`fields` has each ID's usual headings in a roster. One of `finding` must name each person."""

    title: str
    fields: Mapping[str, Sequence[str]]
    finding: Sequence[str]


SYSTEMS = {
    "canvas": System(
        "Canvas",
        {
            "canvas_user_id": ["canvas_user_id", "canvas user id", "canvas id"],
            "user_id": ["user_id", "sis user id", "sis_user_id", "sis id", "sis_id"],
            "login_id": ["login_id", "sis login id", "login id"],
        },
        ["login_id", "user_id", "canvas_user_id"],
    ),
    "moodle": System(
        "Moodle",
        {
            "username": ["username", "user name"],
            "email": ["email", "email address", "e-mail", "e-mail address"],
            "idnumber": ["idnumber", "id number"],
        },
        ["username", "email"],
    ),
}

_AROUND_CANVAS_ID = {
    ("student", "id", "sis user id"),  # the gradebook
    ("student", "id", "sis login id"),
    ("name", "id", "sis_id"),  # a quiz's student analysis
}
_ENROLS = (
    "uploading it also enrols everyone manually in {}, and resets the dates of a manual enrolment "
    "that exists; Moodle cannot add people to a group by this file without that"
)
_NUMBER = re.compile(r"[\d.]+(?:e[+-]?\d+)?", re.I)
_SHORTENED = re.compile(r"\d[.,]\d+e\+\d+", re.I)


def save_course_groups(
    game: Game,
    partition: Groups,
    path: PathLike,
    to: SystemName,
    *,
    course: str | None = None,
    id_columns: Mapping[str, str] | None = None,
) -> None:
    """Write groups as a CSV file for Canvas's group import or for Moodle's "Upload users".

    The files follow the published formats. No live system was tried. Moodle's also changes
    enrolments, and an `InputWarning` says so.

    Args:
        game: A roster, as `load` returns it, with a column of IDs that the system knows.
        partition: The groups, in a list or under their labels.
        path: The .csv file to write.
        to: The course system.
        course: The short name of the Moodle course, which Moodle needs and Canvas does not take.
        id_columns: The roster's heading, or a part of it, for each of the system's fields that is
            not found by its usual heading, as in `{"login_id": "e-mail"}`.

    Raises:
        InputError: The roster has no such column, or someone's ID is missing, damaged or shared.

    Examples:
        >>> import pathlib, tempfile, hdg_exact as hdg
        >>> with tempfile.TemporaryDirectory() as name:
        ...     roster, output = pathlib.Path(name, "class.csv"), pathlib.Path(name, "canvas.csv")
        ...     _ = roster.write_text("name,class,peak,SIS Login ID\\nAda,x,1,a1\\nBo,y,1,b2")
        ...     game = hdg.load(roster, share_of="x")
        ...     hdg.save_course_groups(game, {"Blue": ["Ada", "Bo"]}, output, "canvas")
        ...     print(output.read_text(), end="")
        name,login_id,group_name
        Ada,a1,Blue
        Bo,b2,Blue
    """
    check_output(path, [".csv"])
    people = identities(game, to, course, id_columns or {})
    groups = labelled(game, partition)
    warn_of_faults(game, groups)
    names = checked(list(map(_group_name, groups)), len(groups))
    rows = [
        {**people[game.index[member]], "group_name" if to == "canvas" else "group1": name}
        for name, members in zip(names, groups.values(), strict=True)
        for member in members
    ]
    table = [list(rows[0]), *(row.values() for row in rows)]
    cells = [[Cell(text) for text in row] for row in table]
    write_bytes(path, format_delimited(cells, ",", for_excel=False))
    if to == "moodle":
        warn(_ENROLS.format(quoted(course)), about=path)


def identities(
    game: Game, to: str, course: str | None, id_columns: Mapping[str, str]
) -> list[dict[str, str]]:
    """Each person's cells, but for her group. A command tries this before it solves anything."""
    require_known("course system", SYSTEMS, to)
    system = SYSTEMS[to]
    require_known(f"{system.title} field", system.fields, *id_columns)
    if to == "canvas" and course is not None:
        raise InputError("Canvas's file names no course; leave out --course")
    if to == "moodle" and not (isinstance(course, str) and tidy(course)):
        raise InputError("Moodle's file names the course; give its short name with --course")
    if course and FORMULA.match(course):
        raise InputError(f"the course {quoted(course)} would be a formula in a spreadsheet")
    if not isinstance(game, Roster):
        raise InputError(f"{system.title} knows people by their IDs, which only a roster holds")
    records = game.records
    columns = _columns(records, system, id_columns)
    ids = {field: _ids(records, at) for field, at in columns.items()}
    people = []
    for agent, (name, row) in enumerate(zip(game.names, records.rows, strict=True)):
        own = {field: texts[agent] for field, texts in ids.items()}
        if not any(map(own.get, system.finding)):
            headings = [quoted(records.heading(columns[f])) for f in system.finding if f in columns]
            raise InputError(
                f"{records.table.where(row)}: {quoted(name)} has no {' or '.join(headings)}, so "
                f"{system.title} would not find her; fill it in"
            )
        # Moodle refuses a column that it does not know, and Canvas passes over "name".
        people.append({**own, "course1": tidy(course)} if course else {"name": name, **own})
    return people


def _columns(records: Records, system: System, asked: Mapping[str, str]) -> dict[str, int]:
    headings = [keyword(records.heading(at)) for at in range(len(records.header.cells))]
    is_from_canvas = _has_canvas_id(records, headings)
    columns = {}
    for field, usual in system.fields.items():
        usual = [*usual, "id"] if field == "canvas_user_id" and is_from_canvas else usual
        found = Column(usual, asked.get(field), "--id-column").among(headings)
        if len(found) > 1:
            both = " and ".join(quoted(records.heading(at)) for at in found[:2])
            raise InputError(f"{both} could both be the {field}; name one with --id-column")
        if found:
            columns[field] = found[0]
        elif field in asked:
            raise InputError(f"--id-column: no column is headed {quoted(asked[field])}")
    if columns.keys().isdisjoint(system.finding):
        raise InputError(
            f"{system.title} finds people by {' or '.join(system.finding)}, and the roster has no "
            f'such column; add one, or name it as in --id-column "{system.finding[0]}=HEADING"'
        )
    return columns


def _has_canvas_id(records: Records, headings: Sequence[str]) -> bool:
    """Whether a bare "ID" is Canvas's own. Canvas tries it first, so a wrong one misplaces people.

    It must stand where Canvas's exports have it, and not just count the rows as a survey's does.
    """
    if "id" not in headings:
        return False
    at = headings.index("id")
    texts = [tidy(row.at(at).text) for row in records.rows]
    is_counting = all(re.fullmatch(r"\d{0,9}", t) and int(t or 0) <= 2 * len(texts) for t in texts)
    return tuple(headings[max(at - 1, 0) : at + 2]) in _AROUND_CANVAS_ID and not is_counting


def _ids(records: Records, at: int) -> list[str]:
    texts, first_row = [], dict[str, int]()
    for row in records.rows:
        with place(records.where(row, at)):
            text = row.at(at).read()
            if _SHORTENED.fullmatch(text):
                raise InputError(f"a spreadsheet has rounded this ID to {text}; export it again")
            if FORMULA.match(text):  # an apostrophe would make it text, but also another ID
                raise InputError(f"{quoted(text)} is no ID; correct it, or clear the cell")
            if text and (first := first_row.setdefault(folded(text), row.number)) != row.number:
                raise InputError(f"{quoted(text)} is also in row {first}; an ID names one person")
        texts.append(text)
    return texts


def _group_name(label: str) -> str:
    """Moodle takes a number for a key of its database, and a spreadsheet "=x" for a formula."""
    text = tidy(label)
    return f"Group {text}" if _NUMBER.fullmatch(text) or FORMULA.match(text) else text
