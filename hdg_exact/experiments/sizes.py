"""The class sizes of a sweep, as users write them: "4+4+4", "2..50", "0..25 by 5 of 50"."""

import re
from collections.abc import Callable, Sequence
from operator import sub

from hdg_exact.errors import InputError, quoted
from hdg_exact.games.values import lowest_terms, plain

Sizes = tuple[int, ...]
MAX_SWEEP_AGENTS = 1_000

_N = r"(\d{1,9})"
_SUM = re.compile(rf"{_N}(?:\s*\+\s*{_N})+", re.ASCII)
_SPAN = rf"{_N}(?:\s*\.\.\s*{_N}(?:\s+by\s+{_N})?)?"
_RANGE = re.compile(
    rf"{_SPAN}(?:\s+of\s+{_N}|\s+in\s+(\d{{1,3}})\s+class(?:es)?)?",
    re.ASCII,
)
_RATIO = r"\d{1,4}(?::\d{1,4})+"
_GRID = re.compile(rf"{_SPAN}\s+at\s+({_RATIO}(?:\s*,\s*{_RATIO})*)", re.ASCII)
_BETWEEN_ITEMS = re.compile(r",(?!\s*\d+:\d)")  # a ratio belongs to the item before it


def parse_sizes(written: object) -> tuple[Sizes, ...]:
    """Each game's class sizes, once, from text with commas or from a list of texts and tuples."""
    items = _BETWEEN_ITEMS.split(written) if isinstance(written, str) else plain(written)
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


def like_sizes(sizes: Sequence[Sizes]) -> list[list[Sizes]]:
    """The sizes in series along which one thing varies, so that a line may join each series."""
    if _are_in_line(sizes):
        return [sorted(sizes)]
    by_proportions = _grouped(sizes, lowest_terms)
    by_first_two = _grouped(sizes, lambda each: (sum(each), each[2:], len(each)))
    return min(by_proportions, by_first_two, key=len)


def _are_in_line(sizes: Sequence[Sizes]) -> bool:
    """As 5+1, 5+2 and 5+3 are. Any two sizes would be, so that takes three."""
    if len(sizes) < 3 or len(set(map(len, sizes))) > 1:
        return False
    first, *others = sorted(sizes)
    return len({lowest_terms(tuple(map(sub, other, first))) for other in others}) == 1


def _grouped(sizes: Sequence[Sizes], key: Callable[[Sizes], object]) -> list[list[Sizes]]:
    groups: dict[object, list[Sizes]] = {}
    for each in sizes:
        groups.setdefault(key(each), []).append(each)
    return list(map(sorted, groups.values()))


def _meant(item: object) -> list[Sizes]:
    if isinstance(item, list | tuple) and {type(part) for part in item} == {int}:
        return [_checked(*item)]
    text = str(item).strip().lower() if isinstance(item, str) or type(item) is int else ""
    if _SUM.fullmatch(text):
        return [_checked(*map(int, text.split("+")))]
    if not (match := _RANGE.fullmatch(text) or _GRID.fullmatch(text)):
        raise InputError(
            f'{quoted(item)} is not a size; write "10+20" or "4+4+4" for one game\'s classes, '
            '"2..50" for two equal classes, "2..9 in 3 classes" for three, "0..25 of 50" for '
            'the red agents among 50, or "12..48 by 12 at 1:1, 1:2" for totals and class ratios'
        )
    first, last, step = int(match[1]), int(match[2] or match[1]), int(match[3] or 1)
    if last < first or step == 0:
        raise InputError(f"the range {quoted(item)} must rise")
    if match.re is _GRID:
        totals = range(first, last + 1, step)
        return [_split(total, ratio.strip()) for ratio in match[4].split(",") for total in totals]
    return [
        _checked(size, int(match[4]) - size) if match[4] else _checked(*[size] * int(match[5] or 2))
        for size in range(first, last + 1, step)
    ]


def _split(total: int, ratio: str) -> Sizes:
    parts = tuple(map(int, ratio.split(":")))
    if not any(parts):
        raise InputError(f"the ratio {ratio} has no agents")
    parts = lowest_terms(parts)
    if total % sum(parts):
        raise InputError(f"{total} agents cannot be split {ratio}; take multiples of {sum(parts)}")
    return _checked(*(total // sum(parts) * part for part in parts))


def _checked(*sizes: int) -> Sizes:
    agents = f"{' + '.join(map(str, sizes)) or 0} agents"
    if any(size < 0 for size in sizes):
        raise InputError(f"{agents}: a class cannot have fewer than 0")
    if not 1 <= sum(sizes) <= MAX_SWEEP_AGENTS:
        raise InputError(f"{agents}: a game in a sweep has 1 to {MAX_SWEEP_AGENTS:,}")
    return sizes
