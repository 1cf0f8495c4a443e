import json
import subprocess
import sys

import pytest
from click.testing import CliRunner

from hdg_exact import Agent, Game, is_stable, load, save
from hdg_exact.cli.main import cli
from hdg_exact.generators import generate


def run(*words):
    return CliRunner().invoke(cli, list(map(str, words)))


@pytest.fixture
def path(tmp_path):
    save(generate("upsp", (4, 3), seed=2), tmp_path / "game.json")
    return tmp_path / "game.json"


@pytest.mark.parametrize("name", ["balanced", "bei", "dynamics", "xp"])
def test_each_algorithm_replies_as_solve_does(name, path):
    done = run("algorithm", name, path, "--json")
    reply = json.loads(done.stdout)
    assert (done.exit_code, reply["status"], reply["game"]) == (0, "found", str(path))
    assert is_stable(load(path), reply["partition"], reply["stability"])


def test_a_game_outside_the_domain_does_not_stop_the_others(path, tmp_path):
    agents = [Agent(str(size), approves=[size]) for size in (1, 2, 3)]
    save(Game("anonymous", None, agents), tmp_path / "sizes.json")
    done = run("algorithm", "one-size", path, tmp_path / "sizes.json", "--json")
    first, second = map(json.loads, done.stdout.splitlines())
    assert (done.exit_code, first["status"], second["status"]) == (2, "error", "found")
    assert str(path) in first["message"]


def test_dynamics_from_a_file_with_a_trace_and_a_limit(path, tmp_path):
    start = [[name] for name in load(path).names]
    (tmp_path / "start.json").write_text(json.dumps(start))
    words = ["algorithm", "dynamics", path, "--start", tmp_path / "start.json", "--trace"]
    done = run(*words, "--max-steps", 1, "--json")
    reply = json.loads(done.stdout)
    assert (done.exit_code, reply["status"], reply["converged"]) == (3, "unknown", False)
    assert (reply["start"], len(reply["trace"]), len(reply["end"])) == (start, 1, 6)
    assert "Step 2: " in run(*words).stdout


@pytest.mark.parametrize("option", [["--trace"], ["--start", "grand"], ["--stability", "nash"]])
def test_an_option_that_would_be_ignored_is_refused(option, path):
    assert run("algorithm", "balanced", path, *option).exit_code == 2


def test_the_heuristics_import_nothing_heavy(path):
    script = (
        "import sys, hdg_exact; from hdg_exact.algorithms import run_algorithm\n"
        "for name in ('balanced', 'bei', 'dynamics'):\n"
        "    run_algorithm(hdg_exact.load(sys.argv[1]), name)\n"
        "sys.exit(bool({'numpy', 'numba', 'networkx'} & set(sys.modules)))"
    )
    assert subprocess.run([sys.executable, "-c", script, path], check=False).returncode == 0


def test_a_generated_game_holds_the_command_that_makes_it():
    first = run("generate", "approval", 2, 3, 1, "--approved", 2, "--seed", 9).stdout
    assert run(*json.loads(first)["description"].split()[1:]).stdout == first


def test_several_games_go_to_several_files(tmp_path):
    words = ["generate", "symSP", 3, 2, "--count", 2, "--seed", 4, "-o"]
    assert run(*words, tmp_path / "one.json").exit_code == 2
    assert run(*words, tmp_path / "g{seed}.json").exit_code == 0
    assert sorted(file.name for file in tmp_path.iterdir()) == ["g4.json", "g5.json"]
    assert load(tmp_path / "g5.json") == generate("symsp", (3, 2), seed=5)
