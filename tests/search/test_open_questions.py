import json
import runpy
from math import inf
from pathlib import Path

from hdg_exact import load

SCRIPT = Path(__file__).parents[2] / "scripts" / "open_questions.py"


def test_the_script_finds_the_known_four_class_game_and_resumes(tmp_path):
    script = runpy.run_path(str(SCRIPT))
    trials = [{"crowds": [("A", 5, "B", many)], "free": "CCDD"} for many in (6, 17, 18)]
    script["QUESTIONS"]["known"] = lambda: [iter(trials)]
    for seconds in (1e-9, 1e-9, 600, 600):
        script["search"]("known", inf, seconds, tmp_path)
    rows = list(map(json.loads, (tmp_path / "known.jsonl").read_text().splitlines()))
    assert [row["status"] for row in rows] == ["unknown"] * 3 + ["none", "found"]
    assert load(tmp_path / rows[-1]["game"]).n == 26
