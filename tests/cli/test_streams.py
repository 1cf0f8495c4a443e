"""Standard streams that are closed or full, through the real command."""

import json
import subprocess
from pathlib import Path

import pytest

from hdg_exact import Agent, Game, save
from tests.cli.commands import written
from tests.cli.processes import COMMAND, PATIENCE

pytestmark = pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs /dev/full")

FULL = "error: standard output cannot be written: No space left on device\n"


@pytest.fixture(autouse=True)
def games(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    written(tmp_path, "pairs")
    written(tmp_path, "chase")
    save(Game("anonymous", None, [Agent("a", peak=2, count=40)]), "many.json")


def shell(line):
    command = ["sh", "-c", f'exec "$@" {line}', "sh", *COMMAND]
    return subprocess.run(command, capture_output=True, text=True, timeout=PATIENCE)


@pytest.mark.parametrize("redirection", ["2>&-", "2>/dev/full", "<&- 2>&-"])
def test_the_answer_does_not_need_standard_error(redirection):
    done = shell(f"solve chase.json --backend sat --json {redirection}")  # it prints a hint there
    assert (done.returncode, json.loads(done.stdout)["status"]) == (0, "none")


@pytest.mark.parametrize("words", ["solve missing.json", "solve --nonsense"])
def test_an_error_that_cannot_be_shown_keeps_its_exit_code(words):
    assert shell(f"{words} 2>/dev/full").returncode == 2


@pytest.mark.parametrize(
    "words", ["--help", "generate usp 2+2", "enumerate many.json --stability any --distinguish"]
)
def test_a_full_standard_output_is_named_and_stops_the_command(words):
    done = shell(f"{words} >/dev/full")
    assert (done.returncode, done.stderr) == (2, FULL)


@pytest.mark.parametrize(
    "words", ["solve pairs.json --stability is", "search hdg --sizes 1+1 --threads 1"]
)
def test_a_full_standard_output_loses_no_file(words):
    done = shell(f"{words} -o saved.json >/dev/full")
    assert done.returncode == 2 and done.stderr.endswith(FULL)
    assert json.loads(Path("saved.json").read_text())["format"].startswith("hdg")


def test_a_closed_standard_output_only_discards_the_answer():
    done = shell("solve pairs.json --stability is --backend sat -o saved.json >&-")
    assert (done.returncode, done.stderr, Path("saved.json").exists()) == (0, "", True)
