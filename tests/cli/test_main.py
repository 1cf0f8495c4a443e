import os
import subprocess

import pytest

from hdg_exact import load_partition
from tests.cli.commands import GAMES, replies, run, written
from tests.cli.processes import COMMAND, PATIENCE


def test_a_misspelt_command_gets_the_nearest():
    done = run("solv")
    assert done.exit_code == 2 and 'did you mean "solve"?' in done.stderr


def test_a_closed_pipe_is_no_failed_check_and_loses_no_groups(tmp_path):
    game, groups = written(tmp_path, "pairs"), tmp_path / "groups.csv"
    reading, writing = os.pipe()
    os.close(reading)
    with os.fdopen(writing) as pipe:
        done = subprocess.run(
            [*COMMAND, "solve", game, "--stability", "is", "-o", groups],
            stdout=pipe,
            stderr=subprocess.PIPE,
            timeout=PATIENCE,
        )
    assert (done.returncode, done.stderr) == (141, b"")
    assert sum(map(len, load_partition(GAMES["pairs"], groups))) == 3


def test_an_unusable_output_path_still_gets_its_json_line(tmp_path):
    for option in ("-o", "--certificate"):
        game = written(tmp_path, "pairs")
        done = run("solve", game, option, game, "--json")
        assert (done.exit_code, [reply["status"] for reply in replies(done)]) == (2, ["error"])


def test_an_old_groups_file_is_not_passed_off_as_the_answer(tmp_path):
    game, groups = written(tmp_path, "chase"), tmp_path / "groups.csv"
    assert "was not written" in run("solve", game, "-o", groups).stderr
    groups.write_text("old")
    done = run("solve", game, "-o", groups)
    assert (done.exit_code, groups.read_text()) == (0, "old")
    assert "still holds what it held before" in done.stderr


def test_a_limit_is_not_ignored_when_counting(tmp_path):
    done = run("enumerate", written(tmp_path, "pairs"), "--count", "--limit", 1)
    assert done.exit_code == 2 and "--time-limit" in done.stderr


def test_a_dash_never_becomes_a_file(tmp_path, monkeypatch):
    game = written(tmp_path, "pairs")
    monkeypatch.chdir(tmp_path)
    assert run("generate", "usp", 2, "-o", "-").stdout == run("generate", "usp", 2).stdout
    assert run("export", game, "--to", "lp", "-o", "-").exit_code == 2
    assert list(tmp_path.iterdir()) == [game]


def test_an_empty_output_path_is_refused(tmp_path):
    assert run("solve", written(tmp_path, "pairs"), "-o", "").exit_code == 2


def test_a_misspelt_start_gets_the_nearest(tmp_path):
    done = run("algorithm", "dynamics", written(tmp_path, "pairs"), "--start", "singleton")
    assert done.exit_code == 2 and 'did you mean "singletons"?' in done.stderr


def test_equal_size_limits_read_as_one_size(tmp_path):
    done = run("solve", written(tmp_path, "pairs"), "--min-size", 3, "--max-size", 3)
    assert done.stdout.startswith("A Nash-stable partition into groups of 3 exists.")


@pytest.mark.parametrize("fault", [EOFError, KeyError, MemoryError, PermissionError])
def test_an_unexpected_error_is_named_and_is_no_failed_check(tmp_path, monkeypatch, fault):
    def fail(*_, **__):
        raise fault("the cause")

    monkeypatch.setattr("hdg_exact.cli.reading.load", fail)
    done = run("solve", written(tmp_path, "pairs"))
    assert done.exit_code == 4 and "the cause" in done.stderr and "Aborted" not in done.stderr
    assert f"error: an unexpected {fault.__name__}" in done.stderr
