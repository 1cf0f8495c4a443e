"""The work that a worker does: run methods on seeded games and measure their partitions."""

from collections.abc import Sequence
from fractions import Fraction
from random import Random
from typing import Any

from hdg_exact.algorithms import balanced, bei, dynamics
from hdg_exact.algorithms.walk import Walk
from hdg_exact.clock import now
from hdg_exact.errors import SolverError, TooLargeError, place, printable
from hdg_exact.experiments.arrays import Arrays
from hdg_exact.experiments.calls import own_game, own_partition, own_scores, require_stable
from hdg_exact.experiments.digests import digest
from hdg_exact.experiments.plan import Batch
from hdg_exact.experiments.rows import GAVE_UP, Row
from hdg_exact.experiments.sizes import format_sizes
from hdg_exact.experiments.sweep import HEURISTICS, WORST, is_exact, split_method
from hdg_exact.games.game import Game
from hdg_exact.games.objectives.measures import mean_diversity, mean_size, mean_utility
from hdg_exact.games.objectives.scores import function_scores
from hdg_exact.games.partitions import NamedPartition, indexed
from hdg_exact.games.question import MAXIMIZE
from hdg_exact.games.result import Result
from hdg_exact.games.rules import Rules
from hdg_exact.generators.draws import draw
from hdg_exact.generators.families import FAMILIES
from hdg_exact.methods.compiler import compile_engine

_STEP_LIMIT = "the step limit was reached"


def run_batch(batch: Batch) -> list[Row]:
    rows, setting = [], batch.setting
    if any(is_exact(method) for _, methods in batch.jobs for method in methods):
        compile_engine(processes=1)  # each machine of a cluster needs code of its own
    for seed, methods in batch.jobs:
        with place(f"{setting.family}, sizes {format_sizes(setting.sizes)}, seed {seed}"):
            game, mark = _game(batch, seed, methods)
            trial = game if isinstance(game, Arrays) else _Trial(batch, game)
            for method in methods:
                started, row = now(), Row(setting, seed, method, "unknown", 0, game=mark)
                row = _heuristic(row, trial) if isinstance(trial, Arrays) else trial.run(row)
                rows.append(row._replace(seconds=row.seconds or round(now() - started, 6)))
    return rows


def _game(batch: Batch, seed: int, methods: Sequence[str]) -> tuple[Game | Arrays, str | None]:
    """With its digest, if it is from the user's own family."""
    setting = batch.setting
    if setting.family not in FAMILIES:
        game = own_game(batch.functions[setting.family], setting, seed)
        return game, digest(game)
    drawn = draw(setting.family, setting.sizes, seed, setting.model)
    is_plain = setting.model == "hdg" and setting.objective == "welfare"
    return Arrays(drawn) if is_plain and set(methods) <= set(HEURISTICS) else drawn.game(), None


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


class _Trial:
    """The methods on one `Game`."""

    def __init__(self, batch: Batch, game: Game) -> None:
        self.batch, self.game, self.setting = batch, game, batch.setting
        self.goal: Any = self.setting.objective
        self.scores: Game | None = None
        if self.goal not in MAXIMIZE:
            self.goal = own_scores(batch.functions[self.goal], game)
            self.scores = function_scores(game, self._rules("any").sizes(game.n), self.goal)

    def run(self, row: Row) -> Row:
        try:
            if is_exact(row.method):
                row = row._replace(time_limit=self.batch.time_limit)
                return self._solved(row)
            return self._built_in(row) if row.method in HEURISTICS else self._own(row)
        except (SolverError, TooLargeError) as error:
            status = "error" if isinstance(error, SolverError) else "unknown"
            return row._replace(status=status, message=printable(str(error)))

    def _rules(self, stability: str) -> Rules:
        return Rules.of(stability, self.setting.min_size, self.setting.max_size)

    def _solved(self, row: Row) -> Row:
        from hdg_exact.solving.solve import solve

        prefix, notion = split_method(row.method)
        goal: dict[str, Any] = {"maximize": self.goal} if prefix else {}
        sign = 1
        if prefix == WORST and self.scores is None:
            goal = {"minimize": self.goal}
        elif prefix == WORST:
            goal, sign = {"maximize": lambda name, value: -Fraction(self.goal(name, value))}, -1
        rules = self._rules(notion).keywords()
        result = solve(self.game, **rules, **goal, time_limit=row.time_limit, threads=1)
        bound = None if result.bound is None else float(sign * result.bound)
        return self._reported(row._replace(bound=bound), result)

    def _built_in(self, row: Row) -> Row:
        if row.method == "dynamics":
            run = dynamics.run_dynamics(self.game, seed=row.seed)
            row = self._reported(row, run.result)
            return row._replace(steps=run.steps, message=None if run.converged else _STEP_LIMIT)
        if row.method == "balanced":
            return self._reported(row, balanced.balanced(self.game))
        if not bei.applies(self.game):
            return row._replace(status=GAVE_UP, message="the game is not single-peaked")
        return self._reported(row, bei.bei(self.game))

    def _own(self, row: Row) -> Row:
        rules = self._rules(self.batch.stability or "individual")
        method, started = self.batch.functions[row.method], now()
        partition = own_partition(row.method, method, self.game, rules, row.seed)
        row = row._replace(seconds=round(now() - started, 6))  # without our check
        if partition is None:
            return row._replace(status=GAVE_UP)
        require_stable(self.game, partition, rules)
        return self._measured(row._replace(status="found"), partition)

    def _reported(self, row: Row, result: Result) -> Row:
        row = row._replace(
            status=result.status, message=result.message and printable(result.message)
        )
        return row if result.partition is None else self._measured(row, result.partition)

    def _measured(self, row: Row, partition: NamedPartition) -> Row:
        game, seated = self.game, indexed(self.game, partition)
        if self.scores is not None:
            row = row._replace(value=float(mean_utility(self.scores, seated)))
        elif self.goal != "welfare":
            row = row._replace(value=float(MAXIMIZE[self.goal].measure(game, seated)))
        return row._replace(
            welfare=float(mean_utility(game, seated)),
            size=float(mean_size(game, seated)),
            diversity=float(mean_diversity(game, seated)) if len(game.classes) > 1 else None,
        )
