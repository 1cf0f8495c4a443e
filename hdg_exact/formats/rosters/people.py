"""The people whom one cell names."""

import re
from collections.abc import Sequence
from difflib import get_close_matches
from functools import cached_property

from hdg_exact.errors import InputError, quoted
from hdg_exact.formats.tables.cells import Cell, is_placeholder, keyword, tidy, unaccented
from hdg_exact.games.names import person_finder

_SEPARATOR = re.compile(r"(,? and | ?[,;/|&+] ?)", re.I)
_MOST_PARTS = 6  # of one name, such as "Voss, Ada, Jr."


class People:
    def __init__(self, names: Sequence[str]) -> None:
        self.names, self.find = names, person_finder(names)
        self._are_inverted = all("," in name for name in names)

    def named_in(self, cell: Cell) -> list[str]:
        """Someone who is not among the people is given as written."""
        if whole := self.find(cell.text):
            return [whole]
        if names_nobody(cell.read()):
            return []
        return [name for line in cell.text.splitlines() for name in self._in_line(tidy(line))]

    def resembling(self, text: str) -> list[str]:
        """Those whom the text may mean: by a part of a name, with more words, or with a slip."""
        words = words_of(text)
        if not words:
            return []
        if alike := [name for name, own in self._words.items() if words <= own or own <= words]:
            return alike
        # "Student 12" is no slip for "Student 13".
        spelling = {unaccented(name): name for name in self.names if _digits(name) == _digits(text)}
        return [spelling[near] for near in get_close_matches(unaccented(text), spelling, 1, 0.8)]

    @cached_property
    def _words(self) -> dict[str, set[str]]:
        return {name: words for name in self.names if (words := words_of(name))}

    def _in_line(self, line: str) -> list[str]:
        parts = [part for part in line.split(";") if part.strip()]
        if all(found := list(map(self.find, parts))):
            return list(filter(None, found))
        # A comma may part two names or stand inside one, so every way to cut the line is counted.
        pieces = _SEPARATOR.split(line)
        readings: dict[int, list[tuple[str, ...]]] = {0: [()]}
        for start in range(0, len(pieces), 2):
            if (so_far := readings.pop(start, None)) is None:
                continue
            for stop in range(start + 1, min(len(pieces), start + 2 * _MOST_PARTS) + 1, 2):
                text = "".join(pieces[start:stop])
                name = self.find(text) or self.find(text.rstrip("."))
                if name or not text:
                    longer = [(*names, name) if name else names for names in so_far]
                    readings[stop + 1] = [*readings.get(stop + 1, []), *longer][:2]
            if not readings:  # no name leads on from here, so this is a stranger's
                has_comma = "".join(pieces[start + 1 : start + 2]).strip() == ","
                stop = start + (3 if has_comma and self._are_inverted else 1)
                readings[stop + 1] = [(*names, "".join(pieces[start:stop])) for names in so_far]
        if len(ways := readings[len(pieces) + 1]) > 1:
            raise InputError(
                f"{quoted(line)} can be read in two ways; put semicolons between names"
            )
        return list(ways[0])


def names_nobody(text: str) -> bool:
    return is_placeholder(text) or bool(re.fullmatch(r"\W*|na|no", keyword(text)))


def words_of(text: str) -> set[str]:
    return set(re.findall(r"\w+", unaccented(text)))


def _digits(text: str) -> list[str]:
    return re.findall(r"\d+", text)
