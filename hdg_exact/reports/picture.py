"""The groups as a picture, one card a group. All lengths are in points."""

import io
import math
import textwrap
import warnings
from collections.abc import Sequence
from typing import Any

import matplotlib.style
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties, findfont, get_font
from matplotlib.lines import Line2D
from matplotlib.patches import FancyBboxPatch, Rectangle
from matplotlib.textpath import text_to_path
from matplotlib.transforms import Affine2D

from hdg_exact.reports.overview import Group, Overview
from hdg_exact.reports.palette import mark_of
from hdg_exact.reports.text import plural

MOST_GROUPS, MOST_MEMBERS, MOST_CLASSES = 120, 30, 24

_MARGIN, _GAP, _PAD, _LINE, _CARD_HEAD = 20, 10, 10, 15, 54
_INK, _SOFT, _BORDER = "#1a1a1a", "#555555", "#c8c8c8"
# Text stays text in an SVG, names are never formulas, and the same report gives the same file.
_STYLE = {"svg.fonttype": "none", "svg.hashsalt": "hdg-exact", "text.parse_math": False}


def format_picture(overview: Overview, kind: str, notes: list[str]) -> bytes:
    """`kind` is "svg" or "png"."""
    buffer = io.BytesIO()
    with matplotlib.style.context(["default", _STYLE]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        canvas = _draw(overview)
        metadata = {"Date": None} if kind == "svg" else None
        canvas.figure.savefig(buffer, format=kind, dpi=144, metadata=metadata)
        font = get_font(findfont(FontProperties()))
    if kind == "png" and not all(font.get_char_index(ord(char)) for char in canvas.characters):
        notes.append("the font lacks some letters of these names; .svg and .html show them all")
    return buffer.getvalue()


class _Canvas:
    """A figure whose y runs down from the top, and whose height is set last."""

    def __init__(self, width: float) -> None:
        self.figure, self.width = Figure(), width
        self.characters: set[str] = set()
        self._to_inches = Affine2D()
        self._place = self._to_inches + self.figure.dpi_scale_trans

    def finish(self, height: float) -> None:
        self.figure.set_size_inches(self.width / 72, height / 72)
        self._to_inches.translate(0, -height).scale(1 / 72, -1 / 72)

    def text(self, x: float, y: float, words: str, size: float = 10, **style: Any) -> None:
        words = words.replace("\ufffe", "\ufffd").replace("\uffff", "\ufffd")  # not XML
        self.characters.update(words)
        self.figure.text(x, y, words, size=size, transform=self._place, **{"color": _INK, **style})

    def mark(self, x: float, y: float, cls: int) -> None:
        mark = mark_of(cls)
        self.add(Line2D([x + 4], [y - 3.5], marker=mark.marker, color=mark.colour, markersize=6))

    def add(self, artist: Line2D | Rectangle | FancyBboxPatch) -> None:
        artist.set_transform(self._place)
        self.figure.add_artist(artist)


def _draw(overview: Overview) -> _Canvas:
    groups = overview.groups[:MOST_GROUPS]
    widest = max(
        (
            _width(person.name) + _width(_tag(person.destination), 8, "bold")
            for group in groups
            for person in group.people[:MOST_MEMBERS]
        ),
        default=0,
    )
    card = min(max(150, widest + 2 * _PAD + 20), 240)
    columns = max(3, round(math.sqrt(len(groups) * 1.1)))
    canvas = _Canvas(2 * _MARGIN + columns * (card + _GAP) - _GAP)
    y = _heading(canvas, overview)
    for first in range(0, len(groups), columns):
        row = groups[first : first + columns]
        lines = min(MOST_MEMBERS + 1, max(len(group.people) for group in row))
        height = _CARD_HEAD + lines * _LINE + 4
        for column, group in enumerate(row):
            _card(canvas, group, _MARGIN + column * (card + _GAP), y, card, height)
        y += height + _GAP
    if rest := len(overview.groups) - len(groups):
        y += _LINE
        canvas.text(_MARGIN, y - 4, f"and {plural(rest, 'more group')}", color=_SOFT)
    canvas.finish(y + _MARGIN - _GAP)
    return canvas


def _heading(canvas: _Canvas, overview: Overview) -> float:
    """Draw everything above the cards, and return where they start."""
    room, y = canvas.width - 2 * _MARGIN, _MARGIN + 14.0
    canvas.text(_MARGIN, y, _fitted(overview.title, room, 16, "bold"), 16, weight="bold")
    y += 4
    figures = " · ".join(f"{label}: {figure}" for label, figure in overview.figures)
    said = [(sentence, _INK) for sentence in (overview.headline, *overview.remarks[:5])]
    for sentence, colour in [*said, (figures, _SOFT)]:
        for line in _wrapped(sentence, room):
            y += _LINE
            canvas.text(_MARGIN, y, line, color=colour)
    legend = [f"{_fitted(name, 200)} ({size})" for name, size in overview.classes[:MOST_CLASSES]]
    return _legend(canvas, legend, y + 4) + 12


def _legend(canvas: _Canvas, labels: Sequence[str], y: float) -> float:
    x = canvas.width
    for cls, label in enumerate(labels):
        width = 14 + _width(label)
        if x + width > canvas.width - _MARGIN:
            x, y = _MARGIN, y + _LINE
        canvas.mark(x, y, cls)
        canvas.text(x + 14, y, label)
        x += width + 16
    return y


def _card(canvas: _Canvas, group: Group, x: float, y: float, width: float, height: float) -> None:
    outline = "round,pad=0,rounding_size=5"
    canvas.add(FancyBboxPatch((x, y), width, height, outline, fill=False, edgecolor=_BORDER))
    x, room = x + _PAD, width - 2 * _PAD
    canvas.text(x, y + 18, _fitted(group.title, room, 10, "bold"), weight="bold")
    start = x
    for cls, count in enumerate(group.shape):
        if count:
            length, colour = room * count / len(group.people), mark_of(cls).colour
            canvas.add(Rectangle((start, y + 25), length, 7, facecolor=colour, edgecolor="white"))
            start += length
    canvas.text(x, y + 44, _fitted(group.mix, room, 8.5), 8.5, color=_SOFT)
    y += _CARD_HEAD - 8
    for person in group.people[:MOST_MEMBERS]:
        y += _LINE
        tag = _tag(person.destination)
        canvas.mark(x, y, person.cls)
        canvas.text(x + 14, y, _fitted(person.name, room - 18 - _width(tag, 8, "bold")))
        if tag:
            canvas.text(x + room, y, tag, 8, weight="bold", horizontalalignment="right")
    if rest := group.people[MOST_MEMBERS:]:
        movers = sum(bool(person.destination) for person in rest)
        more = f"and {len(rest):,} more" + (f"; {movers:,} would move" if movers else "")
        canvas.text(x, y + _LINE, more, 8.5, color=_SOFT)


def _tag(destination: str | None) -> str:
    return _fitted(f"→ {destination}", 90, 8, "bold") if destination else ""


def _width(words: str, size: float = 10, weight: str = "normal") -> float:
    font = FontProperties(size=size, weight=weight)
    return float(text_to_path.get_text_width_height_descent(words[:200], font, ismath=False)[0])


def _wrapped(sentence: str, room: float) -> list[str]:
    letter = max(3.0, _width(sentence) / len(sentence[:200]))  # the mean width of one
    return textwrap.wrap(sentence, int(0.95 * room / letter))


def _fitted(words: str, room: float, size: float = 10, weight: str = "normal") -> str:
    kept = min(len(words), 200)
    shown = words if kept == len(words) else words[:kept] + "…"
    while kept and (width := _width(shown, size, weight)) > room:
        kept = min(kept - 1, int(kept * room / width) + 1)
        shown = words[:kept] + "…"
    return shown
