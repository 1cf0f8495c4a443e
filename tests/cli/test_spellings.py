"""One spelling for each thing, old spellings that still work, and help pages in sections."""

import re

import click
import pytest

from hdg_exact.cli.main import cli
from tests.cli.commands import replies, run

CONTEXT = click.Context(cli)
COMMANDS = {name: cli.get_command(CONTEXT, name) for name in cli.list_commands(CONTEXT)}


@pytest.mark.parametrize("name", COMMANDS)
def test_help_has_each_option_once_under_one_name(name):
    page = run(name, "--help").stdout
    shown = re.findall(r"^  (?:-\w, )?(--[\w-]+)(,?)", page, re.M)
    options = [p for p in COMMANDS[name].get_params(CONTEXT) if isinstance(p, click.Option)]
    first_names = [next(flag for flag in p.opts if flag[1] == "-") for p in options if not p.hidden]
    assert sorted(shown) == sorted((flag, "") for flag in {*first_names, "--help"})
    assert all(option.help for option in options)
    assert "--workers" not in page and "--reduction" not in page
    assert ("--peak-column" in page) == ("--peak-column" in page.partition("\nReading a roster")[2])


def test_the_first_help_page_has_every_command():
    assert sorted(re.findall(r"^  ([a-z]+)  ", run("--help").stdout, re.M)) == list(COMMANDS)


@pytest.mark.parametrize(
    ("name", "new", "old", "value"),
    [
        *((name, "--threads", "--workers", "3") for name in ("solve", "experiment", "search")),
        *((name, "--to", "--reduction", "nash") for name in ("reduce", "validate")),
    ],
)
def test_an_old_spelling_means_the_same(name, new, old, value):
    def parsed(*words):
        return COMMANDS[name].make_context(name, ["hdg", *words], resilient_parsing=True).params

    assert parsed(new, value) == parsed(old, value) != parsed()


def test_a_plus_joins_classes_everywhere():
    assert run("generate", "usp", "2+3+1").stdout == run("generate", "usp", 2, 3, 1).stdout != ""
    for sizes in ("2+1", "2,1"):
        done = run("search", "hdg", "--sizes", sizes, "--threads", 1, "--time-limit", 0, "--json")
        assert replies(done)[0]["games"]["sizes"] == [2, 1]


def test_the_sizes_of_several_games_are_not_read_as_one():
    for words in (["search", "k-hdg", "--sizes"], ["generate", "usp"]):
        done = run(*words, "1+1,2+2")
        assert done.exit_code == 2 and "one game's class sizes" in done.stderr
