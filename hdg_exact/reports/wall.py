"""A page for the wall: labels and names only, as large as one sheet allows.

The page has no script to measure its text, so the layout is worked out here, from generous widths.
Lengths are in points, or in ems of the names' type where the name says so.
"""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from math import ceil, inf

from hdg_exact.errors import printable
from hdg_exact.formats.tables.cells import unaccented
from hdg_exact.games.labels import called
from hdg_exact.reports.page import render

# What A4 and Letter both leave within margins of 12 mm, less a little for rounding.
_WIDTH, _HEIGHT = 524, 716
_TITLE_SIZE, _TITLE_GAP = 28, 10
_LARGEST, _READABLE, _SMALLEST, _ON_SEVERAL_SHEETS = 44, 14, 8, 18
_ONE_SHEET = 40  # people, for whom the type shrinks as far as it must
_MOST_COLUMNS = 6
# As in wall.css.
_LINE_EM, _LABEL_EM, _PAD_EM, _GAP_EM, _RULE_EM, _INDENT_EM = 1.25, 1.15, 0.45, 0.5, 0.5, 0.6
_BOLD = 1.1
_LONGEST_WORD_EM = 20  # a longer one is broken, rather than shrink every name

Card = tuple[str, list[str]]


@dataclass(frozen=True)
class Layout:
    """Cards stand in `columns`, and the names on each card in `lanes`."""

    size: float
    columns: int
    lanes: int

    @property
    def card_em(self) -> float:
        return (_WIDTH / self.size + _GAP_EM) / self.columns - _GAP_EM - 2 * _PAD_EM - 0.2

    @property
    def lane_em(self) -> float:
        return (self.card_em + _GAP_EM) / self.lanes - _GAP_EM


def format_wall(groups: Mapping[str, Sequence[str]], title: str) -> str:
    # A roster's own order may give the classes away.
    cards = [
        (called(label, "Group"), sorted(map(printable, names), key=unaccented))
        for label, names in groups.items()
    ]
    title = printable(title)
    seats = [(printable(name), printable(at)) for at, names in groups.items() for name in names]
    # Among so many cards, nobody finds her own name by looking.
    index = sorted(seats, key=lambda seat: unaccented(seat[0])) if len(seats) > _ONE_SHEET else []
    return render("wall", title=title, cards=cards, index=index, layout=layout_of(cards, title))


def layout_of(cards: Sequence[Card], title: str) -> Layout:
    people = sum(len(names) for _, names in cards)
    title_lines = _lines(title, _WIDTH / _TITLE_SIZE / _BOLD, may_break_words=True)
    room = _HEIGHT - _TITLE_GAP - _TITLE_SIZE * _LINE_EM * title_lines
    smallest = _SMALLEST if people <= _ONE_SHEET else _READABLE
    columns = range(1, min(len(cards), _MOST_COLUMNS) + 1)
    layouts = [
        Layout(size, abreast, lanes)
        for size, abreast, lanes in product(range(_LARGEST, smallest - 1, -1), columns, (1, 2, 3))
        # No layout is tried whose names could not fit even on one line each.
        if people * size * _LINE_EM <= room * abreast * lanes
    ]
    fitting = [layout for layout in layouts if _height(cards, layout) <= room]
    if fitting:
        return max(fitting, key=lambda layout: _merit(cards, layout))
    flowing = [Layout(_ON_SEVERAL_SHEETS, abreast, 1) for abreast in columns]
    return min(flowing, key=lambda layout: _height(cards, layout))


def _merit(cards: Sequence[Card], layout: Layout) -> float:
    """Large type, but a name on one line and a card with one list are worth a little of it."""
    names = [name for _, members in cards for name in members]
    wrapped = sum(_lines(name, layout.lane_em) > 1 for name in names) / len(names)
    return layout.size * (1 - 0.3 * wrapped) * (1 - 0.1 * (layout.lanes - 1))


def _height(cards: Sequence[Card], layout: Layout) -> float:
    is_last_resort = layout.size == _SMALLEST

    def card_em(label: str, names: list[str]) -> float:
        head = _lines(label, layout.card_em / _LABEL_EM / _BOLD, is_last_resort) * _LABEL_EM
        lines = [_lines(name, layout.lane_em, is_last_resort) for name in names]
        if inf in lines:
            return inf
        # A name is not split between lanes, which may leave one lane longer.
        body = ceil(sum(lines) / layout.lanes) + (max(lines) - 1) * (layout.lanes > 1)
        return (head + body) * _LINE_EM + _RULE_EM + 2 * _PAD_EM + 0.2

    heights = [card_em(*card) for card in cards]
    rows = [max(heights[at : at + layout.columns]) for at in range(0, len(cards), layout.columns)]
    return layout.size * (sum(rows) + _GAP_EM * (len(rows) - 1))


def _lines(text: str, room_em: float, may_break_words: bool = False) -> float:
    """How many lines the text takes; infinitely many if a word would have to be broken."""
    if _width_em(text) <= room_em:
        return 1
    room_em -= _INDENT_EM
    lines, used = 0.0, inf
    for width in map(_width_em, re.sub(r"(?<=\w)-(?=[^\W\d])", "- ", text).split()):
        if width > room_em:
            if not (may_break_words or width > _LONGEST_WORD_EM) or room_em < 2:
                return inf
            lines, used = lines + ceil(width / (room_em - 1)), inf
        elif (used := used + _width_em(" ") + width) > room_em:
            lines, used = lines + 1, width
    return lines


def _width_em(text: str) -> float:
    """At least the width in Arial or Helvetica, for all but odd runs of letters."""
    width = 0.0
    for char in unicodedata.normalize("NFD", text):
        if unicodedata.combining(char):
            continue
        if char in "fijlrtI .,'-":
            width += 0.32
        elif char in "mwMWæœÆŒ@%" or unicodedata.east_asian_width(char) in "WF":
            width += 1
        else:
            width += 0.76 if char.isupper() else 0.57 if char.isascii() else 0.68
    return width
