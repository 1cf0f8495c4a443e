import os
import subprocess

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
