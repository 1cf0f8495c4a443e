"""A certificate that is damaged, forged or made for something else is not valid."""

import json
import os
import random
import shutil
import sys
from fractions import Fraction

import pytest
from click.testing import CliRunner

from hdg_exact import Agent, Game, InputError, SolverError, TooLargeError, save
from hdg_exact.backends.drat import dimacs
from hdg_exact.certificates import certify, verify
from hdg_exact.certificates.certificate import game_hash
from hdg_exact.certificates.formulas import formula
from hdg_exact.cli.main import cli
from hdg_exact.games.question import Question
from hdg_exact.generators import generate
from hdg_exact.processes.worker import kill_all
from tests.certificates.helpers import CHASE, answer, edit_manifest, without_nash


@pytest.fixture(scope="module")
def game():
    return without_nash((7, 7))


@pytest.fixture
def folder(game, tmp_path):
    certify(answer(game), tmp_path / "proof", proof="drat")
    return tmp_path / "proof"


def run_verify(game, folder, *words):
    save(game, folder.parent / "game.json")
    return CliRunner().invoke(
        cli, ["verify", str(folder.parent / "game.json"), str(folder), *words]
    )


def assert_rejected(game, folder, reason):
    done = run_verify(game, folder)
    assert done.exit_code == 1
    assert done.stdout.startswith("The certificate is not valid: ") and reason in done.stdout


def test_a_true_certificate_is_accepted_and_its_claim_stated(game, folder):
    done = run_verify(game, folder)
    assert done.exit_code == 0
    assert done.stdout.startswith("The certificate is valid. No Nash-stable partition exists.")
    reply = json.loads(run_verify(game, folder, "--json", "--stability", "ns").stdout)
    assert (reply["valid"], reply["status"], reply["stability"]) == (True, "none", "nash")
    assert run_verify(game, folder, "--stability", "is").exit_code == 1
    assert verify(game, folder / "certificate.json")


def test_a_new_title_or_windows_line_ends_change_nothing(game, folder):
    for file in folder.iterdir():
        file.write_bytes(file.read_bytes().replace(b"\n", b"\r\n"))
    assert verify(Game(game.model, game.classes, game.entries, title="Another"), folder)


@pytest.mark.parametrize("kept", [0, 0.5, 0.999])
@pytest.mark.parametrize("is_trivial", [False, True])
def test_a_truncated_proof(game, tmp_path, kept, is_trivial):
    game, folder = CHASE if is_trivial else game, tmp_path / "proof"
    certify(answer(game), folder, proof="drat")
    proof = (folder / "none.drat").read_text()
    (folder / "none.drat").write_text(proof[: int(kept * len(proof))])
    assert_rejected(game, folder, "cut short")


def test_a_proof_with_its_steps_taken_out(game, folder):
    (folder / "none.drat").write_text("0\n")
    assert_rejected(game, folder, "rejects none.drat")


def test_an_edited_formula(game, folder):
    lines = (folder / "none.cnf").read_text().splitlines()
    (folder / "none.cnf").write_text("\n".join([*lines[:-1], "-1 0", ""]))
    assert_rejected(game, folder, "none.cnf is not the formula")


def test_another_games_certificate_even_with_its_hash_and_formula_put_right(folder):
    other = next(g for s in range(99) if answer(g := generate("usp", (4, 4), seed=s)).partition)
    assert_rejected(other, folder, "another game")
    edit_manifest(folder, game=game_hash(other))
    assert_rejected(other, folder, "not the formula")
    clauses = formula(Question.of(other), "shapes/1", None)[1].clauses
    (folder / "none.cnf").write_text(dimacs(clauses))
    assert_rejected(other, folder, "rejects none.drat")


def test_a_proof_that_deletes_the_clauses_in_its_way(folder):
    """Some checkers keep a unit after its reason is deleted, and then accept its negation."""
    agents = [Agent("r", "red", peak=1, count=2), Agent("b", "blue", peak=0)]
    other = Game("hdg", ["red", "blue"], agents)
    clauses = formula(Question.of(other), "shapes/1", None)[1].clauses
    edit_manifest(folder, game=game_hash(other))
    (folder / "none.cnf").write_text(dimacs(clauses))
    deletions = "".join(f"d {line}\n" for line in dimacs(clauses).splitlines()[1:])
    for literal in {-literal for clause in clauses for literal in clause}:
        (folder / "none.drat").write_text(f"{deletions}{literal} 0\n0\n")
        assert not verify(other, folder), literal


