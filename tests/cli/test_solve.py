import json
import subprocess
import sys
from dataclasses import replace

import pytest

from hdg_exact import SolverError, load_partition, solve
from tests.cli.commands import GAMES, HOSTILE, assert_only_text, replies, run, written


@pytest.fixture
def chase(tmp_path):
    return written(tmp_path, "chase")


@pytest.fixture
def pairs(tmp_path):
    return written(tmp_path, "pairs")


def test_the_answer_comes_first_and_then_the_groups(pairs):
    done = run("solve", pairs, "--stability", "is", "--maximize", "welfare")
    lines = done.stdout.splitlines()
    assert (done.exit_code, done.stderr) == (0, "")
    assert lines[0] == "This is an individually stable partition with the highest welfare."
    assert "1 red + 1 blue" in done.stdout and "Welfare: 2/3 (0.666667)" in lines


def test_none_is_an_answer_with_a_way_out(chase):
    done = run("solve", chase)
    assert done.exit_code == 0 and done.stdout.startswith("No Nash-stable partition exists.")
    assert "--minimize deviators" in done.stdout
    assert "only 1 person would move" in run("solve", chase, "--minimize", "deviators").stdout


def test_json_is_one_line_a_game_and_a_bad_file_stops_no_other(chase, pairs, tmp_path):
    paths = [chase, tmp_path / "missing.json", pairs]
    done = run("solve", *paths, "--maximize", "welfare", "--json")
    assert done.exit_code == 2 and "missing.json" in done.stderr
    assert [(r["game"], r["status"], r["welfare"], r["bound"]) for r in replies(done)] == [
        (str(chase), "none", None, None),
        (str(paths[1]), "error", None, None),
        (str(pairs), "optimal", "2/3", "2/3"),
    ]


def test_a_time_limit_gives_unknown_and_exit_code_3(chase, tmp_path):
    done = run("solve", chase, "--time-limit", 0, "--certificate", tmp_path / "proof", "--explain")
    assert done.exit_code == 3 and done.stdout.startswith("Undecided")
    assert "no answer to certify" in done.stdout and not (tmp_path / "proof").exists()


@pytest.mark.parametrize(
    "words",
    [
        ["--stability", "nsah"],
        ["--maximize", "welfare", "--minimize", "welfare"],
        ["--min-size", "3"],
        ["--time-limit", "nan"],
        ["--time-limit", "-1"],
        ["-o", "no/such/folder.csv"],
        ["--certificate", "no/such/folder"],
        ["--certificate", ""],
        ["--certificate", "proof", "second.json"],
        ["-o", "groups.csv", "second.json"],
    ],
)
def test_bad_usage_is_exit_code_2_and_no_answer(chase, words, monkeypatch):
    monkeypatch.chdir(chase.parent)
    done = run("solve", chase, *words)
    assert (done.exit_code, done.stdout) == (2, "") and done.stderr


def test_the_groups_are_saved_but_never_over_the_game(pairs, tmp_path):
    [reply] = replies(run("solve", pairs, "-o", tmp_path / "groups.csv", "--json"))
    saved = load_partition(GAMES["pairs"], tmp_path / "groups.csv")
    assert list(map(list, saved)) == reply["partition"]
    before = pairs.read_text()
    for option in ("-o", "--certificate"):
        assert run("solve", pairs, option, pairs).exit_code == 2
    assert pairs.read_text() == before


def test_a_certificate_and_an_explanation_are_part_of_the_one_line(chase, pairs, tmp_path):
    words = ["--certificate", tmp_path / "proof", "--explain", "--json"]
    [reply] = replies(run("solve", chase, *words))
    assert (reply["certificate"]["status"], reply["explanation"]["agents"]) == ("none", ["r", "b"])
    assert run("verify", chase, tmp_path / "proof").exit_code == 0
    [reply] = replies(run("solve", pairs, *words))
    assert (reply["certificate"]["status"], reply["explanation"]) == ("found", None)
    assert run("verify", chase, tmp_path / "proof").exit_code == 1


def test_a_failed_certificate_keeps_the_answer(chase, tmp_path, monkeypatch):
    def crash(*_, **__):
        raise SolverError("its process was killed")

    monkeypatch.setattr("hdg_exact.cli.commands.solve.certify", crash)
    done = run("solve", chase, "--certificate", tmp_path / "proof")
    assert done.exit_code == 4 and done.stdout.startswith("No Nash-stable partition exists.")
    assert done.stderr == "error: no certificate was written: its process was killed\n"


def test_an_answer_that_its_certificate_refutes_is_not_shown(pairs, tmp_path, monkeypatch):
    false = replace(solve(GAMES["pairs"]), status="none", partition=None)
    monkeypatch.setattr("hdg_exact.cli.commands.solve.solve", lambda *_, **__: false)
    done = run("solve", pairs, "--certificate", tmp_path / "proof", "--json")
    assert (done.exit_code, replies(done)[0]["status"]) == (4, "error")


def test_names_stay_text(tmp_path):
    path, proof = written(tmp_path, "hostile"), tmp_path / "\x1b[2J\x07"
    assert_only_text(run("solve", path, "--explain"))
    done = run("solve", path, "--stability", "is", "--maximize", "welfare", "--certificate", proof)
    assert_only_text(done)
    assert "[bold]x[/]" in done.stdout and "李 #1" in done.stdout
    assert run("verify", path, proof).exit_code == 0
    done = run("solve", path, "--stability", "is", "--json")
    assert sorted(sum(replies(done)[0]["partition"], [])) == sorted(HOSTILE)  # noqa: RUF017


def test_help_loads_no_solver():
    script = (
        "import json, sys; from hdg_exact.cli.main import cli; "
        "cli(['--help'], standalone_mode=False); print(json.dumps(list(sys.modules)))"
    )
    *text, modules = subprocess.check_output([sys.executable, "-c", script], text=True).splitlines()
    heavy = {"pysat", "ortools", "pulp", "highspy", "dratify", "cdclkit", "numba", "numpy", "scipy"}
    assert any(line.split()[:1] == ["verify"] for line in text)
    assert not heavy & set(json.loads(modules))
