import json

import pytest
from click.testing import CliRunner

from hdg_exact import load
from hdg_exact.cli.main import cli
from tests.oracle import Oracle


def run(words, *more):
    return CliRunner().invoke(cli, ["search", "--workers", "1", *words.split(), *map(str, more)])


@pytest.mark.parametrize(("domain", "shown"), [("strict", " > "), ("dichotomous", "approves ")])
def test_a_found_game_is_shown_and_saved(tmp_path, domain, shown):
    path = tmp_path / "game.json"
    reply = run(f"hdg --up-to 5 --stability strict-core --domain {domain} -o", path)
    assert reply.exit_code == 0
    assert "has no strictly core-stable partition" in reply.stdout
    assert shown in reply.stdout
    assert not Oracle(load(path), "strict-core").stable()


def test_json_is_one_line_with_the_game(tmp_path):
    path = tmp_path / "game.json"
    reply = json.loads(run("k-tuple --sizes 1,1,1 --stability is --json -o", path).stdout)
    assert (reply["format"], reply["status"]) == ("hdg-search-result/1", "found")
    assert reply["game"] == json.loads(path.read_text())
    assert [case["sizes"] for case in reply["cases"]] == [[1, 1, 1]]


def test_none_states_what_is_proven():
    reply = run("k-hdg --classes 3 --agents 4 --stability is --domain weak")
    assert reply.exit_code == 0
    assert reply.stdout.startswith(
        "Every k-hdg game with weak preferences and 4 agents in at most 3 classes "
        "has an individually stable partition.\nProof: 4 cases"
    )


@pytest.mark.parametrize(
    ("words", "said"),
    [
        (
            "hdg --up-to 4 --types 3 --stability core+exchange --min-size 2 --max-size 2",
            "Every hdg game with strict preferences and up to 4 agents of at most 3 types has a "
            "core-stable and exchange-stable partition into groups of 2, if its agents can be",
        ),
        (
            "anonymous --up-to 3 --cycle-from grand",
            "In this game of 2 agents the dynamics of Nash stability can cycle from the grand",
        ),
    ],
)
def test_the_answer_names_the_whole_question(words, said):
    assert run(words).stdout.startswith(said)


def test_a_time_limit_claims_only_what_was_proven(tmp_path):
    path = tmp_path / "search.json"
    run("anonymous --up-to 3 --stability is --checkpoint", path)
    reply = run("anonymous --up-to 9 --stability is --time-limit 0 --checkpoint", path)
    assert reply.exit_code == 3
    assert "Undecided: the time limit was reached" in reply.stdout
    assert "up to 3 agents" in reply.stdout


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("hdg", "exactly one of --sizes"),
        ("hdg --sizes 2,x", "--sizes: expected one game"),
        ("hdg --sizes 2,2 -o no/such/folder.json", "a folder that exists"),
        ("hdg --sizes 2,2 -o same.json --checkpoint same.json", "a file each"),
    ],
)
def test_bad_options(words, message):
    reply = run(words)
    assert reply.exit_code == 2
    assert message in reply.stderr
