"""X3C files: JSON (format hdg-x3c/1), or text."""

import json
import re
from typing import Any

from hdg_exact.errors import InputError, place, quoted, require_known, warn
from hdg_exact.formats.exact_json import parse_json, require_format
from hdg_exact.formats.files import PathLike, read_text, suffix_of, write_text
from hdg_exact.reductions.x3c import X3C, doubts
from hdg_exact.reductions.x3c_text import parse_x3c_text

FORMAT = "hdg-x3c/1"
_KEYS = ("format", "elements", "sets", "title", "description")
_JSON_START = re.compile(r'\s*(?:\{\s*(?:"[^"\n]*"\s*:|\}\s*\Z)|\[\s*\[)')


def load_x3c(path: PathLike) -> X3C:
    """Read an X3C instance. Anything doubtful in it is reported as an `InputWarning`.

    Args:
        path: JSON with "elements" and "sets", text with one set a line, a DLX file, or a
            benchmark with a "p ec" line.

    Returns:
        The instance.

    Raises:
        InputError: The file cannot be read, or its first line may be a heading.

    Examples:
        >>> import pathlib
        >>> from hdg_exact.reductions import load_x3c
        >>> _ = pathlib.Path("sets.txt").write_text("1 2 3\\n4 5 6")
        >>> load_x3c("sets.txt").sets
        ((1, 2, 3), (4, 5, 6))
    """
    notes: list[str] = []
    with place(path):
        text, suffix = read_text(path), suffix_of(path)
        if suffix == ".json" or _JSON_START.match(text):
            instance = _from_document(parse_json(text))
        else:
            instance = parse_x3c_text(text, suffix, notes)
    warn(*notes, *doubts(instance), about=path)
    return instance


def save_x3c(instance: X3C, path: PathLike) -> None:
    """Write an X3C instance as JSON. The file is either written whole, or left as it was.

    Args:
        instance: The instance.
        path: The file.

    Raises:
        InputError: The file cannot be written.

    Examples:
        >>> from hdg_exact.reductions import X3C, load_x3c, save_x3c
        >>> save_x3c(X3C(None, [[1, 2, 3]]), "instance.json")
        >>> load_x3c("instance.json").elements
        (1, 2, 3)
    """
    write_text(path, format_x3c(instance))


def format_x3c(instance: X3C) -> str:
    fields = {"format": FORMAT, "elements": instance.elements, "sets": instance.sets}
    lines = (f'  "{key}": {json.dumps(value, ensure_ascii=False)}' for key, value in fields.items())
    return "{\n" + ",\n".join(lines) + "\n}\n"


def _from_document(document: Any) -> X3C:
    if not isinstance(document, dict):
        raise InputError(
            f'an X3C instance is an object with "elements" and "sets", not {quoted(document)}'
        )
    if "agents" in document:
        raise InputError('this is a game; an X3C instance has "elements" and "sets"')
    if "format" in document:
        require_format(document, "hdg-x3c", 1)
    require_known("key", _KEYS, *document)
    if "sets" not in document:
        raise InputError('"sets" is missing')
    return X3C(document.get("elements"), document["sets"], warn=False)
