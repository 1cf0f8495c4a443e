"""A preference over several columns: choices in order, ranks, ratings or tick boxes."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction

from hdg_exact.errors import InputError, quoted
from hdg_exact.formats.rosters.answers import Tiers, answer_in, read_tiers
from hdg_exact.formats.rosters.notation import Notation, plain
from hdg_exact.formats.rosters.shares import NUMBER, SAY_WHAT, Span, read_span
from hdg_exact.formats.rosters.unreadable import Faults, UnreadableError
from hdg_exact.formats.tables.cells import Row, keyword
from hdg_exact.formats.tables.columns import original_of
from hdg_exact.formats.tables.grids import question_of, split_heading
from hdg_exact.formats.tables.headings import Records

_TICKED = {"1", "x", "y", "yes", "true", "ok", "on", "checked", "selected", *"✓✔☑☒✅"}
_UNTICKED = {"", "0", "n", "no", "false", "off", "unchecked", "not selected", "☐"}
_ORDINALS = ("first", "second", "third", "fourth", "fifth", "sixth", "seventh", "eighth")
_RANK = re.compile(
    r"(?:(?:rank|choice|option) ?)?#?([1-9]\d{0,2})(?:st|nd|rd|th|[.,]0+)?(?: choice)?"
)
_RATING = re.compile(r"([-+]?\d{1,6}(?:[.,]\d{1,6})?)(?: ?[-–=:(]? ?[^\W\d]\D*)?")  # "5 - love it"
_OF_RATINGS = re.compile(r"\b(?:rat(?:e|ings?)|scores?|stars?|points?|scale|how (?:much|\w+y))\b")
_SAY_WHICH = "give --ratings if the highest number is best, or --ranks if 1 is"
_SHARE_IN_WORDS = re.compile(rf"(\D*?)({NUMBER}(?: ?(?:[-–]|to) ?{NUMBER})?)(\D*)")
_QUALIFIER = re.compile(
    r"[<>≤≥+]|\b(?:than|least|most|more|less|fewer|under|over|above|below|up to|from|min\w*|max\w*"
    r"|no|not|never|non|e\.g|example|like|such as)\b"
)


@dataclass(frozen=True)
class Grid:
    """The columns of one kind of preference, often just one.

    `shares` has the share that each column's heading names, if the cells are ranks, ratings or
    ticks.
    """

    kind: str
    columns: Sequence[int]
    shares: dict[int, Span] | None = None
    _known: dict[str, Tiers] = field(default_factory=dict)

    def read(self, records: Records, row: Row, notation: Notation, faults: Faults) -> Tiers:
        """The row's answer, which is empty if it has none."""
        tiers: Tiers = []
        ranks: dict[Fraction | int, list[Span]] = {}
        for at in self.columns:
            with faults.at(row, at):
                text = answer_in(row.at(at), notation)
                if self.shares is None:
                    if text not in self._known:
                        self._known[text] = read_tiers(self.kind, text, notation) if text else []
                    tiers += self._known[text]
                    continue
                rank: Fraction | int | None
                if self.kind == "ranking" and notation.ratings:
                    rank = -_rating(text) if text else None
                else:
                    rank = _mark(self.kind, text, row.at(at).text, records.heading(at))
                if rank is not None and at in self.shares:
                    ranks.setdefault(rank, []).append(self.shares[at])
        if self.kind == "peak" and any(tier != tiers[0] for tier in tiers):
            raise InputError("another --peak-column has another answer; keep one")
        return tiers + [ranks[rank] for rank in sorted(ranks)]

    @property
    def is_of_numbers(self) -> bool:
        """Whether the cells are ranks or ratings."""
        return self.kind == "ranking" and self.shares is not None


def find_grid(records: Records, kind: str, notation: Notation, faults: Faults) -> Grid:
    """The headings and the cells together tell which of the two holds the shares."""
    columns = records.positions(kind)
    if kind == "peak" or (kind == "ranking" and len(columns) == 1):
        return Grid(kind, columns)
    labels = {at: split_heading(plain(records.heading(at)))[1] for at in columns}
    places = [_place(label) for label in labels.values()]
    trial = notation.blank_copy()
    is_explained = all(not t.isdecimal() and trial.explained(t) != t for t in labels.values())
    is_counting = None not in places and 1 in places and len(columns) > 1 and not is_explained
    naming = [at for at in columns if _names_share(labels[at], trial)]
    if kind == "approves":
        are_ticks = _are_all_marks(records, kind, columns, trial)
        is_marked = (bool(naming) and are_ticks) if len(columns) == 1 else are_ticks
        is_marked |= len(columns) > 1 and bool(naming) and not is_counting
    elif notation.ranks or notation.ratings:
        is_marked = True
    elif is_counting:
        _require_choices(records, labels, notation)
        is_marked = False
    else:
        is_marked = bool(naming) or (
            not notation.scale and _are_all_marks(records, kind, columns, trial)
        )
    if not is_marked:
        return Grid(kind, columns)
    shares = {}
    for at, label in labels.items():
        with faults.at(records.header, at):
            is_number = is_counting and not notation.scale and notation.explained(label) == label
            if is_number or (at not in naming and not re.search(r"\d", label)):
                raise UnreadableError(
                    label,
                    f"is a heading that names no share; {SAY_WHAT}, or repeat --{kind}-column to "
                    "name only the columns that belong",
                )
            shares[at] = _share_named(label, notation)
    return Grid(kind, columns, shares)


