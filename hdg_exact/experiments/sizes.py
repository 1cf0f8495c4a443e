"""The class sizes of a sweep, as users write them: "4+4+4", "2..50", "0..25 by 5 of 50"."""

import re

from hdg_exact.errors import InputError, quoted
from hdg_exact.games.values import plain

Sizes = tuple[int, ...]
MAX_SWEEP_AGENTS = 1_000

_N = r"(\d{1,9})"
_SUM = re.compile(rf"{_N}(?:\s*\+\s*{_N})+", re.ASCII)
_RANGE = re.compile(
    rf"{_N}(?:\s*\.\.\s*{_N}(?:\s+by\s+{_N})?)?(?:\s+of\s+{_N}|\s+in\s+(\d{{1,3}})\s+class(?:es)?)?",
    re.ASCII,
)


def parse_sizes(written: object) -> tuple[Sizes, ...]:
    """Each game's class sizes, once, from text with commas or from a list of texts and tuples."""
    items = written.split(",") if isinstance(written, str) else plain(written)
    if not isinstance(items, list | tuple | range):
        items = [items]
    found = tuple(dict.fromkeys(sizes for item in items for sizes in _meant(item)))
    if not found:
        raise InputError("give at least one size")
    return found


def format_sizes(sizes: Sizes) -> str:
    """What `parse_sizes` reads back. A bare number would be two classes."""
    return f"{sizes[0]} in 1 class" if len(sizes) == 1 else "+".join(map(str, sizes))


def red_and_blue(sizes: Sizes) -> tuple[int | None, int | None]:
    return (sizes[0], sizes[1]) if len(sizes) == 2 else (None, None)


def _meant(item: object) -> list[Sizes]:
    if isinstance(item, list | tuple) and {type(part) for part in item} == {int}:
        return [_checked(*item)]
    text = str(item).strip().lower() if isinstance(item, str) or type(item) is int else ""
    if _SUM.fullmatch(text):
        return [_checked(*map(int, text.split("+")))]
    if not (match := _RANGE.fullmatch(text)):
        raise InputError(
            f'{quoted(item)} is not a size; write "10+20" or "4+4+4" for one game\'s classes, '
            '"2..50" for two equal classes, "2..9 in 3 classes" for three, or "0..25 of 50" for '
            "the red agents among 50"
        )
    first, last, step = int(match[1]), int(match[2] or match[1]), int(match[3] or 1)
    if last < first or step == 0:
        raise InputError(f"the range {quoted(item)} must rise")
    return [
        _checked(size, int(match[4]) - size) if match[4] else _checked(*[size] * int(match[5] or 2))
        for size in range(first, last + 1, step)
    ]


def _checked(*sizes: int) -> Sizes:
    agents = f"{' + '.join(map(str, sizes)) or 0} agents"
    if any(size < 0 for size in sizes):
        raise InputError(f"{agents}: a class cannot have fewer than 0")
    if not 1 <= sum(sizes) <= MAX_SWEEP_AGENTS:
        raise InputError(f"{agents}: a game in a sweep has 1 to {MAX_SWEEP_AGENTS:,}")
    return sizes
