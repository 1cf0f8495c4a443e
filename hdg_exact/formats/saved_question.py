"""The question that saved groups answer, as a reply of `solve` or a table's cell records it."""

import json
import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from hdg_exact.errors import InputError, quoted, unknown
from hdg_exact.formats.exact_json import parse_json, require_format
from hdg_exact.formats.rosters.reading import Roster
from hdg_exact.formats.tables.cells import keyword, tidy
from hdg_exact.games.fingerprints import proven_optimum
from hdg_exact.games.game import Game
from hdg_exact.games.names import person_finder
from hdg_exact.games.question import OBJECTIVES
from hdg_exact.games.result import Result
from hdg_exact.games.rules import Rules

# The keywords of `Rules.of`. A `Result`, a reply and the commands' options have the same names.
RULE_KEYS = ("stability", "min_size", "max_size", "groups", "apart", "together")
_OTHER_KEYS = ("objective", "deviators", "share_of", "proven")

_FAMILY = "hdg-question"
_WORD = re.compile(r"[A-Za-z][\w+-]*", re.ASCII)
_TOKEN = re.compile(r'(?:"(?:[^"\\]|\\.)*+"|[^\s"])++|"')


@dataclass(frozen=True)
class SavedQuestion:
    """`rules` are keywords of `Rules.of`, and `deviators` is how many people had a move.

    `share_of` is the class whose share a roster's answers were taken to mean, or "" if each
    person meant her own. `proven` is the `fingerprint` of an optimum that was proven exactly.
    """

    rules: Mapping[str, Any]
    objective: str | None = None
    deviators: int = 0
    share_of: str | None = None
    proven: str | None = None

    @classmethod
    def of(cls, result: Result) -> "SavedQuestion":
        fields = {key: getattr(result, key) for key in (*RULE_KEYS, "objective", "deviators")}
        fields |= {"share_of": share_of(result.game), "proven": proven_optimum(result)}
        return cls.from_fields(fields)

    @classmethod
    def from_fields(cls, fields: Mapping[str, Any]) -> "SavedQuestion":
        """From the keys of a reply or a cell, where null stands for a key left out."""
        rules = {key: fields[key] for key in RULE_KEYS if fields.get(key) is not None}
        meaning = Rules.of(**{"stability": "nash", **rules})
        notion, tidied = meaning.notion, meaning.keywords()
        rules |= {key: tidied[key] for key in ("stability", "apart", "together") if tidied[key]}
        objective, deviators, meant, proven = map(fields.get, _OTHER_KEYS)
        if objective is not None and objective not in list(OBJECTIVES):
            raise unknown("objective", objective, OBJECTIVES)
        count = len(deviators) if isinstance(deviators, list | tuple) else deviators or 0
        if type(count) is not int or count < 0:
            raise InputError(f'"deviators" must list or count people, not be {quoted(deviators)}')
        if count and not notion.has_deviators:
            raise InputError(f'deviators are not defined for "{notion.name}" stability')
        if meant is not None and not isinstance(meant, str):
            raise InputError(f'"share_of" must name a class, not be {quoted(meant)}')
        if proven is not None and not isinstance(proven, str):
            raise InputError(f'"proven" must be the text that solve wrote, not {quoted(proven)}')
        return cls(rules, objective, count, meant, proven)

    @property
    def is_plain(self) -> bool:
        """Whether it is what `solve` and `check` ask when given no rule and no objective."""
        return self.rules == {"stability": "nash"} and self.objective is None

    def fields(self) -> dict[str, Any]:
        others = {key: getattr(self, key) for key in _OTHER_KEYS}
        return {**self.rules, **{key: v for key, v in others.items() if v not in (None, 0)}}

    def rules_among(self, game: Game) -> dict[str, Any]:
        """The rules without the pairs in which someone has left, since those bind nobody."""
        rules, find = dict(self.rules), person_finder(game.names)
        for key in rules.keys() & {"apart", "together"}:
            rules[key] = tuple(pair for pair in rules[key] if all(map(find, pair)))
        return rules

    def is_about(self, game: Game) -> bool:
        """Whether the game's shares mean what they meant when the groups were saved."""
        return self.share_of is None or keyword(self.share_of) == keyword(_meant(game))


def share_of(game: Game) -> str | None:
    """A game file says whose share is meant, but a roster may have been told by an option."""
    return _meant(game) if isinstance(game, Roster) and game.has_preferences else None


def _meant(game: Game) -> str:
    return game.classes[0] if game.model == "hdg" else ""


def format_question(question: SavedQuestion) -> str:
    """Such as "hdg-question/1 stability=individual max_size=5". A value is a word or JSON.

    It is ASCII and starts with a letter, so that neither a code page nor a spreadsheet changes it.
    """
    pairs = (f"{key}={_written(value)}" for key, value in question.fields().items())
    return " ".join([f"{_FAMILY}/1", *pairs])


def is_question(text: str) -> bool:
    return tidy(text[:100]).lower().startswith(f"{_FAMILY}/")


def parse_question(text: str) -> SavedQuestion:
    version, *pairs = _TOKEN.findall(tidy(text))
    require_format({"format": version.lower()}, _FAMILY, 1)
    fields: dict[str, object] = {}
    for pair in pairs:
        key, equals, value = pair.partition("=")
        if not equals or not value or (key := key.lower()) in fields:
            raise InputError(f"{quoted(pair)} is not a new key=value")
        if key not in (*RULE_KEYS, *_OTHER_KEYS):  # a rule must never be passed over
            raise unknown("key", key, (*RULE_KEYS, *_OTHER_KEYS))
        fields[key] = value if _WORD.fullmatch(value) else parse_json(value)
    return SavedQuestion.from_fields(fields)


def _written(value: object) -> str:
    if isinstance(value, str) and _WORD.fullmatch(value):
        return value
    return json.dumps(value, separators=(",", ":"))
