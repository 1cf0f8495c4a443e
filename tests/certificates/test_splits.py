"""Strong branching only steers, but the prover trusts an estimate that is below the target."""

import random
from copy import copy
from fractions import Fraction

import numpy as np
import pytest

import hdg_exact as hdg
from hdg_exact.certificates.checker import Claim, Game, Node, Table, replay
from hdg_exact.certificates.prover import Wanted
from hdg_exact.certificates.relaxation import Estimator
from hdg_exact.formats.game_json import to_document
from hdg_exact.generators import generate
from tests.certificates.test_trees import CASES, case, holds, prove


def tried_children(claim, rng):
    """The children of a random split of each ratio at the root, each with its estimate."""
    node = Node(Table(claim))
    node.narrow()
    if node.is_empty:
        return
    estimator = Estimator(node.table)
    relaxed = estimator.relax(node)
    parent = relaxed.estimate(np.zeros(claim.game.n), 0.1, rng.choice([1, 50]))
    for ratio, (_, totals) in node.further.items():
        if len(totals) > 1:
            least = rng.choice(totals[1:])
            estimates = relaxed.try_split(ratio, least, parent)
            for child, estimate in zip(node.split(least, *ratio), estimates, strict=True):
                yield child, estimate, estimator.numbers(estimate)


def test_a_child_below_the_target_has_no_wanted_partition_and_the_checker_closes_it():
    closed = 0
    for seed in range(CASES):
        it, rng = case(seed), random.Random(seed)
        for above in [it.best, *it.false_bounds()]:
            for child, estimate, numbers in tried_children(it.claim(above), rng):
                if estimate.is_below_target:
                    assert not any(holds(child, p) for p in it.wanted(above)), seed
                    (bounded := copy(child)).bound(*numbers)
                    assert bounded.is_empty, seed
                    closed += 1
    assert closed > CASES


@pytest.mark.parametrize("family", ["upsp", "impartial"])
def test_trees_with_many_splits_prove_the_optimum_and_nothing_less(family):
    question = {"stability": "individual", "objective": "max-welfare"}
    question |= {"min_size": 1, "max_size": None}
    splits = 0
    for seed in range(5):
        game = generate(family, (20, 20), seed=seed)
        best = hdg.solve(game, stability="individual", maximize="welfare", threads=1).value
        read = Game(to_document(game))
        tree = prove(claim := Claim(read, question | {"bound": best}))
        assert replay(claim, tree), seed
        splits += tree.count("split")
        with pytest.raises(Wanted):
            prove(Claim(read, question | {"bound": best - Fraction(1, 10**30)}))
    assert splits >= 5
