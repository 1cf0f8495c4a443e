"""Reading and writing the instances of whichever problem a reduction starts from."""

import ast
from typing import Any

from hdg_exact.errors import InputError, place, printable
from hdg_exact.formats.exact_json import parse_json
from hdg_exact.formats.files import PathLike, read_text, suffix_of
from hdg_exact.formats.game_json import format_game, from_document
from hdg_exact.games.game import Game
from hdg_exact.reductions.calling import blaming
from hdg_exact.reductions.members import is_from_x3c, member
from hdg_exact.reductions.protocol import AnyReduction
from hdg_exact.reductions.x3c import X3C
from hdg_exact.reductions.x3c_files import format_x3c, load_x3c

_LITERAL = ".repr"  # unlike JSON, it keeps tuples, sets and numbers as keys
_LONGEST_SHOWN = 400  # characters


def load_instance(path: PathLike, reduction: AnyReduction) -> Any:
    parse = member(reduction, "parse")
    if parse is None and is_from_x3c(reduction):
        return load_x3c(path)
    with place(path):
        text = read_text(path)
        if suffix_of(path) == _LITERAL:
            return _literal(text)
        if parse:
            with blaming(reduction, "parse"):
                return parse(text)
        document = parse_json(text)
        family = str(document.get("format")).split("/")[0] if isinstance(document, dict) else None
        if family == "hdg":
            return from_document(document)
    return load_x3c(path) if family == "hdg-x3c" else document


def _literal(text: str) -> Any:
    try:
        return ast.literal_eval(text.strip())
    except (ValueError, TypeError, SyntaxError, MemoryError, RecursionError):
        raise InputError(
            "this is not a Python literal, made of numbers, texts, tuples, lists, sets and "
            "dictionaries; build the instance in Python, or give the reduction a parse()"
        ) from None


def instance_file(instance: object) -> dict[str, str]:
    """The name and the text of a file for it."""
    if isinstance(instance, X3C):
        return {"instance.json": format_x3c(instance)}
    if isinstance(instance, Game):
        return {"instance.json": format_game(instance)}
    return {f"instance{_LITERAL}": f"{instance!r}\n"}


def shown(thing: object) -> str:
    """A user's object on one line."""
    text = " ".join(line.strip() for line in repr(thing).splitlines())
    return printable(text if len(text) <= _LONGEST_SHOWN else f"{text[: _LONGEST_SHOWN - 3]}...")
