"""How a class is marked. Shape and words always repeat what colour says."""

from dataclasses import dataclass

# Okabe and Ito's colours, which stay apart under the common kinds of colour blindness. Red and
# blue come first, as the classes of the paper do.
_COLOURS = ("#D55E00", "#0072B2", "#009E73", "#CC79A7", "#56B4E9", "#E69F00", "#000000")
# Each as a character for pages and as a Matplotlib marker. Six against seven gives 42 pairs.
_SHAPES = (("●", "o"), ("■", "s"), ("▲", "^"), ("◆", "D"), ("▼", "v"), ("★", "*"))


@dataclass(frozen=True)
class Mark:
    colour: str
    glyph: str
    marker: str


def mark_of(cls: int) -> Mark:
    return Mark(_COLOURS[cls % len(_COLOURS)], *_SHAPES[cls % len(_SHAPES)])
