"""JSON with exact numbers, no repeated keys, bounded nesting and a version."""

import json
import re
from collections.abc import Mapping
from decimal import Decimal, InvalidOperation
from fractions import Fraction
from itertools import accumulate

from hdg_exact.errors import InputError, quoted
from hdg_exact.games.wording.numerals import in_full
from hdg_exact.limits import MAX_DIGITS, MAX_NESTING

_NOT_STRUCTURE = bytes(set(range(128)) - set(b'[]{}"'))
_ENCODER = json.JSONEncoder(default=str)


def parse_json(text: str) -> object:
    """Numbers with a point or an exponent come back as `Decimal`."""
    if not text.strip():
        raise InputError("the file is empty")
    steps = (1 if bracket in b"[{" else -1 for bracket in _brackets(text))
    if any(depth > MAX_NESTING for depth in accumulate(steps)):
        raise InputError(f"lists and objects are nested more than {MAX_NESTING} deep; flatten them")
    try:
        return json.loads(
            text,
            parse_float=_decimal,
            parse_int=lambda digits: int(digits) if len(digits) <= MAX_DIGITS else Decimal(digits),
            parse_constant=Decimal,
            object_pairs_hook=_without_repeats,
        )
    except json.JSONDecodeError as error:
        raise InputError(
            f"line {error.lineno}, column {error.colno}: not valid JSON: {_cause(error)}"
        ) from None


def format_json(value: object) -> str:
    """One line, with fractions as strings. Unlike `json.dumps`, it writes numbers of any length."""
    if type(value) is int:
        return in_full(value)
    if isinstance(value, Fraction):
        return f'"{in_full(value)}"'
    if isinstance(value, dict):
        pairs = (f"{json.dumps(str(key))}: {format_json(item)}" for key, item in value.items())
        return "{" + ", ".join(pairs) + "}"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(format_json, value)) + "]"
    return _ENCODER.encode(value)


def require_format(document: Mapping[str, object], family: str, newest: int) -> int:
    """The version in `"format": "family/version"`, if this release can read it."""
    written = document.get("format")
    match = isinstance(written, str) and re.fullmatch(rf"{family}/([1-9]\d{{0,8}})", written)
    if not match:
        found = "is missing" if written is None else f"is {quoted(written)}"
        raise InputError(f'"format" {found}; expected "{family}/{newest}"')
    if int(match[1]) > newest:
        raise InputError(
            f'"format": {quoted(written)} is newer than the "{family}/{newest}" that this '
            "release reads; upgrade hdg-exact"
        )
    return int(match[1])


def _brackets(text: str) -> bytes:
    """The brackets outside strings. Dropping quotes in pairs moves no bracket in or out of one."""
    unescaped = re.sub(rb"\\.", b"", text.encode("ascii", "replace"))
    marks = unescaped.translate(None, _NOT_STRUCTURE).replace(b'""', b"")
    return b"".join(marks.split(b'"')[::2])


def _cause(error: json.JSONDecodeError) -> str:
    """The slips of people who write JSON by hand, which the parser does not name."""
    before, ahead = error.doc[: error.pos].rstrip(), error.doc[error.pos : error.pos + 3]
    if before.endswith(",") and ahead.startswith(("]", "}")):
        return "remove the trailing comma before the closing bracket"
    if ahead.startswith(("//", "/*", "#")):
        return "remove the comment"
    if ahead == "```":
        return "remove the code fence"
    if ahead.startswith(("'", "“", "”")):
        return 'use straight double quotation marks (")'
    return error.msg


def _decimal(text: str) -> Decimal:
    try:
        return Decimal(text)
    except InvalidOperation:
        raise InputError(f"the number {quoted(text)} is too large; rescale it") from None


def _without_repeats(pairs: list[tuple[str, object]]) -> dict[str, object]:
    result: dict[str, object] = {}
    for key, value in pairs:
        if key in result:
            name = dict(pairs).get("name")
            where = f"agent {quoted(name)}: " if isinstance(name, str) else ""
            raise InputError(f"{where}the key {quoted(key)} appears twice in one object")
        result[key] = value
    return result
