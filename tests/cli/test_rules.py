"""Rules for groups and the notions about swaps, on the command line."""

import json

import pytest

from hdg_exact import Agent, Game, InputError, certify, explain, save
from hdg_exact.methods.brute_force import BruteForce
from tests.agreement import solve_by
from tests.cli.commands import HOSTILE, assert_only_text, replies, run, written

CLASS = Game(
    "hdg",
    ["red", "blue"],
    [
        *(Agent(name, "red", peak=peak) for name, peak in (("Ana", 1), ("Bo Li", "1/2"))),
        *(Agent(name, "blue", peak=peak) for name, peak in (("Cy", 0), ("Di", "1/2"))),
    ],
)


@pytest.fixture
def game(tmp_path):
    save(CLASS, tmp_path / "game.json")
    return tmp_path / "game.json"


def groups_file(game, *groups):
    path = game.with_name("groups.json")
    path.write_text(json.dumps(groups))
    return path


@pytest.mark.parametrize("suffix", ["csv", "xlsx", "json"])
def test_saved_groups_record_the_rules(game, suffix):
    path = game.with_name(f"saved.{suffix}")
    rules = ["--groups", 2, "--apart", "ana", "bo  li", "--together", "Cy", "Ana"]
    (reply,) = replies(run("solve", game, *rules, "-o", path, "--json", "--backend", "brute"))
    assert reply["partition"] == [["Ana", "Cy"], ["Bo Li", "Di"]]
    assert [reply[key] for key in ("groups", "apart", "together")] == [
        *(2, [["Ana", "Bo Li"]], [["Ana", "Cy"]])
    ]
    assert run("check", game, path, "--as-saved", *rules).exit_code == 0
    plain = run("check", game, path)
    assert plain.exit_code == 1
    assert "2 groups that keeps 1 pair apart and 1 pair together. That still holds" in plain.stdout
    other = run("check", game, path, "--as-saved", "--apart", "Cy", "Di")
    assert other.exit_code == 2 and 'saved with --apart "Ana" "Bo Li"' in other.stderr


def test_check_names_each_broken_rule(game):
    path = groups_file(game, ["Ana", "Bo Li"], ["Cy", "Di"])
    rules = ["--groups", 3, "--apart", "Cy", "Di", "--together", "Ana", "Di"]
    done = run("check", game, path, *rules, "--json")
    assert done.exit_code == 1 and replies(done)[0]["stable"] is False
    assert replies(done)[0]["broken_rules"] == [
        "there are 2 groups, but there must be 3",
        "Cy must be apart from Di, but both are in group 2",
        "Ana must be with Di, but they are in group 1 and group 2",
    ]
    assert "Cy must be apart from Di" in run("check", game, path, *rules).stdout
    assert run("check", game, path, "--apart", "Cy", "Dee").exit_code == 2


def test_check_names_a_swap(game):
    path = groups_file(game, ["Ana", "Di"], ["Bo Li", "Cy"])
    assert run("check", game, path, "--stability", "exchange").exit_code == 1
    (reply,) = replies(run("check", game, path, "--stability", "exchange", "--json"))
    assert [(d["agent"], d["partner"], d["after"]) for d in reply["deviations"]] == [
        *(("Ana", "Cy", "1"), ("Cy", "Ana", "1"))
    ]
    kept = run("check", game, path, "--stability", "envy-free", "--together", "Ana", "Di")
    assert kept.exit_code == 0


def test_full_groups_draw_the_hint_to_ask_about_swaps(game):
    path, sizes = groups_file(game, ["Ana", "Di"], ["Bo Li", "Cy"]), ["--min-size", 2]
    reports = (["report", game, *given, "-o", game.with_name("a.html")] for given in ([], [path]))
    for words in (["solve", game], ["enumerate", game], ["check", game, path], *reports):
        assert "--stability exchange" in run(*words, *sizes, "--max-size", 2).stdout
        assert "--stability exchange" in run(*words, *sizes, "--max-size", 2, "--json").stderr
        assert "--stability exchange" not in run(*words, *sizes).output


