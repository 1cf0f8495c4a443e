"""People's names, and who seems to be listed twice."""

import re
from collections.abc import Hashable, Iterator, Sequence
from difflib import SequenceMatcher

from hdg_exact.errors import InputError, place, quoted
from hdg_exact.formats.tables.cells import folded, is_placeholder, keyword, tidy, unaccented
from hdg_exact.formats.tables.columns import Column
from hdg_exact.formats.tables.headings import Records

NAME_HEADINGS = ("name", "names", "full name", "student name", "student", "user full name")
NAME_PARTS = (
    ("first name", "firstname", "first_name", "given name", "forename"),
    ("last name", "lastname", "last_name", "family name", "surname"),
)

_IDENTIFIER = re.compile(r"\b(?:id|login|user ?name|e-?mail|(?:student|pupil) (?:number|no))\b")
_OF_MANY = re.compile(r"group|team|section|course|class|collector|teacher|tutor|parent|guardian")
_MOST_SHOWN = 10


def name_columns(asked: str | Sequence[str] | None) -> dict[str, Column]:
    """Several columns, such as first and last name, are joined into one name."""
    return Column(NAME_HEADINGS, option="--name-column", parts=NAME_PARTS).repeated("name", asked)


def read_names(records: Records) -> list[str]:
    columns = records.positions("name")
    names, first_row = [], dict[str, int]()
    for row in records.rows:
        with place(records.where(row, "name")):
            name = tidy(" ".join(row.at(column).read() for column in columns))
            if not folded(name):
                raise InputError(
                    "the name is empty; fill it in, delete the row, or name another column with "
                    "--name-column"
                )
            if (first := first_row.setdefault(folded(name), row.number)) != row.number:
                raise InputError(
                    f"{quoted(name)} is also the name in row {first}; delete one row if it is the "
                    "same person, or else tell them apart, or repeat --name-column to add a "
                    "column that does"
                )
        names.append(name)
    return names


def doubt_placeholders(records: Records, names: Sequence[str]) -> list[str]:
    return [
        f"{records.where(row, 'name')}: {quoted(name)} counts as a person; fill in her name, or "
        "delete the row"
        for name, row in zip(names, records.rows, strict=True)
        if is_placeholder(name)
    ]


def doubt_repeats(records: Records, names: Sequence[str]) -> list[str]:
    """Warnings of rows that share an ID or nearly a name. Sharing both is refused."""
    spellings = [_spelling(name) for name in names]
    reasons = dict.fromkeys(_repeats(spellings), "nearly the same name")

    def both(pair: tuple[int, int]) -> str:
        return " and ".join(f"{quoted(names[i])} (row {records.rows[i].number})" for i in pair)

    for at in records.unused:
        for pair in _repeats(identifiers(records, at)):
            reasons[pair] = f"the same {quoted(records.heading(at))}"
            if _are_alike(*(spellings[i] for i in pair)):
                raise InputError(
                    f"{both(pair)} have {reasons[pair]}, so one person seems to have answered "
                    "twice; delete one row, or clear that cell if they are two people"
                )
    return [
        f"{both(pair)} have {reason}, but count as two people; delete one row if they are one"
        for pair, reason in list(reasons.items())[:_MOST_SHOWN]
    ]


def _spelling(name: str) -> tuple[str, ...]:
    """The words of a name, whatever their accents and order."""
    text = unaccented(name[:200]).replace("'", "")
    return (name,) if re.search(r"\d", text) else tuple(sorted(re.split(r"[ ,.-]+", text)))


def _are_alike(one: Sequence[str], other: Sequence[str]) -> bool:
    """A slip of the keys, or a word left out. Siblings with a parent's address differ by more."""
    if set(one) <= set(other) or set(other) <= set(one):
        return True
    differing = ("".join(w for w in a if w not in b) for a, b in ((one, other), (other, one)))
    return SequenceMatcher(None, next(differing), next(differing)).ratio() >= 0.8


def identifiers(records: Records, at: int) -> list[str]:
    """The column's cells if they tell people apart: it says so or holds addresses, and most do."""
    heading = keyword(records.heading(at)).replace("_", " ")
    texts = [folded(row.at(at).text) for row in records.rows]
    texts = [text if re.search(r"[\d@]", text) or "user" in heading else "" for text in texts]
    filled = list(filter(None, texts))
    is_meant = _IDENTIFIER.search(heading) or all("@" in text for text in filled)
    is_personal = 2 * len(set(filled)) > len(filled) and not _OF_MANY.search(heading)
    return texts if is_meant and is_personal else []


def _repeats(keys: Sequence[Hashable]) -> Iterator[tuple[int, int]]:
    first: dict[Hashable, int] = {}
    for index, key in enumerate(keys):
        if key and first.setdefault(key, index) != index:
            yield first[key], index
