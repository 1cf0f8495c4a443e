"""How saved groups show that a proof of their optimality still applies."""

import hashlib
import marshal
from fractions import Fraction
from typing import Any

from hdg_exact.games.constraints.traits import holders
from hdg_exact.games.lists import ValueList
from hdg_exact.games.partitions import Partition, indexed
from hdg_exact.games.preferences import Preference
from hdg_exact.games.question import FUNCTION, OBJECTIVES, Question
from hdg_exact.games.result import Result, rules_of
from hdg_exact.games.rules import MAKE_UP

_BY_VALUE = 2  # later versions of marshal write equal objects differently if they are shared


def proven_optimum(result: Result) -> str | None:
    """The fingerprint of an exact optimum. With `keep`, groups are best only among a few. A
    function is not saved, so nothing could say that it is still the same."""
    if result.status != "optimal" or not result.exact or result.changes is not None:
        return None
    if result.objective in (None, FUNCTION.name) or result.partition is None:
        return None
    game, tolerated = result.game, len(result.deviators or ())
    question = Question(
        game, rules_of(result).among(game), OBJECTIVES[result.objective or ""], tolerated
    )
    return fingerprint(question, indexed(game, result.partition))


def fingerprint(question: Question, partition: Partition) -> str:
    """A hash of the game, the question and the score, whatever the order of a roster's rows.

    Equally good partitions share it. It starts with a letter, so a spreadsheet keeps it as text.
    """
    assert question.objective
    game, rules = question.game, question.rules.keywords()
    for key in ("apart", "together"):
        rules[key] = sorted(map(sorted, rules[key] or ()))
    for key in MAKE_UP:  # without these rules, it is the hash that earlier releases wrote
        del rules[key]
    for quota in question.rules.all_quotas:
        rules[repr(quota)] = sorted(game.names[agent] for agent in holders(game, quota.trait))
    people = []
    for kind in game.types:
        cls, wish = game.classes[kind.cls : kind.cls + 1], _hashed(_plain(kind.preference))
        people += [(game.names[agent], cls, wish) for agent in kind.members]
    # Only in these models do values depend on the order of the classes.
    classes = game.classes if game.model in ("hdg", "k-tuple") else sorted(game.classes)
    asked = game.model, classes, sorted(people), rules, question.objective.name, question.tolerated
    return "h" + _hashed((ascii(asked), question.score(partition).as_integer_ratio()))


def _plain(preference: Preference) -> list[object]:
    parts: list[object] = [preference.key]
    for part in vars(preference).values():
        if isinstance(part, ValueList):
            parts.append(list(part))
        elif isinstance(part, Fraction):
            parts.append(part.as_integer_ratio())
        else:
            parts.append(part)
    return parts


def _hashed(parts: Any) -> str:
    return hashlib.sha256(marshal.dumps(parts, _BY_VALUE)).hexdigest()[:16]
