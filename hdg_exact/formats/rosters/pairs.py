"""The columns in which a roster says who must be apart, and who together."""

import re
from collections.abc import Sequence
from dataclasses import replace
from difflib import get_close_matches
from statistics import mode

from hdg_exact.errors import InputError, place, quoted, unknown
from hdg_exact.formats.options import ReadOptions
from hdg_exact.formats.tables.cells import Cell, keyword, tidy, unaccented
from hdg_exact.formats.tables.columns import Column
from hdg_exact.formats.tables.headings import Records
from hdg_exact.games.game import Game
from hdg_exact.games.names import person_finder
from hdg_exact.games.pairs import Pair, pairs_of

HEADINGS = {"apart": "apart from", "together": "together with"}

_USUAL = {
    "apart": re.compile(r"(?:(?:keep|must be) )?(?:apart|separated?|not together)(?: from| with)?"),
    "together": re.compile(r"(?:(?:keep|must be) )?together(?: with)?|(?:keep|must be) with"),
}
_TELLING = re.compile(r"\b(?:apart|together|separate|avoid|not (?:\w+ )?with)")
_NOBODY = re.compile(r"\W*|n/?a|none|no|nobody|no[ -]one")
_SEPARATOR = re.compile(r"(,? and | ?[,;/|&+] ?)", re.I)
_MOST_PARTS = 6  # of one name, such as "Voss, Ada, Jr."


def asked_columns(options: ReadOptions) -> dict[str, Column]:
    """The columns that the user has named, to be found with the roster's others."""
    columns: dict[str, Column] = {}
    for rule, asked in (("apart", options.apart_column), ("together", options.together_column)):
        if asked:
            columns |= Column([HEADINGS[rule]], option=f"--{rule}-column").repeated(rule, asked)
    return columns


def with_rule_columns(records: Records, notes: list[str]) -> Records:
    """Add the columns with a usual heading, such as "Apart from" and "Apart from 2"."""
    columns = dict(records.columns)
    for at in records.unused:
        words = re.sub(r"[\W\d_]+", " ", keyword(records.heading(at))).strip()
        if rule := next((rule for rule, usual in _USUAL.items() if usual.fullmatch(words)), None):
            columns[f"{rule}{len(columns)}"] = at
        elif any(tidy(row.at(at).text) for row in records.rows) and (
            _TELLING.search(words) or get_close_matches(words, HEADINGS.values(), 1, 0.8)
        ):
            notes.append(
                f"the column {quoted(records.heading(at))} is not read as a rule; if it is one, "
                "name it with --apart-column or --together-column"
            )
    return replace(records, columns=columns)


def read_pairs(records: Records, names: Sequence[str], rule: str) -> tuple[Pair, ...]:
    """Each person with everyone whom her cells name. It is enough that one names the other."""
    if not (columns := records.positions(rule)):
        return ()
    people, pairs = _People(names), []
    usual_width = max(len(records.header.cells), mode(len(row.cells) for row in records.rows))
    for name, row in zip(names, records.rows, strict=True):
        for at in columns:
            with place(records.where(row, at)):
                others = people.named_in(row.at(at))
                if others and records.table.delimiter and len(row.cells) > usual_width:
                    raise InputError(
                        "the row has more cells than the others; put quotation marks around a "
                        "cell with several names"
                    )
                if name in others:
                    raise InputError(f"{quoted(name)} names herself; name only the others")
                pairs += [(name, other) for other in others]
    return pairs_of(rule, pairs)


def written_pairs(game: Game) -> dict[str, dict[str, str]]:
    """By heading, the cell of each person who has one."""
    columns: dict[str, dict[str, str]] = {}
    for rule, pairs in (("apart", game.apart), ("together", game.together)):
        for name, other in pairs:
            cells = columns.setdefault(HEADINGS[rule], {})
            cells[name] = f"{cells[name]}; {other}" if name in cells else other
    return columns


class _People:
    def __init__(self, names: Sequence[str]) -> None:
        self.names, self.find = names, person_finder(names)

    def named_in(self, cell: Cell) -> list[str]:
        text = cell.read()
        if whole := self.find(text):
            return [whole]
        if _NOBODY.fullmatch(keyword(text)):
            return []
        return [name for line in cell.text.splitlines() for name in self._in_line(tidy(line))]

    def _in_line(self, line: str) -> list[str]:
        parts = [part for part in line.split(";") if part.strip()]
        if all(found := list(map(self.find, parts))):
            return list(filter(None, found))
        # A comma may part two names or stand inside one, so every way to cut the line is counted.
        pieces = _SEPARATOR.split(line)
        readings: dict[int, list[tuple[str, ...]]] = {0: [()]}
        for start in range(0, len(pieces), 2):
            for stop in range(start + 1, min(len(pieces), start + 2 * _MOST_PARTS) + 1, 2):
                text = "".join(pieces[start:stop])
                name = self.find(text) or self.find(text.rstrip("."))
                if start in readings and (name or not text):
                    longer = [(*names, name) if name else names for names in readings[start]]
                    readings[stop + 1] = [*readings.get(stop + 1, []), *longer][:2]
        if (ways := readings.get(len(pieces) + 1)) is None:
            raise self._stranger(pieces[max(readings) :])
        if len(ways) > 1:
            raise InputError(
                f"{quoted(line)} can be read in two ways; put semicolons between names"
            )
        return list(ways[0])

    def _stranger(self, pieces: list[str]) -> InputError:
        """The error for the name that these pieces start with."""
        has_comma = "".join(pieces[1:2]).strip() == "," and all("," in n for n in self.names)
        text = "".join(pieces[: 3 if has_comma else 1])
        words = _words(text)
        if alike := [name for name in self.names if words and words <= _words(name)][:4]:
            meant = " or ".join(map(quoted, alike))
            return InputError(f"unknown person {quoted(text)}; did you mean {meant}?")
        return unknown("person", text, self.names)


def _words(name: str) -> set[str]:
    return set(re.findall(r"\w+", unaccented(name)))