def test_a_clash_is_an_answer(game):
    rules = ["--apart", "Ana", "Cy", "--together", "Ana", "Cy"]
    for command in ("solve", "enumerate"):
        done = run(command, game, *rules)
        assert done.exit_code == 0 and "but Ana must be apart from Cy" in done.stdout
        assert "--minimize deviators" not in done.output


def test_names_in_rules_stay_text(tmp_path):
    game, pair = written(tmp_path, "hostile"), HOSTILE[:2]
    assert_only_text(run("solve", game, "--apart", *pair, "--together", *pair))
    assert_only_text(run("check", game, groups_file(game, HOSTILE), "--apart", *pair))


@pytest.mark.parametrize(
    "asked",
    [
        *(["--stability", name] for name in ("exchange", "cns", "nash+core")),
        *(["--groups", 2], ["--apart", "Ana", "Cy"], ["--together", "Ana", "Cy"]),
    ],
)
def test_what_cannot_express_a_rule_refuses_it(game, asked):
    out = game.with_name("out")
    for words in (
        ["solve", game, "--certificate", out],
        ["solve", game, "--explain"],
        ["export", game, "--to", "lp", "-o", out],
        ["verify", game, out],
        ["algorithm", "dynamics", game],
    ):
        assert run(*words, *asked).exit_code == 2 and not out.exists(), words


def test_a_method_gets_only_what_its_own_class_expresses(tmp_path):
    class Pruning(BruteForce):
        pass

    with pytest.raises(InputError, match="cannot express a fixed number of groups"):
        solve_by([Pruning()], CLASS, groups=2)
    result = solve_by([BruteForce()], CLASS, groups=2)
    for follow_up in (explain, lambda result: certify(result, tmp_path / "proof")):
        with pytest.raises(InputError, match="cannot express"):
            follow_up(result)


@pytest.mark.parametrize("suffix", ["csv", "xlsx", "json"])
def test_every_command_says_who_moves_from_where_to_where(game, suffix):
    before, after = game.with_name("before.csv"), game.with_name(f"after.{suffix}")
    before.write_text("group,name\nRed,Ana\nRed,Bo Li\nBlue,Cy\nBlue,Ed\n")
    asked = ["--stability", "any", "--apart", "Ana", "Bo Li", "--together", "Bo Li", "Cy"]
    asked += ["--together", "Ana", "Di", "--keep", before]
    (reply,) = replies(done := run("solve", game, *asked, "-o", after, "--json"))
    assert (done.exit_code, reply["status"], reply["moved"]) == (0, "optimal", ["Bo Li"])
    assert reply["labels"] == ["Blue", "Red"] and 'taken to have left: "Ed"' in done.stderr
    page = game.with_name("page.html")
    for words in (
        ["solve", game],
        ["check", game, after],
        ["report", game, "-o", page],
        ["report", game, after, "-o", page],
    ):
        printed = run(*words, *asked).stdout
        assert "Bo Li moves from Red to Blue.\n  Di is new, and joins Red." in printed, words
        assert replies(run(*words, *asked, "--json"))[0]["changes"] == reply["changes"]
        assert words[0] != "report" or "Bo Li moves from Red to Blue." in page.read_text("utf-8")
    listed, total = replies(run("enumerate", game, *asked, "--json"))
    assert (listed["moved"], total["count"]) == (["Bo Li"], 1)


def test_earlier_groups_stay_text_and_are_never_ignored(tmp_path):
    game = written(tmp_path, "hostile")
    before, out = groups_file(game, HOSTILE), tmp_path / "out"
    assert_only_text(run("solve", game, "--keep", before, "--apart", *HOSTILE[:2]))
    for words in (["solve", "--certificate", out], ["solve", "--explain"], ["export", "-o", out]):
        assert run(*words, game, "--keep", before).exit_code == 2 and not out.exists(), words
    with pytest.raises(InputError, match="cannot express --keep"):
        certify(solve_by([BruteForce()], CLASS, stability="any", keep=[["Ana"]]), out)
