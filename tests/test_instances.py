"""Every game in `instances/` on every back end, against its expected answers."""

import json
from fractions import Fraction
from pathlib import Path

import pytest

from hdg_exact import load, solve
from hdg_exact.solving.plan import BACKENDS

FILES = (Path(__file__).parents[1] / "instances").glob("*.json")
GAMES = sorted(path for path in FILES if not path.name.endswith(".expected.json"))
MOST_AGENTS = {"brute": 9, "cbc": 9}  # beyond that each takes up to a minute


def cases():
    for path in GAMES:
        for backend in BACKENDS:
            if load(path).n <= MOST_AGENTS.get(backend, 10**6):
                yield pytest.param(path, backend, id=f"{path.stem}-{backend}")


@pytest.mark.parametrize(("path", "backend"), list(cases()))
def test_expected_answers(path, backend):
    game = load(path)
    assert game.title and game.description
    for stability, welfare in json.loads(path.with_suffix(".expected.json").read_text()).items():
        exists = solve(game, stability, backend=backend)
        assert exists.status == ("none" if welfare is None else "found")
        if welfare is not None:
            best = solve(game, stability, maximize="welfare", backend=backend)
            assert (best.status, best.welfare) == ("optimal", Fraction(welfare))
