"""X3C files: JSON (format hdg-x3c/1), or text with one set a line."""

import json
import re
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from hdg_exact.errors import InputError, place, quoted, unknown
from hdg_exact.formats.exact_json import parse_json, require_format
from hdg_exact.formats.files import PathLike, read_text, write_text
from hdg_exact.formats.loading import InputWarning
from hdg_exact.reductions.x3c import X3C, Element, Triple, checked_elements, checked_set

FORMAT = "hdg-x3c/1"
_KEYS = ("format", "elements", "sets", "title", "description")
_JSON_START = re.compile(r'\s*(?:\{\s*(?:"[^"\n]*"\s*:|\}\s*\Z)|\[\s*\[)')
_WORD = re.compile(r'"([^"]*)"|(#.*)|([^\s,;|(){}\[\]"#]+)')
_ELEMENTS = re.compile(r'\s*"?elements\s*[:=]"?', re.IGNORECASE)
_CELL_ERROR = re.compile(r'\s*"?(#(?:N/A|[A-Z/0]+[!?]))\s*"?[,;\t]')
_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200e\u200f\u2060\ufeff\x1a"))


def load_x3c(path: PathLike) -> X3C:
    """Read an X3C instance. Anything doubtful in it is reported as an `InputWarning`."""
    with place(path):
        text = read_text(path)
        is_json = Path(path).suffix.lower() == ".json" or _JSON_START.match(text)
        instance = _from_document(parse_json(text)) if is_json else _from_lines(text)
    for doubt in _doubts(instance):
        warnings.warn(f"{path}: {doubt}", InputWarning, stacklevel=2)
    return instance


def save_x3c(instance: X3C, path: PathLike) -> None:
    """Write an X3C instance as JSON, atomically."""
    write_text(path, format_x3c(instance))


def format_x3c(instance: X3C) -> str:
    fields = {"format": FORMAT, "elements": instance.elements, "sets": instance.sets}
    lines = (f'  "{key}": {json.dumps(value, ensure_ascii=False)}' for key, value in fields.items())
    return "{\n" + ",\n".join(lines) + "\n}\n"


def _doubts(instance: X3C) -> Iterator[str]:
    if (count := len(instance.elements)) % 3:
        yield f"the number of elements, {count}, is not a multiple of three, so there is no cover"
    spellings: dict[str, Element] = {}
    for element in instance.elements:
        if (first := spellings.setdefault(str(element).casefold(), element)) != element:
            yield f"{quoted(first)} and {quoted(element)} are read as different elements"
            return


def _from_document(document: Any) -> X3C:
    if not isinstance(document, dict):
        raise InputError(
            f'an X3C instance is an object with "elements" and "sets", not {quoted(document)}'
        )
    if "agents" in document:
        raise InputError('this is a game; an X3C instance has "elements" and "sets"')
    if "format" in document:
        require_format(document, "hdg-x3c", 1)
    for key in document:
        if key not in _KEYS:
            raise unknown("key", key, _KEYS)
    if "sets" not in document:
        raise InputError('"sets" is missing')
    return X3C(document.get("elements"), document["sets"])


def _from_lines(text: str) -> X3C:
    elements, rows = None, dict[int, list[str]]()
    for number, line in enumerate(text.translate(_INVISIBLE).splitlines(), start=1):
        if error := _CELL_ERROR.match(line):  # it would otherwise pass for a comment
            raise InputError(f"line {number}: {error[1]} is a spreadsheet error, not an element")
        if start := _ELEMENTS.match(line):
            with place(f"line {number}"):
                if elements is not None:
                    raise InputError("the elements are already listed above")
                elements = checked_elements(_words(line[start.end() :]))
        elif (words := _words(line)) and not (line.lower().startswith("sep=") and not rows):
            rows[number] = words
    if not rows and elements is None:
        raise InputError("the file holds no sets")
    known, sets = None if elements is None else set(elements), {}
    for number, words in rows.items():
        with place(f"line {number}"):
            sets[number] = checked_set(words, known)
    if elements is None:
        _refuse_headings(sets)
    return X3C(elements, sets.values())


def _words(line: str) -> list[str]:
    return [word for quote, _, bare in _WORD.findall(line) if (word := quote.strip() or bare)]


def _refuse_headings(sets: dict[int, Triple]) -> None:
    """A heading of three words among numbers would otherwise pass for a set."""
    names = [(line, e) for line, triple in sets.items() for e in triple if isinstance(e, str)]
    if 0 < len(names) < 3 * len(sets):
        line, name = names[0]
        raise InputError(
            f"line {line}: {quoted(name)} is a name among numbers; start a heading with #, "
            'or list every element on a line that starts with "elements:"'
        )
