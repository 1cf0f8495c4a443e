"""What pictures are drawn on. All lengths are in points."""

import io
import textwrap
import warnings
from collections.abc import Callable, Sequence
from typing import Any

import matplotlib.style
from matplotlib.artist import Artist
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties, findfont, get_font
from matplotlib.lines import Line2D
from matplotlib.textpath import text_to_path
from matplotlib.transforms import Affine2D

from hdg_exact.reports.palette import mark_of

MOST_CLASSES = 24
MARGIN, LINE = 20, 15
INK, SOFT, BORDER = "#1a1a1a", "#555555", "#c8c8c8"
# Text stays text in an SVG, names are never formulas, and the same report gives the same file.
_STYLE = {"svg.fonttype": "none", "svg.hashsalt": "hdg-exact", "text.parse_math": False}


def rendered(draw: Callable[[], "Canvas"], kind: str, notes: list[str]) -> bytes:
    """`kind` is "svg" or "png"."""
    buffer = io.BytesIO()
    with matplotlib.style.context(["default", _STYLE]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        canvas = draw()
        metadata = {"Date": None} if kind == "svg" else None
        canvas.figure.savefig(buffer, format=kind, dpi=144, metadata=metadata)
        font = get_font(findfont(FontProperties()))
    if kind == "png" and not all(font.get_char_index(ord(char)) for char in canvas.characters):
        notes.append("the font lacks some letters of these names; .svg and .html show them all")
    return buffer.getvalue()


class Canvas:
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
        self.figure.text(x, y, words, size=size, transform=self._place, **{"color": INK, **style})

    def mark(self, x: float, y: float, cls: int) -> None:
        mark = mark_of(cls)
        self.add(Line2D([x + 4], [y - 3.5], marker=mark.marker, color=mark.colour, markersize=6))

    def add(self, artist: Artist) -> None:
        artist.set_transform(self._place)
        self.figure.add_artist(artist)


def draw_heading(
    canvas: Canvas, title: str, said: Sequence[tuple[str, str]], classes: Sequence[tuple[str, int]]
) -> float:
    """The title, each sentence in its colour, and the classes' marks. Returns where they end."""
    room, y = canvas.width - 2 * MARGIN, MARGIN + 14.0
    canvas.text(MARGIN, y, fitted(title, room, 16, "bold"), 16, weight="bold")
    y += 4
    for sentence, colour in said:
        for line in wrapped(sentence, room):
            y += LINE
            canvas.text(MARGIN, y, line, color=colour)
    return _legend(canvas, classes, y + 4)


def _legend(canvas: Canvas, classes: Sequence[tuple[str, int]], y: float) -> float:
    labels = [f"{fitted(name, 200)} ({size})" for name, size in classes[:MOST_CLASSES]]
    x = canvas.width
    for cls, label in enumerate(labels):
        width = 14 + width_of(label)
        if x + width > canvas.width - MARGIN:
            x, y = MARGIN, y + LINE
        canvas.mark(x, y, cls)
        canvas.text(x + 14, y, label)
        x += width + 16
    return y


def width_of(words: str, size: float = 10, weight: str = "normal") -> float:
    font = FontProperties(size=size, weight=weight)
    return float(text_to_path.get_text_width_height_descent(words[:200], font, ismath=False)[0])


def wrapped(sentence: str, room: float) -> list[str]:
    letter = max(3.0, width_of(sentence) / len(sentence[:200]))  # the mean width of one
    return textwrap.wrap(sentence, int(0.95 * room / letter))


def fitted(words: str, room: float, size: float = 10, weight: str = "normal") -> str:
    kept = min(len(words), 200)
    shown = words if kept == len(words) else words[:kept] + "…"
    while kept and (width := width_of(shown, size, weight)) > room:
        kept = min(kept - 1, int(kept * room / width) + 1)
        shown = words[:kept] + "…"
    return shown
