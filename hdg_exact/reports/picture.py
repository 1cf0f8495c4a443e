"""The groups as a picture, one card a group. All lengths are in points."""

import math

from matplotlib.patches import FancyBboxPatch, Rectangle

from hdg_exact.reports.canvas import (
    BORDER,
    INK,
    LINE,
    MARGIN,
    MOST_CLASSES,
    SOFT,
    Canvas,
    draw_heading,
    fitted,
    joined,
    more_classes,
    rendered,
    shortened,
    width_of,
)
from hdg_exact.reports.overview import Group, Overview
from hdg_exact.reports.palette import mark_of
from hdg_exact.reports.text import plural

MOST_GROUPS, MOST_MEMBERS, MOST_REMARKS = 120, 30, 5

_GAP, _PAD, _MIX_TOP, _MIX_SIZE, _MIX_LINE = 10, 10, 33, 8.5, 11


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
    widest_title = max((width_of(group.title, 10, "bold") for group in groups), default=0)
    card = min(max(150, max(widest + 20, widest_title + 1) + 2 * _PAD), 240)
    columns = max(3, round(math.sqrt(len(groups) * 1.1)))
    canvas = Canvas(2 * MARGIN + columns * (card + _GAP) - _GAP)
    y = _heading(canvas, overview)
    for first in range(0, len(groups), columns):
        row = groups[first : first + columns]
        lines = min(MOST_MEMBERS + 1, max(len(group.people) for group in row))
        mixes = [_mix(group, card - 2 * _PAD) for group in row]
        height = _MIX_TOP + max(map(len, mixes)) * _MIX_LINE + lines * LINE + 14
        for column, (group, mix) in enumerate(zip(row, mixes, strict=True)):
            _card(canvas, group, mix, MARGIN + column * (card + _GAP), y, card, height)
        y += height + _GAP
    if rest := len(overview.groups) - len(groups):
        y += LINE
        canvas.text(MARGIN, y - 4, f"and {plural(rest, 'more group')}", color=SOFT)
    canvas.finish(y + MARGIN - _GAP)
    return canvas


def _heading(canvas: Canvas, overview: Overview) -> float:
    """Draw everything above the cards, and return where they start."""
    sentences = [overview.headline, *overview.remarks[:MOST_REMARKS]]
    if rest := overview.remarks[MOST_REMARKS:]:
        sentences.append(f"An .html report has {plural(len(rest), 'more remark')}.")
    figures = [f"{label}: {figure}" for label, figure in overview.figures]
    said = [(sentence, INK) for sentence in sentences]
    said += [(line, SOFT) for line in joined(figures, "·", canvas.width - 2 * MARGIN)]
    return draw_heading(canvas, overview.title, said, overview.classes) + 12


def _mix(group: Group, room: float) -> list[str]:
    parts = list(map(shortened, group.mix[:MOST_CLASSES]))
    if rest := group.mix[MOST_CLASSES:]:
        parts.append(more_classes(len(rest)))
    return joined(parts, "+", room, _MIX_SIZE)


def _card(
    canvas: Canvas, group: Group, mix: list[str], x: float, y: float, width: float, height: float
) -> None:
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
    y += _MIX_TOP
    for line in mix:
        y += _MIX_LINE
        canvas.text(x, y, line, _MIX_SIZE, color=SOFT)
    y += 2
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
