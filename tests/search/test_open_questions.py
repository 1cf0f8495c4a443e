import json
import runpy
from math import inf
from pathlib import Path

from hdg_exact import load

SCRIPT = Path(__file__).parents[2] / "scripts" / "open_questions.py"


def test_the_script_finds_the_known_three_class_game_and_resumes(tmp_path):
    script = runpy.run_path(str(SCRIPT))
    trials = [{"types": [("A", few), ("B", 5), *[("C", 1)] * 3]} for few in (1, 3, 4)]
    script["QUESTIONS"]["known"] = lambda: [iter(trials)]
    for seconds in (1e-9, 1e-9, 600, 600):
        script["search"]("known", inf, seconds, tmp_path)
    rows = list(map(json.loads, (tmp_path / "known.jsonl").read_text().splitlines()))
    assert [row["status"] for row in rows] == ["unknown"] * 3 + ["none", "found"]
    assert load(tmp_path / rows[-1]["game"]).n == 11


def test_every_family_has_a_trial():
    for families in runpy.run_path(str(SCRIPT))["QUESTIONS"].values():
        assert all(next(family, None) for family in families())
