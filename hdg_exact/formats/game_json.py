"""The game file, format hdg/1."""

import json
from typing import Any

from hdg_exact.errors import InputError, quoted, require_known
from hdg_exact.formats.exact_json import parse_json, require_format
from hdg_exact.games.agents import Entry
from hdg_exact.games.game import Game

FORMAT = "hdg/1"
TEMPLATE_FAMILY = "hdg-template"  # a game file in which some preferences are left open
_KEYS = ("format", "model", "classes", "agents", "title", "description")


def parse_game(text: str) -> Game:
    return from_document(parse_json(text))


def from_document(document: Any) -> Game:
    """The game in a parsed game file."""
    if isinstance(document, dict) and str(document.get("format")).startswith(TEMPLATE_FAMILY):
        raise InputError('this is a template, not a game; "hdg-exact complete" fills it in')
    return Game(**keywords_in(document, "hdg"), warn=False)


def keywords_in(document: Any, family: str) -> dict[str, Any]:
    """All but the format of a parsed game file or template, with the keys checked."""
    if not isinstance(document, dict):
        noun = "template" if family == TEMPLATE_FAMILY else "game"
        raise InputError(
            f'a {noun} is an object with "format": "{family}/1", not {quoted(document)}'
        )
    if "format" in document:  # first, since a newer format may have other keys
        require_format(document, family, 1)
    require_known("key", _KEYS, *document)
    require_format(document, family, 1)
    for key in ("model", "agents"):
        if key not in document:
            raise InputError(f'"{key}" is missing')
    return {key: value for key, value in document.items() if key != "format"}


def to_document(game: Game) -> dict[str, Any]:
    head = {
        "format": FORMAT,
        "title": game.title,
        "description": game.description,
        "model": game.model,
        "classes": list(game.classes) or None,
        "agents": [_agent(game, entry) for entry in game.entries],
    }
    return {key: value for key, value in head.items() if value is not None}


def format_game(game: Game) -> str:
    return format_document(to_document(game))


def format_document(document: dict[str, Any]) -> str:
    """The text of a game file or template, with one agent a line."""
    document = dict(document)
    agents = ",\n".join(f"    {_dumps(agent)}" for agent in document.pop("agents"))
    head = "".join(f'  "{key}": {_dumps(value)},\n' for key, value in document.items())
    return f'{{\n{head}  "agents": [\n{agents}\n  ]\n}}\n'


def _agent(game: Game, entry: Entry) -> dict[str, object]:
    agent: dict[str, object] = {"name": entry.name}
    if game.classes:
        agent["class"] = game.classes[entry.cls]
    if entry.count != 1:
        agent["count"] = entry.count
    agent[entry.preference.key] = entry.preference.written(game.model)
    return agent


def _dumps(value: object) -> str:
    return json.dumps(value, ensure_ascii=False)
