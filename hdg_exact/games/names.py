"""How a name that someone typed is matched with a person."""

import unicodedata
from collections.abc import Callable, Sequence

# Soft hyphens, zero-width spaces, direction marks and the like, which come along when pasting.
_INVISIBLE = dict.fromkeys(map(ord, "\0\xad\u200b\u200e\u200f\u202a\u202b\u202c\u2060\ufeff"))


def tidy(text: str) -> str:
    """The text without stray spaces or invisible marks, and with its accents composed."""
    return " ".join(unicodedata.normalize("NFC", text.translate(_INVISIBLE)).split())


def folded(text: str) -> str:
    """What stays the same however a person types the text."""
    return tidy(unicodedata.normalize("NFKC", text).casefold()).replace("’", "'")


def person_finder(names: Sequence[str]) -> Callable[[str], str | None]:
    """The person that a text names: exactly, or else as the only one spelt much like it."""
    exact, alike = set(names), dict[str, str | None]()
    for name in names:
        key = _plain(name)
        alike[key] = None if key in alike else name
    return lambda text: text if text in exact else alike.get(_plain(text))


def _plain(name: str) -> str:
    """A spreadsheet drops the zeros of a student number such as 00417."""
    text = folded(name)
    return text.lstrip("0") or "0" if text.isdecimal() else text
