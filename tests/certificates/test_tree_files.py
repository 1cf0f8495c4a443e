"""Trees as users meet them: written by `certify`, and read by `verify` or by the checker alone."""

import ast
import json
import re
import shutil
import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import pytest

from hdg_exact import Agent, Game, InputError, load, save, solve
from hdg_exact.certificates import certify, checker, verify
from hdg_exact.certificates.certificate import game_hash
from hdg_exact.certificates.checker import Claim, Rejected, check, replay
from hdg_exact.certificates.prover import trees
from hdg_exact.certificates.trees import claim_of
from hdg_exact.games.question import Question
from hdg_exact.generators import generate
from tests.agreement import random_options
from tests.certificates.helpers import CHASE, answer, edit_manifest
from tests.cli.commands import run
from tests.oracle import random_game

ROOT = Path(__file__).parents[2]
STORED = Path(__file__).parent / "tree1"  # as released: never regenerate these


@pytest.fixture
def folder(tmp_path):
    return shutil.copytree(STORED / "better", tmp_path / "proof")


def assert_both_reject(folder, reason):
    verdict = verify(load(folder / "game.json"), folder)
    assert not verdict.valid and re.search(reason, verdict.message)
    with pytest.raises(Rejected, match=reason):
        check(folder / "game.json", folder)


@pytest.mark.parametrize("name", ["none", "better", "peaks"])
def test_a_stored_tree_verifies(name):
    status, game = "none" if name == "none" else "optimal", STORED / name / "game.json"
    verdict = verify(load(game), STORED / name)
    assert verdict.status == status and "stand-alone checker" in verdict.evidence[-1]
    assert check(game, STORED / name).startswith(status)


def test_the_checker_runs_alone(folder):
    source = Path(shutil.copy(checker.__file__, folder))
    nodes = list(ast.walk(ast.parse(source.read_text("utf-8"))))
    assert not [n for n in nodes if isinstance(n, ast.Constant) and isinstance(n.value, float)]
    command = [sys.executable, "-I", "-S", "checker.py", "game.json", "."]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    assert done.returncode == 0 and done.stdout.startswith("valid: optimal (individual stability")
    (folder / "certificate.json").write_text("[]")
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    assert (done.returncode, done.stdout) == (1, "") and done.stderr.startswith("not confirmed")


def test_the_examples_on_the_page_are_valid():
    page = (ROOT / "docs/proof-format.md").read_text("utf-8")
    none, pairs, better = re.findall(r"^```(?:tree|json)\n(.*?)^```", page, re.M | re.S)
    triangle = (ROOT / "instances/triangle.json").read_text()
    claim = {"stability": "individual", "objective": "max-welfare", "min_size": 1, "max_size": None}
    for game, tree, bound, leaves in ((triangle, none, None, 4), (pairs, better, "2/3", 1)):
        assert (
            replay(Claim(checker.Game(json.loads(game)), claim | {"bound": bound}), tree) == leaves
        )


def test_it_reads_every_spelling_of_a_game_file(tmp_path):
    (tmp_path / "game.json").write_text(
        """{"format": "hdg/1", "model": "hdg", "classes": ["r", "b"], "agents": [
        {"name": "a", "class": "r", "ranking": [["2 / 3", "50%", "7/9"], [], 0.25], "count": "2"},
        {"name": "b", "class": "r", "peak": 0.1},
        {"name": "c", "class": "b", "approves": [0, ".5", 0.33], "count": 3},
        {"name": "d", "class": "b", "utilities": {"2/4": 1e-1, "0": "-1/3", "40%": "2E1"}}]}"""
    )
    with pytest.warns(UserWarning):
        game = load(tmp_path / "game.json")
    result = answer(game, stability="individual", maximize="welfare")
    certify(result, tmp_path)
    assert f"value {result.value}, bound {result.value}" in check(tmp_path / "game.json", tmp_path)


def test_small_answers_get_trees_wherever_one_can_express_them(tmp_path):
    names = set()
    for seed in range(24):
        game = random_game(seed) if seed % 2 else generate("impartial", (3, 3), seed=seed)
        result = answer(game, **random_options(seed, game, checker.NOTIONS[seed % 3]))
        verdict = certify(result, tmp_path)
        assert (verdict.status, verdict.bound) == (result.status, result.bound), seed
        names |= {path.name for path in tmp_path.glob("*.tree")}
        if not result.deviators:
            save(game, tmp_path / "game.json")
            assert check(tmp_path / "game.json", tmp_path).startswith(result.status), seed
    assert names == {"none.tree", "better.tree"}
    assert "fewer.tree" in certify(answer(CHASE, minimize="deviators"), tmp_path).evidence[1]


@pytest.mark.parametrize(("stability", "status"), [("nash", "none"), ("individual", "optimal")])
def test_a_game_beyond_a_formula_is_certified(tmp_path, stability, status):
    game = generate("impartial", (20, 20), seed=1)
    result = solve(game, stability, maximize="welfare", threads=1)
    assert certify(result, tmp_path).status == status


def test_a_long_proof_is_preceded_by_one_of_a_looser_bound(monkeypatch):
    monkeypatch.setattr("hdg_exact.certificates.prover._FIRST_BRANCHES", 1)
    game = load(STORED / "better/game.json")
    question = Question.of(game, "individual", minimize="welfare")
    score = -verify(game, STORED / "better").value
    (loose, first), (exact, second) = trees(question, score)
    assert score == exact < loose < score + 1
    assert replay(claim_of(question, loose), first.steps) == 1
    assert replay(claim_of(question, exact), second.steps) > 1


