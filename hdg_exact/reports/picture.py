"""The groups as a picture, one card a group. All lengths are in points."""

import math

from matplotlib.patches import FancyBboxPatch, Rectangle

from hdg_exact.reports.canvas import (
    BORDER,
    INK,
    LINE,
    MARGIN,
    SOFT,
    Canvas,
    draw_heading,
    fitted,
    rendered,
    width_of,
)
from hdg_exact.reports.overview import Group, Overview
from hdg_exact.reports.palette import mark_of
from hdg_exact.reports.text import plural

MOST_GROUPS, MOST_MEMBERS = 120, 30

_GAP, _PAD, _CARD_HEAD = 10, 10, 54


def format_picture(overview: Overview, kind: str, notes: list[str]) -> bytes:
    """`kind` is "svg" or "png"."""
    return rendered(lambda: _draw(overview), kind, notes)


def _draw(overview: Overview) -> Canvas:
    groups = overview.groups[:MOST_GROUPS]
    widest = max(
        (
            width_of(person.name) + width_of(_tag(person.destination), 8, "bold")
            for group in groups
            for person in group.people[:MOST_MEMBERS]
        ),
        default=0,
    )
    card = min(max(150, widest + 2 * _PAD + 20), 240)
    columns = max(3, round(math.sqrt(len(groups) * 1.1)))
    canvas = Canvas(2 * MARGIN + columns * (card + _GAP) - _GAP)
    y = _heading(canvas, overview)
    for first in range(0, len(groups), columns):
        row = groups[first : first + columns]
        lines = min(MOST_MEMBERS + 1, max(len(group.people) for group in row))
        height = _CARD_HEAD + lines * LINE + 4
        for column, group in enumerate(row):
            _card(canvas, group, MARGIN + column * (card + _GAP), y, card, height)
        y += height + _GAP
    if rest := len(overview.groups) - len(groups):
        y += LINE
        canvas.text(MARGIN, y - 4, f"and {plural(rest, 'more group')}", color=SOFT)
    canvas.finish(y + MARGIN - _GAP)
    return canvas


def _heading(canvas: Canvas, overview: Overview) -> float:
    """Draw everything above the cards, and return where they start."""
    figures = " · ".join(f"{label}: {figure}" for label, figure in overview.figures)
    said = [(sentence, INK) for sentence in (overview.headline, *overview.remarks[:5])]
    return draw_heading(canvas, overview.title, [*said, (figures, SOFT)], overview.classes) + 12


def _card(canvas: Canvas, group: Group, x: float, y: float, width: float, height: float) -> None:
    outline = "round,pad=0,rounding_size=5"
    canvas.add(FancyBboxPatch((x, y), width, height, outline, fill=False, edgecolor=BORDER))
    x, room = x + _PAD, width - 2 * _PAD
    canvas.text(x, y + 18, fitted(group.title, room, 10, "bold"), weight="bold")
    start = x
    for cls, count in enumerate(group.shape):
        if count:
            length, colour = room * count / len(group.people), mark_of(cls).colour
            canvas.add(Rectangle((start, y + 25), length, 7, facecolor=colour, edgecolor="white"))
            start += length
    canvas.text(x, y + 44, fitted(group.mix, room, 8.5), 8.5, color=SOFT)
    y += _CARD_HEAD - 8
    for person in group.people[:MOST_MEMBERS]:
        y += LINE
        tag = _tag(person.destination)
        canvas.mark(x, y, person.cls)
        canvas.text(x + 14, y, fitted(person.name, room - 18 - width_of(tag, 8, "bold")))
        if tag:
            canvas.text(x + room, y, tag, 8, weight="bold", horizontalalignment="right")
    if rest := group.people[MOST_MEMBERS:]:
        movers = sum(bool(person.destination) for person in rest)
        more = f"and {len(rest):,} more" + (f"; {movers:,} would move" if movers else "")
        canvas.text(x, y + LINE, more, 8.5, color=SOFT)


def _tag(destination: str | None) -> str:
    return fitted(f"→ {destination}", 90, 8, "bold") if destination else ""
