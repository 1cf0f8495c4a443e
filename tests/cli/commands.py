"""Run a command in this process, on games that the tests of several commands share."""

import json

from click.testing import CliRunner

from hdg_exact import Agent, Game, save
from hdg_exact.cli.main import cli

HOSTILE = [
    "\x1b[2J\x07",
    "[bold]x[/]",
    "a\nb 0\r",
    '"; End \\',
    "\u202eמשה",
    "李 #1",
    "x1 + x2 >= 1",
]

GAMES = {
    "chase": Game(
        "hdg", ["red", "blue"], [Agent("r", "red", ranking=[1]), Agent("b", "blue", peak="1/2")]
    ),
    "pairs": Game(
        "hdg",
        ["red", "blue"],
        [Agent("r", "red", approves=["1/2"], count=2), Agent("b", "blue", approves=["1/2"])],
    ),
    "hostile": Game(
        "hdg",
        ["\x1b[31mred", "blue\r"],
        [Agent(name, "\x1b[31mred", ranking=[1]) for name in HOSTILE[1:]]
        + [Agent(HOSTILE[0], "blue\r", peak=1)],
    ),
}


def written(folder, name):
    save(GAMES[name], folder / f"{name}.json")
    return folder / f"{name}.json"


def run(*words):
    return CliRunner().invoke(cli, list(map(str, words)), catch_exceptions=False, color=True)


def replies(done):
    return list(map(json.loads, done.stdout.splitlines()))


def assert_only_text(done):
    output = (done.stdout_bytes + done.stderr_bytes).decode()
    assert "\\x1b[" in output
    assert not any(char in output for char in "\x1b\x07\r\u202e")
