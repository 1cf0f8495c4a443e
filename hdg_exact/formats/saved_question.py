"""The question that saved groups answer, as a reply of `solve` or a table's cell records it."""

import json
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from hdg_exact.errors import InputError, place, quoted, unknown
from hdg_exact.formats.exact_json import parse_json, require_format
from hdg_exact.formats.rosters.reading import Roster
from hdg_exact.formats.tables.cells import keyword, tidy
from hdg_exact.games.constraints.pairs import Pair
from hdg_exact.games.fingerprints import proven_optimum
from hdg_exact.games.game import Game
from hdg_exact.games.names import person_finder
from hdg_exact.games.question import ABOUT_CLASSES, FUNCTION, OBJECTIVES
from hdg_exact.games.result import Result
from hdg_exact.games.rules import MAKE_UP, RULE_KEYS, Rules

_OTHER_KEYS = ("objective", "deviators", "share_of", "proven")

_PAIRS = ("apart", "together")
_LONGEST_SHARED = 400  # characters of a question that every row repeats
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
        rules |= {key: tidied[key] for key in ("stability", *_PAIRS, *MAKE_UP) if tidied[key]}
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

    @property
    def needs_preferences(self) -> bool:
        """Whether it is known to be about them. A roster has a `share_of` only if it has some."""
        is_about_utilities = OBJECTIVES.get(self.objective or "") not in (
            None,
            FUNCTION,
            *ABOUT_CLASSES,
        )
        return is_about_utilities or self.share_of is not None

    def fields(self) -> dict[str, Any]:
        others = {key: getattr(self, key) for key in _OTHER_KEYS}
        return {**self.rules, **{key: v for key, v in others.items() if v not in (None, 0)}}

    def rules_among(self, game: Game) -> dict[str, Any]:
        """The rules without the pairs in which someone has left, since those bind nobody."""
        rules, find = dict(self.rules), person_finder(game.names)
        for key in rules.keys() & _PAIRS:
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


def question_cells(question: SavedQuestion, names: Sequence[str]) -> dict[str, str]:
    """For each person's row. Of a long question, a row has only the pairs that name her."""
    if len(whole := format_question(question)) <= _LONGEST_SHARED:
        return dict.fromkeys(names, whole)
    common = _without_pairs(question)
    own: dict[str, dict[str, list[Pair]]] = {name: {} for name in names}
    for key in _PAIRS:
        for pair in question.rules.get(key, ()):
            for name in pair:
                own[name].setdefault(key, []).append(pair)
    return {
        name: format_question(replace(common, rules={**common.rules, **pairs}), is_part=True)
        for name, pairs in own.items()
    }


def united(texts: Iterable[tuple[str, str]]) -> SavedQuestion | None:
    """The question of a table's cells, each given after its place. They must agree, but in version
    2 each may have only some of the pairs."""
    first, pairs = None, {key: list[Pair]() for key in _PAIRS}
    for where, text in texts:
        with place(where):
            question = parse_question(text)
            is_whole = tidy(text).lower().split()[0] == f"{_FAMILY}/1"
            common = question if is_whole else _without_pairs(question)
            if common != (first := first or common):
                raise InputError("it differs from that of an earlier row")
        for key in _PAIRS:
            pairs[key] += question.rules.get(key, ())
    if first is None:
        return None
    return SavedQuestion.from_fields(first.fields() | {k: own for k, own in pairs.items() if own})


def _without_pairs(question: SavedQuestion) -> SavedQuestion:
    return replace(question, rules={k: v for k, v in question.rules.items() if k not in _PAIRS})


def format_question(question: SavedQuestion, is_part: bool = False) -> str:
    """Such as "hdg-question/1 stability=individual max_size=5". A value is a word or JSON.

    It is ASCII and starts with a letter, so that neither a code page nor a spreadsheet changes it.
    """
    pairs = (f"{key}={_written(value)}" for key, value in question.fields().items())
    version = 2 if is_part or question.rules.keys() & MAKE_UP else 1
    return " ".join([f"{_FAMILY}/{version}", *pairs])


def is_question(text: str) -> bool:
    return tidy(text[:100]).lower().startswith(f"{_FAMILY}/")


def parse_question(text: str) -> SavedQuestion:
    version, *pairs = _TOKEN.findall(tidy(text))
    require_format({"format": version.lower()}, _FAMILY, 2)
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
