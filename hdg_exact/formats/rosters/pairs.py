"""The columns in which a roster says who must be apart, and who together."""

import re
from collections.abc import Sequence
from dataclasses import replace
from difflib import get_close_matches
from statistics import mode

from hdg_exact.errors import InputError, place, quoted
from hdg_exact.formats.options import ReadOptions
from hdg_exact.formats.rosters.people import People, names_nobody, words_of
from hdg_exact.formats.tables.cells import keyword, tidy
from hdg_exact.formats.tables.columns import Column
from hdg_exact.formats.tables.headings import Records
from hdg_exact.games.constraints.pairs import Pair, pairs_of
from hdg_exact.games.game import Game

HEADINGS = {"apart": "apart from", "together": "together with"}

_USUAL = {
    "apart": re.compile(r"(?:(?:keep|must be) )?(?:apart|separated?|not together)(?: from| with)?"),
    "together": re.compile(r"(?:(?:keep|must be) )?together(?: with)?|(?:keep|must be) with"),
}
_TELLING = re.compile(r"\b(?:apart|together|separate|avoid|not (?:\w+ )?with)")
_MOST_SHOWN = 10
_FEWEST_FOREIGN = 3  # strangers, and nobody else, in a column that holds something else than names


def asked_columns(options: ReadOptions) -> dict[str, Column]:
    """The columns that the user has named, to be found with the roster's others."""
    columns: dict[str, Column] = {}
    for rule, asked in (("apart", options.apart_column), ("together", options.together_column)):
        if asked:
            columns |= Column([HEADINGS[rule]], option=f"--{rule}-column").repeated(rule, asked)
    return columns


def with_rule_columns(records: Records) -> Records:
    """Add the columns with a usual heading, such as "Apart from" and "Apart from 2"."""
    columns = dict(records.columns)
    for at in records.unused:
        words = _heading_words(records, at)
        if rule := next((rule for rule, usual in _USUAL.items() if usual.fullmatch(words)), None):
            columns[f"{rule}{len(columns)}"] = at
    return replace(records, columns=columns)


def doubt_unread_rules(records: Records, names: Sequence[str]) -> list[str]:
    """Warnings of columns that look like a rule, by their heading or by naming other people."""
    notes = []
    for at in records.unused:
        words = _heading_words(records, at)
        is_telling = _TELLING.search(words) or get_close_matches(words, HEADINGS.values(), 1, 0.8)
        is_filled = any(tidy(row.at(at).text) for row in records.rows)
        if is_filled and (is_telling or _names_others(records, at, names)):
            notes.append(
                f"the column {quoted(records.heading(at))} is not read as a rule; if it is one, "
                "name it with --apart-column or --together-column"
            )
    return notes


def _heading_words(records: Records, at: int) -> str:
    return re.sub(r"[\W\d_]+", " ", keyword(records.heading(at))).strip()


def _names_others(records: Records, at: int, names: Sequence[str]) -> bool:
    """Whether most answers consist of words of other people's names. A small number is no name."""
    known = {
        word for name in names for word in words_of(name) if len(word) > 3 or not word.isdecimal()
    }
    verdicts = []
    for name, row in zip(names, records.rows, strict=True):
        if not names_nobody(text := row.at(at).text):
            words = words_of(text) - {"and", "or"}
            is_of_names = 2 * len(words & known) > len(words)
            verdicts.append(is_of_names and not words & known <= words_of(name))
    return 2 * sum(verdicts) >= len(verdicts) > 0


def read_pairs(
    records: Records, names: Sequence[str], rule: str, notes: list[str]
) -> tuple[Pair, ...]:
    """Each person with everyone whom her cells name. It is enough that one names the other.

    A name like nobody's is of someone who has left. One like somebody's may be a slip, which
    must not cost a rule.
    """
    if not (columns := records.positions(rule)):
        return ()
    people, pairs, gone = People(names), [], dict[str, int]()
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
                for other in others:
                    if people.find(other):
                        pairs.append((name, other))
                    elif other not in gone:
                        _require_no_slip(people, other)
                        gone[other] = row.number
    if gone:
        shown = ", ".join(f"{quoted(n)} (row {gone[n]})" for n in list(gone)[:_MOST_SHOWN])
        shown += f" and {len(gone) - _MOST_SHOWN:,} more" if len(gone) > _MOST_SHOWN else ""
        heading = quoted(records.heading(columns[0]))
        if not pairs and len(gone) >= _FEWEST_FOREIGN:
            raise InputError(
                f"nobody under {heading} is in the roster: {shown}; write the names as in the "
                "column of names, or clear these cells"
            )
        notes.append(
            f"not in the roster, so taken to have left and dropped from {heading}: {shown}"
        )
    return pairs_of(rule, pairs)


def _require_no_slip(people: People, stranger: str) -> None:
    if alike := people.resembling(stranger)[:4]:
        raise InputError(
            f"unknown person {quoted(stranger)}; did you mean {' or '.join(map(quoted, alike))}? "
            "Correct the name, or delete it if she has left"
        )


def written_pairs(game: Game) -> dict[str, dict[str, str]]:
    """By heading, the cell of each person who has one."""
    columns: dict[str, dict[str, str]] = {}
    for rule, pairs in (("apart", game.apart), ("together", game.together)):
        for name, other in pairs:
            cells = columns.setdefault(HEADINGS[rule], {})
            cells[name] = f"{cells[name]}; {other}" if name in cells else other
    return columns
