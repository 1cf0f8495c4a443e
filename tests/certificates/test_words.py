"""Proofs in words: every sentence against brute force, then the options and the refusals."""

import json
import re
from collections import Counter
from dataclasses import replace
from functools import cache
from pathlib import Path

import pytest
from click.testing import CliRunner

import hdg_exact as hdg
from hdg_exact.certificates.words import proof, sentences, shortening
from hdg_exact.cli.main import cli
from hdg_exact.games.question import Question
from hdg_exact.reductions import load_x3c, reduce
from tests.certificates.helpers import CHASE, answer
from tests.certificates.proofreader import SENTENCES, Proofreader
from tests.oracle import random_game, random_limits

ROOT = Path(__file__).parents[2]
TRIANGLE = str(ROOT / "instances" / "triangle.json")


@pytest.fixture(autouse=True)
def brief_search(monkeypatch, tmp_path):
    monkeypatch.setattr(shortening, "_EFFORT", 40_000)
    monkeypatch.chdir(tmp_path)


def proofs(game, stability, **limits):
    """Every proof that the search comes by, found in this process."""
    return list(proof._proofs(Question.of(game, stability=stability, **limits)))


@cache
def thirteen():
    game = hdg.load(ROOT / "instances" / "anonymous-13-searched.json")
    return game, proofs(game, "individual")[-1]


def run(*arguments):
    return CliRunner().invoke(cli, arguments)


def test_every_sentence_follows_in_small_games():
    seen = Counter()
    for seed in [*range(100), 223, 272]:  # few games need a case on who is where
        game = random_game(seed, least=3, most=7)
        for stability in ("nash", "individual"):
            for limits in ({}, random_limits(seed, game.n)):
                try:
                    found = proofs(game, stability, **limits)
                except hdg.WrongAnswerError:  # the exact check has passed a stable partition
                    continue
                for each in found:
                    reader = Proofreader(game, stability, **limits)
                    assert reader.read(each.text) == each.cases
                    seen += reader.seen
    assert seen.keys() == SENTENCES.keys()


def test_thirteen_agents_need_few_cases_by_symmetry():
    game, found = thirteen()
    assert found.readable and found.cases <= 21 and "By symmetry" in found.text
    assert Proofreader(game, "individual").read(found.text) == found.cases


def test_a_reduction_without_a_cover_takes_two_cases():
    game = reduce(load_x3c(ROOT / "instances" / "x3c" / "six-no.json"), "nash")
    found = proofs(game, "nash")[-1]
    assert found.cases == 2 and "Contradiction: b_2 can be in no coalition." in found.text


@pytest.mark.parametrize(
    ("true", "false"),
    [
        ("By (1) to (3)", "By (1) and (2)"),
        ("C1 must hold r", "C1 must hold g"),
        ("g could not be in it", "b could not be in it"),
        (
            "(4) So no coalition has shape (1 red + 1 green)",
            "(4) So no coalition has shape (1 red)",
        ),
        ("  shape (1 red): r.\n", ""),
        ("By (4), (6) and (7)", "By (3), (4), (6) and (7)"),
    ],
)
def test_the_proofreader_notices_a_flaw(true, false):
    game = hdg.load(TRIANGLE)
    text = proofs(game, "individual")[-1].text
    assert true in text
    with pytest.raises((AssertionError, KeyError)):
        Proofreader(game, "individual").read(text.replace(true, false))


def test_nothing_is_worded_that_the_checker_rejects(monkeypatch):
    outlines = shortening.outlines

    def lacking_a_case(*given):
        return (replace(outline, cases=outline.cases[1:]) for outline in outlines(*given))

    monkeypatch.setattr(shortening, "outlines", lacking_a_case)
    with pytest.raises(hdg.SolverError, match="failed its own check"):
        proofs(hdg.load(TRIANGLE), "individual")


def test_latex_says_what_the_text_says():
    _, found = thirteen()
    plain = re.sub(r"\\leftskip=\d+em|\\hangindent=1.5em|\\[a-z]+|[\\${}_]", "", found.latex)
    assert plain.split() == found.text.split()


def test_names_stay_text():
    agents = [
        hdg.Agent("\\input{x}\x1b[2J", "r&d", ranking=[1]),
        hdg.Agent("C1", "50%", ranking=["1/2"]),
    ]
    (found,) = proofs(hdg.Game("hdg", ["r&d", "50%"], agents), "nash")
    assert "\x1b" not in found.text + found.latex and '"C1"' in found.text
    assert r"\textbackslash{}input\{x\}" in found.latex
    assert not re.search(r"(?<!\\)[&%]|\\input", found.latex)


