import json
import re
import sys
from dataclasses import replace
from pathlib import Path

import pytest
from click.testing import CliRunner

from hdg_exact import load
from hdg_exact.cli.main import cli
from hdg_exact.reductions import load_x3c, reduce
from hdg_exact.validation import METHODS, crosschecks

ROOT = Path(__file__).parents[2]
YES, NO = (str(ROOT / "instances" / "x3c" / f"six-{word}.json") for word in ("yes", "no"))
GAME = str(ROOT / "instances" / "erratum-xp-join.json")


@pytest.fixture(autouse=True)
def in_a_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", list(sys.path))


def run(*arguments):
    return CliRunner().invoke(cli, arguments, catch_exceptions=False)


def replies(result):
    return [json.loads(line) for line in result.stdout.splitlines()]


def test_reduce_writes_or_prints_the_game():
    (reply,) = replies(run("reduce", YES, "--to", "individual", "-o", "game.json", "--json"))
    assert load("game.json") == reduce(load_x3c(YES), "individual")
    assert (reply["agents"], reply["stability"]) == (19, "individual")
    assert run("reduce", YES, "--to", "individual").stdout == Path("game.json").read_text()


def test_reduce_does_not_write_over_its_input():
    Path("sets.txt").write_text("1 2 3")
    assert run("reduce", "sets.txt", "--to", "nash", "-o", "./sets.txt").exit_code == 2
    assert Path("sets.txt").read_text() == "1 2 3"


def test_validate_gives_one_line_an_instance_even_after_an_error():
    result = run("validate", YES, "missing.txt", NO, "--json")
    lines = [(reply["has_cover"], reply["valid"]) for reply in replies(result)]
    assert lines == [(True, True), (None, None), (False, True)]
    assert result.exit_code == 2
    assert not Path("counterexamples").exists()


def test_validate_generated_instances():
    result = run("validate", "--random", "2", "--all", "--max-elements", "6", "--max-sets", "3")
    assert result.exit_code == 0
    assert "random 2: valid (6 elements, 3 sets, has no cover)" in result.stdout
    assert re.search(r"\n(\d+) instances: \1 valid.\n$", result.stdout)


def test_validate_refutes_the_printed_dichotomous_reduction():
    result = run("validate", NO, "--reduction", "nash-dichotomous-literal", "--json")
    (reply,) = replies(result)
    smallest = reply["reductions"][0]["counterexample"]
    assert (result.exit_code, reply["valid"]) == (1, False)
    assert (len(smallest["elements"]), smallest["sets"], smallest["minimal"]) == (3, [], True)
    folder = Path(smallest["saved"])
    assert run("check", str(folder / "game.json"), str(folder / "partition.json")).exit_code == 0


def test_a_failure_is_reported_even_if_it_cannot_be_saved():
    Path("taken").write_text("")
    result = run("validate", NO, "--to", "nash-dichotomous-literal", "--save-to", "taken")
    assert result.exit_code == 1
    assert "Minimal instance: elements {" in result.stdout
    assert "cannot be made" in result.stderr


@pytest.mark.parametrize("name", ["no_stalkers:NoStalkers", "no_stalkers.py:NoStalkers"])
def test_the_manuals_own_reduction(name):
    page = (ROOT / "docs" / "own-reductions.md").read_text(encoding="utf-8")
    Path("no_stalkers.py").write_text(re.search(r"# no_stalkers.py\n(.*?)```", page, re.S)[1])
    result = run("validate", NO, "--reduction", name)
    assert result.exit_code == 1
    assert "no-stalkers: the instance has no cover, but a partition" in result.stdout


def test_validate_undecided():
    result = run("validate", YES, "--time-limit", "0", "--json")
    assert (result.exit_code, replies(result)[0]["valid"]) == (3, None)


def test_crosscheck_given_and_random_games():
    methods = ["--method", "auto", "--method", "brute"]
    result = run("crosscheck", GAME, "--random", "3", "--min-size", "3", *methods, "--json")
    assert result.exit_code == 0
    assert [reply["agree"] for reply in replies(result)] == [True] * 4


def test_crosscheck_with_nothing_to_compare_is_undecided():
    result = run("crosscheck", GAME, "--method", "brute")
    assert result.exit_code == 3
    assert "fewer than two methods apply" in result.stdout


@pytest.mark.parametrize(
    ("fields", "code"), [({"status": "none", "partition": None}, 1), ({"crash": True}, 4)]
)
def test_crosscheck_catches_a_broken_method(monkeypatch, fields, code):
    brute = METHODS["brute"]
    methods = {"brute": brute, "broken": lambda game, **q: replace(brute(game, **q), **fields)}
    monkeypatch.setattr(crosschecks, "METHODS", {"unpresolved": METHODS["unpresolved"], **methods})
    result = run("crosscheck", GAME, "--stability", "is", "--exists-only", "--json")
    (reply,) = replies(result)
    assert (result.exit_code, reply["agree"]) == (code, False)
    assert load(Path(reply["questions"][0]["counterexample"]["saved"]) / "game.json").n == 1


@pytest.mark.parametrize(
    "arguments",
    [
        ["validate"],
        ["validate", YES, "--max-sets", "3"],
        ["validate", "--random", "1", "--max-elements", "3"],
        ["validate", YES, "--reduction", "nosh"],
        ["validate", YES, "--time-limit", "nan"],
        ["crosscheck"],
        ["crosscheck", GAME, "--time-limit", "nan"],
        ["crosscheck", GAME, "--stability", "nosh"],
        ["crosscheck", GAME, "--exists-only", "--maximize", "welfare"],
        ["crosscheck", "--random", "1", "--min-size", "50"],
    ],
)
def test_bad_usage(arguments):
    result = run(*arguments)
    assert (result.exit_code, result.stdout) == (2, "")
