"""The columns that a reader wants, and the headings that they match."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from hdg_exact.errors import InputError, quoted
from hdg_exact.formats.tables.cells import Row, keyword
from hdg_exact.formats.tables.grids import question_of, split_heading

LONGEST_HEADING = 1000

_COPY_NUMBER = re.compile(r"(?:[._ ]|(?<!\d))\d{1,3}$| ?\(\d+\)$")


@dataclass(frozen=True)
class Column:
    """`usual` are its headings, likeliest first. `asked` is a user's own, or a part of it.

    `parts` are the headings of columns that together stand for it. With `is_grid`, it may be all
    the columns of one question.
    """

    usual: Sequence[str]
    asked: str | None = None
    option: str | None = None
    parts: Sequence[Sequence[str]] = ()
    is_grid: bool = False

    def __post_init__(self) -> None:
        if not isinstance(self.asked, str | None):
            raise InputError(f"{self.option} takes one heading as text, not {quoted(self.asked)}")

    def among(self, headings: Sequence[str]) -> list[int]:
        """Where it could be. The headings are `keyword`s."""
        words = self.usual if self.asked is None else [keyword(self.asked)]
        halves = [
            tuple(map(keyword, split_heading(heading))) if heading.endswith("]") else ()
            for heading in headings
        ]
        for names in ([(heading,) for heading in headings], halves):
            for word in words:
                if found := [at for at, known in enumerate(names) if word in known]:
                    return found
        if not (part := keyword(self.asked or "")):
            return []
        # "0%" is no part of "50%", nor "Q1" of "Q10".
        before = r"(?<!\d)(?<!\d[.,/])" if part[0].isdecimal() else ""
        after = r"(?![.,/]?\d)" if part[-1].isdecimal() else ""
        pattern = re.compile(before + re.escape(part) + after)
        return [at for at, heading in enumerate(headings) if pattern.search(heading)]

    def each_among(self, headings: Sequence[str]) -> list[list[int]]:
        """For each column that it consists of, where that could be."""
        found = self.among(headings)
        if len(found) != 1 and self.asked is None and self.parts:
            parts = [Column(usual).among(headings) for usual in self.parts]
            if all(parts):
                return parts
        originals = _without_copies(found, headings)
        for some in (found, originals):
            texts = {headings[at] for at in some}
            if self.is_grid and len(texts) == len(some) and len(set(map(question_of, texts))) == 1:
                return [[at] for at in some]
        return [originals]

    def repeated(self, role: str, asked: str | Sequence[str] | None) -> dict[str, "Column"]:
        """One for each heading that a user gave, under the roles "name", "name1" and so on."""
        given: list[Any] = list(asked) if isinstance(asked, list | tuple) else [asked]
        if isinstance(asked, set | frozenset):
            raise InputError(f"{self.option} takes headings in order; give a list, not a set")
        is_grid = self.is_grid and len(given) < 2
        return {
            _numbered(role, index): replace(self, asked=heading, is_grid=is_grid)
            for index, heading in enumerate(given or [None])
        }


def original_of(heading: str) -> str:
    """The keyword without the number by which programs tell equal headings apart, as in "Q.1"."""
    return keyword(_COPY_NUMBER.sub("", heading))


def _without_copies(found: Sequence[int], headings: Sequence[str]) -> list[int]:
    first: dict[str, int] = {}
    for at in found:
        if original_of(headings[at]) not in first:
            first.setdefault(headings[at], at)
    return list(first.values())


def unnumbered(role: str) -> str:
    return role.rstrip("0123456789")


def match_columns(row: Row, columns: Mapping[str, Column]) -> dict[str, list[int]]:
    """A column that the user has named is not also taken for what its heading suggests."""
    headings = [keyword(cell.text[:LONGEST_HEADING]) for cell in row.cells]
    asked = {role: c.each_among(headings) for role, c in columns.items() if c.asked is not None}
    taken = {at for each in asked.values() for positions in each for at in positions}
    free = ["" if at in taken else heading for at, heading in enumerate(headings)]
    return {
        _numbered(role, index): positions
        for role, column in columns.items()
        for index, positions in enumerate(asked.get(role) or column.each_among(free))
        if positions
    }


def _numbered(role: str, index: int) -> str:
    return f"{role}{index or ''}"
