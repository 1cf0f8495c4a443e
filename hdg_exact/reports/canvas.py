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
from hdg_exact.reports.text import plural

MOST_CLASSES = 42  # as many as have marks of their own
_MOST_LETTERS = 200  # of a name, and of a line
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
    room, x = canvas.width - 2 * MARGIN, canvas.width
    for cls, (name, size) in enumerate(classes[:MOST_CLASSES]):
        lines = wrapped(f"{shortened(name)} ({size})", room - 14)
        width = 14 + max(map(width_of, lines))
        if len(lines) > 1 or x + width > canvas.width - MARGIN:
            x, y = MARGIN, y + LINE
        canvas.mark(x, y, cls)
        for row, line in enumerate(lines):
            canvas.text(x + 14, y + row * LINE, line)
        x, y = x + width + 16, y + (len(lines) - 1) * LINE
    if len(classes) > MOST_CLASSES:
        y += LINE
        canvas.text(MARGIN, y, f"and {more_classes(len(classes) - MOST_CLASSES)}", color=SOFT)
    return y


def more_classes(count: int) -> str:
    return plural(count, "more class", "more classes")


def width_of(words: str, size: float = 10, weight: str = "normal") -> float:
    font = FontProperties(size=size, weight=weight)
    width, _, _ = text_to_path.get_text_width_height_descent(words[:_MOST_LETTERS], font, False)
    return float(width)


def wrapped(sentence: str, room: float, size: float = 10) -> list[str]:
    if _fits(sentence, room, size):
        return [sentence]
    letter_width = max(3.0, width_of(sentence, size) / len(sentence[:_MOST_LETTERS]))
    letters = max(1, int(room / letter_width))
    while True:
        lines = textwrap.wrap(sentence, letters)
        if letters == 1 or all(_fits(line, room, size) for line in lines):
            return lines
        letters = int(0.95 * letters)


def joined(parts: Sequence[str], mark: str, room: float, size: float = 10) -> list[str]:
    """The parts in lines, with the mark between them. Only one that fills a line is broken."""
    lines: list[str] = []
    for part in [*(f"{part} {mark}" for part in parts[:-1]), *parts[-1:]]:
        if lines and _fits(both := f"{lines[-1]} {part}", room, size):
            lines[-1] = both
        else:
            lines += wrapped(part, room, size)
    return lines


def _fits(line: str, room: float, size: float) -> bool:
    return len(line) <= _MOST_LETTERS and width_of(line, size) <= room


def shortened(words: str) -> str:
    return words if len(words) <= _MOST_LETTERS else words[:_MOST_LETTERS] + "…"


def fitted(words: str, room: float, size: float = 10, weight: str = "normal") -> str:
    kept, shown = min(len(words), _MOST_LETTERS), shortened(words)
    while kept and (width := width_of(shown, size, weight)) > room:
        kept = min(kept - 1, int(kept * room / width) + 1)
        shown = words[:kept] + "…"
    return shown
