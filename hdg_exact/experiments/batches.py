"""The work that a worker does: run methods on seeded games and measure their partitions."""

from random import Random
from typing import Any

from hdg_exact.algorithms import balanced, bei, dynamics
from hdg_exact.algorithms.walk import Walk
from hdg_exact.clock import now
from hdg_exact.errors import SolverError, TooLargeError, printable
from hdg_exact.experiments.arrays import Arrays
from hdg_exact.experiments.plan import Batch
from hdg_exact.experiments.rows import Row
from hdg_exact.games.measures import average_diversity, average_size
from hdg_exact.generators.draws import Draw, draw

_QUESTIONS: dict[str, dict[str, Any]] = {
    "best-individual": {"stability": "individual", "maximize": "welfare"},
    "best-any": {"stability": "any", "maximize": "welfare"},
    "nash": {"stability": "nash"},
}


def run_batch(batch: Batch) -> list[Row]:
    rows = []
    for seed, methods in batch.jobs:
        drawn = draw(batch.family, batch.sizes, seed)
        if heuristics := [method for method in methods if method not in _QUESTIONS]:
            arrays = Arrays(drawn)
            rows += [_heuristic(drawn, arrays, method) for method in heuristics]
        rows += [_exact(drawn, m, batch.time_limit) for m in methods if m in _QUESTIONS]
    return rows


def _heuristic(drawn: Draw, arrays: Arrays, method: str) -> Row:
    started, n = now(), sum(drawn.sizes)
    if method == "balanced":
        ending = dynamics.Ending(balanced.from_scores(arrays.scores), 0, converged=True)
    elif method == "bei":
        ending = bei.from_scores(arrays.scores, arrays.tops)
    else:
        rng = Random(drawn.seed)
        walk = Walk(arrays.scores, dynamics.random_partition(n, rng), needs_welcome=True)
        ending = dynamics.follow(walk, rng, dynamics.default_max_steps(n))
    steps = None if method == "balanced" else ending.steps
    row = _blank(drawn, method, started)._replace(steps=steps)
    if not ending.converged:
        return row._replace(message="the step limit was reached")
    if not arrays.is_individually_stable(ending.partition):
        return row._replace(status="error", message="the partition failed the stability check")
    welfare, size, diversity = arrays.measures(ending.partition)
    return row._replace(status="found", welfare=welfare, size=size, diversity=diversity)


def _exact(drawn: Draw, method: str, time_limit: float) -> Row:
    from hdg_exact.solving.solve import solve

    game, started = drawn.game(), now()
    try:
        result = solve(game, **_QUESTIONS[method], time_limit=time_limit, threads=1)
    except (SolverError, TooLargeError) as error:
        return _blank(drawn, method, started)._replace(
            status="error" if isinstance(error, SolverError) else "unknown",
            time_limit=time_limit,
            message=printable(str(error)),
        )
    row = _blank(drawn, method, started)._replace(
        status=result.status,
        bound=None if result.bound is None else float(result.bound),
        time_limit=time_limit,
        message=result.message and printable(result.message),
    )
    if result.partition is None or result.welfare is None:
        return row
    return row._replace(
        welfare=float(result.welfare),
        size=float(average_size(game, result.partition)),
        diversity=float(average_diversity(game, result.partition)),
    )


def _blank(drawn: Draw, method: str, started: float) -> Row:
    red, blue = drawn.sizes
    seconds = round(now() - started, 6)
    return Row(drawn.family, red, blue, drawn.seed, method, "unknown", seconds)
