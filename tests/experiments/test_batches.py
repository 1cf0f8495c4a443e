from dataclasses import replace
from random import Random

import pytest

from hdg_exact import average_diversity, average_size
from hdg_exact.algorithms import balanced, run_algorithm, run_dynamics
from hdg_exact.algorithms.dynamics import random_partition
from hdg_exact.experiments.arrays import Arrays
from hdg_exact.experiments.batches import run_batch
from hdg_exact.experiments.plan import Batch
from hdg_exact.experiments.sweep import Setting
from hdg_exact.generators import FAMILIES, generate
from hdg_exact.generators.draws import draw
from tests.oracle import Oracle


def rows_of(family, sizes, seeds, *methods, time_limit=60):
    jobs = tuple((seed, methods) for seed in seeds)
    return run_batch(Batch(Setting(family, sizes), jobs, time_limit))


@pytest.mark.parametrize("sizes", [(0, 3), (1, 0), (1, 1), (2, 5), (6, 6), (14, 9)])
@pytest.mark.parametrize("family", FAMILIES)
def test_a_row_is_what_the_algorithm_gives_on_the_game_of_its_seed(family, sizes):
    methods = ["balanced", "dynamics", *["bei"] * family.endswith("sp")]
    for row in rows_of(family, sizes, range(8), *methods):
        game = generate(family, sizes, seed=row.seed)
        if row.method == "dynamics":
            run = run_dynamics(game, seed=row.seed)
            result = run.result
            assert row.steps == run.steps
        else:
            result = run_algorithm(game, row.method)
        assert row.status == result.status == "found"
        exact = [measure(game, result.partition) for measure in (average_size, average_diversity)]
        assert [row.size, row.diversity] == list(map(float, exact))
        assert row.welfare == pytest.approx(float(result.welfare), abs=1e-14)


@pytest.mark.parametrize("family", FAMILIES)
def test_the_array_check_agrees_with_the_definition(family):
    verdicts = []
    for seed in range(150):
        rng = Random(seed)
        drawn = draw(family, (rng.randint(0, 3), rng.randint(1, 4)), seed)
        if family == "symsp":  # with ties
            drawn = replace(drawn, peaks=[rng.randint(0, 8) * 125_000 for _ in drawn.peaks])
        game, arrays = drawn.game(), Arrays(drawn)
        for _ in range(4):
            partition = tuple(map(tuple, random_partition(game.n, rng)))
            verdicts.append(arrays.is_individually_stable(partition))
            assert verdicts[-1] == Oracle(game, "individual").is_stable(partition)
    assert 50 < sum(verdicts) < 550


@pytest.mark.parametrize("wrong", [[[0], [1], [2], [3]], [[0, 1, 2]], [[0, 1, 2, 3], [3]]])
def test_a_wrong_partition_is_an_error_row_without_measures(monkeypatch, wrong):
    monkeypatch.setattr(balanced, "from_scores", lambda _: wrong)
    [row] = rows_of("usp", (2, 2), [1], "balanced")
    assert (row.status, row.welfare, row.is_decided) == ("error", None, False)
