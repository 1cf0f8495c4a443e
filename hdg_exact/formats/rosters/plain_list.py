"""A table that has names and no classes."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import chain

from hdg_exact.errors import InputError, quoted
from hdg_exact.formats.rosters.names import NAME_HEADINGS, identifiers
from hdg_exact.formats.rosters.pairs import HEADINGS, with_rule_columns
from hdg_exact.formats.tables.cells import EMPTY, Cell, Row, Table, keyword, tidy, unaccented
from hdg_exact.formats.tables.columns import Column, unnumbered
from hdg_exact.formats.tables.headings import MissingColumnError, Records, find_records

_HEADINGS = (
    *NAME_HEADINGS,
    *("students", "student names", "pupil", "pupils", "participant", "participants"),
    *("person", "people", "member", "members", "first name", "last name", "surname"),
)
# Signs of a heading or a title, in some languages.
_TELLING = re.compile(
    r"\b(?:(?:first|last|sur|full|user|nick|vor|nach)?names?|namen|noms?|prenoms?|nombres?|nomes?"
    r"|nomi|naam|navn|namn|students?|studenten|studenti|pupils?|participante?s?|attendees?|learners?"
    r"|members?|people|children|kids|eleves?|etudiante?s?|alumn[oa]s?|alun[oa]s?|estudiantes?"
    r"|schuler\w*|teilnehme\w+|class|classe|clase|klasse|course|section|period|grade|year|term"
    r"|lecture|seminar|groups?|teams?|list[ae]?|roster|register|attendance|e-?mail|id|who)\b"
    r"|姓名|名前|氏名|имя|фио|^#|^sep=|\d"
)
_MOST_DOUBTS = 5
_LIKE_A_NAME = re.compile(r"(?=.*[^\W\d])[^{}\[\]=%]{1,100}")


def find_names(
    tables: Iterable[Table], columns: Mapping[str, Column], notes: list[str]
) -> Records | None:
    """None unless it is certain that no column holds classes under another heading."""
    rest = iter(tables)
    first = next(rest)
    # Of a text file, only the likeliest split is taken: at any other, a line is one cell.
    filled = [t for t in chain([first], () if first.sheet is None else rest) if t.rows]
    if len(filled) != 1 or filled[0].fault:
        return None
    [table] = filled
    used = {at for row in table.rows for at, cell in enumerate(row.cells) if tidy(cell.text)}
    if len(used) == 1 and all(c.asked is None for role, c in columns.items() if role != "name"):
        names = _one_column(table, min(used), columns["name"], notes)
        notes += _doubt_titles(names) if names else []
        return names
    try:
        records = find_records([table], columns, [["name"]])
    except MissingColumnError:
        return None
    known = with_rule_columns(records)
    if not {unnumbered(role) for role in known.columns} <= {"name", *HEADINGS}:
        return None
    others = used - set(known.columns.values())
    if not all(map(records.heading, others)):
        raise InputError(
            f"{table.where(records.header)}: there are more cells than headings; give every column "
            'a heading, or put quotation marks around a name such as "Voss, Ada"'
        )
    is_empty = {at: not any(tidy(row.at(at).text) for row in records.rows) for at in others}
    return records if all(is_empty[at] or any(identifiers(records, at)) for at in others) else None


def _one_column(table: Table, at: int, column: Column, notes: list[str]) -> Records | None:
    texts = [tidy(row.at(at).text) for row in table.rows]
    headed = replace(column, usual=_HEADINGS).among([keyword(text) for text in texts])
    if not headed and (column.asked or len(texts) < 2):
        return None
    if not headed:
        if not all(map(_LIKE_A_NAME.fullmatch, texts)):
            return None
        if _titles(texts)[0]:
            raise InputError(
                f"{table.where(table.rows[0])}: {quoted(texts[0])} may be a heading or a person; "
                'put "name" in its place if it is a heading, or else above it'
            )
        notes.append(
            f"there is no heading, so the first line, {quoted(texts[0])}, counts as a person; "
            'heading the list "name" ends this warning'
        )
        header = Row(0, (*[EMPTY] * at, Cell("name")))
        return Records(replace(table, rows=(header, *table.rows)), header, table.rows, {"name": at})
    start = headed[0]
    header, below = table.rows[start], texts[start + 1 :]
    for row, text in zip(table.rows[:start], texts, strict=False):
        if not _titles([text, *below])[0]:
            raise InputError(
                f"{table.where(row)}: {quoted(text)} stands above the heading "
                f"{quoted(texts[start])}; delete it if it is a title, or else move it below"
            )
        notes.append(f"taken for a title, and left out: row {row.number} ({quoted(text)})")
    # Lists pasted one under another repeat the heading.
    rows = (r for r in table.rows[start:] if keyword(r.at(at).text) != keyword(texts[start]))
    return Records(table, header, tuple(rows), {"name": at})


def _doubt_titles(records: Records) -> list[str]:
    """Such as "Section B" halfway down."""
    texts = [tidy(row.at(records.columns["name"]).text) for row in records.rows]
    return [
        f"{records.table.where(row)}: {quoted(text)} counts as a person; "
        "delete it if it is a heading"
        for row, text, is_title in zip(records.rows, texts, _titles(texts), strict=True)
        if is_title
    ][:_MOST_DOUBTS]


def _titles(lines: Sequence[str]) -> list[bool]:
    """Which have a sign that most others lack. So "Student 1" by "Student 2" is a person."""
    signs = list(map(_signs, lines))
    counts = Counter(sign for own in signs for sign in own)
    return [any(2 * (counts[sign] - 1) < len(lines) - 1 for sign in own) for own in signs]


def _signs(line: str) -> set[str]:
    found = _TELLING.findall(unaccented(line)) + [":"] * line.endswith((":", "?"))
    return {"0" if sign.isdecimal() else sign for sign in found}
