"""The work that a worker does: run methods on seeded games and measure their partitions."""

from random import Random

from hdg_exact.algorithms import balanced, bei, dynamics
from hdg_exact.algorithms.walk import Walk
from hdg_exact.clock import now
from hdg_exact.errors import SolverError, TooLargeError, printable
from hdg_exact.experiments.arrays import Arrays
from hdg_exact.experiments.plan import Batch
from hdg_exact.experiments.rows import Row
from hdg_exact.experiments.sweep import BEST, HEURISTICS
from hdg_exact.games.game import Game
from hdg_exact.games.measures import average_diversity, average_size
from hdg_exact.games.result import Result
from hdg_exact.generators.draws import draw
from hdg_exact.methods.compiler import compile_engine

_STEP_LIMIT = "the step limit was reached"


def run_batch(batch: Batch) -> list[Row]:
    rows, setting = [], batch.setting
    if any(method not in HEURISTICS for _, methods in batch.jobs for method in methods):
        compile_engine(processes=1)  # each machine of a cluster needs code of its own
    for seed, methods in batch.jobs:
        drawn = draw(setting.family, setting.sizes, seed, setting.model)
        is_quick = setting.model == "hdg" and set(methods) <= set(HEURISTICS)
        game = Arrays(drawn) if is_quick else drawn.game()
        for method in methods:
            started, row = now(), Row(setting, seed, method, "unknown", 0)
            if isinstance(game, Arrays):
                row = _heuristic(row, game)
            else:
                row = _on_game(row, game, batch.time_limit)
            rows.append(row._replace(seconds=round(now() - started, 6)))
    return rows


def _heuristic(row: Row, arrays: Arrays) -> Row:
    if row.method == "balanced":
        ending = dynamics.Ending(balanced.from_scores(arrays.scores), 0, converged=True)
    elif row.method == "bei":
        ending = bei.from_scores(arrays.scores, arrays.tops)
    else:
        rng, n = Random(row.seed), sum(row.setting.sizes)
        walk = Walk(arrays.scores, dynamics.random_partition(n, rng), needs_welcome=True)
        ending = dynamics.follow(walk, rng, dynamics.default_max_steps(n))
    row = row._replace(steps=None if row.method == "balanced" else ending.steps)
    if not ending.converged:
        return row._replace(message=_STEP_LIMIT)
    if not arrays.is_individually_stable(ending.partition):
        return row._replace(status="error", message="the partition failed the stability check")
    welfare, size, diversity = arrays.measures(ending.partition)
    return row._replace(status="found", welfare=welfare, size=size, diversity=diversity)


def _on_game(row: Row, game: Game, time_limit: float) -> Row:
    from hdg_exact.solving.solve import solve

    try:
        if row.method == "dynamics":
            run = dynamics.run_dynamics(game, seed=row.seed)
            row = row._replace(steps=run.steps, message=None if run.converged else _STEP_LIMIT)
            return _measured(row, run.result)
        row = row._replace(time_limit=time_limit)
        result = solve(
            game,
            row.method.removeprefix(BEST),
            maximize="welfare" if row.method.startswith(BEST) else None,
            min_size=row.setting.min_size,
            max_size=row.setting.max_size,
            time_limit=time_limit,
            threads=1,
        )
    except (SolverError, TooLargeError) as error:
        status = "error" if isinstance(error, SolverError) else "unknown"
        return row._replace(status=status, message=printable(str(error)))
    return _measured(row._replace(message=result.message and printable(result.message)), result)


def _measured(row: Row, result: Result) -> Row:
    game, partition = result.game, result.partition
    row = row._replace(
        status=result.status, bound=None if result.bound is None else float(result.bound)
    )
    if partition is None or result.welfare is None:
        return row
    return row._replace(
        welfare=float(result.welfare),
        size=float(average_size(game, partition)),
        diversity=float(average_diversity(game, partition)) if len(game.classes) > 1 else None,
    )
