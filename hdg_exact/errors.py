"""The errors that the package raises on purpose, and how they quote users' text."""

import inspect
import unicodedata
import warnings
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches
from fractions import Fraction

_BIDI_CONTROLS = frozenset("\u202a\u202b\u202c\u202d\u202e\u2066\u2067\u2068\u2069")


class HdgError(Exception):
    """The base of every error that the package raises on purpose.

    Attributes:
        exit_code: What the command line returns for it.

    Examples:
        >>> import hdg_exact as hdg
        >>> try:
        ...     hdg.load("missing.json")
        ... except hdg.HdgError as error:
        ...     print(error.exit_code)
        2
    """

    exit_code = 2


class InputError(HdgError, ValueError):
    """A file, game or option cannot be used. The message names the place and the cause.

    Examples:
        >>> import hdg_exact as hdg
        >>> game = hdg.Game("anonymous", None, [hdg.Agent(name, peak=2) for name in "ab"])
        >>> hdg.solve(game, "nahs")
        Traceback (most recent call last):
        hdg_exact.errors.InputError: unknown stability "nahs"; did you mean "nash"?
    """


class TooLargeError(HdgError):
    """A model or search would pass a stated limit. `solve` returns "unknown" instead.

    Examples:
        >>> import hdg_exact as hdg
        >>> from hdg_exact.reductions import as_k_hdg
        >>> as_k_hdg(hdg.Game("anonymous", None, [hdg.Agent("a", peak=2, count=5000)]))
        Traceback (most recent call last):
        hdg_exact.errors.TooLargeError: each agent needs a class, and a k-HDG has at most 1,000
    """

    exit_code = 3


class SolverError(HdgError, RuntimeError):
    """A solver failed, or returned something that the exact check rejected.

    Examples:
        >>> import hdg_exact as hdg
        >>> game = hdg.Game("anonymous", None, [hdg.Agent(name, peak=2) for name in "ab"])
        >>> try:
        ...     print(hdg.solve(game).status)
        ... except hdg.SolverError as error:
        ...     print("No answer:", error)
        found
    """

    exit_code = 4


def as_failure(error: Exception) -> SolverError | TooLargeError:
    """Whatever goes wrong while solving must become a message, never an answer."""
    if isinstance(error, SolverError | TooLargeError):
        return error
    if isinstance(error, MemoryError):
        return TooLargeError("it ran out of memory; set a maximum group size")
    return SolverError(f"{type(error).__name__}: {error}")


class InputWarning(UserWarning):
    """An input was used, but something in it may not be what its author meant.

    Examples:
        To stop at such a doubt, make it an error. Here 0.33 is not one third:

        >>> import warnings, hdg_exact as hdg
        >>> red = hdg.Agent("a", "red", ranking=["0.33"])
        >>> with warnings.catch_warnings(action="error", category=hdg.InputWarning):
        ...     hdg.Game("hdg", ["red", "blue"], [red, hdg.Agent("b", "blue", peak=0, count=2)])
        Traceback (most recent call last):
        hdg_exact.errors.InputWarning: agent "a"...1/3...
    """


def warn(*notes: str, about: object = None) -> None:
    """Give `InputWarning`s, perhaps about a file, that point at the caller's line."""
    frame, depth = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__name__", "").startswith(f"{__package__}."):
        frame, depth = frame.f_back, depth + 1
    for note in notes:
        warnings.warn(note if about is None else f"{about}: {note}", InputWarning, stacklevel=depth)


@contextmanager
def place(where: object) -> Iterator[None]:
    """Prefix any `InputError` raised inside with where it happened."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{printable(str(where))}: {error}") from None


def printable(text: str) -> str:
    """The text with anything that could steer a terminal written as an escape."""
    if text.isprintable():
        return text
    return "".join(
        ascii(char)[1:-1]
        if char in _BIDI_CONTROLS or unicodedata.category(char) in ("Cc", "Cs", "Zl", "Zp")
        else char
        for char in text
    )


def quoted(thing: object) -> str:
    """Users' text, shortened and made safe for a message."""
    if isinstance(thing, list | tuple | dict):
        return "an object" if isinstance(thing, dict) else "a list"
    if isinstance(thing, int | Fraction) and max(abs(thing.numerator), thing.denominator) >= 2**200:
        return "a very long number"
    text = str(thing)
    text = printable(text if len(text) <= 60 else text[:57] + "...")
    return f'"{text}"' if isinstance(thing, str) else text


def unknown(kind: str, word: object, choices: Iterable[str]) -> InputError:
    """The error for a word that is not among the choices, suggesting the nearest."""
    known = list(choices)
    folded = {choice.casefold(): choice for choice in known}
    near = get_close_matches(word[:100].casefold(), folded, n=1) if isinstance(word, str) else []
    listed = ", ".join(map(quoted, known[:12])) + (", ..." if len(known) > 12 else "")
    hint = f"did you mean {quoted(folded[near[0]])}?" if near else f"expected one of {listed}"
    return InputError(f"unknown {kind} {quoted(word)}; {hint}")


def require_known(kind: str, choices: Collection[str], *words: object) -> None:
    for word in words:
        if not isinstance(word, str) or word not in choices:
            raise unknown(kind, word, choices)
