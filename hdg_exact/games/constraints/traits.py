"""Whom a rule about a group's make-up counts: a class, or those with one value in a column."""

from difflib import get_close_matches

from hdg_exact.errors import InputError, quoted, unknown, warn
from hdg_exact.games.game import Game
from hdg_exact.games.names import folded

_MOST_SHOWN = 5


def spelt_trait(game: Game, text: str) -> str:
    """The class, or "COLUMN:VALUE", as the game has it."""
    heading, value = _meant(game, text)
    return value if heading is None else f"{heading}:{value}"


def holders(game: Game, trait: str) -> frozenset[int]:
    """The agents who have it."""
    heading, value = _meant(game, trait)
    if heading is None:
        return frozenset(a for a, cls in enumerate(game.class_of) if game.classes[cls] == value)
    cells, wanted = game.columns[heading], folded(value)
    return frozenset(
        agent for agent, name in enumerate(game.names) if folded(cells.get(name, "")) == wanted
    )


def column_of(game: Game, trait: str) -> str | None:
    """None for a class, and for what `spelt_trait` will refuse."""
    try:
        return _meant(game, trait)[0]
    except InputError:
        return None


def doubt_trait(game: Game, trait: str) -> None:
    """Warn of those who may have it too, but left the cell empty or wrote it another way."""
    heading, value = _meant(game, trait)
    if heading is None:
        return
    cells, own = game.columns[heading], folded(value)
    if blank := [name for name in game.names if not cells.get(name)]:
        more = f" and {len(blank) - _MOST_SHOWN:,} more" if blank[_MOST_SHOWN:] else ""
        names = ", ".join(map(quoted, blank[:_MOST_SHOWN])) + more
        warn(f"no entry under {quoted(heading)}, so not counted as {quoted(value)}: {names}")
    others = {key: text for key, text in _values(game, heading).items() if key != own}
    if alike := [text for key, text in others.items() if _are_alike(own, key)]:
        spellings = ", ".join(map(quoted, alike[:_MOST_SHOWN]))
        warn(f"{quoted(heading)} also has {spellings}, which is not counted as {quoted(value)}")


def _are_alike(first: str, second: str) -> bool:
    """Such as "F" and "Female". But "Year 1" is not like "Year 2", nor "male" like "female"."""
    if any(map(str.isdecimal, first + second)):
        return False
    if first.startswith(second) or second.startswith(first):
        return True
    return first[0] == second[0] and bool(get_close_matches(first, [second], 1, 0.8))


def _meant(game: Game, text: str) -> tuple[str | None, str]:
    """A column and its value, or None and a class."""
    classes = [name for name in game.classes if name == text]
    classes = classes or [name for name in game.classes if folded(name) == folded(text)]
    cuts = [(text[:at], text[at + 1 :]) for at, mark in enumerate(text) if mark == ":"]
    asked = [(heading, value) for part, value in cuts for heading in _headings(game, part)]
    readings: list[tuple[str | None, str]] = [(None, name) for name in classes]
    for heading, value in asked:
        if spelt := _values(game, heading).get(folded(value)):
            readings.append((heading, spelt))
    if len(readings) > 1:
        ways = (
            f"the class {quoted(value)}" if at is None else f"{quoted(value)} under {quoted(at)}"
            for at, value in readings[:2]
        )
        raise InputError(
            f"{quoted(text)} may mean {' or '.join(ways)}; give the whole heading, or rename one"
        )
    if readings:
        return readings[0]
    if asked:
        heading, value = asked[-1]
        known = _values(game, heading).values()
        raise InputError(f"{quoted(heading)}: {unknown('value', value.strip(), known)}")
    raise _unknown(game, text)


def _headings(game: Game, part: str) -> list[str]:
    """A column is named by its heading, or by a part of that."""
    if not (key := folded(part)):
        return []
    whole = [heading for heading in game.columns if folded(heading) == key]
    return whole or [heading for heading in game.columns if key in folded(heading)]


def _values(game: Game, heading: str) -> dict[str, str]:
    """Each value's first spelling, by what all its spellings share."""
    values: dict[str, str] = {}
    for text in filter(None, game.columns[heading].values()):
        values.setdefault(folded(text), text)
    return values


def _unknown(game: Game, text: str) -> InputError:
    if not game.classes:
        return InputError("an anonymous game has no classes; limit the sizes instead")
    if ":" in text and game.columns:
        return unknown("column", text.rpartition(":")[0], game.columns)
    error = str(unknown("class", text, game.classes))
    if ":" in text:
        return InputError(f"{error} (only a roster has columns)")
    for heading in game.columns:
        if folded(heading) == folded(text):
            return InputError(f"{quoted(text)} is a column; write {quoted(f'{heading}:VALUE')}")
        if spelt := _values(game, heading).get(folded(text)):
            return InputError(f"{quoted(text)} is no class; write {quoted(f'{heading}:{spelt}')}")
    return InputError(error)
