"""The reply of `solve --json`, format hdg-result/1, and partitions in JSON."""

from fractions import Fraction

from hdg_exact.errors import InputError
from hdg_exact.formats.exact_json import parse_json, require_format
from hdg_exact.formats.rosters.reading import notes_of
from hdg_exact.games.result import Result
from hdg_exact.games.rules import Rules

FORMAT = "hdg-result/1"
_FIELDS = (
    *("status", "partition", "welfare", "bound", "method", "seconds", "stability", "objective"),
    *("value", "min_size", "max_size", "deviators", "deviators_bound", "message"),
)


def to_reply(result: Result, source: str | None = None) -> dict[str, object]:
    fields = {name: getattr(result, name) for name in _FIELDS}
    fields["seconds"] = round(result.seconds, 4)
    plain = {name: str(v) if isinstance(v, Fraction) else v for name, v in fields.items()}
    if notes := notes_of(result.game):
        plain["notes"] = list(notes)
    return {"game": source, **plain, "format": FORMAT}


def error_reply(message: str, source: str) -> dict[str, object]:
    blank = dict.fromkeys(_FIELDS)
    return {"game": source, **blank, "status": "error", "message": message, "format": FORMAT}


def parse_partition(text: str) -> object:
    """The groups in a list of lists or a saved reply, for `partitions.indexed` to check."""
    document = parse_json(text)
    if not isinstance(document, dict):
        return document
    if "format" in document:
        require_format(document, "hdg-result", 1)
    if document.get("partition") is None:
        raise InputError('this reply holds no "partition"')
    return document["partition"]


def parse_rules(text: str) -> dict[str, object]:
    """The keywords of `Rules.of` that a saved reply was solved under."""
    document = parse_json(text)
    stated = document if isinstance(document, dict) else {}
    rules = {key: stated[key] for key in ("stability", "min_size", "max_size") if stated.get(key)}
    Rules.of(**{"stability": "nash", **rules})
    return rules
