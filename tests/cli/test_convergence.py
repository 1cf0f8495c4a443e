import json
from xml.etree import ElementTree

import pytest

from hdg_exact import Agent, Game, convergence, save_convergence
from tests.cli.commands import assert_only_text, replies, run, written


def texts(path):
    return [element.text for element in ElementTree.parse(path).findall(".//{*}text")]


def test_false_is_an_answer(tmp_path):
    done = run("convergence", written(tmp_path, "chase"), "--start", "singletons", "--json")
    (reply,) = replies(done)
    assert (done.exit_code, reply["possible"], reply["necessary"]) == (0, False, False)
    assert (reply["path"], reply["cycle"]) == (None, [[["r"], ["b"]], [["r", "b"]], [["r"], ["b"]]])
    assert [move["agent"] for move in reply["cycle_moves"]] == ["b", "r"]


def test_a_start_is_read_from_a_file(tmp_path):
    start = tmp_path / "start.json"
    start.write_text(json.dumps([["r", "b"]]))
    done = run("convergence", written(tmp_path, "chase"), "--start", start, "--stability", "is")
    assert "A shortest path, of 1 step:\n  0. {r, b}\n" in done.stdout
    assert "every sequence of deviations is finite" in done.stdout


def test_undecided_is_null_with_exit_code_3(tmp_path):
    done = run("convergence", written(tmp_path, "chase"), "--start=any", "--time-limit=0", "--json")
    (reply,) = replies(done)
    assert (done.exit_code, reply["possible"], reply["necessary"]) == (3, None, None)


def test_names_stay_text_in_words_and_pictures(tmp_path):
    picture = tmp_path / "cycle.svg"
    assert_only_text(run("convergence", written(tmp_path, "hostile"), "--start=any", "-o", picture))
    assert "A partition that reaches no stable one" in texts(picture)
    assert "李 #1" in texts(picture)


def test_the_picture_of_a_long_path_keeps_its_ends(tmp_path):
    game = Game("anonymous", None, [Agent("a", peak=1, count=30)])
    save_convergence(convergence(game, "individual", start="grand"), tmp_path / "path.svg")
    assert {"0", "7 steps", "29", "+22", "and 6 more groups"} <= set(texts(tmp_path / "path.svg"))


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("", "--start"),
        ("--start singleton", 'did you mean "singletons"'),
        ("--start any --stability exchange", '"individual" or "nash"'),
        ("--start any -o cycle.html", ".svg, .png or .tex"),
    ],
)
def test_bad_options(tmp_path, words, message):
    done = run("convergence", written(tmp_path, "chase"), *words.split())
    assert done.exit_code == 2
    assert message in done.stderr
