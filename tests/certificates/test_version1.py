"""A released certificate verifies for ever. Never regenerate the files in version1/.

If a test here fails, the clauses of a released encoding have changed. Keep the old ones under
their name in `certificates/formulas.py`, and give the new ones the next number.
"""

import hashlib
import json
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import pytest

from hdg_exact import load, verify
from hdg_exact.backends.drat import dimacs
from hdg_exact.certificates.certificate import game_hash
from hdg_exact.certificates.formulas import formula
from hdg_exact.formats.game_json import from_document
from hdg_exact.games.question import Question

STORED = Path(__file__).parent / "version1"


@pytest.mark.parametrize(
    ("name", "status", "evidence"),
    [
        ("none", "none", 1),
        ("prices", "optimal", 2),
        ("better", "optimal", 2),
        ("deviators", "optimal", 3),
    ],
)
def test_a_stored_certificate_verifies(name, status, evidence):
    verdict = verify(load(STORED / "game.json"), STORED / name)
    assert (verdict.valid, verdict.status, len(verdict.evidence)) == (True, status, evidence)


def fingerprint(case, encoding):
    question = Question.of(from_document(case["game"]), **case["options"])
    above = None if case["above"] is None else Fraction(case["above"])
    cnf = formula(replace(question, tolerated=case["tolerated"]), encoding, above)[1]
    text = game_hash(question.game) + dimacs(cnf.clauses)
    return hashlib.sha256(text.encode()).hexdigest()[:16]


def changed():
    cases = list(map(json.loads, (STORED / "formulas.jsonl").read_text().splitlines()))
    assert len(cases) > 50
    return [
        (number, encoding)
        for number, case in enumerate(cases, start=1)
        for encoding, stored in case["fingerprints"].items()
        if fingerprint(case, encoding) != stored
    ]


def test_the_formulas_of_every_notion_and_objective_are_as_released():
    assert changed() == []
