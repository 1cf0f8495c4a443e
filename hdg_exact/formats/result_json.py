"""The reply of `solve --json`, format hdg-result/1, and partitions in JSON."""

from collections.abc import Sequence
from fractions import Fraction

from hdg_exact.errors import InputError, place, quoted
from hdg_exact.formats.exact_json import parse_json, require_format
from hdg_exact.formats.rosters.reading import notes_of
from hdg_exact.formats.saved_question import SavedQuestion, share_of
from hdg_exact.games.constraints.keeping import Change, names_moved
from hdg_exact.games.fingerprints import proven_optimum
from hdg_exact.games.labels import checked, numbers
from hdg_exact.games.result import Result
from hdg_exact.games.rules import RULE_KEYS
from hdg_exact.games.wording.numerals import in_full

FORMAT = "hdg-result/1"
_FIELDS = (
    *("status", "partition", "welfare", "bound", "method", "seconds", "stability", "objective"),
    *("value", "min_size", "max_size", "deviators", "deviators_bound", "message", "exact"),
    *("groups", "apart", "together", "quotas", "never_alone", "moved", "moved_bound", "changes"),
)


def to_reply(result: Result, source: str | None = None) -> dict[str, object]:
    fields = {name: getattr(result, name) for name in _FIELDS}
    fields["seconds"] = round(result.seconds, 4)
    fields |= changes_reply(result.changes)
    plain = {name: in_full(v) if isinstance(v, Fraction) else v for name, v in fields.items()}
    if result.labels is not None:
        plain["labels"] = list(result.labels)
    if (meant := share_of(result.game)) is not None:
        plain["share_of"] = meant
    if proven := proven_optimum(result):
        plain["proven"] = proven
    if result.statistics is not None:
        plain["statistics"] = result.statistics
    if notes := notes_of(result.game):
        plain["notes"] = list(notes)
    return {"game": source, **plain, "format": FORMAT}


def changes_reply(changes: Sequence[Change] | None) -> dict[str, object]:
    if changes is None:
        return {"moved": None, "changes": None}
    return {"moved": names_moved(changes), "changes": list(map(vars, changes))}


def error_reply(message: str, source: str) -> dict[str, object]:
    blank = dict.fromkeys(_FIELDS)
    return {"game": source, **blank, "status": "error", "message": message, "format": FORMAT}


def parse_partition(text: str) -> dict[str, object]:
    """The groups in a list of lists or a saved reply, by label. Their members are not checked."""
    groups, labels = parse_json(text), None
    if isinstance(groups, dict):
        _require_known(groups)
        if groups.get("partition") is None:
            raise InputError('this reply holds no "partition"')
        groups, labels = groups["partition"], groups.get("labels")
    if not isinstance(groups, list):
        raise InputError(f"a partition is a list of groups, not {quoted(groups)}")
    with place('"labels"'):
        labels = numbers(len(groups)) if labels is None else checked(labels, len(groups))
    return dict(zip(labels, groups, strict=True))


def parse_reply_question(text: str) -> SavedQuestion | None:
    """The question of a saved reply. A list of lists has none."""
    document = parse_json(text)
    if not isinstance(document, dict) or all(document.get(key) is None for key in RULE_KEYS):
        return None
    _require_known(document)
    return SavedQuestion.from_fields(document)


def _require_known(reply: dict[str, object]) -> None:
    if "format" in reply:
        require_format(reply, "hdg-result", 1)