@pytest.mark.parametrize(
    ("damage", "reason"),
    [
        (lambda tree: "", "line 1 is not a step"),
        (lambda tree: tree[: tree.index("closed", len(tree) // 2)], "cut short"),
        (lambda tree: tree + "closed\n", r"line \d+ is not a step"),
        (lambda tree: "closed\n", "line 1, closed: the node is not shown to be empty"),
        (lambda tree: "__init__\n" + tree, "line 1 is not a step"),
        (lambda tree: "narrow\n" * 2 + tree, "line [12], narrow: it changes nothing"),
        (lambda tree: "narrow\n" * 10**6 + tree, "more than 1,000,000 steps"),
        (lambda tree: f"bound {'9' * 10**6}\nclosed\n", "line 1 is not a step"),
        (lambda tree: f"bound{' 1' * 10**6}\nclosed\n", "line 1, bound: its numbers do not fit"),
        (lambda tree: f"bound 1 {10**9} 1{' 0' * 8}\nclosed\n", "weights are out of range"),
        (lambda tree: f"bound 0 1 1{' 0' * 8}\nclosed\n", "its numbers do not fit"),
        (lambda tree: "hall 999999999\nclosed\n", "no such agent"),
        (lambda tree: "seat 0 0\nclosed\nclosed\n", "its numbers do not fit"),
        (lambda tree: "peaks\nclosed\n", "peaks on one axis"),
    ],
)
def test_a_damaged_tree_is_refused_with_its_place(folder, damage, reason):
    (folder / "better.tree").write_text(damage((folder / "better.tree").read_text()))
    assert_both_reject(folder, reason)


def test_an_enormous_tree_is_not_read_and_a_missing_one_is_named(folder):
    with (folder / "better.tree").open("ab") as file:
        file.truncate(checker.MAX_BYTES + 1)
    assert_both_reject(folder, "better.tree.* 64 MiB")
    (folder / "better.tree").unlink()
    assert_both_reject(folder, "better.tree")


def test_windows_line_ends_change_nothing(folder):
    (folder / "better.tree").write_text((folder / "better.tree").read_text(), newline="\r\n")
    assert verify(load(folder / "game.json"), folder) and check(folder / "game.json", folder)


def test_no_edit_of_the_manifest_makes_the_checker_say_what_is_false(folder):
    game, manifest = (
        load(folder / "game.json"),
        json.loads((folder / "certificate.json").read_text()),
    )
    groups, value = manifest["partition"], Fraction(manifest["value"])
    for change in (
        {"bound": str(value + Fraction(1, 10**9)), "status": "found"},
        {"stability": "rational"},
        {"stability": "core"},
        {"objective": "max-welfare"},
        {"objective": None},
        {"max_size": 1},
        {"partition": groups[1:]},
        {"partition": [*groups, groups[0]]},
        {"partition": [[name] for name in game.names]},
        {"partition": None},
    ):
        edit_manifest(folder, **manifest | change)
        assert not verify(game, folder), change
        with pytest.raises(Rejected):
            check(folder / "game.json", folder)


def test_another_games_tree_even_with_its_hash_put_right(tmp_path):
    certify(answer(CHASE), tmp_path)
    other = Game("hdg", CHASE.classes, [Agent(c[0], c, ranking=["1/2"]) for c in CHASE.classes])
    save(other, tmp_path / "game.json")
    edit_manifest(tmp_path, game=game_hash(other))
    assert_both_reject(tmp_path, "not shown to be empty|changes nothing")


@pytest.mark.parametrize(
    "words", [["--stability", "core"], ["--stability", "cis"], ["--minimize", "deviators"]]
)
def test_what_no_tree_expresses_gets_a_formula_or_is_refused(tmp_path, words):
    save(CHASE, game := tmp_path / "game.json")
    done = run("solve", game, *words, "--certificate", tmp_path / "proof", "--proof", "tree")
    assert (done.exit_code, done.stdout) == (2, "") and "a tree cannot express" in done.stderr
    assert run("solve", game, *words, "--certificate", tmp_path / "proof").exit_code == 0


def test_the_kind_of_proof_is_never_passed_over(tmp_path):
    save(CHASE, tmp_path / "game.json")
    assert run("solve", tmp_path / "game.json", "--proof", "drat").exit_code == 2
    with pytest.raises(InputError, match="tree"):
        certify(answer(CHASE), tmp_path, proof="tre")
    with pytest.raises(InputError, match="cannot express"):
        certify(answer(CHASE, stability="core"), tmp_path, proof="tree")


def test_a_game_beyond_the_checker_gets_a_formula_unless_a_tree_was_asked_for(tmp_path):
    fine = [{size: Fraction(1, 10**190 + 7 * a + size) for size in range(1, 5)} for a in range(4)]
    game = Game("anonymous", None, [Agent(f"a{a}", utilities=u) for a, u in enumerate(fine)])
    result = solve(game, maximize="welfare", backend="brute")
    assert certify(result, tmp_path).evidence[-1].startswith("the prices")
    verdict = certify(result, tmp_path, proof="tree")
    assert verdict.status == "found" and "too long for a tree" in verdict.message
