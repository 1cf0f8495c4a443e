"""Sequences of deviations as a picture, one partition a row. All lengths are in points."""

from collections.abc import Sequence
from typing import TypeVar

from matplotlib.lines import Line2D
from matplotlib.patches import FancyBboxPatch

from hdg_exact.algorithms.convergence import Convergence
from hdg_exact.errors import printable
from hdg_exact.games.game import Game
from hdg_exact.games.partitions import NamedPartition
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
    wrapped,
)
from hdg_exact.reports.convergence import Witness, verdicts, witnesses
from hdg_exact.reports.text import describe_deviation, plural

MOST_ROWS, MOST_MEMBERS, MOST_GROUPS = 24, 8, 24

_WIDTH, _LEFT, _BOX, _GAP, _NAME = 620, 70, 22, 6, 50  # a longer name is cut
_SPINE, _LOOP = 52, 26  # the x of the step numbers, and of the arrow that closes a cycle

_T = TypeVar("_T")


def format_sequences(answer: Convergence, kind: str, notes: list[str]) -> bytes:
    """`kind` is "svg" or "png"."""
    return rendered(lambda: _draw(answer), kind, notes)


def _draw(answer: Convergence) -> Canvas:
    game, canvas = answer.game, Canvas(_WIDTH)
    title = printable(game.title or "Better-response dynamics")
    classes = list(zip(map(printable, game.classes), game.class_sizes, strict=False))
    y = draw_heading(canvas, title, [(" ".join(verdicts(answer)), INK)], classes)
    for witness in witnesses(answer):
        canvas.text(MARGIN, y + 28, witness.heading, 11, weight="bold")
        y = _sequence(canvas, game, witness, y + 38)
    canvas.finish(y + MARGIN)
    return canvas


def _sequence(canvas: Canvas, game: Game, witness: Witness, y: float) -> float:
    """Draw from y down, and return where it ends. A long sequence keeps its ends and its entry."""
    _, partitions, moves, entry = witness
    middles: dict[int, float] = {}
    before = None
    for step, partition in enumerate(partitions):
        if MOST_ROWS // 2 <= step < len(partitions) - MOST_ROWS // 2 and step != entry:
            continue
        if before is not None:
            is_next = step == before + 1
            words = (
                describe_deviation(game, moves[before]) if is_next else f"{step - before:,} steps"
            )
            for line in wrapped(words, _WIDTH - MARGIN - _LEFT)[:3]:
                y += LINE - 2
                canvas.text(_LEFT, y, line, 9, color=SOFT)
            y += 8
            _arrow(canvas, [_SPINE] * 2, [middles[before] + 9, y + _BOX / 2 - 12], "v", SOFT)
        before, middles[step] = step, y + _BOX / 2
        canvas.text(_SPINE, y + 15, str(step), weight="bold", horizontalalignment="center")
        y = _row(canvas, game, partition, moves[step].agent if step < len(moves) else None, y)
    if entry is not None:
        top, bottom, right = middles[entry], middles[len(moves)], _SPINE - 14
        _arrow(canvas, [right, _LOOP, _LOOP, right], [bottom, bottom, top, top], ">", INK)
    return y


def _row(
    canvas: Canvas, game: Game, partition: NamedPartition, mover: str | None, y: float
) -> float:
    """A box for each group. The name of the agent who moves next is bold, and never left out."""
    x: float = _LEFT
    for group in _shown(partition, MOST_GROUPS, [g for g in partition if mover in g]):
        members = _shown(group, MOST_MEMBERS, [name for name in group if name == mover])
        names = [fitted(printable(name), _NAME, 9, "bold") for name in members]
        rest = f"+{len(group) - len(members):,}" if len(group) > len(members) else ""
        widths = [17 + width_of(name, 9, "bold") for name in names]
        width = 8 + sum(widths) + (width_of(rest, 9) + 5 if rest else 0)
        if x > _LEFT and x + width > _WIDTH - MARGIN:
            x, y = _LEFT, y + _BOX + _GAP
        outline, edge = "round,pad=0,rounding_size=5", INK if mover in group else BORDER
        canvas.add(FancyBboxPatch((x, y), width, _BOX, outline, fill=False, edgecolor=edge))
        start = x + 6
        for member, name, own in zip(members, names, widths, strict=True):
            canvas.mark(start, y + 14.5, game.class_of[game.index[member]])
            canvas.text(
                start + 11, y + 14.5, name, 9, weight="bold" if member == mover else "normal"
            )
            start += own
        if rest:
            canvas.text(start, y + 14.5, rest, 9, color=SOFT)
        x += width + _GAP
    if len(partition) > MOST_GROUPS:
        y += LINE
        more = plural(len(partition) - MOST_GROUPS, "more group")
        canvas.text(_LEFT, y + _BOX - 3, f"and {more}", 9, color=SOFT)
    return y + _BOX


def _shown(items: Sequence[_T], most: int, needed: Sequence[_T]) -> list[_T]:
    late = [item for item in needed if item not in items[:most]]
    return [*items[: most - len(late)], *late]


def _arrow(
    canvas: Canvas, xs: Sequence[float], ys: Sequence[float], head: str, colour: str
) -> None:
    canvas.add(Line2D(xs, ys, color=colour, linewidth=1, marker=head, markersize=4, markevery=[-1]))
