from pathlib import Path

import pytest

from hdg_exact import export, load

ROOT = Path(__file__).parents[2]
QUESTIONS = {"cnf": {"to": "dimacs"}, "lp": {"to": "lp", "stability": "is", "maximize": "welfare"}}


@pytest.mark.parametrize("suffix", QUESTIONS)
@pytest.mark.parametrize("encoding", ["shapes", "assignment"])
def test_the_published_files_are_current(encoding, suffix, tmp_path):
    model = tmp_path / f"{encoding}.{suffix}"
    game = load(ROOT / "instances/triangle.json")
    for path in (export(game, model, encoding=encoding, **QUESTIONS[suffix]), model):
        assert path.read_text() == (ROOT / "encodings/tiny" / path.name).read_text()
