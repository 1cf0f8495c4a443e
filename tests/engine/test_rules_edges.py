"""The blocks model on utilities that no machine number holds."""

import json
from fractions import Fraction
from unittest.mock import patch

import pytest

from hdg_exact import load
from hdg_exact.backends.interface import Job, backend
from hdg_exact.encodings.model import Model
from hdg_exact.methods import by_blocks
from hdg_exact.methods.by_blocks import ByBlocks
from tests.agreement import assert_agrees, solve_by


def anonymous(tmp_path, **utilities):
    agents = [
        {"name": name, "utilities": {str(size): str(u) for size, u in own.items()}}
        for name, own in utilities.items()
    ]
    path = tmp_path / "game.json"
    path.write_text(json.dumps({"format": "hdg/1", "model": "anonymous", "agents": agents}))
    return load(path)


def test_costs_beyond_floating_point(tmp_path):
    tiny = [Fraction(1, 10**90 + j) for j in range(5)]  # their common denominator is long
    game = anonymous(
        tmp_path,
        a={2: 1 + tiny[0]},
        b={2: 2 + tiny[1], 3: 1 + tiny[2]},
        c={1: 1 + tiny[3], 3: 1 + tiny[4]},
    )
    options = {"stability": "any", "maximize": "welfare"}
    assert_agrees(solve_by([ByBlocks()], game, **options), options)


def test_the_gap_does_not_widen_from_the_last_digit(tmp_path):
    """The linear bound does not see the rivals. Where no choice has a cost, the first gap is 1."""
    pair = {2: 1 + Fraction(1, 10**100)}
    game = anonymous(tmp_path, a=pair, b=pair)
    options = {"stability": "any", "maximize": "welfare", "apart": [["a", "b"]]}
    with (
        patch.object(by_blocks._Search, "_first_gap", return_value=Fraction(1)),
        patch.object(by_blocks, "optimise", wraps=by_blocks.optimise) as optimise,
    ):
        assert_agrees(solve_by([ByBlocks()], game, **options), options)
    assert optimise.call_count < 30


@pytest.mark.parametrize(("wanted", "status"), [(-(10**30), "solved"), (10**30, "infeasible")])
def test_cpsat_takes_a_wanted_objective_of_any_length(wanted, status):
    model = Model()
    model.objective = [[(model.variable(), 3)]]
    assert backend("cpsat").solve(model, Job(wanted=wanted)).status == status
