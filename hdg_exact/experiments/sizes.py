"""The class sizes of a sweep, as users write them: "10+20", "2..50", "0..25 by 5 of 50"."""

import re

from hdg_exact.errors import InputError, quoted
from hdg_exact.games.values import plain

Sizes = tuple[int, int]
MAX_SWEEP_AGENTS = 1_000

_N = r"(\d{1,9})"
_PAIR = re.compile(rf"{_N}\s*\+\s*{_N}", re.ASCII)
_RANGE = re.compile(rf"{_N}(?:\s*\.\.\s*{_N}(?:\s+by\s+{_N})?)?(?:\s+of\s+{_N})?", re.ASCII)


def parse_sizes(written: object) -> tuple[Sizes, ...]:
    """(red, blue) pairs, each once, from text with commas or from a list of texts and pairs."""
    items = written.split(",") if isinstance(written, str) else plain(written)
    if not isinstance(items, list | tuple | range):
        items = [items]
    pairs = tuple(dict.fromkeys(pair for item in items for pair in _pairs(item)))
    if not pairs:
        raise InputError("give at least one size")
    return pairs


def _pairs(item: object) -> list[Sizes]:
    if isinstance(item, list | tuple) and [type(part) for part in item] == [int, int]:
        return [_checked(*item)]
    text = str(item).strip().lower() if isinstance(item, str) or type(item) is int else ""
    if match := _PAIR.fullmatch(text):
        return [_checked(int(match[1]), int(match[2]))]
    if not (match := _RANGE.fullmatch(text)):
        raise InputError(
            f'{quoted(item)} is not a size; write "10+20" for one pair, "2..50" for equal '
            'classes, or "0..25 of 50" for the red agents among 50'
        )
    first, last, step = int(match[1]), int(match[2] or match[1]), int(match[3] or 1)
    if last < first or step == 0:
        raise InputError(f"the range {quoted(item)} must rise")
    return [
        _checked(red, int(match[4]) - red if match[4] else red)
        for red in range(first, last + 1, step)
    ]


def _checked(red: int, blue: int) -> Sizes:
    if min(red, blue) < 0:
        raise InputError(f"{red} red and {blue} blue agents: a class cannot have fewer than 0")
    if not 1 <= red + blue <= MAX_SWEEP_AGENTS:
        raise InputError(
            f"{red} red and {blue} blue agents: a game in a sweep has 1 to {MAX_SWEEP_AGENTS:,}"
        )
    return red, blue