@pytest.mark.parametrize("change", [{"stability": "individual"}, {"max_size": 2}, {"proofs": {}}])
def test_a_proof_passed_off_for_another_claim(game, folder, change):
    edit_manifest(folder, **change)
    assert not verify(game, folder)


@pytest.mark.parametrize("name", ["none.cnf", "none.drat"])
def test_a_missing_part(game, folder, name):
    (folder / name).unlink()
    assert_rejected(game, folder, f"{name}: cannot be read")


def test_a_missing_or_newer_certificate_is_bad_input(game, folder):
    assert run_verify(game, folder.parent / "nowhere").exit_code == 2
    for change in ({"proofs": {"none": "shapes/99"}}, {"format": "hdg-certificate/2"}):
        edit_manifest(folder, **change)
        with pytest.raises(InputError, match="upgrade"):
            verify(game, folder)


def test_running_out_of_time_is_no_verdict(game, folder):
    with pytest.raises(TooLargeError):
        verify(game, folder, time_limit=0)
    assert run_verify(game, folder, "--time-limit", "0").exit_code == 3


@pytest.mark.parametrize("goal", ["welfare", "egalitarian"])
def test_a_worse_or_unstable_partition_passed_off_as_best(tmp_path, goal):
    pair = [
        Agent("r", "red", approves=["1/2"], count=2),
        Agent("b", "blue", approves=["1/2"], count=2),
    ]
    game, folder = Game("hdg", ["red", "blue"], pair), tmp_path / "proof"
    assert (
        certify(answer(game, stability="rational", maximize=goal), folder, proof="drat").value == 1
    )
    edit_manifest(folder, partition=[[name] for name in game.names])
    assert_rejected(game, folder, "misstates its partition's value")
    edit_manifest(folder, value="0")
    assert_rejected(game, folder, '"status" is "optimal"')
    edit_manifest(folder, bound="0")
    assert_rejected(game, folder, "add up to more" if goal == "welfare" else "not the formula")
    edit_manifest(folder, prices=dict.fromkeys(game.names, "0"), proofs={})
    assert_rejected(game, folder, "earns more" if goal == "welfare" else "nothing in it supports")
    edit_manifest(folder, stability="nash")
    assert_rejected(game, folder, "not Nash-stable")


def test_no_edit_of_a_manifest_crashes_or_certifies_more(tmp_path):
    game = without_nash((2, 2))
    result, original = answer(game, minimize="deviators"), tmp_path / "original"
    truth = certify(result, original)
    keys = list(json.loads((original / "certificate.json").read_text()))
    junk = [None, True, 0, -1, 2, 10**30, 0.5, "", "1/0", "1", "none", "found", [], [[]], [[1]], {}]
    junk += [
        {"none": "shapes/1"},
        {"../x": "shapes/1"},
        {"fewer": []},
        {"red1": 1},
        "max-diversity",
    ]
    rng, rejected = random.Random(0), 0
    for _ in range(150):
        folder = shutil.copytree(original, tmp_path / "copy", dirs_exist_ok=True)
        edit_manifest(folder, **{rng.choice(keys): rng.choice(junk)})
        verdict = verify(game, folder)
        rejected += not verdict.valid
        if verdict.valid:
            assert (verdict.status, verdict.bound) == (truth.status, Fraction(result.bound))
    assert rejected > 120


@pytest.mark.skipif(sys.platform == "win32", reason="the stand-in is a shell script")
def test_drat_trim_on_the_path_has_the_last_word(game, folder, tmp_path, monkeypatch):
    (tmp_path / "drat-trim").write_text("#!/bin/sh\necho s NOT VERIFIED\n")
    (tmp_path / "drat-trim").chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path), prepend=os.pathsep)
    kill_all()  # a worker keeps the PATH that it started with
    try:
        assert "drat-trim rejects" in verify(game, folder).message
        with pytest.raises(SolverError, match="failed its own check"):
            certify(answer(game), tmp_path / "unchecked", proof="drat")
        assert not (tmp_path / "unchecked").exists()
    finally:
        kill_all()