def doubt_ranks(records: Records, grid: Grid, notation: Notation) -> list[str]:
    """Ratings that are read as ranks reverse every preference, so any sign of them is told."""
    if not grid.is_of_numbers or notation.ranks or notation.ratings:
        return []
    items = len(grid.columns) + len(unread_of_question(records, grid.columns))
    signs = []
    for row in records.rows:
        texts = (keyword(answer_in(row.at(at), notation)) for at in grid.columns)
        ranks = sorted(filter(None, map(_rank, texts)))
        if ranks and ranks[-1] > items:
            raise InputError(
                f"{records.table.where(row)}: {ranks[-1]} is not a rank among {items} shares, so "
                f"these may be ratings; {_SAY_WHICH}"
            )
        if items == len(grid.columns) and any(rank > at for at, rank in enumerate(ranks, 1)):
            signs.append(f"row {row.number} skips a rank")
    heading = keyword(records.heading(grid.columns[0]))
    if "rank" not in heading and (word := _OF_RATINGS.search(heading)):
        signs.append(f"the heading says {quoted(word[0])}")
    return [f"the numbers are read as ranks, but {sign}; {_SAY_WHICH}" for sign in signs[:1]]


def unread_of_question(records: Records, used: Sequence[int]) -> list[int]:
    """The other columns of the question that these belong to."""
    questions = {question_of(records.heading(at)) for at in used}
    return [
        at
        for at in records.unused
        if {question_of(records.heading(at)), original_of(records.heading(at))} & questions
    ]


def _require_choices(records: Records, labels: dict[int, str], notation: Notation) -> None:
    """Numbered columns are choices, unless their numbers are out of order or a scale's points."""
    first, places = next(iter(labels)), [_place(label) or 0 for label in labels.values()]
    where = records.where(records.header, first)
    if places != sorted(places):
        raise InputError(
            f"{where}: the choices are in the order {', '.join(map(str, places))}; "
            "repeat --ranking-column to name them from the first to the last"
        )
    is_bare = labels[first].isdecimal() and not records.heading(first).lower().endswith(
        (f"choice {labels[first]}", f"rank {labels[first]}")
    )
    if is_bare and notation.scale and set(notation.scale) <= set(places):
        raise InputError(
            f"{where}: {quoted(labels[first])} could be a choice or a point on the scale; head the "
            'columns "choice 1" and so on, or with shares such as "25%" if the cells are ranks'
        )


def _share_named(label: str, notation: Notation) -> Span:
    """The share in a label such as "50%", "half" or "Happy with 50%?"."""
    text = notation.explained(label)
    match = _SHARE_IN_WORDS.fullmatch(text)
    if match and re.search(r"[%/]|\.\d", match[2]):
        words = keyword(f"{match[1]} {match[3]}")
        others = (keyword(name) for name in notation.classes if name != notation.counted)
        is_of_another = any(re.search(rf"\b{re.escape(name)}\b", words) for name in others)
        if not is_of_another and not _QUALIFIER.search(words):
            text = match[2]
    return read_span(text, notation)


def _names_share(label: str, notation: Notation) -> bool:
    try:
        _share_named(label, notation)
    except InputError:
        return False
    return True


def _place(label: str) -> int | None:
    """The 2 in a label such as "Second choice", "Rank 2" or "Your 2nd wish"."""
    text = keyword(label)
    ordinals = (word for word in re.findall(r"\w+", text) if not word.isdecimal())
    return _rank(text) or next(filter(None, map(_rank, ordinals)), None)


def _rank(text: str) -> int | None:
    if (word := text.removesuffix(" choice")) in _ORDINALS:
        return _ORDINALS.index(word) + 1
    return int(match[1]) if (match := _RANK.fullmatch(text)) else None


def _rating(text: str) -> Fraction:
    if not (match := _RATING.fullmatch(text.replace("−", "-"))):
        raise UnreadableError(
            text, 'is not a rating such as 4; say what it means with --answer "{text}=NUMBER"'
        )
    return Fraction(match[1].replace(",", "."))


def _mark(kind: str, text: str, written: str, heading: str) -> int | None:
    """The rank in a cell, 1 for a tick, or None. Some tools tick a box by repeating its label."""
    word = re.sub(r"^([01])[.,]0+$", r"\1", keyword(text)).removesuffix("\ufe0f")
    if kind == "ranking":
        if word and not _rank(word):
            raise UnreadableError(
                text,
                'is not a rank such as 1 or 2; say what it means with --answer "{text}=RANK", or '
                "give --ratings if the highest number is best",
            )
        return _rank(word)
    # Under the heading "0", a 0 still says no.
    if word in _UNTICKED:
        return None
    if word in _TICKED or keyword(written) == keyword(split_heading(heading)[1]):
        return 1
    raise UnreadableError(
        text, 'is neither a tick nor a blank; say which with --answer "{text}=yes" or "{text}=no"'
    )


def _are_all_marks(records: Records, kind: str, columns: Sequence[int], notation: Notation) -> bool:
    try:
        marks = {
            _mark(kind, answer_in(row.at(at), notation), row.at(at).text, records.heading(at))
            for row in records.rows
            for at in columns
        }
    except InputError:
        return False
    return 0 < max(mark or 0 for mark in marks) <= len(columns)