def test_letters_beyond_pdflatex_draw_a_warning_only_for_latex():
    game = hdg.Game("anonymous", None, [hdg.Agent("李", peak=2), hdg.Agent("b", peak=1)])
    found = proofs(game, "nash")[-1]
    found.save("proof.txt")
    assert Path("proof.txt").read_text("utf-8") == f"{found}\n"
    with pytest.warns(hdg.InputWarning, match="pdfLaTeX cannot set"):
        found.save("proof.tex")


def test_a_long_proof_says_so_and_a_longer_one_is_refused(monkeypatch):
    game = hdg.load(TRIANGLE)
    for module in (proof, sentences):
        monkeypatch.setattr(module, "READABLE_CASES", 1)
    found = proofs(game, "individual")[-1]
    assert not found.readable and "2 cases, which is too many to read" in found.text
    monkeypatch.setattr(shortening, "_MOST_SPELLED_OUT", 1)
    with pytest.raises(hdg.TooLargeError, match="spelled out"):
        proofs(game, "individual")
    monkeypatch.setattr(shortening, "MAX_WORDED_CASES", 1)
    with pytest.raises(hdg.TooLargeError, match="too much to read"):
        proofs(game, "individual")


def test_what_has_no_words_is_refused():
    none, found = answer(CHASE), answer(CHASE, stability="individual")
    for arguments, fault in [
        ([found], 'only "none"'),
        ([replace(none, stability="core")], "only Nash and individual"),
        ([CHASE], "expected the Result"),
        ([none, "proof"], "expected the Result"),
    ]:
        with pytest.raises(hdg.InputError, match=fault):
            hdg.proof_in_words(*arguments)
    with pytest.raises(hdg.WrongAnswerError):
        hdg.proof_in_words(replace(none, stability="individual"))
    with pytest.raises(hdg.TooLargeError, match="time ran out"):
        hdg.proof_in_words(none, time_limit=0)


def test_a_certificate_gives_the_same_words_unless_it_is_damaged():
    game, options = hdg.load(TRIANGLE), ["--stability", "individual", "--max-size", "2"]
    solved = run("solve", TRIANGLE, *options, "--certificate", "proof", "--words", "a.tex")
    assert solved.exit_code == 0 and "Wrote a.tex. The proof has 2 cases." in solved.stdout
    words = json.loads(run("verify", TRIANGLE, "proof", "--words", "b.tex", "--json").stdout)[
        "words"
    ]
    found = hdg.proof_in_words(game, "proof")
    assert words == {"path": "b.tex", "cases": 2, "readable": True, "text": found.text}
    assert Path("a.tex").read_text() == Path("b.tex").read_text() == found.latex + "\n"
    assert "into groups of at most 2" in found.text
    Path("proof/none.tree").write_text("closed\n")
    assert run("verify", TRIANGLE, "proof", "--words", "c.txt").exit_code == 1
    assert not Path("c.txt").exists()
    with pytest.raises(hdg.InputError, match="not valid"):
        hdg.proof_in_words(game, "proof")


def test_a_stable_partition_gets_no_words():
    options = ["--stability", "individual", "--max-size", "1", "--certificate", "proof"]
    solved = run("solve", TRIANGLE, *options, "--words", "a.txt")
    assert solved.exit_code == 0 and "No proof in words was written" in solved.stdout
    verified = run("verify", TRIANGLE, "proof", "--words", "a.txt")
    assert verified.exit_code == 2 and "is valid" in verified.stdout
    assert 'only "none"' in verified.stderr and not Path("a.txt").exists()


@pytest.mark.parametrize(
    ("options", "fault"),
    [
        (["--words", "a.pdf"], "must end in .txt or .tex"),
        (["--words", ""], "must end in .txt or .tex"),
        (["--words", "-", "--stability", "core"], "only Nash and individual"),
        (["--words", "-", "--groups", "2"], "--words"),
        (["--words", "-", TRIANGLE], "takes one game"),
    ],
)
def test_solve_refuses_before_it_searches(options, fault):
    refused = run("solve", TRIANGLE, *options)
    assert (refused.exit_code, refused.stdout) == (2, "") and fault in refused.stderr


def test_the_manual_shows_the_real_proof(monkeypatch):
    monkeypatch.chdir(ROOT)
    page = (ROOT / "docs" / "certificates.md").read_text("utf-8")
    command, shown = re.search(r"\$ hdg-exact (solve .* --words -)\n([^`]*)```", page).groups()
    printed = run(*command.split()).stdout
    assert all(part in printed for part in shown.split("...\n"))
