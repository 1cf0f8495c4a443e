import random
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import pytest

from hdg_exact import Agent, Game, InputError, TooLargeError, solve
from hdg_exact.certificates import WrongAnswerError, certify, checker, explain, formulas, verify
from hdg_exact.certificates.relaxation import Estimator
from hdg_exact.certificates.trees import claim_of
from hdg_exact.games.question import Question
from tests.certificates.helpers import CHASE, answer

PAIR = Game("hdg", ["red", "blue"], [Agent(c, c, approves=["1/2"]) for c in ("red", "blue")])


def names_in(folder):
    return sorted(path.name for path in folder.iterdir())


@pytest.mark.parametrize("proof", ["tree", "drat"])
def test_a_false_none_is_found_out(tmp_path, proof):
    false = replace(answer(PAIR), status="none", partition=None)
    with pytest.raises(WrongAnswerError):
        certify(false, tmp_path, proof=proof)
    with pytest.raises(WrongAnswerError):
        explain(false)
    assert names_in(tmp_path) == []


@pytest.mark.parametrize("worth", [1, Fraction(1, 10**15)])
@pytest.mark.parametrize("proof", ["tree", "drat"])
def test_a_false_optimum_is_found_out(tmp_path, worth, proof):
    game = Game("hdg", PAIR.classes, [Agent(c, c, utilities={"1/2": worth}) for c in PAIR.classes])
    worst = answer(game, stability="rational", minimize="welfare")
    with pytest.raises(WrongAnswerError):
        certify(replace(worst, objective="max-welfare"), tmp_path, proof=proof)
    assert names_in(tmp_path) == []


def test_without_time_none_gets_no_certificate_and_optimal_a_weaker_one(tmp_path):
    with pytest.raises(TooLargeError, match="time limit"):
        certify(answer(CHASE), tmp_path / "none", time_limit=0)
    with pytest.raises(TooLargeError, match="time"):
        explain(answer(CHASE), time_limit=0)
    assert names_in(tmp_path) == []
    made = certify(answer(PAIR, maximize="welfare"), tmp_path, time_limit=0)
    for verdict in (made, verify(PAIR, tmp_path)):
        assert (verdict.valid, verdict.status, verdict.bound) == (True, "found", None)
        assert "Only stability is certified" in verdict.message
    verdict = certify(answer(CHASE, minimize="deviators"), tmp_path, time_limit=0)
    assert verdict.status == "found" and "the fewest is not certified" in verdict.message


def test_long_fractions_are_certified_exactly_by_a_tree_and_nearly_by_a_formula(tmp_path):
    peaks = [Fraction(1, 2**61 - 1), Fraction(2, 3**39), Fraction(1, 2), Fraction(3, 7)]
    agents = [Agent(f"a{i}", PAIR.classes[i % 2], peak=peak) for i, peak in enumerate(peaks)]
    game = Game("hdg", PAIR.classes, agents)
    result = answer(game, stability="individual", minimize="welfare")
    assert certify(result, tmp_path).bound == result.welfare
    verdict = certify(result, tmp_path, proof="drat")
    assert verify(game, tmp_path) == verdict
    assert 0 <= result.welfare - verdict.bound <= Fraction(1, 10**9)
    assert (verdict.status == "optimal") == (verdict.bound == result.welfare)


def test_a_game_with_too_many_shapes_gets_the_assignment_encoding(monkeypatch):
    monkeypatch.setattr("hdg_exact.encodings.layout.MAX_SHAPES", 0)
    assert formulas.first_formula(Question.of(CHASE), None)[0] == "assignment/1"


def test_a_new_certificate_replaces_the_old_and_nothing_else(tmp_path):
    (tmp_path / "notes.txt").write_text("mine")
    certify(answer(CHASE), tmp_path, proof="drat")
    assert names_in(tmp_path) == ["certificate.json", "none.cnf", "none.drat", "notes.txt"]
    certify(answer(CHASE), tmp_path)
    assert names_in(tmp_path) == ["certificate.json", "none.tree", "notes.txt"]
    certify(answer(PAIR), tmp_path)
    assert names_in(tmp_path) == ["certificate.json", "notes.txt"]


@pytest.mark.parametrize("name", ["certificate.json", "none.cnf", "none.tree"])
def test_someone_elses_file_is_never_overwritten(tmp_path, name):
    (tmp_path / name).write_text("mine")
    for path in (tmp_path, tmp_path / name, tmp_path / "no" / "parent"):
        with pytest.raises(InputError):
            certify(answer(CHASE), path)
    assert (tmp_path / name).read_text() == "mine"


def test_a_full_disk_leaves_the_old_certificate_or_none(tmp_path, monkeypatch):
    certify(answer(PAIR), tmp_path / "old")
    write = Path.write_bytes

    def fail_on_the_proof(path, data):
        write(path, data)
        if path.suffix == ".tree":
            raise OSError(28, "No space left on device")

    monkeypatch.setattr(Path, "write_bytes", fail_on_the_proof)
    for name in ("old", "new"):
        with pytest.raises(InputError, match="No space left"):
            certify(answer(CHASE), tmp_path / name)
    assert (names_in(tmp_path), names_in(tmp_path / "old")) == (["old"], ["certificate.json"])
    assert verify(PAIR, tmp_path / "old")


def test_only_answers_are_certified_and_only_none_is_explained(tmp_path):
    with pytest.raises(InputError, match="no answer"):
        certify(answer(PAIR, time_limit=0), tmp_path)
    with pytest.raises(InputError, match='only "none"'):
        explain(answer(PAIR))
    with pytest.raises(InputError, match="time limit"):
        certify(answer(PAIR), tmp_path, time_limit="soon")


def test_an_explanation_leaves_out_bystanders_and_offers_no_circle_as_a_reason():
    game = Game("hdg", CHASE.classes, [Agent("idle", "blue", approves=[]), *CHASE.entries])
    assert str(explain(answer(game, max_size=2))).splitlines()[:3] == [
        "In every partition into groups of at most 2, one of these 2 agents would move:",
        "  r (red): red share 1",
        "  b (blue): red share 1/2",
    ]
    assert str(explain(answer(CHASE))).splitlines()[3:] == [
        "Ignore the wishes of any one of them, and the others can all be kept in place."
    ]


def test_a_veto_does_not_set_the_scale_of_the_provers_bound():
    rng, shares = random.Random(0), [Fraction(i, 6) for i in range(7)]
    tables = [{share: rng.randrange(10) for share in shares} for _ in range(12)]
    tables[0][Fraction(1, 2)] = -(10**20)
    agents = [Agent(f"a{i}", "rb"[i % 2], utilities=table) for i, table in enumerate(tables)]
    question = Question.of(Game("hdg", ["r", "b"], agents), "individual", "welfare", max_size=6)
    best = solve(question.game, "individual", maximize="welfare", max_size=6).value
    table = checker.Table(claim_of(question, best))
    assert Estimator(table).span < 10**4 * table.unit
