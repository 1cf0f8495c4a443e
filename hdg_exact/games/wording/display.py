"""A game's agents as rows of text, for a terminal or a notebook."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import islice

from hdg_exact.errors import printable
from hdg_exact.games.agents import Entry
from hdg_exact.games.preferences import Approval, Peak, Preference, Ranking
from hdg_exact.games.values import ModelName, Shape, Value, format_value, position

MOST_ROWS, MOST_VALUES = 40, 12


def meaning(model: ModelName, classes: Sequence[str]) -> str:
    """What the values in a preference are."""
    if model == "hdg":
        return f"the share of {classes[0]}"
    if model == "k-tuple":
        return f"the mix {':'.join(classes)}"
    return "the share of her own class" if model == "k-hdg" else "the size"


def summary(model: ModelName, classes: Sequence[str], sizes: Shape) -> str:
    counts = [f"{size:,} {name}" for size, name in zip(sizes, classes[:MOST_VALUES], strict=False)]
    mix = f" ({' + '.join(counts)}{' + ...' * (len(classes) > MOST_VALUES)})" if classes else ""
    agents = f"{sum(sizes):,} agent{'s' * (sum(sizes) > 1)}{mix}"
    return printable(f"{model} game with {agents}; preferences over {meaning(model, classes)}")


def agent_rows(
    model: ModelName, classes: Sequence[str], entries: Sequence[Entry]
) -> tuple[list[list[str]], str]:
    """The first entries' names, classes and preferences, and words for the rest."""
    rows = [
        [
            printable(entry.name) + (f" (×{entry.count:,})" if entry.count > 1 else ""),
            *map(printable, classes[entry.cls : entry.cls + 1]),
            preference_in_words(entry.preference, model),
        ]
        for entry in entries[:MOST_ROWS]
    ]
    rest = sum(entry.count for entry in entries[MOST_ROWS:])
    return rows, f"and {rest:,} more" if rest else ""


def aligned(rows: Sequence[Sequence[str]]) -> list[str]:
    widths = [min(30, max(map(len, column))) for column in zip(*rows, strict=True)]
    return ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]


def rising(values: Iterable[Value], model: ModelName) -> list[Value]:
    return sorted(values, key=None if model == "k-tuple" else position)


def preference_in_words(
    preference: Preference, model: ModelName, most: int | None = MOST_VALUES
) -> str:
    """With at `most` so many values."""
    if isinstance(preference, Peak):
        return f"peak {preference.peak}"
    items = list(islice(_items(preference, model), most and most + 1))
    if not items:
        return "alone is best" if isinstance(preference, Ranking) else "indifferent"
    return "".join(items[:most]) + " ..." * (most is not None and len(items) > most)


def _items(preference: Preference, model: ModelName) -> Iterator[str]:
    """Each listed value, with what stands before it."""
    if isinstance(preference, Ranking):
        for rank, tier in enumerate(preference.tiers):
            for place, value in enumerate(rising(tier, model)):
                yield (" = " if place else " > " if rank else "") + format_value(value, model)
    elif isinstance(preference, Approval):
        for place, value in enumerate(rising(preference.values, model)):
            yield (", " if place else "approves ") + format_value(value, model)
    elif not isinstance(preference, Peak):
        for place, (value, utility) in enumerate(preference.best_first):
            yield f"{', ' * bool(place)}u({format_value(value, model)}) = {utility}"
